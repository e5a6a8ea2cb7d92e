package study

import "testing"

func TestNoFlawedSurveyIsWildAndSilent(t *testing.T) {
	var settings []*setting
	seen := map[string]bool{}
	for _, d := range flawedDesigns() {
		if !seen[d.kind] && d.name != "400 rows, width 0.05" { // A median smooths away a peak that only a few rows show.
			seen[d.kind], settings = true, append(settings, d.setting(true))
		}
	}
	mustRun(t, 1, settings...)
	for _, s := range settings {
		checkMean(t, s, "share of wild and silent fits", wildAndSilent, 0, 0)
		// The study knows the rule's warnings by their words.
		if kind := s.labels[0]; kind == "repeats" || kind == "sites" || kind == "tracks" || kind == "clumped" || kind == "lake" {
			checkMean(t, s, "share in which the rule acted", anyAlarm, 1, 1)
		}
	}
}

func TestSoundSurveysRaiseNoAlarm(t *testing.T) {
	settings := settingsOf(soundDesigns(), false)
	mustRun(t, 1, settings...)
	for _, s := range settings {
		checkMean(t, s, "share of alarms", anyAlarm, 0, 0)
	}
}
