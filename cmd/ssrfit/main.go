// Command ssrfit fits spatial spline regressions: covariates plus a smooth
// surface over a domain of any shape. Run "ssrfit --help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/atomicfile"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// The exit statuses other than success.
const exitFailure, exitUsage, exitInterrupted = 1, 2, 130

// version is set by the release script. Otherwise the module's own is used.
var version string

func main() {
	tuneCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	c := newConsole(os.Stdin, os.Stdout, os.Stderr)
	done := make(chan int, 1)
	go func() { done <- run(ctx, c, os.Args[1:]) }()
	select {
	case status := <-done:
		os.Exit(status)
	case <-ctx.Done():
	}
	// Most work stops by itself. Reading and writing files does not.
	select {
	case status := <-done:
		os.Exit(status)
	case <-time.After(300 * time.Millisecond):
		atomicfile.Abandon()
		c.say("ssrfit: interrupted")
		os.Exit(exitInterrupted)
	}
}

// run runs a command line, and returns its exit status.
func run(ctx context.Context, c *console, args []string) int {
	defer c.close()
	started := false
	root := newRoot(c, &started)
	root.SetArgs(args)
	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		c.say("ssrfit: interrupted")
		return exitInterrupted
	case !started || isUsage(err):
		c.say(fmt.Sprintf("ssrfit: %v\nRun '%s --help' for usage.", err, command.CommandPath()))
		return exitUsage
	}
	c.say(fmt.Sprintf("ssrfit: %v", err))
	return exitFailure
}

// newRoot returns the tree of commands. It sets started once a command has
// accepted its arguments and flags.
func newRoot(c *console, started *bool) *cobra.Command {
	root := &cobra.Command{
		Use:   "ssrfit",
		Short: "Spatial spline regression over domains of any shape",
		Long: `ssrfit fits a regression with covariates plus a smooth surface over a lake, an
island or a city with holes in it, without smoothing across the gaps.

Results go to standard output; notes, warnings and progress to standard error.
The exit status is 0 on success, 1 for bad data or a failed fit, 2 for bad usage.`,
		Example: `  ssrfit dataset horseshoe demo
  ssrfit fit demo/data.csv --boundary demo/boundary.geojson --formula 'z ~ w1 + w2' --save demo/model.ssr
  ssrfit predict demo/model.ssr --grid 0.01 --out demo/map.png`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(c.in)
	root.SetOut(c)
	root.SetErr(c.remarks)
	cobra.EnableCommandSorting = false
	for _, command := range []*cobra.Command{
		fitCommand(c), predictCommand(c), summaryCommand(c), reportCommand(c), integrateCommand(c),
		cvCommand(c), meshCommand(c), simulateCommand(c), datasetCommand(c), studyCommand(c),
	} {
		work := command.RunE
		command.RunE = func(command *cobra.Command, args []string) error {
			*started = true
			return work(command, args)
		}
		command.Flags().SortFlags = false
		root.AddCommand(command)
	}
	return root
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	} else if version == "" {
		return "devel"
	}
	return version
}

// usageError is a fault in the command line, not in the data.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func isUsage(err error) bool {
	for _, kind := range []error{ssr.ErrOptions, ssr.ErrFormula, boundary.ErrSyntax, mesh.ErrOptions, gis.ErrEnding, inference.ErrHypothesis} {
		if errors.Is(err, kind) {
			return true
		}
	}
	return errors.As(err, new(usageError))
}

// arguments accepts from least to most arguments, and otherwise says what they are.
func arguments(least, most int, what string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) > most {
			return fmt.Errorf("%s takes %s, but got %q; put quotes round a value that has spaces", command.Name(), what, args)
		}
		if len(args) < least {
			return fmt.Errorf("%s needs %s", command.Name(), what)
		}
		return nil
	}
}
