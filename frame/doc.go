// Package frame holds the tables that models are fitted to, and reads them
// from delimited text, Excel workbooks, Gota data frames and dstreams.
//
// [Read] detects a file's compression, encoding, delimiter, header and
// decimal mark. A guess that could be wrong is listed in [Table.Notes], and
// what cannot be guessed is an error that names the option which settles it.
//
// A row is a record of data, counted from 1 below the header in messages and
// from 0 in calls. A line is a line of the file, or a row of the sheet.
//
// Each column has a [Kind]. One that is mostly numbers is numeric even if
// some cells are mistyped; [Table.Floats] then reports the first of them.
// So a slip never turns into a category or a missing value, and does no harm
// in a column that nobody uses.
package frame
