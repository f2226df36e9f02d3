package rules_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/rules"
)

// fieldCases are the traces of fixtures/verdicts, with all their findings.
var fieldCases = map[string]string{
	"2g-sim-probed.txt":               "",
	"atr-only.txt":                    "",
	"bad-p1-accepted.txt":             "6.7.2.1/CR4 error, terminal/bad-parameters warning",
	"baseline-after.txt":              "7.1/CR8 error, 8.3/CR1 error",
	"baseline-before.txt":             "7.1/CR8 error, 8.3/CR1 error",
	"card-moved-an-sfi.txt":           "7.1/CR6 error",
	"change-pin-refused.txt":          "6.8.1.10/CR3 error",
	"damage-in-later-session.pcap":    "7.3.1/CR4 error",
	"deactivate-refused.txt":          "6.8.1.14/CR8 error",
	"euicc-without-profile.txt":       "7.1/CR2 warning",
	"event-between.txt":               "6.5.2.2.3/CR6 error, content/coding warning",
	"extended-le.txt":                 "terminal/extended-length warning",
	"gap-in-earlier-session.txt":      "7.1/CR7 error",
	"get-eid-before.txt":              "7.3.1/CR5 error",
	"gsm-read-answered-9f.txt":        "gsm/read-returns-data warning",
	"later-file-identifier.txt":       "7.1/CR4 warning",
	"mandatory-sfi-refused.txt":       "7.1/CR7 error",
	"power-consumption-00.txt":        "6.3.1.3/D1 warning",
	"private-terminal-capability.txt": "6.4.3.1.3/D1 warning",
	"profile-switch.txt":              "",
	"restart-without-reset.txt":       "",
	"se00-never-active.txt":           "",
	"search-with-p1.txt":              "content/coding warning, 6.8.1.7/CR10 warning, terminal/bad-parameters warning",
	"status-le-00-refused.txt":        "6.8.1.2/CR1 warning",
	"wrong-error-for-offset.txt":      "6.7.2.1/CR4 error",
}

func fieldCase(t *testing.T, name string) recording {
	t.Helper()
	return record(t, filepath.Join(testkit.Root(t), "fixtures", "verdicts", name))
}

func resultOf(t *testing.T, r recording) rules.Result {
	t.Helper()
	r.frames = slices.Clone(r.frames)
	for i := range r.frames {
		r.frames[i].Position = capture.Position(i + 1)
	}
	results, err := lineChecker(t, rules.Options{}).Check(&r)
	require.NoError(t, err)
	require.Len(t, results, 1)
	return results[0]
}

func findingsOf(t *testing.T, r recording) string {
	t.Helper()
	var found []string
	for _, f := range resultOf(t, r).Findings {
		found = append(found, fmt.Sprint(f.Rule, " ", f.Severity))
	}
	return strings.Join(found, ", ")
}

func TestFieldCasesHoldAmidDamage(t *testing.T) {
	for name, want := range fieldCases {
		r := fieldCase(t, name)
		assert.Equal(t, want, findingsOf(t, r), name)
		damage := []capture.Frame{{Kind: capture.Damage, Problem: "frames were lost", Slot: r.frames[0].Slot}}
		r.frames = slices.Concat(damage, r.frames, damage)
		assert.Equal(t, want, findingsOf(t, r), "%s amid damage", name)
	}
}

func TestFieldCasesHoldWithRoutineTrafficInBetween(t *testing.T) {
	for kind, traffic := range map[string][]string{
		"polls":    {"80F2000C00>9000"},
		"an event": {"80C200000CD60A190103820282811B0100>9000"},
		"a timer":  {"80C200000ED70C82028281A40101A503000001>910B", "801200000B>D0098103012600820281829000", "801400000C810301260082028281830100>9000"},
		"GetEID": {
			"0070000001>039000", "03A4040C10A0000005591010FFFFFFFF8900000100>9000", "83E2910006BF3E035C015A00>BF3E035A01899000", "0070800300>9000",
		},
	} {
		for name, want := range fieldCases {
			r := fieldCase(t, name)
			if name == "2g-sim-probed.txt" || name == "restart-without-reset.txt" && strings.HasPrefix(traffic[0], "80C2") {
				continue // a GSM SIM has none of it, and no ENVELOPE comes before the TERMINAL PROFILE
			}
			var frames []capture.Frame
			for _, f := range r.frames {
				if frames = append(frames, f); f.Kind != capture.Pair || !strings.HasSuffix(string(f.Response), "\x90\x00") || f.Data[0] == 0xA0 {
					continue
				}
				for _, exchange := range traffic {
					command, answer, _ := strings.Cut(exchange, ">")
					frames = append(frames, capture.Frame{Kind: capture.Pair, Slot: f.Slot, Data: testkit.Hex(t, command), Response: testkit.Hex(t, answer)})
				}
			}
			r.frames = frames
			assert.Equal(t, want, findingsOf(t, r), "%s with %s", name, kind)
		}
	}
}

func TestARequirementThatWasNotPutToTheTestDoesNotPass(t *testing.T) {
	verdicts := resultOf(t, fieldCase(t, "se00-never-active.txt")).Verdicts
	at := slices.IndexFunc(verdicts, func(v rules.Verdict) bool { return v.Rule == "6.6.3/CR3" })
	assert.Equal(t, rules.NotExercised, verdicts[at].Outcome)
	assert.NotEmpty(t, resultOf(t, fieldCase(t, "atr-only.txt")).Incomplete)
}

func TestTwoFaultsOfOneRuleInOneFileHaveTwoCauses(t *testing.T) {
	before, after := resultOf(t, fieldCase(t, "baseline-before.txt")), resultOf(t, fieldCase(t, "baseline-after.txt"))
	assert.NotEqual(t, before.Findings[0].Cause, after.Findings[0].Cause)
}
