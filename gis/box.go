package gis

import (
	"math"
	"strconv"

	"github.com/spatialspline/ssrfit/mesh"
)

func including(b mesh.Box, p mesh.Point) mesh.Box {
	return mesh.Box{
		Min: mesh.Point{X: min(b.Min.X, p.X), Y: min(b.Min.Y, p.Y)},
		Max: mesh.Point{X: max(b.Max.X, p.X), Y: max(b.Max.Y, p.Y)},
	}
}

func centre(b mesh.Box) mesh.Point { return midpoint(b.Min, b.Max) }

func distance(a, b mesh.Point) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

func midpoint(a, b mesh.Point) mesh.Point {
	return mesh.Point{X: (a.X + b.X) / 2, Y: (a.Y + b.Y) / 2}
}

// position writes a place for a message, to about a metre in degrees or UTM.
func position(p mesh.Point) string {
	return "(" + strconv.FormatFloat(p.X, 'g', 8, 64) + ", " + strconv.FormatFloat(p.Y, 'g', 8, 64) + ")"
}

// couldBeDegrees allows either order of axes.
func couldBeDegrees(b mesh.Box) bool {
	x, y := max(math.Abs(b.Min.X), math.Abs(b.Max.X)), max(math.Abs(b.Min.Y), math.Abs(b.Max.Y))
	return inDegrees(mesh.Point{X: max(x, y), Y: min(x, y)})
}
