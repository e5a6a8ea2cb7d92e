package ssr_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

var keep = flag.String("keep", "", "add models in the current format to this folder of testdata")

// savedModels returns small models that use every part of the file format.
func savedModels(t testing.TB) map[string]*ssr.Model {
	rng := rand.New(rand.NewPCG(1, 9))
	const n = 40
	c := survey(rng, scatter(rng, domainOf(islands().Polygons[0]), n), 0.3)
	c = c.with("count", func(i int) float64 { return math.Round(4 * math.Exp(c["z"][i])) })
	regions, ids := tiles(4, 3)
	data := c.table(labels("soil", n, soilOf), labels("id", n, func(i int) string { return ids[i%len(ids)] }))
	// Each of 45 places is visited three times, and has a level of its own.
	places := scatter(rng, islands(), 45)
	visits := survey(rng, slices.Concat(places, places, places), 0.3)
	visits = visits.with("own", func(i int) float64 { return visits["z"][i] + math.Sin(float64(i%45*(i%45))) })
	more := visits.table(labels("soil", 135, func(i int) string { return soilOf(i / 2) }), labels("lot", 135, func(i int) string { return lotOf(i / 3) }))
	return map[string]*ssr.Model{
		"terms": fit(t, more, `z ~ soil + s(w2, k = 4, by = soil) + s(d, bs = "cc", k = 5, period = 2) + (1 | lot) + vary(w1)`,
			ssr.Options{Domain: islands(), Nodes: 40, Tension: true, Anisotropy: true, Conditions: mixed(), Criterion: inference.REML}),
		"factor":   fit(t, more, "z ~ w1 + lot", ssr.Options{Domain: islands(), Nodes: 40, Criterion: inference.GCV}),
		"places":   fit(t, more, "own ~ w1 + w2", ssr.Options{Domain: islands(), Nodes: 40, Serial: true}),
		"mixed":    fit(t, data, "z ~ w1 + soil + scale(w2)", ssr.Options{Domain: islands(), Nodes: 50, Order: 2, Conditions: mixed(), Intercept: true, Weights: "d"}),
		"areal":    fit(t, data, "count ~ w1 + offset(log(d))", ssr.Options{Domain: islands(), Nodes: 150, Family: ssr.Poisson, Regions: regions, RegionID: "id", Lambda: 0.01}),
		"matern":   fit(t, data, "z ~ w1", ssr.Options{Domain: islands(), Nodes: 40, Order: 2, Matern: true, Range: 60, Extend: 20, CRS: mesh.CRS{Kind: mesh.LonLat, EPSG: 4326}}),
		"quantile": fit(t, data, "z ~ 1", ssr.Options{Nodes: 40, Quantile: 0.7}),
	}
}

func soilOf(i int) string { return []string{"clay", "peat", "sand"}[i%3] }

func lotOf(i int) string { return fmt.Sprint("lot", i) }

// answers returns all that a model says, as text and as numbers.
func answers(t testing.TB, m *ssr.Model) (text string, values []float64) {
	at := columns{"x": {0.2, 0.8, 1.5, 0.5, 3}, "y": {0.3, 0.6, 0.3, 0.5, 3}, "w1": {1, -1, 0, 0, 0}, "w2": {2, 4, 3, 3, 3}, "d": {1, 2, 1, 1, 1}}
	for _, bands := range []inference.Bands{inference.Bayesian, inference.Frequentist} {
		p := must(m.Predict(t.Context(), at.table(labels("soil", 5, soilOf), labels("lot", 5, lotOf)), ssr.PredictOptions{Bands: bands, Terms: len(m.Summary().Terms) > 0}))
		for _, column := range p.Columns() {
			values = append(values, column.Values...)
		}
		integral := must(m.Integrate(t.Context(), nil, ssr.PredictOptions{Bands: bands}))
		values = append(values, integral.Area, integral.Total.Estimate, integral.Total.SE)
	}
	o, s := m.Observations(), m.Summary()
	values = append(values, float64(o.Row[3]), o.X[3], o.Y[3], o.Observed[3], o.Fitted[3], o.Residual[3], o.Standardised[3], o.Leverage[3], m.Domain().Area())
	values = append(values, float64(s.N), float64(s.Nodes), s.Lambda, s.EDF, s.Sigma, s.GCV, s.R2, s.Deviance, s.Range, s.FieldSD, s.Score)
	text = fmt.Sprint(s.Formula, s.Family, s.Warnings, s.Notes, m.Mesh().CRS, len(m.EdgeStretches()))
	for _, c := range s.Coefficients {
		text, values = text+" "+c.Name, append(values, c.Estimate, c.SE, c.P, c.Lower)
	}
	for _, test := range s.Tests {
		text, values = text+" "+test.Name, append(values, test.F)
	}
	for _, stretch := range s.Boundary {
		text, values = text+" "+stretch.Condition, append(values, stretch.Length)
	}
	for _, term := range s.Terms {
		text, values = text+" "+term.Name, append(values, term.EDF, term.Lambda, term.P, term.SD)
		switch o := (ssr.PredictOptions{}); term.Kind {
		case ssr.CurveTerm:
			curve := must(m.Curve(t.Context(), term.Name, o))
			values = append(values, curve.X[7], curve.Estimate[7], curve.Upper[7], curve.Rug[2])
		case ssr.RandomTerm:
			level := must(m.RandomEffects(t.Context(), term.Name, o))[3]
			text, values = text+" "+level.Name, append(values, level.Estimate, level.SE)
		case ssr.VaryingTerm:
			mean := must(m.Integrate(t.Context(), nil, ssr.PredictOptions{Layer: term.Name})).Mean
			values = append(values, mean.Estimate, mean.SE)
		}
	}
	if len(s.Terms) > 0 {
		values = append(values, s.SurfaceEDF, s.LogLikelihood, s.AIC, s.TensionLength, s.AnisotropyRatio, s.AnisotropyAngle, s.SerialCorrelation)
	}
	return text, values
}

func TestReloadedModelAnswersExactlyAsTheFittedOne(t *testing.T) {
	for name, model := range savedModels(t) {
		path := filepath.Join(t.TempDir(), name)
		must(0, model.Save(path))
		loaded := must(ssr.Load(path))
		want := fmt.Sprint(answers(t, model))
		var users sync.WaitGroup
		for range 3 {
			users.Go(func() {
				if got := fmt.Sprint(answers(t, loaded)); got != want {
					t.Errorf("%s: reloaded, it answers\n%s\nand not\n%s", name, got, want)
				}
			})
		}
		users.Wait()
		var again bytes.Buffer
		if must(0, loaded.Encode(&again)); !bytes.Equal(again.Bytes(), must(os.ReadFile(path))) {
			t.Errorf("%s: saving the reloaded model gives another file", name)
		}
		if *keep != "" {
			text, values := answers(t, model)
			kept := filepath.Join("testdata", *keep, name)
			must(0, errors.Join(os.MkdirAll(filepath.Dir(kept), 0o777), model.Save(kept+".ssr"),
				os.WriteFile(kept+".txt", fmt.Appendf(nil, "%s\n%s\n", text, strings.Trim(fmt.Sprint(values), "[]")), 0o666)))
		}
	}
}

// The files under testdata are a promise: never rewrite or remove them.
func TestModelsOfEveryVersionOpen(t *testing.T) {
	paths := must(filepath.Glob("testdata/v*/*.ssr"))
	if len(paths) == 0 {
		t.Fatal("there are no saved models")
	}
	for _, path := range paths {
		text, values := answers(t, must(ssr.Load(path)))
		wantText, rest, _ := strings.Cut(string(must(os.ReadFile(strings.TrimSuffix(path, ".ssr")+".txt"))), "\n")
		if text != wantText || len(values) != len(strings.Fields(rest)) {
			t.Fatalf("%s says %q and %d values, want %q and %d", path, text, len(values), wantText, len(strings.Fields(rest)))
		}
		for i, field := range strings.Fields(rest) {
			var want float64
			must(fmt.Sscan(field, &want))
			if !(math.Abs(values[i]-want) <= 1e-7*math.Abs(want)) && !(math.IsNaN(want) && math.IsNaN(values[i])) {
				t.Errorf("%s: value %d is %g, want %g", path, i, values[i], want)
			}
		}
	}
}

func TestOldModelSavedAgainAnswersTheSame(t *testing.T) {
	for _, path := range must(filepath.Glob("testdata/v1/*.ssr")) {
		old, file := must(ssr.Load(path)), new(bytes.Buffer)
		must(0, old.Encode(file))
		if got, want := fmt.Sprint(answers(t, must(ssr.Decode(file, path)))), fmt.Sprint(answers(t, old)); got != want {
			t.Errorf("%s, saved again, answers\n%s\nand not\n%s", path, got, want)
		}
	}
}

func TestDamagedModelsAreRefusedByName(t *testing.T) {
	file := must(os.ReadFile("testdata/v1/mixed.ssr"))
	refused := func(data []byte, cause string) {
		t.Helper()
		_, err := ssr.Decode(bytes.NewReader(data), "lake.ssr")
		if !errors.Is(err, ssr.ErrModelFile) || !strings.Contains(err.Error(), "lake.ssr") || !strings.Contains(err.Error(), cause) {
			t.Fatalf("error = %v, want one that names the file and says %q", err, cause)
		}
	}
	altered := func(at int, by byte) []byte {
		data := bytes.Clone(file)
		data[at] ^= by
		return data
	}
	refused(nil, "empty")
	refused([]byte("x,y,z\n1,2,3\n"), "does not start")
	refused(altered(12, 2), "version 3, is newer")
	refused(append(bytes.Clone(file), 0), "altered")
	for at := 1; at < len(file); at += 1 + at/10 {
		refused(file[:at], "truncated")
		refused(altered(at, 1), "")
	}
	refused(altered(len(file)/2, 1), "altered")
	refused(altered(len(file)-1, 1), "altered")
}

func TestPredictionNamesUnseenLevelsAndLeavesGapsEmpty(t *testing.T) {
	model := must(ssr.Load("testdata/v1/mixed.ssr"))
	at := columns{"x": {0.2, 0.5, math.NaN(), 0.2}, "y": {0.2, 0.5, 0.2, 0.2}, "w1": {1, 1, 1, math.NaN()}, "w2": {1, 1, 1, 1}}
	_, err := model.Predict(t.Context(), at.table(frame.Text("soil", []string{"clay", "loam", "clay", "clay"})), ssr.PredictOptions{})
	if !errors.Is(err, ssr.ErrUnseenLevel) || !strings.Contains(err.Error(), "loam") {
		t.Errorf("error = %v, want one that names the level", err)
	}
	p := must(model.Predict(t.Context(), at.table(labels("soil", 4, soilOf)), ssr.PredictOptions{}))
	for _, column := range p.Columns() {
		for i, v := range column.Values {
			if empty := i == 1 || i == 2 || i == 3 && !strings.HasPrefix(column.Name, "field"); math.IsNaN(v) != empty {
				t.Errorf("%s[%d] = %g", column.Name, i, v)
			}
		}
	}
	if p = must(model.Predict(t.Context(), at.table(), ssr.PredictOptions{})); p.Fit != nil || p.Outside != 1 || !mentions(p.Notes, "soil") {
		t.Errorf("without soil: fit = %v, %d outside, notes %q", p.Fit, p.Outside, p.Notes)
	}
}

// FuzzDecode mends the length and the checksum, to reach the checks behind them.
func FuzzDecode(f *testing.F) {
	var files [][]byte
	for k, path := range must(filepath.Glob("testdata/v*/*.ssr")) {
		files = append(files, must(os.ReadFile(path)))
		f.Add(uint8(k), uint32(0), uint8(0), []byte{})
	}
	f.Fuzz(func(t *testing.T, file uint8, at uint32, remove uint8, insert []byte) {
		const headerSize = 24
		data := files[int(file)%len(files)]
		data = data[:len(data)-sha256.Size]
		from := headerSize + int(at)%(len(data)-headerSize)
		if remove%2 == 0 {
			remove = uint8(len(insert)) // Keep the arrays in step.
		}
		data = bytes.Join([][]byte{data[:from], insert, data[min(from+int(remove), len(data)):]}, nil)
		binary.LittleEndian.PutUint64(data[headerSize-8:], uint64(len(data)+sha256.Size))
		sum := sha256.Sum256(data)
		model, err := ssr.Decode(bytes.NewReader(append(data, sum[:]...)), "fuzz")
		if err != nil {
			if !errors.Is(err, ssr.ErrModelFile) {
				t.Fatalf("error of the wrong kind: %v", err)
			}
			return
		}
		// Damaged numbers may make any of these fail, but none may panic or hang.
		if _, err := json.Marshal(model.Summary()); err != nil || model.Summary().String() == "" {
			t.Fatalf("the summary cannot be printed: %v", err)
		}
		points := columns{"x": {0.2}, "y": {0.3}, "w1": {1}, "w2": {2}, "d": {1}}.table(labels("soil", 1, soilOf), labels("lot", 1, lotOf))
		_, _ = model.Predict(t.Context(), points, ssr.PredictOptions{Bands: inference.Frequentist, Terms: true})
		for _, term := range model.Summary().Terms {
			_, _ = model.Curve(t.Context(), term.Name, ssr.PredictOptions{})
			_, _ = model.RandomEffects(t.Context(), term.Name, ssr.PredictOptions{})
		}
		_, _ = model.Integrate(t.Context(), nil, ssr.PredictOptions{})
		model.Domain()
	})
}
