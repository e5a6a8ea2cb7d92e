package study

import "testing"

func TestBandsOfRealTermsCover(t *testing.T) {
	s := coverageSetting(400, termResponses()[0])
	mustRun(t, 30, s)
	checkSearches(t, s)
	checkMean(t, s, "coverage of β1", beta1Covered, 0.8, 1)
	for name, m := range map[string]measure{"wave": waveCovered, "cycle": cycleCovered, "levels": levelsCovered, "coefficient": varyingCovered} {
		checkMean(t, s, "coverage of the "+name, m, 0.88, 0.995)
	}
}
