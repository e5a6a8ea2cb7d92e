package figure

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// roundStep returns the least of 1, 2 or 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, digit := range [...]float64{1, 2, 5} {
		if digit*power >= x*(1-1e-9) {
			return digit * power
		}
	}
	return 10 * power
}

// multiples returns the multiples of step from low to high.
func multiples(low, high, step float64) []float64 {
	first, last := math.Ceil(low/step), math.Floor(high/step)
	if !(last-first < 1000) {
		return nil
	}
	var out []float64
	for k := range int(last-first) + 1 {
		out = append(out, (first+float64(k))*step)
	}
	return out
}

// Number writes v down to the decimal place of step, with commas between
// thousands and a true minus sign, or with an exponent if that would be long.
func Number(v, step float64) string {
	place := math.Floor(math.Log10(step) + 1e-9)
	size := math.Abs(v)
	if size < math.Pow(10, place)/2 {
		v, size = 0, 0 // Never −0.
	}
	if size >= 1e10 || place < -6 && size < 1e-3 || place >= 9 {
		return Scientific(v, int(math.Floor(math.Log10(size)+1e-9)-place)+1)
	}
	whole, fraction, found := strings.Cut(strconv.FormatFloat(size, 'f', int(max(0, -place)), 64), ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		whole = whole[:i] + "," + whole[i:]
	}
	if found {
		whole += "." + fraction
	}
	if v < 0 {
		return "−" + whole
	}
	return whole
}

// Rounded is Number for a value that is no multiple of step. It shows no more
// than two digits that mean nothing.
func Rounded(v, step float64) string {
	if step < 1000 {
		return Number(v, step)
	}
	return Scientific(v, int(math.Floor(math.Log10(max(math.Abs(v), step)))-math.Floor(math.Log10(step)))+1)
}

// Scientific writes v to some significant digits, as in 1.25e−7.
func Scientific(v float64, digits int) string {
	if v == 0 {
		return "0"
	}
	text := strconv.FormatFloat(v, 'e', min(max(digits, 1), 17)-1, 64)
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−").Replace(text)
}

// Significant writes v to at least some significant digits, less any zeros at
// the end of its fraction. NaN is a dash.
func Significant(v float64, digits int) string {
	switch {
	case math.IsNaN(v):
		return "–"
	case math.IsInf(v, 1):
		return "∞"
	case math.IsInf(v, -1):
		return "−∞"
	case v == 0:
		return "0"
	}
	text := Rounded(v, math.Pow(10, math.Floor(math.Log10(math.Abs(v)))+1-float64(digits)))
	mantissa, exponent, found := strings.Cut(text, "e")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	if found {
		return mantissa + "e" + exponent
	}
	return mantissa
}

// Count writes a whole number with commas between thousands.
func Count(n int) string { return Number(float64(n), 1) }

// tickGap is the least space between the middles of two ticks.
const tickGap = 26

// linearTicks returns round values for an axis of the given length.
func linearTicks(low, high, length float64) []plot.Tick {
	return ticksEvery(low, high, roundStep((high-low)*tickGap/length))
}

func ticksEvery(low, high, step float64) []plot.Tick {
	var ticks []plot.Tick
	for _, v := range multiples(low, high, step) {
		ticks = append(ticks, plot.Tick{Value: v, Label: Number(v, step)})
	}
	return ticks
}

// wideTicks is linearTicks for labels that stand side by side.
func wideTicks(low, high, length float64) []plot.Tick {
	ticks := linearTicks(low, high, length)
	return ticksEvery(low, high, roundStep((high-low)*max(tickGap, widest(ticks)+9)/length))
}

// logTicks returns round values, at least gap apart, for a logarithmic axis.
func logTicks(low, high, length, gap float64) []plot.Tick {
	decade := length / math.Log10(high/low)
	digits := []float64{1}
	if decade*math.Log10(2) >= gap {
		digits = []float64{1, 2, 5}
	} else if decade*math.Log10(3) >= gap {
		digits = []float64{1, 3}
	}
	var ticks []plot.Tick
	for _, power := range multiples(math.Log10(low)-1, math.Log10(high), math.Ceil(gap/decade)) {
		for _, digit := range digits {
			v := digit * math.Pow(10, power)
			if v < low || v > high {
				continue
			}
			label := Number(v, v)
			if power < -3 || power > 4 {
				label = Scientific(v, 1)
			}
			ticks = append(ticks, plot.Tick{Value: v, Label: label})
		}
	}
	return ticks
}

func widest(ticks []plot.Tick) float64 {
	most := 0.0
	for _, t := range ticks {
		most = max(most, tickStyle.width(t.Label))
	}
	return most
}
