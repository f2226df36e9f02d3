package rules

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const (
	unlistedStatus = "> 00B2030426\n< 6A84\n"
	imsiWithoutSFI = "> 00A4040C07A0000000871002\n< 9000\n> 00A40004026F07\n< 62168202412183026F078A01058B036F06018002000988009000\n"
)

func checkText(t *testing.T, checker *Checker, text string) Result {
	t.Helper()
	source, err := capture.NewSource(strings.NewReader(text), "plain")
	require.NoError(t, err)
	results, err := checker.Check(source)
	require.NoError(t, err)
	return results[0]
}

func checkerWith(t *testing.T, options Options) *Checker {
	t.Helper()
	checker, err := NewChecker(options)
	require.NoError(t, err)
	return checker
}

func verdictOf(result Result, id ID) Verdict {
	if i := slices.IndexFunc(result.Verdicts, func(v Verdict) bool { return v.Rule == id }); i >= 0 {
		return result.Verdicts[i]
	}
	return Verdict{}
}

func TestARuleThatPanicsIsReportedAndTheOthersGoOn(t *testing.T) {
	checker := checkerWith(t, Options{})
	broken := &rule.Rule{ID: "7.1/CR1", On: rule.EveryCommand, Check: func(*rule.Check) { panic("boom") }}
	checker.rules = slices.Insert(checker.rules, 0, broken)
	result := checkText(t, checker, unlistedStatus+unlistedStatus)
	assert.Equal(t, []string{"rule 7.1/CR1 crashed at frame 1 and was switched off: boom"}, result.InternalErrors)
	require.Len(t, result.Findings, 1)
	assert.Equal(t, 2, result.Findings[0].Count)
}

func TestRepeatsOfAnFCPAreCounted(t *testing.T) {
	result := checkText(t, checkerWith(t, Options{}), strings.Repeat(imsiWithoutSFI, 3))
	require.Len(t, result.Findings, 1)
	assert.Equal(t, 3, result.Findings[0].Count)
	assert.Equal(t, []capture.Position{7, 11}, result.Findings[0].Repeats)
	assert.Equal(t, Verdict{Rule: "7.1/CR4", Outcome: Pass, Checks: 3}, verdictOf(result, "7.1/CR4"))
}

func TestRepeatsOfAGuessedFCPAreCountedAndStayWarnings(t *testing.T) {
	result := checkText(t, checkerWith(t, Options{}), "SEES guessed\n"+strings.Repeat(imsiWithoutSFI, 3))
	require.Len(t, result.Findings, 1)
	assert.Equal(t, Warning, result.Findings[0].Severity)
	assert.Equal(t, []capture.Position{8, 12}, result.Findings[0].Repeats)
	assert.Equal(t, Verdict{Rule: "7.1/CR4", Outcome: Pass, Checks: 3}, verdictOf(result, "7.1/CR4"))
}

func TestEachFCPCountsOnceHoweverManyDiffer(t *testing.T) {
	var trace strings.Builder
	const different = maxFCPOutcomes + 10
	for size := range different {
		selection := fmt.Sprintf("> 00A40004026F07\n< 62178202412183026F078A01058B036F06018002%04X8801389000\n", 9+size)
		trace.WriteString(selection + selection)
	}
	result := checkText(t, checkerWith(t, Options{}), "> 00A4040C07A0000000871002\n< 9000\n"+trace.String())
	assert.Equal(t, Verdict{Rule: "7.1/CR4", Outcome: Pass, Checks: 2 * different}, verdictOf(result, "7.1/CR4"))
}

func TestACheckerWithoutRulesFollowsTheTraceAndPassesNothing(t *testing.T) {
	result := checkText(t, checkerWith(t, Options{}).WithoutRules(), unlistedStatus+imsiWithoutSFI)
	assert.Equal(t, 3, result.Exchanges)
	assert.Empty(t, result.Findings)
	assert.NotEmpty(t, result.Incomplete)
	assert.False(t, slices.ContainsFunc(result.Verdicts, func(v Verdict) bool { return v.Outcome == Pass }))
}

func TestNothingPassesByDefault(t *testing.T) {
	result := checkText(t, checkerWith(t, Options{Release: "14"}), unlistedStatus)
	for id, outcome := range map[ID]Outcome{
		"6.7.2.2/D1": Fail, "7.1/CR4": NotExercised, "7.3.3/CR1": NotApplicable, "6.4.3.1.5.1/CR1": NotObservable, "6.1.1/D1": NotObservable,
	} {
		assert.Equal(t, outcome, verdictOf(result, id).Outcome, id)
	}
}

func TestRulesAndSkip(t *testing.T) {
	for _, c := range []struct {
		options Options
		found   []ID
	}{
		{Options{}, []ID{"6.7.2.2/D1", "7.1/CR7"}},
		{Options{Rules: []string{"6.7"}}, []ID{"6.7.2.2/D1"}},
		{Options{Rules: []string{"7.1/cr10, terminal/*"}}, []ID{"7.1/CR10"}},
		{Options{Skip: []string{"7.1/CR7"}}, []ID{"6.7.2.2/D1"}},
		{Options{Release: "R99"}, []ID{"6.7.2.2/D1", "7.1/CR10"}},
	} {
		var found []ID
		for _, finding := range checkText(t, checkerWith(t, c.options), unlistedStatus+imsiWithoutSFI).Findings {
			found = append(found, finding.Rule)
		}
		assert.Equal(t, c.found, found, "%+v", c.options)
	}
	_, err := NewChecker(Options{Skip: []string{"termnal"}})
	require.ErrorContains(t, err, "did you mean terminal?")
	_, err = NewChecker(Options{Skip: []string{"all"}})
	require.ErrorContains(t, err, "nothing would be checked")
}

func TestAFloodOfFindingsIsCappedAndHidesNoOtherRule(t *testing.T) {
	var trace strings.Builder
	for id := range 2 * maxFindingsPerRule {
		fmt.Fprintf(&trace, "> 00A4080C047F%02X6F%02X\n< 9000\n%s", 0x40+id>>8, id&0xFF, unlistedStatus)
	}
	result := checkText(t, checkerWith(t, Options{}), trace.String()+imsiWithoutSFI)
	assert.Equal(t, 2*maxFindingsPerRule+1, len(result.Findings)+result.Omitted.Findings)
	assert.Positive(t, result.Omitted.Findings)
	assert.Equal(t, Fail, verdictOf(result, "7.1/CR7").Outcome)
}
