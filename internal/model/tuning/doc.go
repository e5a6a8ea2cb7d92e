// Package tuning searches for a model's parameters. [Choose] scans one λ over its
// whole range, by any criterion. [Descent] takes Newton steps in any number of
// parameters. Both know a model only by the numbers that it reports. The criteria
// and their notation are those of package inference.
package tuning
