package report_test

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/report"
	"github.com/spatialspline/ssrfit/ssr"
)

// A browser is headless Chromium, driven through a pipe in its DevTools protocol.
type browser struct {
	t          *testing.T
	in         *os.File
	out        *bufio.Reader
	session    string
	calls      int
	loaded     bool
	complaints []string // Console messages, exceptions, dialogues and requests.
}

func newBrowser(t *testing.T) *browser {
	path, err := exec.LookPath("chromium")
	if err != nil || runtime.GOOS == "windows" {
		t.Skip("needs chromium on the PATH, and a system that can pass it a pipe")
	}
	args := append(strings.Fields(`--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
		--disable-component-update --disable-sync --remote-debugging-pipe --window-size=1100,1000`), "--user-data-dir="+t.TempDir())
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // It will not start as root otherwise.
	}
	commands, in, err := os.Pipe()
	check(t, err)
	out, replies, err := os.Pipe()
	check(t, err)
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	command := exec.CommandContext(ctx, path, args...)
	command.ExtraFiles = []*os.File{commands, replies}
	command.Stderr = new(strings.Builder) // Wait then waits for every process that shares it.
	command.WaitDelay = 10 * time.Second
	check(t, command.Start())
	check(t, commands.Close())
	check(t, replies.Close())
	t.Cleanup(func() {
		defer cancel()
		_ = in.Close() // That tells it to exit.
		_ = command.Wait()
		_ = out.Close()
	})

	b := &browser{t: t, in: in, out: bufio.NewReader(out)}
	var target struct{ TargetID, SessionID string }
	b.call("Target.createTarget", params{"url": "about:blank"}, &target)
	b.call("Target.attachToTarget", params{"targetId": target.TargetID, "flatten": true}, &target)
	b.session = target.SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		b.call(domain+".enable", params{}, nil)
	}
	return b
}

type params = map[string]any

func (b *browser) call(method string, p params, result any) {
	b.calls++
	message := params{"id": b.calls, "method": method, "params": p}
	if b.session != "" {
		message["sessionId"] = b.session
	}
	text, err := json.Marshal(message)
	check(b.t, err)
	_, err = b.in.Write(append(text, 0))
	check(b.t, err)
	for b.receive(result) != b.calls {
	}
}

// receive reads one message, and returns the number of the call that it answers.
func (b *browser) receive(result any) int {
	text, err := b.out.ReadBytes(0)
	check(b.t, err)
	var m struct {
		ID            int
		Method        string
		Result, Error json.RawMessage
		Params        struct{ Request struct{ URL string } }
	}
	check(b.t, json.Unmarshal(text[:len(text)-1], &m))
	switch m.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded", "Page.javascriptDialogOpening":
		b.complaints = append(b.complaints, string(text))
	case "Network.requestWillBeSent":
		if u := m.Params.Request.URL; !strings.HasPrefix(u, "data:") && !strings.HasSuffix(u, "/report.html") {
			b.complaints = append(b.complaints, "a request for "+u)
		}
	}
	if m.Error != nil {
		b.t.Fatalf("%s", m.Error)
	}
	if m.ID != 0 && result != nil {
		check(b.t, json.Unmarshal(m.Result, result))
	}
	return m.ID
}

func (b *browser) open(m *ssr.Model) {
	path := filepath.Join(b.t.TempDir(), "report.html")
	check(b.t, report.WriteHTML(b.t.Context(), path, m, report.Options{}))
	b.loaded = false
	b.call("Page.navigate", params{"url": (&url.URL{Scheme: "file", Path: path}).String()}, nil)
	for !b.loaded {
		b.receive(nil)
	}
}

func evaluate[T any](b *browser, script string) T {
	var reply struct {
		Result           struct{ Value T }
		ExceptionDetails json.RawMessage
	}
	b.call("Runtime.evaluate", params{"expression": script, "returnByValue": true, "awaitPromise": true}, &reply)
	if reply.ExceptionDetails != nil {
		b.t.Fatalf("%s", reply.ExceptionDetails)
	}
	return reply.Result.Value
}

// hover moves the mouse to shares of the way across and up a map's drawn
// outline, and returns the lines of the readout.
func (b *browser) hover(id string, across, up float64) []string {
	box := evaluate[struct{ Left, Bottom, Width, Height float64 }](b, fmt.Sprintf(`(async () => {
		const map = document.getElementById(%q);
		map.scrollIntoView();
		for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
		return map.querySelector('path[stroke-width="20"]').getBoundingClientRect().toJSON();
	})()`, id))
	b.call("Input.dispatchMouseEvent", params{"type": "mouseMoved", "x": box.Left + across*box.Width, "y": box.Bottom - up*box.Height}, nil)
	return evaluate[[]string](b, `(r => r.hidden ? [] : r.innerText.split("\n"))(document.getElementById("readout"))`)
}

func numberIn(t *testing.T, line string) float64 {
	text := strings.NewReplacer("−", "-", ",", "", "°", "", "E", "", "N", "").Replace(line[strings.LastIndex(line, ": ")+2:])
	if cut := strings.TrimRight(text, "WS"); cut != text {
		text = "-" + cut
	}
	v, err := strconv.ParseFloat(text, 64)
	check(t, err)
	return v
}

func TestHoverInChromium(t *testing.T) {
	t.Parallel()
	b := newBrowser(t)
	for name, m := range map[string]*ssr.Model{
		"ring":      awkwardModel(t),
		"date line": inDegrees(172, -45, 188, -35).fit(t),
		"pole":      inDegrees(-180, 70, 180, 90).fit(t),
	} {
		b.open(m)
		projection := m.Projection()
		extent := m.Mesh().Map(projection.Forward).Bounds()
		width, height := extent.Max.X-extent.Min.X, extent.Max.Y-extent.Min.Y
		for k, at := range [][2]float64{{0.2, 0.25}, {0.85, 0.6}, {0.5, 0.9}} {
			lines := b.hover([]string{"field", "field-se"}[k%2], at[0], at[1])
			if len(lines) != 4 {
				t.Fatalf("%s at %v: the readout is %q", name, at, lines)
			}
			want := mesh.Point{X: extent.Min.X + at[0]*width, Y: extent.Min.Y + at[1]*height}
			read := mesh.Point{X: numberIn(t, lines[0]), Y: numberIn(t, lines[1])}
			if got := projection.Forward(read); !(math.Hypot(got.X-want.X, got.Y-want.Y) < 0.005*width) {
				t.Errorf("%s: the readout %q is not at %v", name, lines, projection.Inverse(want))
			}
			p, err := m.Surface(t.Context(), []float64{read.X}, []float64{read.Y}, ssr.PredictOptions{})
			check(t, err)
			if !(math.Abs(numberIn(t, lines[2])-p.Field[0]) < 0.011 && math.Abs(numberIn(t, lines[3])/p.FieldSE[0]-1) < 0.02) {
				t.Errorf("%s: the readout is %q, but the model gives %g and %g", name, lines, p.Field[0], p.FieldSE[0])
			}
			if name == "ring" && !strings.HasPrefix(lines[0], awkward[0]+": ") {
				t.Errorf("the readout names the coordinate as %q", lines[0])
			}
		}
		if name == "ring" {
			if lines := b.hover("field", 0.5, 0.5); len(lines) > 0 {
				t.Errorf("the readout in the hole is %q", lines)
			}
			if names := evaluate[[]string](b, `[...document.querySelectorAll("th")].map(e => e.textContent)`); !slices.Contains(names, "g"+awkward[0]) {
				t.Errorf("the table's names are %q", names)
			}
		}
	}
	m := grouped("z ~ vary(w)", ssr.Options{}).fit(t)
	b.open(m)
	p, err := m.Surface(t.Context(), []float64{0.6}, []float64{0.75}, ssr.PredictOptions{Layer: "vary(w)"})
	check(t, err)
	lines := b.hover("varying1-se", 0.2, 0.25)
	if len(lines) != 4 || !strings.HasPrefix(lines[2], "Coefficient of w: ") || !(math.Abs(numberIn(t, lines[2])-p.Field[0]) < 0.002) {
		t.Errorf("the readout of vary(w) is %q, but the model gives %g", lines, p.Field[0])
	}
	if b.complaints != nil {
		t.Errorf("the browser complained: %q", b.complaints)
	}
}
