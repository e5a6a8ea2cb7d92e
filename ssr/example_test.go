package ssr_test

import (
	"context"
	"fmt"
	"log"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/ssr"
)

func Example() {
	data, err := frame.ReadCSVFile("../datasets/meuse/meuse.csv")
	if err != nil {
		log.Fatal(err)
	}
	domain, err := gis.ReadDomain("../datasets/meuse/area.geojson")
	if err != nil {
		log.Fatal(err)
	}
	model, err := ssr.Fit(context.Background(), data, "log(zinc) ~ sqrt(dist)", ssr.Options{Domain: domain})
	if err != nil {
		log.Fatal(err)
	}
	c := model.Summary().Coefficients[0] // fmt.Println(model.Summary()) prints the whole table.
	fmt.Printf("%s: %.1f ± %.2f\n", c.Name, c.Estimate, c.SE)
	// Output: sqrt(dist): -2.7 ± 0.24
}

// Curves, random effects and tension have their parameters chosen together, by REML.
func ExampleModel_Curve() {
	ctx := context.Background()
	data, err := frame.ReadCSVFile("../datasets/meuse/meuse.csv")
	if err != nil {
		log.Fatal(err)
	}
	model, err := ssr.Fit(ctx, data, "log(zinc) ~ s(dist) + (1 | ffreq:soil)", ssr.Options{Tension: true})
	if err != nil {
		log.Fatal(err)
	}
	for _, term := range model.Summary().Terms {
		fmt.Printf("%s is significant: %v\n", term.Name, term.P < 0.01)
	}
	curve, err := model.Curve(ctx, "s(dist)", ssr.PredictOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("at the river: %.1f ± %.1f\n", curve.Estimate[0], curve.SE[0])
	// Output:
	// s(dist) is significant: true
	// (1 | ffreq:soil) is significant: true
	// at the river: 0.8 ± 0.1
}

// Plain slices make a table. A point outside the domain gets NaN.
func ExampleModel_Predict() {
	ctx, problem := context.Background(), datasets.Horseshoe(2000, 1)
	model, err := ssr.Fit(ctx, problem.Data, "z ~ w1 + w2", ssr.Options{Domain: problem.Domain})
	if err != nil {
		log.Fatal(err)
	}
	points, err := frame.New(frame.Numbers("x", []float64{2, 2, 2}), frame.Numbers("y", []float64{0.2, 0, -0.2}))
	if err != nil {
		log.Fatal(err)
	}
	p, err := model.Predict(ctx, points, ssr.PredictOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f ± %.1f\n", p.Field, p.FieldSE)
	// Output: [3 NaN -3] ± [0.1 NaN 0.1]
}

// Known values on the boundary, and the surface's mean.
func ExampleModel_Integrate() {
	ctx, problem := context.Background(), datasets.Square(20, 1)
	model, err := ssr.Fit(ctx, problem.Data, "z ~ w1 + w2", ssr.Options{
		Domain:     problem.Domain,
		Conditions: []boundary.Condition{boundary.Dirichlet(problem.Surface)},
	})
	if err != nil {
		log.Fatal(err)
	}
	integral, err := model.Integrate(ctx, nil, ssr.PredictOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean = %.2f ± %.2f\n", integral.Mean.Estimate, integral.Mean.SE) // The truth is 0.25.
	// Output: mean = 0.27 ± 0.01
}

// The true coefficients are −0.5 and 0.2.
func ExampleModel_Test() {
	problem := datasets.Horseshoe(200, 1)
	model, err := ssr.Fit(context.Background(), problem.Data, "z ~ w1 + w2", ssr.Options{Domain: problem.Domain})
	if err != nil {
		log.Fatal(err)
	}
	for _, text := range []string{"w1 = -0.5, w2 = 0.2", "w1 + w2 = 0"} {
		hypothesis, err := model.ParseHypothesis(text)
		if err != nil {
			log.Fatal(err)
		}
		test, err := model.Test(hypothesis)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: rejected at 1%%: %v\n", test.Name, test.P < 0.01)
	}
	// Output:
	// w1 = -0.5, w2 = 0.2: rejected at 1%: false
	// w1 + w2 = 0: rejected at 1%: true
}

// The noise has a standard deviation of 0.5, which no prediction can beat.
func ExampleCrossValidate() {
	problem := datasets.Horseshoe(2000, 1)
	v, err := ssr.CrossValidate(context.Background(), problem.Data, "z ~ w1 + w2", ssr.FoldOptions{N: 5}, ssr.Options{Domain: problem.Domain})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("RMSE = %.1f in %d folds\n", v.RMSE, len(v.Folds))
	// Output: RMSE = 0.5 in 5 folds
}
