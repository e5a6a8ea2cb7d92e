//go:build linux

package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// bench collects the table. After an error, its methods do nothing.
type bench struct {
	ctx  context.Context
	dir  string
	rows [][]string
	err  error
}

// cost is what a job took. Zero megabytes are unmeasured.
type cost struct{ seconds, megabytes float64 }

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b *bench) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

// row adds a line to the table. A ratio to a peer that is absent is left empty.
func (b *bench) row(job string, c cost, format string, args ...any) {
	memory, ratio := "", fmt.Sprintf(format, args...)
	if c.megabytes > 0 {
		memory = fmt.Sprintf("%.0f", c.megabytes)
	}
	if strings.Contains(ratio, "NaN") {
		ratio = ""
	}
	b.rows = append(b.rows, []string{job, fmt.Sprintf("%.3g", c.seconds), memory, ratio})
	log.Println(job)
}

// command runs a program, with further environment, and returns its output.
func (b *bench) command(env []string, name string, args ...string) ([]byte, cost) {
	if b.err != nil {
		return nil, cost{}
	}
	command := exec.CommandContext(b.ctx, name, args...)
	var stderr strings.Builder
	command.Env, command.Stderr = append(os.Environ(), env...), &stderr
	start := time.Now()
	out, err := command.Output()
	if err != nil {
		b.fail(fmt.Errorf("%s %q: %w\n%s", name, args, err, &stderr))
		return nil, cost{}
	}
	return out, cost{time.Since(start).Seconds(), float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6}
}

// best returns the least time and the most memory of several runs.
func (b *bench) best(runs int, env []string, name string, args ...string) cost {
	best := cost{seconds: math.Inf(1)}
	for range runs {
		_, c := b.command(env, name, args...)
		best = cost{min(best.seconds, c.seconds), max(best.megabytes, c.megabytes)}
	}
	return best
}

// dataset writes the C-domain with n rows, and returns its folder.
func (b *bench) dataset(n int) string {
	dir := b.path("rows" + strconv.Itoa(n))
	b.command(nil, b.path("ssrfit"), "dataset", "horseshoe", dir, "--rows", strconv.Itoa(n))
	return dir
}

// fit times the whole process on a data set's folder. A later flag overrides an earlier one.
func (b *bench) fit(runs int, dir string, flags ...string) cost {
	return b.best(runs, nil, b.path("ssrfit"), fitArguments(dir, flags...)...)
}

func fitArguments(dir string, flags ...string) []string {
	return append([]string{"fit", dir + "/data.csv", "--boundary", dir + "/boundary.geojson", "--formula", "z ~ w1 + w2", "--json"}, flags...)
}
