package frame

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// scanDecimal is the fast path for a cell that is a plain number, which it
// rounds correctly. It also returns the zeros that end a short fraction, so
// that 1.10 can be spelt again. It declines what might be a code whose
// spelling a number would lose (007, +44, 12E3, twenty digits), as well as
// every unusual form. With a mark of 0 it takes only whole numbers.
func scanDecimal(cell []byte, mark byte) (value float64, zeros uint8, ok bool) {
	if len(cell) == 0 {
		return 0, 0, false
	}
	start := 0
	if cell[0] == '-' || cell[0] == '+' {
		start = 1
	}
	// The value is m × 10^exponent, unless m has overflowed.
	var m uint64
	i := start
	for ; i < len(cell) && isDigit(cell[i]); i++ {
		m = 10*m + uint64(cell[i]-'0')
	}
	whole := i - start
	if whole > 1 && cell[start] == '0' {
		return 0, 0, false
	}
	digits, exponent := whole, 0
	if i == len(cell) {
		if whole == 0 || whole > 15 || cell[0] == '+' {
			return 0, 0, false
		}
	} else {
		if cell[i] != mark || mark == 0 {
			return 0, 0, false
		}
		i++
		point := i
		if m == 0 && whole <= 1 {
			for i < len(cell) && cell[i] == '0' {
				i++
			}
			digits = point - i // Leading zeros cannot overflow m.
		}
		m, i = appendDigits(m, cell, i)
		digits, exponent = digits+i-point, point-i
		if whole == 0 && i == point {
			return 0, 0, false
		}
		if i < len(cell) {
			power, ok := scanExponent(cell[i:])
			if !ok {
				return 0, 0, false
			}
			exponent += power
		} else if i-point <= 8 {
			for cell[i-1-int(zeros)] == '0' {
				zeros++
			}
		}
	}
	if digits > 19 || exponent < -27 || exponent > 0 {
		value, ok = parseSlowly(cell, start+whole)
		return value, zeros, ok
	}
	value = divideByPowerOfTen(m, -exponent)
	return math.Float64frombits(math.Float64bits(value) | signBit(cell[0])), zeros, true
}

// signBit is written so that it compiles without a branch, which random
// signs would defeat.
func signBit(first byte) uint64 {
	var bit uint64
	if first == '-' {
		bit = 1
	}
	return bit << 63
}

// appendDigits appends to m the digits from text[i] on, and returns their end.
func appendDigits(m uint64, text []byte, i int) (uint64, int) {
	for ; i+8 <= len(text); i += 8 {
		w := binary.LittleEndian.Uint64(text[i:])
		v := w - 0x3030303030303030
		if (v|(w+0x4646464646464646))&0x8080808080808080 != 0 {
			break
		}
		// Join neighbouring digits into pairs, then fours, then the eight.
		v = (v*10 + v>>8) & 0x00ff00ff00ff00ff
		v = (v*100 + v>>16) & 0x0000ffff0000ffff
		m = m*1e8 + (v*10000+v>>32)&0xffffffff
	}
	for ; i < len(text) && isDigit(text[i]); i++ {
		m = 10*m + uint64(text[i]-'0')
	}
	return m, i
}

func scanExponent(text []byte) (power int, ok bool) {
	if len(text) < 2 || len(text) > 5 || text[0]|0x20 != 'e' {
		return 0, false
	}
	start := 1
	if text[1] == '-' || text[1] == '+' {
		start = 2
	}
	size, end := appendDigits(0, text, start)
	if power = int(size); text[1] == '-' {
		power = -power
	}
	return power, end == len(text) && end > start
}

// parseSlowly takes a number whose syntax is sound, and the position of its mark.
func parseSlowly(cell []byte, mark int) (float64, bool) {
	plain := append(make([]byte, 0, 32), cell...)
	plain[mark] = '.'
	value, err := strconv.ParseFloat(string(plain), 64)
	return value, err == nil
}

var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

// divideByPowerOfTen returns m/10ᵏ = (m/5ᵏ)/2ᵏ, correctly rounded, for k ≤ 27.
func divideByPowerOfTen(m uint64, k int) float64 {
	five := powersOfFive[k]
	if m|five < 1<<53 || m == 0 {
		// Both are exact, so the quotient is rounded once.
		return float64(int64(m)) / float64(int64(five)) * powerOfTwo(-k)
	}
	// Scale so that the integer quotient has 62 or 63 bits. Its lowest bit
	// then records any remainder, which is all that rounding needs of it.
	up, down := bits.LeadingZeros64(m), bits.LeadingZeros64(five)
	m, five = m<<up, five<<down
	q, remainder := bits.Div64(m>>2, m<<62, five)
	if remainder != 0 {
		q |= 1
	}
	return float64(int64(q)) * powerOfTwo(down-up-62-k)
}

func powerOfTwo(k int) float64 { return math.Float64frombits(uint64(1023+k) << 52) }
