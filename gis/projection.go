package gis

import (
	"errors"
	"fmt"
	"math"

	"github.com/spatialspline/ssrfit/mesh"
)

// ErrNotDegrees marks coordinates that cannot be longitude and latitude.
var ErrNotDegrees = errors.New("coordinates are not longitude and latitude")

// The WGS 84 ellipsoid.
const (
	semiMajor     = 6378.137 // km
	flattening    = 1 / 298.257223563
	eccentricity2 = flattening * (2 - flattening) // e²
	degree        = math.Pi / 180
)

// A Projection maps longitude (X) and latitude (Y) in degrees to a plane in
// kilometres, with its centre at the origin and north up at the centre. It is
// the oblique stereographic projection of the WGS 84 ellipsoid (Snyder 1987,
// chapter 21), which PROJ calls
//
//	+proj=stere +lon_0=Lon +lat_0=Lat +ellps=WGS84 +units=km
//
// It is conformal, so the Laplacian changes only by the square of its scale,
// which is 1 at the centre and about 1 + (d/12742 km)² at a distance d.
//
// A nil *Projection is the identity, in every method.
type Projection struct {
	Lon, Lat float64 // the centre, in degrees

	// If the longitudes given to NewProjection jump, they lie within 180° of
	// middle, and a chord along the jump may stray over it by so many km.
	middle, stray float64
}

// NewProjection returns the projection centred on the extent of the points,
// which may straddle the 180th meridian or surround a pole. Their order and
// density have no effect. Points with a NaN coordinate are ignored.
func NewProjection(points []mesh.Point) (*Projection, error) {
	// A box round the unit vectors has no seam, unlike one in degrees.
	inf := math.Inf(1)
	low, high := [3]float64{inf, inf, inf}, [3]float64{-inf, -inf, -inf}
	box := mesh.Box{Min: mesh.Point{X: inf, Y: inf}, Max: mesh.Point{X: -inf, Y: -inf}}
	var sectors [12]bool // which 30° of longitude hold a point
	for _, q := range points {
		if math.IsNaN(q.X) || math.IsNaN(q.Y) {
			continue
		}
		if err := checkDegrees(q); err != nil {
			return nil, err
		}
		sinLon, cosLon := math.Sincos(q.X * degree)
		sinLat, cosLat := math.Sincos(q.Y * degree)
		for i, v := range [3]float64{cosLat * cosLon, cosLat * sinLon, sinLat} {
			low[i], high[i] = min(low[i], v), max(high[i], v)
		}
		box = including(box, q)
		sectors[int(q.X+720)/30%12] = true
	}
	if box.Min.X > box.Max.X {
		return nil, errors.New("there are no coordinates to project")
	}
	x, y, z := low[0]+high[0], low[1]+high[1], low[2]+high[2]
	p := &Projection{Lon: math.Atan2(y, x) / degree, Lat: math.Atan2(z, math.Hypot(x, y)) / degree}
	if west, east := box.Min.X, box.Max.X; east-west > 180 && west >= -181 && (west >= -1 || east <= 181) {
		p.stray = 4 * boundarySag * semiMajor * math.Hypot(math.Hypot(high[0]-low[0], high[1]-low[1]), high[2]-low[2])
		if east > 181 {
			p.middle = 180
		}
	}
	middle := centre(box)
	if circlesPole(box, sectors, p.Lat) {
		// Only at the pole is Lon free to put the seam where the input has it.
		p.Lon, p.Lat = 0, math.Copysign(90, middle.Y)
		if box.Max.X > 180+slack {
			p.Lon = 180
		}
		return p, nil
	}
	// Rounding makes the centre short to print, and the same on every processor.
	p.Lon = math.Round(nearestTurn(p.Lon, middle.X)*1e6) / 1e6
	p.Lat = math.Round(p.Lat*1e6) / 1e6
	return p, nil
}

// circlesPole reports whether points with the given bounds, occupied sectors
// and central latitude are best seen from a pole.
func circlesPole(box mesh.Box, sectors [12]bool, lat float64) bool {
	occupied, gap, widest := 0, 0, 0
	for i := range 2 * len(sectors) {
		if gap++; sectors[i%len(sectors)] {
			occupied, gap = occupied+1, 0
		}
		widest = max(widest, gap)
	}
	// A cap or a belt drawn as a rectangle has vertices on the seam alone.
	if box.Max.X-box.Min.X >= 360-slack && occupied <= 2*2 && (max(-box.Min.Y, box.Max.Y) >= 90-slack || occupied == 2) {
		return true
	}
	reach := 90 - box.Min.Y
	if lat < 0 {
		reach = 90 + box.Max.Y
	}
	return widest < len(sectors)/2-1 && 90-math.Abs(lat) < reach/2
}

// slack is the rounding error, in degrees, that files show at ±90 and ±180.
const slack = 1e-6

func inDegrees(q mesh.Point) bool {
	return math.Abs(q.X) <= 360+slack && math.Abs(q.Y) <= 90+slack
}

func checkDegrees(q mesh.Point) error {
	switch {
	case inDegrees(q):
		return nil
	case inDegrees(mesh.Point{X: q.Y, Y: q.X}):
		return fmt.Errorf("%w: the latitude of %s is beyond 90°; longitude comes first (--coords LON,LAT), and for lengths use --crs planar",
			ErrNotDegrees, position(q))
	}
	return fmt.Errorf("%w: %s is out of range; for projected coordinates use --crs planar", ErrNotDegrees, position(q))
}

// nearestTurn adds whole turns to lon to bring it within 180° of target.
func nearestTurn(lon, target float64) float64 {
	return lon + turnsTo(lon, target)
}

func turnsTo(lon, target float64) float64 {
	return 360 * math.RoundToEven((target-lon)/360)
}

// Forward maps longitude and latitude to the plane.
func (p *Projection) Forward(q mesh.Point) mesh.Point {
	if p == nil {
		return q
	}
	origin, at := conformal(p.Lat), conformal(q.Y)
	sinLon, cosLon := math.Sincos(nearestTurn(q.X-p.Lon, 0) * degree)
	k := 2 * origin.radius / (1 + origin.sin*at.sin + origin.cos*at.cos*cosLon)
	return mesh.Point{X: k * at.cos * sinLon, Y: k * (origin.cos*at.sin - origin.sin*at.cos*cosLon)}
}

// Inverse maps a point of the plane to longitude and latitude. The longitude
// is within 180° of p.Lon, so it runs on past 180° without a jump.
func (p *Projection) Inverse(q mesh.Point) mesh.Point {
	if p == nil {
		return q
	}
	origin := conformal(p.Lat)
	u, v := q.X/(2*origin.radius), q.Y/(2*origin.radius)
	t2 := u*u + v*v
	// The point on the unit sphere, in the directions of the centre.
	east, north, up := 2*u/(1+t2), 2*v/(1+t2), (1-t2)/(1+t2)
	sinChi, outward := up*origin.sin+north*origin.cos, up*origin.cos-north*origin.sin

	// Solve for sin φ by fixed-point iteration, which gains a factor e² a step.
	var sinh, cosh float64
	sinLat := sinChi
	for range 7 {
		sinh, cosh = isometricShift(sinLat)
		sinLat = (sinChi*cosh + sinh) / (cosh + sinChi*sinh)
	}
	return mesh.Point{
		X: p.Lon + math.Atan2(east, outward)/degree,
		Y: math.Atan2(sinChi*cosh+sinh, math.Hypot(east, outward)) / degree,
	}
}

// AsWritten is Inverse for expressions in x and y. It gives longitudes as
// NewProjection got them, from −180 to 180 or from 0 to 360, on both sides of
// the meridian where those jump. It rounds to 0.01 mm, which undoes the round
// trip, so that the equator is at y = 0.
func (p *Projection) AsWritten(q mesh.Point) mesh.Point {
	if p == nil {
		return q
	}
	q = p.Inverse(q)
	q.X, q.Y = math.Round(q.X*1e10)/1e10+0, math.Round(q.Y*1e10)/1e10+0 // Adding zero clears the sign of −0.
	if over := math.Abs(q.X-p.middle) - 180; p.stray > 0 && over*degree*semiMajor*math.Cos(q.Y*degree) > p.stray {
		q.X -= math.Copysign(360, q.X-p.middle)
	}
	return q
}

// Distortion returns the largest relative error of lengths, |scale − 1|, at
// the given points of the plane.
func (p *Projection) Distortion(planar []mesh.Point) float64 {
	if p == nil {
		return 0
	}
	radius, worst := conformal(p.Lat).radius, 0.0
	for _, q := range planar {
		scale := (1 + (q.X*q.X+q.Y*q.Y)/(4*radius*radius)) * radius / conformal(p.Inverse(q).Y).radius
		if e := math.Abs(scale - 1); e > worst {
			worst = e
		}
	}
	return worst
}

// A latitude is the conformal latitude χ of a parallel, with the radius in km
// of the sphere on which that parallel has its true length.
type latitude struct{ sin, cos, radius float64 }

// conformal uses tan χ = sinh(atanh(sin φ) − σ), expanded so that nothing is
// infinite at the poles.
func conformal(lat float64) latitude {
	sin, cos := math.Sincos(lat * degree)
	if math.Abs(lat) >= 90 {
		cos = 0
	}
	sinh, cosh := isometricShift(sin)
	d := cosh - sin*sinh
	return latitude{(sin*cosh - sinh) / d, cos / d, semiMajor * d / math.Sqrt(1-eccentricity2*sin*sin)}
}

// isometricShift returns sinh σ and cosh σ for σ = e·atanh(e·sin φ). As σ is
// below 0.007, these series are exact to rounding.
func isometricShift(sinLat float64) (sinh, cosh float64) {
	z := eccentricity2 * sinLat * sinLat
	s := eccentricity2 * sinLat * (1 + z*(1.0/3+z*(1.0/5+z*(1.0/7+z*(1.0/9+z*(1.0/11+z/13))))))
	s2 := s * s
	return s * (1 + s2*(1.0/6+s2/120)), 1 + s2*(0.5+s2*(1.0/24+s2/720))
}
