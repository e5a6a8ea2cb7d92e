// Package report shows a fit: as one self-contained HTML page, as PNG and SVG
// pictures of its surface and its mesh, and as CSV tables.
//
// The surface, or field, is the part of a model that depends on place alone. It
// is drawn on the scale of the link, without the intercept. Maps have the same
// scale on both axes; longitude and latitude are drawn in the fit's projection.
//
// The same model always gives the same bytes. Names from the data are written
// as plain text, whatever they hold.
package report
