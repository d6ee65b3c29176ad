package layout

import (
	"math"
	"math/cmplx"
	"slices"
)

// Heading returns the point at distance 1 in the direction of an angle.
func Heading(angle float64) Point { return cmplx.Rect(1, angle) }

// Scale returns p times a real factor.
func Scale(p Point, factor float64) Point { return complex(real(p)*factor, imag(p)*factor) }

// Length returns the distance of p from the origin.
func Length(p Point) float64 { return math.Sqrt(real(p)*real(p) + imag(p)*imag(p)) }

// Unit returns the direction of p, or of the x axis if p has none.
func Unit(p Point) Point {
	if length := Length(p); length > 1e-9 {
		return Scale(p, 1/length)
	}
	return 1
}

// Cross is positive if the turn from a to b has a positive angle.
func Cross(a, b Point) float64 { return real(a)*imag(b) - imag(a)*real(b) }

// Bounds returns two opposite corners of the box around some points.
func Bounds(points []Point) (low, high Point) {
	for i, p := range points {
		if i == 0 {
			low, high = p, p
		}
		low = complex(min(real(low), real(p)), min(imag(low), imag(p)))
		high = complex(max(real(high), real(p)), max(imag(high), imag(p)))
	}
	return low, high
}

// Gap is the angles from From up to From+Width.
type Gap struct{ From, Width float64 }

// Gaps returns the gaps between some directions.
func Gaps(directions []Point) []Gap {
	if len(directions) == 0 {
		return []Gap{{math.Pi / 2, 2 * math.Pi}}
	}
	angles := make([]float64, len(directions))
	for i, d := range directions {
		angles[i] = cmplx.Phase(d)
	}
	slices.Sort(angles)
	angles = append(angles, angles[0]+2*math.Pi)
	gaps := make([]Gap, len(directions))
	for i := range gaps {
		gaps[i] = Gap{angles[i], angles[i+1] - angles[i]}
	}
	return gaps
}

// Widest returns the first of the widest gaps between some directions.
func Widest(directions []Point) (widest Gap) {
	for _, gap := range Gaps(directions) {
		if gap.Width > widest.Width+1e-6 {
			widest = gap
		}
	}
	return widest
}

// crowding says how near p is to the placed vertices.
func (f *figure) crowding(p Point, placed []bool) (sum float64) {
	for v, q := range f.at {
		if placed[v] {
			d := p - q
			sum += 1 / (real(d)*real(d) + imag(d)*imag(d) + 1e-3)
		}
	}
	return sum
}

func crosses(a, b, c, d Point) bool {
	return Cross(b-a, c-a)*Cross(b-a, d-a) < -1e-9 && Cross(d-c, a-c)*Cross(d-c, b-c) < -1e-9
}

// DistanceToSegment returns how far p is from the line between a and b.
func DistanceToSegment(p, a, b Point) float64 {
	relative := (p - a) * cmplx.Conj(Unit(b-a))
	return Length(relative - complex(min(max(real(relative), 0), Length(b-a)), 0))
}
