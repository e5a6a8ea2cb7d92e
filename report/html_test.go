package report_test

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"flag"
	"html"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/report"
	"github.com/spatialspline/ssrfit/ssr"
)

var gallery = flag.String("gallery", "", "a `folder` in which to keep the reports, to look at them")

func pageOf(t testing.TB, m *ssr.Model, o report.Options) string {
	t.Helper()
	var out strings.Builder
	check(t, report.HTML(t.Context(), &out, m, o))
	if *gallery != "" {
		check(t, os.WriteFile(filepath.Join(*gallery, filepath.Base(t.Name())+".html"), []byte(out.String()), 0o666))
	}
	return out.String()
}

// between returns each stretch of a page from start to end, both included.
func between(page, start, end string) []string {
	var out []string
	for _, rest := range strings.Split(page, start)[1:] {
		inner, _, _ := strings.Cut(rest, end)
		out = append(out, start+inner+end)
	}
	return out
}

// textsOf reads an SVG as strict XML, and returns the texts that it shows.
func textsOf(t testing.TB, svg string) []string {
	t.Helper()
	var texts []string
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		check(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains(strings.Fields("svg rect path text image clipPath g circle"), token.Name.Local) {
				t.Errorf("the SVG holds the element %s", token.Name.Local)
			}
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
}

func TestEveryKindOfModel(t *testing.T) {
	for _, k := range kinds() {
		t.Run(k.name, func(t *testing.T) {
			t.Parallel()
			page := pageOf(t, k.survey.fit(t), report.Options{})
			for _, svg := range between(page, "<svg xmlns", "</svg>") {
				textsOf(t, svg)
			}
			shown, _, _ := strings.Cut(page, "<script")
			for _, image := range between(shown, `href="data:`, `"`) {
				shown = strings.Replace(shown, image, "", 1)
			}
			artefacts := []string{"NaN", "+Inf", "-Inf", "%!", "ZgotmplZ", "922337203685", "href=", "src="}
			for _, text := range slices.Concat(k.has, k.hasNot, artefacts) {
				if want := slices.Contains(k.has, text); strings.Contains(shown, text) != want {
					t.Errorf("the page holds %q: %v, want %v", text, !want, want)
				}
			}
		})
	}
}

func TestSameBytesAgainAndFromASavedModel(t *testing.T) {
	s := grouped("v ~ w + s(depth, by = soil) + soil + (1 | site) + (1 | plot) + vary(z)", ssr.Options{Tension: true})
	s.rows = 5000
	m := s.fit(t)
	var saved bytes.Buffer
	check(t, m.Encode(&saved))
	loaded, err := ssr.Decode(&saved, "saved")
	check(t, err)
	want := pageOf(t, m, report.Options{})
	for name, other := range map[string]*ssr.Model{"a second fit": s.fit(t), "the saved model": loaded} {
		if pageOf(t, other, report.Options{}) != want {
			t.Errorf("%s gives another page", name)
		}
	}
	if page := pageOf(t, m, report.Options{Bands: inference.Frequentist}); !strings.Contains(page, "Frequentist standard error") {
		t.Error("the page does not name frequentist bands")
	}
}

// awkward are names that mean something in HTML, XML, TeX, a template or a spreadsheet.
var awkward = []string{`</script><script>alert(1)</script>`, `<img src=x onerror="alert('a')">`, `$\frac{a}{b$`, `=1+1`, `]]>&amp;<!--`, `{{.Title}}%s`}

// awkwardModel has them as its response, a coordinate and a factor's levels.
func awkwardModel(t testing.TB) *ssr.Model {
	return survey{formula: "`" + awkward[1] + "` ~ g", options: ssr.Options{X: awkward[0], Y: "y"},
		more: func(x, y []float64, random *rand.Rand) []frame.Column {
			levels := append([]string{"!", "bell\a\x01"}, awkward...)
			return []frame.Column{
				frame.Numbers(awkward[0], x), frame.Numbers(awkward[1], fill(len(x), func(i int) float64 { return y[i] + random.Float64() })),
				frame.Text("g", fill(len(x), func(i int) string { return levels[i%len(levels)] })),
			}
		}}.fit(t)
}

func TestNamesStayPlainText(t *testing.T) {
	m := awkwardModel(t)
	page := pageOf(t, m, report.Options{Title: strings.Join(awkward, " ")})
	if n := strings.Count(page, "<script"); n != 2 || strings.Count(page, "</script") != 2 || strings.Contains(page, "<img") || strings.Contains(page, "<!--") {
		t.Errorf("a name became markup: the page has %d scripts", n)
	}
	var drawn []string
	for _, svg := range between(page, "<svg xmlns", "</svg>") {
		drawn = append(drawn, textsOf(t, svg)...)
	}
	for _, name := range awkward {
		if !slices.Contains(drawn, "g"+name) {
			t.Errorf("no figure shows %q", "g"+name)
		}
		if !strings.Contains(html.UnescapeString(page), `<th scope="row">g`+name+"</th>") {
			t.Errorf("no table shows %q", "g"+name)
		}
	}

	path := filepath.Join(t.TempDir(), "map.svg")
	check(t, report.WriteMap(t.Context(), path, m, nil, report.Options{Title: awkward[1]}))
	svg, err := os.ReadFile(path)
	check(t, err)
	if texts := textsOf(t, string(svg)); !slices.Contains(texts, awkward[0]) || !slices.Contains(texts, awkward[1]) {
		t.Errorf("the map shows %q, without the title or the coordinate", texts)
	}
}

func TestFailureLeavesNoFile(t *testing.T) {
	m, dir := survey{formula: "z ~ 1"}.fit(t), t.TempDir()
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, err := range []error{
		report.WriteHTML(cancelled, filepath.Join(dir, "a.html"), m, report.Options{}),
		report.WriteMap(cancelled, filepath.Join(dir, "a.png"), m, nil, report.Options{}),
		report.WriteMesh(cancelled, filepath.Join(dir, "a.svg"), m.Mesh(), report.Options{}),
	} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("after cancelling: %v", err)
		}
	}
	for want, err := range map[string]error{
		".png or .svg": report.WriteMap(t.Context(), filepath.Join(dir, "a.jpg"), m, nil, report.Options{}),
		"no model":     report.WriteHTML(t.Context(), filepath.Join(dir, "a.html"), nil, report.Options{}),
		"--bands":      report.WriteHTML(t.Context(), filepath.Join(dir, "a.html"), m, report.Options{Bands: 9}),
		"no triangles": report.WriteMesh(t.Context(), filepath.Join(dir, "a.png"), nil, report.Options{}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

// coast is a wide island whose shore has detail at every scale.
func coast(vertices int) *mesh.Domain {
	return domainOf(fill(vertices, func(i int) mesh.Point {
		angle, radius := 2*math.Pi*float64(i)/float64(vertices), 1.0
		for k := 3.0; k < float64(vertices)/4; k *= 3 {
			radius += 0.3 * math.Sin(k*angle+k) / math.Pow(k, 0.7)
		}
		return mesh.Point{X: 2.2 * radius * math.Cos(angle), Y: radius * math.Sin(angle)}
	}))
}

// A fine mesh, a fractal shore and a surface of noise leave the least to compress.
func TestSizeIsBounded(t *testing.T) {
	if testing.Short() {
		t.Skip("fits 100,000 nodes")
	}
	t.Parallel()
	m := survey{formula: "z ~ 1", rows: 5e4, options: ssr.Options{Domain: coast(2e4), Nodes: 1e5, Lambda: 1e-6}}.fit(t)
	if size := len(pageOf(t, m, report.Options{})); size >= 5e6 {
		t.Errorf("the page has %d bytes", size)
	}
}

// BenchmarkHTML also holds the largest reports to their promised size.
func BenchmarkHTML(b *testing.B) {
	for name, s := range map[string]func() survey{
		"small": func() survey { return survey{formula: "z ~ w", options: ssr.Options{Nodes: 1000}} },
		"rows": func() survey {
			return survey{formula: "z ~ w", rows: 1e6, options: ssr.Options{Nodes: 1e5, Lambda: 0.1}}
		},
		"rough": func() survey {
			return survey{formula: "z ~ 1", rows: 2e5, options: ssr.Options{Domain: domainOf(rectangle(0, 0, 2.2, 1)), Nodes: 1e5, Lambda: 1e-7}}
		},
		"shore": func() survey {
			return survey{formula: "z ~ w", rows: 3900, options: ssr.Options{Domain: coast(1e5), Nodes: 1e5, MinAngle: 10, Lambda: 1e-4}}
		},
	} {
		b.Run(name, func(b *testing.B) {
			m, size := s().fit(b), 0
			for b.Loop() {
				size = len(pageOf(b, m, report.Options{}))
			}
			b.ReportMetric(float64(size)/1e6, "MB")
			b.ReportMetric(float64(m.Summary().Nodes), "nodes")
			if size >= 5e6 {
				b.Errorf("the page has %d bytes", size)
			}
		})
	}
}
