package study

import "fmt"

func ExampleTable() {
	fmt.Print(Table{
		Title:  "Errors",
		Header: []string{"Element", "σ̂", "|e|"},
		Rows:   [][]string{{"linear", "0.51", "2"}, {"quadratic", "0.5", "1"}},
		Notes:  []string{"Smaller is better."},
	})
	// Output:
	// Errors
	//
	// | Element   | σ̂    | \|e\| |
	// | --------- | ---- | ----- |
	// | linear    | 0.51 | 2     |
	// | quadratic | 0.5  | 1     |
	//
	// Smaller is better.
}
