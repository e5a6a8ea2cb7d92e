package frame_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
)

func Example() {
	const file = `Site;Depth (m);Lead
007;1,5;12
008;NA;<0,5
009;1.204,25;31
`
	table, err := frame.Read(strings.NewReader(file), "lake.csv", frame.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(table.Strings("site"))
	fmt.Println(table.Floats("depth_m"))
	_, err = table.Floats("Lead")
	fmt.Println(err)
	// Output:
	// [007 008 009] <nil>
	// [1.5 NaN 1204.25] <nil>
	// lake.csv: row 2 (line 3), column "Lead": "<0,5" is not a number; correct it, or mark it as missing with --na
}

func ExampleNew() {
	table, err := frame.New(
		frame.Numbers("z", []float64{2.5, 3, 1}),
		frame.Text("soil", []string{"peat", "NA", "clay"}),
	)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(table.Levels("soil"))
	// Output: [peat clay] [0 -1 1] <nil>
}
