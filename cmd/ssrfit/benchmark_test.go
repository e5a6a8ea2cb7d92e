package main

import (
	"os"
	"testing"
)

// BenchmarkSmallFit is the paper's problem, from its files to its summary.
func BenchmarkSmallFit(b *testing.B) {
	dir := b.TempDir()
	succeed(b, "dataset", "horseshoe", dir)
	b.ReportAllocs()
	for b.Loop() {
		succeed(b, "fit", dir+"/data.csv", "--boundary", dir+"/boundary.geojson", "--formula", "z ~ w1 + w2")
	}
}

// BenchmarkPredictMillion streams predictions with standard errors, from CSV to CSV.
func BenchmarkPredictMillion(b *testing.B) {
	dir := b.TempDir()
	succeed(b, "dataset", "horseshoe", dir, "--rows", "10000")
	succeed(b, "fit", dir+"/data.csv", "--boundary", dir+"/boundary.geojson", "--formula", "z ~ w1 + w2", "--save", dir+"/model")
	succeed(b, "dataset", "horseshoe", dir, "--rows", "1000000")
	for b.Loop() {
		succeed(b, "predict", dir+"/model", dir+"/data.csv", "--out", os.DevNull)
	}
}
