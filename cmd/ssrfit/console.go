package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/spatialspline/ssrfit/ssr"
)

// console is the process's three streams. As a writer it is standard output.
// On a terminal it keeps a line of progress below whatever has been written.
type console struct {
	in               *bufio.Reader
	results, remarks io.Writer

	mu       sync.Mutex
	said     map[string]bool
	progress ssr.Progress
	drawn    int // The width of the progress line on the screen.
	ticker   *time.Timer
	began    time.Time
}

func newConsole(in io.Reader, results, remarks io.Writer) *console {
	c := &console{in: bufio.NewReader(in), results: results, remarks: remarks, said: map[string]bool{}, began: time.Now()}
	if f, ok := remarks.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.ticker = time.AfterFunc(time.Second, c.draw)
	}
	return c
}

func (c *console) Write(p []byte) (int, error) {
	c.mu.Lock()
	c.erase()
	c.mu.Unlock() // A full pipe must not hold up the word of an interruption.
	return c.results.Write(p)
}

// print writes a result as text, or as one line of JSON.
func (c *console) print(result fmt.Stringer, asJSON bool) error {
	if asJSON {
		return json.NewEncoder(c).Encode(result)
	}
	_, err := fmt.Fprintln(c, result)
	return err
}

// say writes a line to standard error, unless it has been written before.
func (c *console) say(line string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.said[line] {
		c.said[line] = true
		c.erase()
		fmt.Fprintln(c.remarks, line)
	}
}

func (c *console) remark(notes, warnings []string) {
	for _, note := range notes {
		c.say("note: " + note)
	}
	for _, warning := range warnings {
		c.say("warning: " + warning)
	}
}

func (c *console) notef(format string, args ...any) { c.say("note: " + fmt.Sprintf(format, args...)) }

// show records how the work goes.
func (c *console) show(p ssr.Progress) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.progress = p
}

func (c *console) stage(name string) { c.show(ssr.Progress{Stage: name}) }

func (c *console) draw() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.ticker == nil {
		return
	}
	c.ticker.Reset(200 * time.Millisecond)
	line := c.progress.Stage
	switch p := c.progress; {
	case p.Stage == "":
		return
	case p.Total > 0:
		line += fmt.Sprintf(": %d of %d", p.Done, p.Total)
	case p.Done > 0:
		line += fmt.Sprintf(": %d done", p.Done)
	}
	line += fmt.Sprintf(" (%.0f s)", time.Since(c.began).Seconds())
	fmt.Fprintf(c.remarks, "\r%-*s", c.drawn, line)
	c.drawn = max(c.drawn, len(line))
}

func (c *console) erase() {
	if c.drawn > 0 {
		fmt.Fprintf(c.remarks, "\r%*s\r", c.drawn, "")
		c.drawn = 0
	}
}

func (c *console) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.erase()
	c.ticker = nil
}
