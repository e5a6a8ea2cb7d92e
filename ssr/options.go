package ssr

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/family"
	"github.com/spatialspline/ssrfit/mesh"
)

// Options describe a model. Every zero value is a sensible default, and fields
// are set by name, since later releases add to them.
//
// Errors name a field by its flag in the ssrfit command. That is the field's own
// name, except that --coords is X and Y, --boundary is Domain, --bc is
// Conditions, --lambda is Lambda or Criterion, and --diffusion, --advection and
// --reaction are in Operator.
type Options struct {
	// X and Y name the coordinates' columns. The default is the first pair found
	// of x/y, lon/lat, longitude/latitude and easting/northing, in any case.
	X, Y string
	// CRS says whether the coordinates are planar or degrees. By default the
	// columns' names tell, or the CRS of the domain, the mesh or the regions.
	CRS mesh.CRS
	// Domain is meshed for the fit. With no Mesh either, the domain is the union
	// of the Regions, or else a hull round the data.
	Domain *mesh.Domain
	// Mesh is used as it is.
	Mesh *mesh.Mesh

	Nodes     int     // The mesh's vertices, roughly. Zero suits the data.
	MaxEdge   float64 // The longest edge allowed.
	MinAngle  float64 // The smallest angle, in degrees. Zero means 25.
	DataNodes bool    // Make the observations vertices, and refine only as the three above ask.
	Simplify  float64 // How far the boundary may move, to lose vertices.
	Extend    float64 // How far beyond the domain a Matérn field is meshed.
	Order     int     // 1 or 2. Zero means linear elements.

	Lambda float64 // The surface's. Zero chooses it by the Criterion.
	// Criterion chooses that λ. The default is GCV if the model has no other parameter,
	// and otherwise REML, which always chooses the others.
	Criterion inference.Criterion

	Weights   string        // A column d, for Var εᵢ = σ²/dᵢ. For a binomial response, the trials.
	Outside   OutsidePolicy // What to do with observations outside the domain.
	Intercept bool          // Add an intercept, where conditions or a reaction set the surface's level.
	Level     float64       // Of the summary's intervals. Zero means 0.95.

	// Conditions hold on stretches of the boundary. The last that matches an
	// edge wins, and the rest has zero flux.
	Conditions []boundary.Condition
	// Operator L and Forcing s make the penalty ∫(Lf − s)². By default L = −Δ.
	Operator fem.Operator
	Forcing  fem.Func
	// Matern makes the surface a Matérn field of smoothness 1, with an intercept.
	Matern bool
	Range  float64 // Of that field. Zero chooses it by REML.
	// Tension adds λ∫|∇f|²/L² to the penalty, so that the surface levels off within
	// about L of the data, where it would otherwise carry their slopes on.
	Tension       bool
	TensionLength float64 // L. Zero chooses it by REML.
	// Anisotropy estimates a direction along which the surface is smoother, and by
	// how much.
	Anisotropy bool

	Family        Family
	Overdispersed bool    // Estimate the dispersion of a Poisson or binomial response.
	Quantile      float64 // Fit this quantile of the response. Zero fits the mean.

	// Serial gives the errors a correlation ρ from each row to the next of its track,
	// and ρᵏ over k rows. Track names a column of tracks. Without it, a long jump
	// starts a new one.
	Serial bool
	Track  string

	// With Regions, each row is the mean over the region that its RegionID
	// column names, and no coordinates are read.
	Regions  *gis.Regions
	RegionID string

	// Progress, if set, hears how the work goes, from one goroutine at a time.
	Progress func(Progress)
}

// Progress is the state of some work.
type Progress struct {
	Stage       string
	Done, Total int // Total is zero if it is unknown.
}

func (o *Options) progress(stage string, done, total int) {
	if o.Progress != nil {
		o.Progress(Progress{stage, done, total})
	}
}

// Family is the distribution of the response, with its link.
type Family int

// The families.
const (
	Gaussian Family = iota // Identity link.
	Poisson                // Log link.
	Binomial               // Logit link. The response is a proportion.
	Gamma                  // Log link.
)

var families = []*family.Family{Gaussian: family.Gaussian, Poisson: family.Poisson, Binomial: family.Binomial, Gamma: family.Gamma}

// String returns the family's name in lower case.
func (f Family) String() string {
	if f < 0 || int(f) >= len(families) {
		return fmt.Sprintf("Family(%d)", int(f))
	}
	return families[f].Name
}

// MarshalText returns the family's name.
func (f Family) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText reads a family's name.
func (f *Family) UnmarshalText(text []byte) error {
	i := slices.IndexFunc(families, func(f *family.Family) bool { return strings.EqualFold(f.Name, string(text)) })
	if i < 0 {
		return errorf(ErrOptions, "the family %q is not gaussian, poisson, binomial or gamma", text)
	}
	*f = Family(i)
	return nil
}

// OutsidePolicy says what becomes of an observation outside the domain.
type OutsidePolicy int

// The policies.
const (
	OutsideError OutsidePolicy = iota // Refuse, naming the rows and their distances.
	OutsideDrop                       // Leave it out.
	OutsideSnap                       // Move it to the nearest point of the domain.
)

func (o *Options) hasOperator() bool {
	return o.Operator.Diffusion != nil || o.Operator.Advection != nil || o.Operator.Reaction != nil || o.Forcing != nil
}

func (o *Options) element() fem.Element {
	switch {
	case o.Order != 2:
		return fem.Linear
	case o.Matern:
		return fem.Bubble // The plain quadratic element cannot be lumped.
	}
	return fem.Quadratic
}

// Check returns the ErrOptions that a fit would, without needing any data.
func (o Options) Check() error {
	for _, n := range []struct {
		flag  string
		value float64
	}{
		{"--nodes", float64(o.Nodes)}, {"--max-edge", o.MaxEdge}, {"--min-angle", o.MinAngle}, {"--simplify", o.Simplify},
		{"--extend", o.Extend}, {"--lambda", o.Lambda}, {"--range", o.Range}, {"--tension-length", o.TensionLength},
	} {
		if !(n.value >= 0) || math.IsInf(n.value, 1) {
			return errorf(ErrOptions, "%s must be a positive number, not %g", n.flag, n.value)
		}
	}
	meshed := o.Nodes != 0 || o.MaxEdge != 0 || o.MinAngle != 0 || o.DataNodes || o.Simplify != 0 || o.Extend != 0
	for _, rule := range []struct {
		broken  bool
		message string
	}{
		{o.Order < 0 || o.Order > 2, fmt.Sprintf("--order must be 1 or 2, not %d", o.Order)},
		{!(o.Quantile >= 0 && o.Quantile < 1), fmt.Sprintf("--quantile must lie between 0 and 1, not %g", o.Quantile)},
		{o.Family < Gaussian || o.Family > Gamma, fmt.Sprintf("there is no %v", o.Family)},
		{o.Criterion < inference.Auto || o.Criterion > inference.REML, fmt.Sprintf("there is no %v", o.Criterion)},
		{o.CRS.Kind < mesh.Unknown || o.CRS.Kind > mesh.LonLat, "--crs must be lonlat or planar"},
		{o.Outside < OutsideError || o.Outside > OutsideSnap, "--outside must be error, drop or snap"},
		{(o.X == "") != (o.Y == ""), "--coords needs two columns, as in --coords x,y"},
		{o.X != "" && o.X == o.Y, "--coords names the same column twice"},
		{o.Domain != nil && o.Mesh != nil, "give --boundary or --mesh, not both"},
		{o.Mesh != nil && meshed, "--mesh is used as it is, so --nodes, --max-edge, --min-angle, --data-nodes, --simplify and --extend need --boundary in its place"},
		{(o.Regions == nil) != (o.RegionID == ""), "--regions and --region-id go together"},
		{o.Regions != nil && (o.DataNodes || o.X != ""), "areal data have no points, so --data-nodes and --coords have no meaning with --regions"},
		{o.Regions != nil && o.Outside == OutsideSnap, "a region cannot be snapped to the domain; use --outside drop"},
		{!o.Matern && (o.Range != 0 || o.Extend != 0), "--range and --extend describe a Matérn field, so they need --matern"},
		{o.Matern && len(o.Conditions) > 0, "a Matérn field takes no boundary conditions; --extend moves its boundary out of the way"},
		{o.Matern && o.hasOperator(), "a Matérn field has its own penalty, so it takes no --diffusion, --advection, --reaction or --forcing"},
		{!o.Tension && o.TensionLength != 0, "--tension-length needs --tension"},
		{o.Matern && o.Tension, "a Matérn field already returns to its mean away from the data, so it takes no --tension"},
		{o.Anisotropy && o.Operator.Diffusion != nil, "--anisotropy estimates the diffusion, so it cannot go with --diffusion"},
		{!o.Serial && o.Track != "", "--track says which rows have correlated errors, so it needs --serial"},
		{o.Serial && (o.Family != Gaussian || o.Quantile != 0), "--serial describes normal errors, so it cannot go with another --family or with --quantile; a random effect for each stretch of track can stand in for it"},
		{o.Overdispersed && o.Family != Poisson && o.Family != Binomial, "--overdispersed is for the poisson and binomial families; the others always estimate the dispersion"},
		{o.Quantile != 0 && o.Family != Gaussian, "a quantile fit assumes no distribution, so --quantile cannot go with --family " + o.Family.String()},
	} {
		if rule.broken {
			return errorf(ErrOptions, "%s", rule.message)
		}
	}
	_, err := checkLevel(o.Level)
	return err
}

// checkLevel returns the level of an interval, or its default.
func checkLevel(level float64) (float64, error) {
	if !(level >= 0 && level < 1) {
		return 0, errorf(ErrOptions, "--level must lie between 0 and 1, as 0.95 does, not %g", level)
	}
	return cmp.Or(level, 0.95), nil
}
