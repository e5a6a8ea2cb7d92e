package report

import (
	"encoding/binary"
	"math"

	"github.com/spatialspline/ssrfit/report/internal/figure"
)

// hover is what page.js needs to read off a map.
type hover struct {
	Cols int `json:"cols"`
	Rows int `json:"rows"`
	// Maps holds the bands of each pair of maps, under the id of the first.
	Maps map[string][]band `json:"maps"`

	// Planar positions are linear between the top left and the bottom right.
	Names   []string  `json:"names,omitempty"`
	Corners []float64 `json:"corners,omitempty"`
	// Otherwise they come from a square lattice of unit vectors, by rows from the
	// top. Unlike degrees, those interpolate across a pole or the 180th meridian.
	Globe [][3]float64 `json:"globe,omitempty"`
	// Decimals is the number that a position deserves.
	Decimals int `json:"decimals"`
}

// A band holds values as Low + Step·k, for whole k. Data is a varint for each
// cell: one more than the zigzag code of k less its linear extrapolation from the
// last two. A zero there is followed by the length of a run of empty cells.
type band struct {
	Name     string  `json:"name"`
	Low      float64 `json:"low"`
	Step     float64 `json:"step"`
	Decimals int     `json:"decimals"`
	Data     []byte  `json:"data"`
}

// hover returns the positions of some cells, with no maps yet.
func (f *fit) hover(cells *figure.Cells) hover {
	h := hover{Maps: map[string][]band{}}
	h.Cols, h.Rows = cells.Size()
	first, last := cells.Position(0, 0), cells.Position(1, 1)
	if !f.summary.LonLat {
		h.Names, h.Corners = []string{f.ground.XName, f.ground.YName}, []float64{first.X, first.Y, last.X, last.Y}
		h.Decimals = decimalsFor((last.X - first.X) / float64(h.Cols))
		return h
	}
	const intervals, kmPerDegree = 24, 111
	for row := range intervals + 1 {
		for col := range intervals + 1 {
			p := cells.Position(float64(col)/intervals, float64(row)/intervals)
			sinLon, cosLon := math.Sincos(p.X * math.Pi / 180)
			sinLat, cosLat := math.Sincos(p.Y * math.Pi / 180)
			round := func(v float64) float64 { return math.Round(v*1e10) / 1e10 }
			h.Globe = append(h.Globe, [3]float64{round(cosLat * cosLon), round(cosLat * sinLon), round(sinLat)})
		}
	}
	km := f.ground.Projection.Forward(last).X - f.ground.Projection.Forward(first).X
	h.Decimals = max(2, decimalsFor(km/kmPerDegree/float64(h.Cols)))
	return h
}

// decimalsFor returns the decimal places that show a difference of step. The
// number is negative if step is ten or more.
func decimalsFor(step float64) int { return int(-math.Floor(math.Log10(step))) }

func newBand(name string, field *figure.Field) band {
	const levels = 1 << 16
	b := band{Name: name, Low: field.Low, Step: (field.High - field.Low) / levels}
	if b.Step > 0 {
		b.Decimals = decimalsFor((field.High - field.Low) / 200)
	} else if b.Low != 0 {
		b.Decimals = decimalsFor(math.Abs(b.Low) / 1000)
	}
	var last, slope int64
	for i := 0; i < len(field.Values); {
		empty := 0
		for ; i < len(field.Values) && math.IsNaN(field.Values[i]); i++ {
			empty++
		}
		if empty > 0 {
			b.Data = binary.AppendUvarint(append(b.Data, 0), uint64(empty))
			continue
		}
		var k int64
		if b.Step > 0 {
			k = int64(math.Round((field.Values[i] - b.Low) / b.Step))
		}
		surprise := k - last - slope
		b.Data = binary.AppendUvarint(b.Data, uint64(surprise<<1^surprise>>63)+1)
		last, slope, i = k, k-last, i+1
	}
	return b
}
