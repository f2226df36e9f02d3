package report

import (
	"bufio"
	"encoding/xml"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/rules"
)

func TestFinishedTracesGiveTheSameReports(t *testing.T) {
	for _, format := range []func(*bufio.Writer, *Run) error{Text, Markdown, JSON, JUnit, SARIF} {
		run := runOf(sampleTrace("a.txt"), sampleTrace("b.txt"))
		run.Traces[1].Verdicts[0].Checks += 1000
		want := render(t, format, run)
		for i := range run.Traces {
			run.Traces[i].Finish()
		}
		assert.Equal(t, want, render(t, format, run))
	}
}

func TestAStreamedListIsWrittenLikeAnyOther(t *testing.T) {
	type item struct{ Words []string }
	type document struct {
		Decoy string
		Inner struct{ List []item }
		After int
	}
	for _, items := range [][]item{{}, {{}}, {{[]string{"a", "\u202e<"}}, {[]string{}}}} {
		doc := document{Decoy: "\n    \"List\": [\u202e"}
		doc.Inner.List = []item{}
		got := render(t, func(out *bufio.Writer, _ *Run) error {
			return writeJSONWithList(out, doc, "List", 2, slices.Values(items))
		}, nil)
		doc.Inner.List = items
		assert.Equal(t, render(t, func(out *bufio.Writer, _ *Run) error { return writeJSON(out, doc) }, nil), got)
	}
}

func TestJUnitFoldsOnlyAsFarAsItMust(t *testing.T) {
	trace := sampleTrace("a.txt")
	for _, id := range []rules.ID{"7.1/CR1", "7.1/CR2", "7.1/CR4"} {
		trace.Verdicts = append(trace.Verdicts, rules.Verdict{Rule: id, Outcome: rules.Pass})
	}
	run := runOf(trace)
	run.Unreadable = []Unreadable{{"c.pcap", "the input is empty"}}

	const totals = 10 // the digits that fitting does not count
	limit := junitLimit
	for _, want := range []junitCounts{{Tests: 10, Skipped: 2}, {Tests: 9, Skipped: 1}, {Tests: 6, Skipped: 1}, {Tests: 5, Skipped: 1}, {Tests: 5, Skipped: 1}} {
		var text strings.Builder
		require.NoError(t, junitWithin(&text, run, limit))
		var doc junitSuites
		require.NoError(t, xml.Unmarshal([]byte(text.String()), &doc))
		want.Failures, want.Errors = 2, 1
		assert.Equal(t, want, doc.junitCounts)
		assert.Equal(t, want.Tests, strings.Count(text.String(), "<testcase "))
		assert.Equal(t, want.Skipped == 1, strings.Contains(text.String(), `<skipped message="2 cases, folded`))
		limit = text.Len() - totals
	}
}

func TestJUnitClassesDiffer(t *testing.T) {
	classes := func(run *Run) (names []string) {
		for _, suite := range parseJUnit(t, run).Suites {
			names = append(names, suite.Cases[0].Class)
		}
		return names
	}
	all := classes(runOf(sampleTrace("a.txt"), sampleTrace("a_txt"), sampleTrace("boot_1.pcap")))
	assert.Equal(t, "tracecheck.a_txt", all[0])
	assert.Regexp(t, `^tracecheck\.a_txt~[0-9a-f]{8}$`, all[1])
	assert.Equal(t, "tracecheck.boot_1_pcap", all[2])

	shard := runOf(sampleTrace("a_txt"))
	assert.Equal(t, all[:1], classes(shard), "alone, it keeps the plain name")
	shard.Elsewhere = []string{"a.txt"}
	assert.Equal(t, all[1:2], classes(shard))
}

func TestSARIFCanOmitWhatIsKnown(t *testing.T) {
	run := knowing(sampleRun(), noSFI)
	run.OmitKnown = true
	log := parseSARIF(t, run)
	require.Len(t, log.Results, 1)
	require.Len(t, log.Tool.Driver.Rules, 1)
	assert.Equal(t, compactRule.Rule, log.Results[0].RuleID)
	assert.Equal(t, compactRule.Rule, log.Tool.Driver.Rules[log.Results[0].RuleIndex].ID)
}

func TestResultsWithoutALineHaveAStableFingerprint(t *testing.T) {
	hashes := func(change func(*Trace)) (all []string) {
		trace := sampleTrace("a.pcap")
		trace.Unit = Packets
		change(&trace)
		for _, result := range parseSARIF(t, runOf(trace)).Results {
			all = append(all, result.Fingerprints["primaryLocationLineHash"])
		}
		return all
	}
	first := hashes(func(*Trace) {})
	assert.Regexp(t, `^[0-9a-f]{16}:1$`, first[0])
	assert.NotEqual(t, first[0], first[1])
	assert.Equal(t, first, hashes(func(t *Trace) { t.Findings[0].Frame, t.Findings[0].Count = 900, 7 }), "recorded again")
	assert.Equal(t, first[1:], hashes(func(t *Trace) { t.Findings = t.Findings[1:] }), "another finding is gone")
	assert.NotContains(t, hashes(func(t *Trace) { t.Slot = 2 }), first[0])
	assert.NotEqual(t, first[0], hashes(func(t *Trace) { t.Findings[1] = noSFI })[1], "a twin")
	assert.Equal(t, []string{"", ""}, hashes(func(t *Trace) { t.Unit = Lines }), "the upload hashes a line itself")
}
