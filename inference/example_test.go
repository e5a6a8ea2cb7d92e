package inference_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/inference"
)

func ExampleWald() {
	beta, covariance := []float64{0.9, 0.2}, mat.NewSymDense(2, []float64{0.04, 0.01, 0.01, 0.05})
	h, err := inference.ParseHypothesis("peat = sand", []string{"peat", "sand"})
	if err != nil {
		log.Fatal(err)
	}
	test, err := inference.Wald(h, beta, covariance, 120)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("F = %.1f, p = %.4f\n", test.F, test.P)
	// Output: F = 7.0, p = 0.0092
}
