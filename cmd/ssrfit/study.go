package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/internal/study"
	"github.com/spatialspline/ssrfit/ssr"
)

func studyCommand(c *console) *cobra.Command {
	var options study.Options
	studies := study.All()
	names := slices.Sorted(maps.Keys(studies))
	long := "Rerun a simulation study, and print its tables as Markdown. The studies are:\n"
	for _, name := range names {
		long += fmt.Sprintf("\n  %-12s %s", name, studies[name].About)
	}
	command := &cobra.Command{
		Use:   "study NAME",
		Short: "Rerun one of the papers' studies",
		Long:  long,
		Example: `  ssrfit study horseshoe
  ssrfit study square --replicates 1000`,
		Args:      arguments(1, 1, "a study's name: "+strings.Join(names, ", ")),
		ValidArgs: names,
		RunE: func(command *cobra.Command, args []string) error {
			chosen, found := studies[args[0]]
			if !found {
				return usagef("there is no study %q; choose one of %s", args[0], strings.Join(names, ", "))
			}
			c.stage("running")
			options.Progress = func(done, total int) { c.show(ssr.Progress{Stage: "replicates", Done: done, Total: total}) }
			tables, err := chosen.Run(command.Context(), options)
			for _, table := range tables {
				if err == nil {
					err = c.print(table, false)
				}
			}
			return err
		},
	}
	countFlag(command, &options.Replicates, "replicates", "the number of simulated data sets (default: the study's own)")
	seedFlag(command, &options.Seed)
	return command
}
