package rules_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules"
)

func TestARequirementPassesOnlyIfItsOwnConditionWasCompared(t *testing.T) {
	for _, tc := range []struct {
		why, fixture string
		id           rules.ID
		want         rules.Outcome
	}{
		{"SE00 was never active", "files/good-environment-00-never-active.txt", "6.6.3/CR3", rules.NotExercised},
		{"no file was read in SE00", "files/good-environment-00-never-active.txt", "6.6.3/CR2", rules.NotExercised},
		{"the right code was refused", "pins/pin-unblock-right-refused.txt", "6.8.1.13/CR2", rules.Fail},
		{"no wrong code was tried", "pins/pin-unblock-right-refused.txt", "6.8.1.13/CR10", rules.NotExercised},
		{"the refusals name no cause that is known", "command/status-left-to-card.txt", "6.7.2.1/CR4", rules.NotExercised},
		{"nothing was recomputed", "usim/authenticate-replay.txt", "7.3.1/CR2", rules.NotObservable},
		{"the layout is wrong whatever the keys", "usim/authenticate-layout.txt", "7.3.1/CR2", rules.Fail},
		{"no command had data", "command/status-refused.txt", "terminal/bad-length", rules.NotExercised},
		{"DISABLE PIN never ran", "pins/access-refused-while-disabled.txt", "6.8.1.11/CR1", rules.NotExercised},
	} {
		path := filepath.Join(fixtureDir, tc.fixture)
		verdicts := checkFile(t, path, readFixture(t, path).options).Verdicts
		i := slices.IndexFunc(verdicts, func(v rules.Verdict) bool { return v.Rule == tc.id })
		assert.Equal(t, tc.want, verdicts[i].Outcome, "%s in %s: %s", tc.id, tc.fixture, tc.why)
	}
}

func TestTheReadmeCountsWhatIsJudged(t *testing.T) {
	var conformance, derived struct{ whole, inPart int }
	for _, entry := range rules.Catalogue() {
		requirement, catalogued := spec.RequirementByID(string(entry.ID))
		count := &conformance
		if requirement.Derived() {
			count = &derived
		}
		switch {
		case !catalogued || entry.JudgedFrom == rules.FromNothing:
		case entry.NotJudged != "":
			count.inPart++
		default:
			count.whole++
		}
	}
	readme, err := os.ReadFile("../README.md")
	require.NoError(t, err)
	assert.Contains(t, strings.Join(strings.Fields(string(readme)), " "), fmt.Sprintf(
		"Of the %d conformance requirements of TS 31.122, %d are judged in full and %d in part; of %d [rules](docs/rules.md) derived from the standards that it tests, %d in full and %d in part.",
		conformance.whole+conformance.inPart, conformance.whole, conformance.inPart, derived.whole+derived.inPart, derived.whole, derived.inPart))
}
