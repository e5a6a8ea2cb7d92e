// Package gis reads and writes the files that spatial analysts work with, and
// lays longitude and latitude flat.
//
// [ReadDomain], [ReadShapes], [ReadRegions] and [ReadPoints] read GeoJSON,
// shapefiles, well-known text and tables of vertices. [ReadMesh] reads meshes
// from Gmsh, Triangle or a folder of two tables. [WriteRaster], [WriteMesh],
// [WriteVTU], [WritePoints] and [WriteDomain] write files for QGIS and
// ParaView, each whole or not at all.
//
// X is always the easting or longitude, and Y the northing or latitude. Readers
// return coordinates as written, labelled with the reference system that the
// file states, and writers pass that label on. Only a [Projection] changes
// coordinates: from degrees to kilometres in a local conformal plane, and back.
package gis
