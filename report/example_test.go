package report_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"regexp"
	"strings"

	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/report"
	"github.com/spatialspline/ssrfit/ssr"
)

func Example() {
	ctx, problem := context.Background(), datasets.Horseshoe(200, 1)
	model, err := ssr.Fit(ctx, problem.Data, "z ~ w1 + w2", ssr.Options{Domain: problem.Domain})
	if err != nil {
		log.Fatal(err)
	}
	// WriteHTML would write a file instead.
	var page strings.Builder
	if err := report.HTML(ctx, &page, model, report.Options{Title: "The horseshoe"}); err != nil {
		log.Fatal(err)
	}
	for _, heading := range regexp.MustCompile(`<h\d>(.*?)</h`).FindAllStringSubmatch(page.String(), 6) {
		fmt.Println(heading[1])
	}
	// Output:
	// The horseshoe
	// Coefficients
	// Surface
	// Mesh and boundary
	// Smoothing
	// Residuals
}

// The second table is typically that of [ssr.Predictions.Table].
func ExampleCSVWriter() {
	given, err := frame.New(frame.Text("site", []string{"weir", "bay, north"}))
	if err != nil {
		log.Fatal(err)
	}
	computed, err := frame.New(frame.Numbers("fit", []float64{1.25, math.NaN()}))
	if err != nil {
		log.Fatal(err)
	}
	if err := report.NewCSVWriter(os.Stdout).Write(given, computed); err != nil {
		log.Fatal(err)
	}
	// Output:
	// site,fit
	// weir,1.25
	// "bay, north",
}
