package report

import (
	"cmp"
	"context"
	"crypto/sha256"
	_ "embed" // For the page's parts.
	"encoding/base64"
	"html/template"
	"io"
	"strings"
	"sync"

	"github.com/spatialspline/ssrfit/internal/atomicfile"
	"github.com/spatialspline/ssrfit/ssr"
)

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS string
	//go:embed page.js
	pageJS string
)

var pageTemplate = sync.OnceValue(func() *template.Template {
	// A browser hashes the script after it has changed each CR LF to LF.
	sum := sha256.Sum256([]byte(strings.ReplaceAll(pageJS, "\r\n", "\n")))
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"style":  func() template.CSS { return template.CSS(pageCSS) },
		"script": func() template.JS { return template.JS(pageJS) },
		"policy": func() string {
			return "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
		},
	}).Parse(pageHTML))
})

// HTML writes a model's report as one page that needs no other file and no
// network: the model in words, its warnings, coefficients and terms, its curves
// and random effects, maps of the surface and of each varying coefficient with
// their standard errors, the mesh, the choice of λ, and the residuals.
// Parts that the model does not have are left out, with the reason.
//
// The page's size does not grow with the data: what is too fine or too numerous to
// see is merged or left out, and the page says so. It stays under 5 MB, but for
// about 1 MB for each varying coefficient and for each hundred curves.
func HTML(ctx context.Context, w io.Writer, m *ssr.Model, o Options) error {
	f, err := newFit(m, o)
	if err != nil {
		return err
	}
	p := &page{
		Title: f.options.Title, Formula: f.summary.Formula, Description: f.description(), Statistics: f.statistics(),
		Warnings: sentences(f.summary.Warnings), Notes: sentences(f.summary.Notes), ids: map[string]int{},
	}
	for _, add := range []func(context.Context, *page) error{
		f.addCoefficients, f.addTerms, f.addCurves, f.addRandomEffects, f.addSurface, f.addVarying, f.addMesh, f.addSmoothing, f.addResiduals,
	} {
		if err := cmp.Or(add(ctx, p), p.err, ctx.Err()); err != nil {
			return err
		}
	}
	return pageTemplate().Execute(w, p)
}

// WriteHTML writes the page of HTML to a file, whole or not at all.
func WriteHTML(ctx context.Context, path string, m *ssr.Model, o Options) error {
	return atomicfile.Write(path, func(w io.Writer) error { return HTML(ctx, w, m, o) })
}
