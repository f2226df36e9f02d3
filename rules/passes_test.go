package rules_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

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
