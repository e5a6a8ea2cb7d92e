package study

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestDefaultMeshFillsGaps(t *testing.T) {
	settings := scene{cols: 80, rows: 50, along: 15, across: 5, cloud: 4, cover: 0.3, noise: 0.2}.settings()
	mustRun(t, 1, settings...)
	checkMean(t, settings[0], "coverage", hiddenCovered, 0.9, 0.99)
	if ratio := meanOf(settings[0].errorRatios()).value; !(ratio < 1.05) {
		t.Errorf("the error is %.3f times that with a node at every pixel, want under 1.05", ratio)
	}
}

func TestSceneHasItsCovariance(t *testing.T) {
	c := scene{cols: 200, rows: 120}
	field := c.draw(rand.New(rand.NewPCG(1, 0)), func(dx, dy float64) float64 { return math.Exp(-math.Hypot(dx/2, dy)) })
	for lag, want := range map[int]float64{0: 1, 1: math.Exp(-0.5), c.cols: math.Exp(-1)} {
		var sum float64
		for i, f := range field[lag:] {
			sum += f * field[i]
		}
		if got := sum / float64(len(field)-lag); !(math.Abs(got-want) < 0.06) {
			t.Errorf("the covariance at lag %d is %.3f, want %.3f", lag, got, want)
		}
	}
}
