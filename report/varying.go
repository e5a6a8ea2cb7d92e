package report

import (
	"context"
	"fmt"
	"strings"

	"github.com/spatialspline/ssrfit/ssr"
)

func (f *fit) addVarying(ctx context.Context, p *page) error {
	terms := f.terms(ssr.VaryingTerm)
	if terms == nil {
		return nil
	}
	text := "Each map shows what one more unit of a covariate adds to " + f.target() + " at each place. That is the covariate’s whole effect, not a departure from its mean effect."
	section := p.section("Varying coefficients", text)
	section.Tip, section.Long = hoverTip, true
	for _, t := range terms {
		s, err := f.sample(ctx, f.surfaceView(), reportCell, nil, t.Name)
		if err != nil {
			return err
		}
		integral, err := f.model.Integrate(ctx, nil, f.predictOptions(t.Name))
		if err != nil {
			return err
		}
		mean := integral.Mean
		caption := fmt.Sprintf("The mean effect of %s over the domain is %s", covariateOf(t.Name), toError(mean.Estimate, mean))
		if f.hasErrors() {
			caption += fmt.Sprintf(" (%s interval %s to %s)", f.level(), toError(mean.Lower, mean), toError(mean.Upper, mean))
		}
		f.drawSurface(p, s, p.id("varying"), caption+".")
	}
	return nil
}

// covariateOf returns the w of "vary(w)".
func covariateOf(layer string) string {
	_, inner, _ := strings.Cut(layer, "(")
	return strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(inner), ")"))
}
