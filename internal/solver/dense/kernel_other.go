//go:build !amd64 || purego

package dense

func supported() level { return portable }

// Only the portable level can be active, so nothing below is reached.

const noAssembly = "dense: built without assembly"

func mulAVX512(Op, int, int, int, *float64, int, *float64, int, int, *float64, int) {
	panic(noAssembly)
}

func mulAVX2(Op, int, int, int, *float64, int, *float64, int, int, *float64, int) {
	panic(noAssembly)
}

func scatterAddAVX2(*float64, int, *float64, int, *int32, int, int) { panic(noAssembly) }

func gatherAVX2(*float64, int, *float64, int, *int32, int, *int32, int) { panic(noAssembly) }

func transposeAVX2(*float64, int, *float64, int, int, int) { panic(noAssembly) }

func addRowsAVX2(*float64, *float64, *int32, int, int) { panic(noAssembly) }

func pickRowsAVX2(*float64, *float64, *int32, int, int) { panic(noAssembly) }

func substituteAVX512(int, int, *float64, int, *float64, int, int) { panic(noAssembly) }

func substituteAVX2(int, int, *float64, int, *float64, int, int) { panic(noAssembly) }
