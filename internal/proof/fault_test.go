package proof

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/rules"
)

// TestEachFaultIsCaughtByItsRuleAlone tries each fault on cards of several habits.
func TestEachFaultIsCaughtByItsRuleAlone(t *testing.T) {
	t.Parallel()
	for fault := testcard.NoFault + 1; fault < testcard.FaultCount; fault++ {
		e, severity := exposures[fault], rules.Error
		if slices.Contains(unprovable, fault) {
			severity = rules.Warning
		}
		t.Run(fmt.Sprintf("fault %d for %s", fault, e.rule), func(t *testing.T) {
			for seed := *firstSeed; seed < *firstSeed+max(*seedCount/8, 1); seed++ {
				features, r, context := expose(t, fault, seed)
				requireOnly(t, e.rule, severity, check(t, newChecker(t, features, withRelease|withKeys), r), context)
			}
		})
	}
}

// expose records the procedure that shows a fault, on a card with the habits of the seed.
func expose(t *testing.T, fault testcard.Fault, seed uint64) (_ testcard.Features, _ testcard.Recording, context string) {
	t.Helper()
	e, procedures := exposures[fault], testcard.Procedures()
	i := slices.IndexFunc(procedures, func(p testcard.Procedure) bool { return p.Name == e.procedure })
	require.GreaterOrEqual(t, i, 0, "the fault needs a row in exposures")
	p, level := testcard.Typical(seed), pickLevel(seed)
	if e.adjust != nil {
		e.adjust(&p.Features)
	}
	r, err := procedures[i].Run(testcard.New(p, fault), level)
	return p.Features, r, fmt.Sprintf("procedure %s, habits %d, level %v: %v", e.procedure, seed, level, err)
}

// pickLevel chooses between the levels that show the transport, and so every fault.
func pickLevel(seed uint64) testcard.Level {
	return []testcard.Level{testcard.Sniffed, testcard.TPDUs}[seed%2]
}

// requireOnly demands a finding under the rule, and nothing else against the card.
func requireOnly(t *testing.T, rule rules.ID, severity rules.Severity, result rules.Result, context string) {
	t.Helper()
	caught, others := false, len(result.CaptureProblems)
	var seen []string
	for _, f := range result.Findings {
		if f.Party != rules.Card || holdsNoise(f, true) {
			continue
		}
		seen = append(seen, fmt.Sprintf("frame %d: %s %s %v %s %s", f.Frame, f.Severity, f.Rule, f.Also, f.Message, f.Caveat))
		if f.Rule == rule || slices.Contains(f.Also, rule) {
			caught = caught || f.Severity == severity
		} else {
			others++
		}
	}
	if !caught || others > 0 {
		t.Fatalf("caught: %t, other findings: %d\n%s\n%v\n%s", caught, others, strings.Join(seen, "\n"), result.CaptureProblems, context)
	}
}
