package report

import (
	"encoding/json"
	"encoding/xml"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestJSON(t *testing.T) {
	run := sampleRun()
	run.Traces[0].Verdicts = run.Traces[0].Verdicts[:1]
	run.Traces[0].Findings = run.Traces[0].Findings[:1]
	assert.JSONEq(t, `{"schema": 1,
	 "traces": [{"path": "session.txt", "input_format": "plain", "frames": 149, "exchanges": 115, "resets": 1,
	   "card": {"iccid": "8900100000000000009", "applications": ["USIM"]},
	   "findings": [{"rule": "7.1/CR7", "also": ["7.1/CR10"], "severity": "error", "party": "card", "frame": 53, "count": 1,
	     "file": "ADF.USIM/EF.UST", "message": "EF.UST has no SFI", "expected": "SFI 04", "observed": "tag 88 is empty",
	     "evidence": [{"frame": 37, "note": "ADF.USIM selected"}], "cause": "no SFI"}],
	   "story": [],
	   "verdicts": [{"rule": "7.1/CR3", "verdict": "pass", "checks": 22}],
	   "capture_problems": [{"frame": 80, "message": "a frame is cut short"}]}],
	 "unreadable": [], "skipped": [],
	 "summary": {"result": "failed", "operation": "ok", "conformance": "failed", "failures": 0, "recovered": 0, "known_failures": 0,
	   "errors": 1, "warnings": 0, "softened": 0, "known": 0,
	   "rules": {"fail": 0, "warn": 0, "pass": 1, "not_exercised": 0, "not_observable": 0, "not_applicable": 0}}}`,
		render(t, JSON, run))
}

func TestArraysAreNeverNull(t *testing.T) {
	for _, run := range []*Run{runOf(), runOf(Trace{}), runOf(Trace{}, sampleTrace("a"))} {
		assert.NotContains(t, render(t, JSON, run), "null")
		assert.NotContains(t, render(t, SARIF, run), "null")
	}
}

type junitSuites struct {
	junitCounts
	Suites []junitSuite `xml:"testsuite"`
}

func parseJUnit(t *testing.T, run *Run) junitSuites {
	t.Helper()
	var doc junitSuites
	require.NoError(t, xml.Unmarshal([]byte(render(t, JUnit, run)), &doc))
	return doc
}

func TestJUnit(t *testing.T) {
	run := runOf(sampleTrace("a.txt"), sampleTrace("b.txt"))
	run.Unreadable = []Unreadable{{"c.pcap", "the input is empty"}}
	doc := parseJUnit(t, run)
	assert.Equal(t, junitCounts{Tests: 13, Failures: 4, Errors: 1, Skipped: 4}, doc.junitCounts)
	require.Len(t, doc.Suites, 3)
	assert.Equal(t, junitCounts{Tests: 6, Failures: 2, Skipped: 2}, doc.Suites[1].junitCounts)

	cases := doc.Suites[1].Cases
	assert.Equal(t, "tracecheck.b_txt", cases[1].Class)
	assert.Regexp(t, `^7\.1/CR7 \w`, cases[1].Name)
	assert.Equal(t, noSFI.Message, cases[1].Failure.Message)
	assert.Contains(t, cases[1].Failure.Text, "expected: SFI 04\n")
	assert.Equal(t, "not-exercised", cases[2].Skipped.Message)
	assert.Equal(t, "not-observable: needs keys", cases[4].Skipped.Message)
	assert.Contains(t, cases[5].Output, "warning: "+compactRule.Message)
}

func TestJUnitFollowsThresholdAndBaseline(t *testing.T) {
	for threshold, want := range map[Gate]int{FailOnError: 2, FailOnWarning: 3, FailNever: 2} {
		run := sampleRun()
		run.FailOn = threshold
		assert.Equal(t, want, parseJUnit(t, run).Failures, threshold)
		assert.Equal(t, want-2, parseJUnit(t, knowing(run, noSFI)).Failures, threshold)
	}
}

func parseSARIF(t *testing.T, run *Run) sarifRun {
	t.Helper()
	var log sarifLog
	require.NoError(t, json.Unmarshal([]byte(render(t, SARIF, run)), &log))
	require.Equal(t, "2.1.0", log.Version)
	return log.Runs[0]
}

func TestSARIF(t *testing.T) {
	packets := sampleTrace("a:b.pcap")
	packets.Unit, packets.Findings[0].Frame = Packets, 900
	log := parseSARIF(t, knowing(runOf(sampleTrace("my logs/#1.txt"), packets), noSFI))
	require.Len(t, log.Results, 4)
	assert.Len(t, log.Tool.Driver.Rules, 2)
	for _, result := range log.Results {
		assert.Equal(t, result.RuleID, log.Tool.Driver.Rules[result.RuleIndex].ID)
	}
	known, fresh, again := log.Results[0], log.Results[1], log.Results[2]
	assert.Equal(t, sarifPhysical{sarifArtifact{"my%20logs/%231.txt"}, &sarifRegion{53}}, known.Locations[0].Physical)
	assert.Equal(t, sarifPhysical{Artifact: sarifArtifact{"./a:b.pcap"}}, again.Locations[0].Physical)
	assert.Equal(t, []string{"error", "unchanged", "warning", "new"}, []string{known.Level, known.BaselineState, fresh.Level, fresh.BaselineState})
	assert.Len(t, known.Suppressions, 1)
	assert.Empty(t, fresh.Suppressions)
	assert.Equal(t, known.Fingerprints[causeHash], again.Fingerprints[causeHash])
	assert.NotEqual(t, known.Fingerprints, fresh.Fingerprints)
}

func TestMarkdown(t *testing.T) {
	run := runOf(sampleTrace("a|b_[c](www.d).txt"))
	run.Coverage = true
	got := render(t, Markdown, run)
	assert.True(t, strings.HasPrefix(got, "## tracecheck failed: 1 error, 1 warning\n"), got)
	assert.Contains(t, got, `| a\|b\_\[c\](www\.d).txt | ICCID 8900100000000000009, USIM |`)
	assert.Contains(t, got, "- **error:** EF.UST has no SFI\n  - where: ADF.USIM/EF.UST, frame 53\n  - expected: SFI 04\n")
	assert.Contains(t, got, "| CR7 CR10 |  | CR3 | CR8 |  |  |\n")
	assert.Less(t, len(render(t, Markdown, crowdedRun(200, 200))), 65_000, "the size of a ticket")
}
