package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// value is a flag whose text a function reads. To the library a zero means the
// default, so these refuse a zero that the user has typed.
type value struct {
	kind, text string
	set        func(string) error
}

func (v *value) Type() string          { return v.kind }
func (v *value) String() string        { return v.text }
func (v *value) Set(text string) error { v.text = text; return v.set(text) }

func parsePositive(text string) (float64, error) {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !(v > 0) || math.IsInf(v, 1) {
		return 0, fmt.Errorf("it must be a positive number, not %s", text)
	}
	return v, nil
}

// positiveFlag adds a flag for a number above zero.
func positiveFlag(command *cobra.Command, dst *float64, name, kind, usage string) {
	command.Flags().Var(&value{kind: kind, set: func(text string) (err error) {
		*dst, err = parsePositive(text)
		return err
	}}, name, usage)
}

// countFlag adds a flag for a whole number above zero, which may be typed as 1e5.
func countFlag(command *cobra.Command, dst *int, name, usage string) {
	command.Flags().Var(&value{kind: "N", set: func(text string) error {
		v, err := parsePositive(text)
		if err != nil || v != math.Floor(v) || v > 1e15 {
			return fmt.Errorf("it must be a positive whole number, not %s", text)
		}
		*dst = int(v)
		return nil
	}}, name, usage)
}

// choiceFlag adds a flag for one of some words, and stores the word's position.
func choiceFlag[T ~int](command *cobra.Command, dst *T, name string, words []string, usage string) {
	offered := slices.DeleteFunc(slices.Clone(words), func(word string) bool { return word == "" })
	command.Flags().Var(&value{kind: "WORD", set: func(text string) error {
		i := slices.Index(words, strings.ToLower(text))
		if i < 0 || text == "" {
			return fmt.Errorf("it must be one of %s", strings.Join(offered, ", "))
		}
		*dst = T(i)
		return nil
	}}, name, usage)
	complete(command, name, offered...)
}

// coordsFlag adds --coords.
func coordsFlag(command *cobra.Command, x, y *string) {
	command.Flags().Var(&value{kind: "X,Y", set: func(text string) error {
		names := strings.Split(text, ",")
		if len(names) == 2 {
			*x, *y = strings.Trim(names[0], " `"), strings.Trim(names[1], " `")
		}
		if *x == "" || *y == "" {
			return fmt.Errorf("it must be two columns, as in x,y")
		}
		return nil
	}}, "coords", "the coordinates' columns (default x/y, lon/lat, longitude/latitude or easting/northing)")
}

func levelFlag(command *cobra.Command, dst *float64) {
	positiveFlag(command, dst, "level", "P", "the level of intervals (default 0.95)")
}

// complete offers words to the shell's completion of a flag. Like require, it
// can fail only for a flag that does not exist.
func complete(command *cobra.Command, name string, words ...string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

// require marks flags as required. A missing one is explained in the words of
// its help, where cobra would give only its name.
func require(command *cobra.Command, names ...string) {
	for _, name := range names {
		cobra.CheckErr(command.MarkFlagRequired(name))
	}
	command.PreRunE = func(command *cobra.Command, _ []string) error {
		for _, name := range names {
			if flag := command.Flag(name); !flag.Changed {
				help := strings.TrimSuffix(strings.ReplaceAll(flag.Usage, "`", ""), " (required)")
				return usagef("%s needs --%s: %s", command.Name(), name, help)
			}
		}
		return nil
	}
}
