// Package geotiff writes rasters of 64-bit floats as uncompressed GeoTIFF 1.0,
// with GDAL's tags for the names of bands and for missing values.
package geotiff

import (
	"encoding/binary"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/internal/geometry/crs"
	"github.com/spatialspline/ssrfit/mesh"
)

// An Image is a north-up raster of square cells.
type Image struct {
	Cols, Rows int
	Left, Top  float64 // the outer corner of the first cell
	Step       float64
	CRS        mesh.CRS
	Names      []string
	Bands      [][]float64 // row by row from the top; NaN is no data
}

// stripBytes is the size to aim at for the pieces that readers load.
const stripBytes = 1 << 16

// Write writes the header, the directory and then each band in turn.
func (m *Image) Write(w io.Writer) error {
	// The directory holds the offsets of the data after it, but its length does
	// not depend on their values.
	head := encode(m.fields(0))
	if len(head)+8*m.Cols*m.Rows*len(m.Bands) > math.MaxUint32 || len(m.Bands) > math.MaxUint16 {
		return errors.New("the raster exceeds the 4 GB of a TIFF file; use a larger step or fewer bands")
	}
	if _, err := w.Write(encode(m.fields(len(head)))); err != nil {
		return err
	}
	buffer := make([]byte, 0, stripBytes)
	for _, band := range m.Bands {
		for chunk := range slices.Chunk(band, stripBytes/8) {
			buffer = buffer[:0]
			for _, v := range chunk {
				buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(v))
			}
			if _, err := w.Write(buffer); err != nil {
				return err
			}
		}
	}
	return nil
}

// A field is an entry of the directory. Its value is a string or a slice of
// uint16, uint32 or float64.
type field struct {
	tag   uint16
	value any
}

// fields returns the directory, in order of tag, for data that start at offset.
func (m *Image) fields(offset int) []field {
	bands := len(m.Bands)
	stripRows := min(m.Rows, max(1, stripBytes/(8*m.Cols)))
	var offsets, lengths []uint32
	for range bands {
		for row := 0; row < m.Rows; row += stripRows {
			n := 8 * m.Cols * min(stripRows, m.Rows-row)
			offsets, lengths = append(offsets, uint32(offset)), append(lengths, uint32(n))
			offset += n
		}
	}
	fields := []field{
		{256, []uint32{uint32(m.Cols)}},           // ImageWidth
		{257, []uint32{uint32(m.Rows)}},           // ImageLength
		{258, slices.Repeat([]uint16{64}, bands)}, // BitsPerSample
		{259, []uint16{1}},                        // Compression: none
		{262, []uint16{1}},                        // PhotometricInterpretation: grey
		{273, offsets},                            // StripOffsets
		{277, []uint16{uint16(bands)}},            // SamplesPerPixel
		{278, []uint32{uint32(stripRows)}},        // RowsPerStrip
		{279, lengths},                            // StripByteCounts
		{284, []uint16{uint16(min(bands, 2))}},    // PlanarConfiguration: band after band
	}
	if bands > 1 {
		fields = append(fields, field{338, make([]uint16, bands-1)}) // ExtraSamples: unspecified
	}
	fields = append(fields,
		field{339, slices.Repeat([]uint16{3}, bands)},      // SampleFormat: floating point
		field{33550, []float64{m.Step, m.Step, 0}},         // ModelPixelScale
		field{33922, []float64{0, 0, 0, m.Left, m.Top, 0}}, // ModelTiepoint
	)
	fields = append(fields, geoKeys(m.CRS)...)
	return append(fields, field{42112, m.metadata()}, field{42113, "nan"}) // GDAL_METADATA, GDAL_NODATA
}

// metadata names the bands. GDAL unescapes each name once more after parsing
// the XML, so they are escaped twice.
func (m *Image) metadata() string {
	var b strings.Builder
	b.WriteString("<GDALMetadata>\n")
	for i, name := range m.Names {
		fmt.Fprintf(&b, `  <Item name="DESCRIPTION" sample="%d" role="description">`, i)
		_ = xml.EscapeText(&b, []byte(strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(name))) // A Builder does not fail.
		b.WriteString("</Item>\n")
	}
	return b.String() + "</GDALMetadata>"
}

// geoKeys describes c by its EPSG code, or else by its well-known text in a
// citation, as ArcGIS does and GDAL understands.
func geoKeys(c mesh.CRS) []field {
	const (
		directoryTag, textTag = 34735, 34737

		modelType, rasterType                = 1024, 1025
		geographicCode, projectedCode        = 2048, 3072
		projectedCitation                    = 3073
		projected, geographic, userDefined   = 1, 2, 32767
		pixelIsArea, version, revision, keys = 1, 1, 1, 3
	)
	directory := func(model uint16, last ...uint16) field {
		return field{directoryTag, append([]uint16{version, revision, 0, keys, modelType, 0, 1, model, rasterType, 0, 1, pixelIsArea}, last...)}
	}
	switch code := crs.Code(c); {
	case 0 < code && code < userDefined && c.Kind == mesh.LonLat:
		return []field{directory(geographic, geographicCode, 0, 1, uint16(code))}
	case 0 < code && code < userDefined:
		return []field{directory(projected, projectedCode, 0, 1, uint16(code))}
	case c.WKT != "" && len(c.WKT) < math.MaxUint16-100:
		citation := "ESRI PE String = " + strings.ReplaceAll(c.WKT, "|", " ") + "|"
		return []field{directory(userDefined, projectedCitation, textTag, uint16(len(citation)), 0), {textTag, citation}}
	}
	return nil
}

// encode returns the file's header, its one directory, and the values that are
// too long for their entries. Each starts on a multiple of eight bytes.
func encode(fields []field) []byte {
	le := binary.LittleEndian
	pad := func(b []byte) []byte { return append(b, make([]byte, -len(b)&7)...) }
	head := le.AppendUint16([]byte("II*\x00\x08\x00\x00\x00"), uint16(len(fields)))
	start := (len(head) + 12*len(fields) + 4 + 7) &^ 7
	var long []byte
	for _, f := range fields {
		kind, size, value := uint16(2), 1, f.value
		switch v := f.value.(type) {
		case string:
			value = []byte(v + "\x00")
		case []uint16:
			kind, size = 3, 2
		case []uint32:
			kind, size = 4, 4
		case []float64:
			kind, size = 12, 8
		}
		data, _ := binary.Append(nil, le, value) // Fails only for types of no fixed size.
		head = le.AppendUint32(le.AppendUint16(le.AppendUint16(head, f.tag), kind), uint32(len(data)/size))
		if len(data) <= 4 {
			head = append(head, pad(data)[:4]...)
			continue
		}
		head = le.AppendUint32(head, uint32(start+len(long)))
		long = pad(append(long, data...))
	}
	return append(pad(le.AppendUint32(head, 0)), long...)
}
