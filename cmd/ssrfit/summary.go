package main

import (
	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/ssr"
)

// summaryFlags say how a summary is printed.
type summaryFlags struct {
	json       bool
	hypotheses []string
}

func (s *summaryFlags) addSummary(command *cobra.Command) {
	command.Flags().StringArrayVar(&s.hypotheses, "test", nil, "add a Wald test of a `HYPOTHESIS`, such as 'w1 = w2' or 'w1 = 0, w2 = 1'; repeatable")
	jsonFlag(command, &s.json)
}

func jsonFlag(command *cobra.Command, dst *bool) {
	command.Flags().BoolVar(dst, "json", false, "print JSON in place of text")
}

// summarise returns a model's summary, with the tests that were asked for.
func (s *summaryFlags) summarise(model *ssr.Model) (ssr.Summary, error) {
	summary := model.Summary()
	for _, text := range s.hypotheses {
		hypothesis, err := model.ParseHypothesis(text)
		if err != nil {
			return summary, err
		}
		test, err := model.Test(hypothesis)
		if err != nil {
			return summary, err
		}
		summary.Tests = append(summary.Tests, test)
	}
	return summary, nil
}

func summaryCommand(c *console) *cobra.Command {
	var flags summaryFlags
	var level float64
	command := &cobra.Command{
		Use:   "summary MODEL",
		Short: "Print the summary of a saved model",
		Example: `  ssrfit summary model.ssr
  ssrfit summary model.ssr --test 'soilpeat = soilsand' --json`,
		Args: arguments(1, 1, "one saved model"),
		RunE: func(_ *cobra.Command, args []string) error {
			model, err := c.loadModel(args[0])
			if err != nil {
				return err
			}
			summary, err := flags.summarise(model)
			if err == nil && level != 0 {
				summary, err = summary.AtLevel(level)
			}
			if err != nil {
				return err
			}
			c.remark(summary.Notes, summary.Warnings)
			return c.print(summary, flags.json)
		},
	}
	positiveFlag(command, &level, "level", "P", "the level of intervals (default: the fit's)")
	flags.addSummary(command)
	return command
}
