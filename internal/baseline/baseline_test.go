package baseline

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/rules"
)

var noSFI = Entry{Key{"7.1/CR7", "ADF.USIM/EF.UST", "no SFI"}, nil, rules.Error, "fixed in the next profile"}

func baselineOf(entries ...Entry) *Baseline {
	b := new(Baseline)
	for _, e := range entries {
		b.Add(e)
	}
	return b
}

func findingOf(e Entry) rules.Finding {
	return rules.Finding{Rule: e.Rule, File: e.File, Cause: e.Cause, Severity: e.Severity, Frame: 53, Observed: "31323334"}
}

func traceWith(outcome rules.Outcome, touched bool, findings ...rules.Finding) Trace {
	result := &rules.Result{Findings: findings, Verdicts: []rules.Verdict{{Rule: noSFI.Rule, Outcome: outcome}}}
	return Trace{Result: result, Verdicts: slices.Values(result.Verdicts), Touched: func(string) bool { return touched }}
}

func TestMatch(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*rules.Finding)
		known  bool
	}{
		"other frame":   {func(f *rules.Finding) { f.Frame = 900 }, true},
		"other wording": {func(f *rules.Finding) { f.Message = "new words" }, true},
		"now a warning": {func(f *rules.Finding) { f.Severity = rules.Warning }, true},
		"other rule":    {func(f *rules.Finding) { f.Rule = "7.1/CR6" }, false},
		"other file":    {func(f *rules.Finding) { f.File = "ADF.USIM/EF.EST" }, false},
		"other cause":   {func(f *rules.Finding) { f.Cause = "wrong SFI" }, false},
	} {
		finding := findingOf(noSFI)
		c.change(&finding)
		_, known := baselineOf(noSFI).Match(&finding)
		assert.Equal(t, c.known, known, name)
	}
}

func TestWarningThatBecomesAnErrorIsNew(t *testing.T) {
	b, finding := baselineOf(Entry{noSFI.Key, nil, rules.Warning, "why"}), findingOf(noSFI)
	_, known := b.Match(&finding)
	assert.False(t, known)

	run := Evidence{Traces: []Trace{traceWith(rules.Fail, true, finding)}}
	assert.Empty(t, b.Missing(run).Gone)
	assert.Equal(t, []Entry{{noSFI.Key, nil, rules.Error, "why"}}, b.Rewrite(run).Entries())
}

func TestGoneOnlyIfItCouldHaveBeenFound(t *testing.T) {
	b, passing := baselineOf(noSFI), traceWith(rules.Pass, true)
	overflowing := traceWith(rules.Fail, true)
	overflowing.Result.Omitted.Findings = 1
	for why, run := range map[string]Evidence{
		"the rule was skipped":                  {Traces: []Trace{{Result: &rules.Result{}, Verdicts: slices.Values([]rules.Verdict{})}}},
		"the rule does not apply":               {Traces: []Trace{traceWith(rules.NotApplicable, true)}},
		"the input cannot show the rule":        {Traces: []Trace{traceWith(rules.NotObservable, true)}},
		"the rule was not exercised":            {Traces: []Trace{traceWith(rules.NotExercised, true)}},
		"no trace uses the file":                {Traces: []Trace{traceWith(rules.Pass, false), traceWith(rules.NotExercised, true)}},
		"a trace has too many findings to keep": {Traces: []Trace{passing, overflowing}},
		"a trace is unreadable":                 {Traces: []Trace{passing}, Incomplete: "a trace is unreadable"},
	} {
		assert.Equal(t, Missing{[]Entry{}, []Unjudged{{noSFI, why}}}, b.Missing(run))
		assert.Equal(t, []Entry{noSFI}, b.Rewrite(run).Entries(), why)
	}
	run := Evidence{Traces: []Trace{traceWith(rules.NotExercised, false), passing}}
	assert.Equal(t, Missing{[]Entry{noSFI}, []Unjudged{}}, b.Missing(run))
	assert.Empty(t, b.Rewrite(run).Entries())
}

func TestRewriteKeepsReasonsAndTheWorstSeverity(t *testing.T) {
	milder := findingOf(Entry{noSFI.Key, nil, rules.Warning, ""})
	run := Evidence{Traces: []Trace{traceWith(rules.Fail, true, findingOf(noSFI)), traceWith(rules.Warn, true, milder)}}
	assert.Equal(t, []Entry{noSFI}, baselineOf(noSFI).Rewrite(run).Entries())
}

func TestFindingUnderASynonymIsKnown(t *testing.T) {
	entry, finding := noSFI, findingOf(noSFI)
	entry.Also, finding.Rule = []rules.ID{"7.1/CR10"}, "7.1/CR10"
	match, known := baselineOf(entry).Match(&finding)
	assert.True(t, known)
	assert.Equal(t, noSFI.Reason, match.Reason)
}

func TestFindingThatMovedIsNotGone(t *testing.T) {
	finding := findingOf(noSFI)
	finding.Rule, finding.Also = "7.1/CR10", []rules.ID{noSFI.Rule}
	assert.Empty(t, baselineOf(noSFI).Missing(Evidence{Traces: []Trace{traceWith(rules.Fail, true, finding)}}).Gone)
}

func TestAnEntryFromBeforeItsRuleHadCausesAcceptsThemAll(t *testing.T) {
	for _, c := range []struct {
		rule  rules.ID
		cause string
		known bool
	}{
		{"7.1/CR8", "read ALW", true},
		{"6.8.2.3/D1", "no A5/83", true},
		{"6.8.2.3/D1", "SET DATA", false},
		{"7.1/CR7", "READ BINARY", false},
		{"6.10/D1", "entry", false},
	} {
		older := Entry{Key: Key{c.rule, "MF/2F50", ""}, Severity: rules.Error}
		_, known := baselineOf(older).Match(&rules.Finding{Rule: c.rule, File: older.File, Cause: c.cause, Severity: rules.Error})
		assert.Equal(t, c.known, known, c.cause)
	}
}

func TestEntriesAreInClauseOrder(t *testing.T) {
	ids := []rules.ID{"6.8.1.2/CR1", "6.8.1.13/CR5", "6.8.1.13/D1", "7.1/CR9", "7.1/CR10", "terminal/length"}
	b := new(Baseline)
	for _, id := range ids {
		b.Add(Entry{Rule: id})
	}
	require.Len(t, b.Entries(), len(ids))
	for i, entry := range b.Entries() {
		assert.Equal(t, ids[i], entry.Rule)
	}
}

func TestAMistypedRuleIsNamed(t *testing.T) {
	mistyped := Entry{Rule: "7.1/CR88", Severity: rules.Error}
	missing := baselineOf(mistyped).Missing(Evidence{Traces: []Trace{traceWith(rules.Pass, true)}})
	assert.Contains(t, missing.NotJudged[0].Why, "7.1/CR8?")
}
