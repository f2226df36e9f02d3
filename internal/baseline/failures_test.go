package baseline

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/rules"
)

var refused = story.Entry{Kind: story.DataChannel, Outcome: story.Failed, Cause: "refused 3A", Frame: 40, Message: "APN m2m.example"}

func runTelling(entries ...story.Entry) Evidence {
	return Evidence{Traces: []Trace{{Result: &rules.Result{}, Story: entries}}}
}

func TestAFailureIsMatchedByKindAndCause(t *testing.T) {
	var text strings.Builder
	require.NoError(t, new(Baseline).Rewrite(runTelling(refused, story.Entry{Kind: story.PIN, Outcome: story.OK})).Write(&text))
	assert.Contains(t, text.String(), "version: 1\nfindings:\n  - rule: failure/data-channel\n    cause: refused 3A\n    severity: error\n")
	b, err := Read(strings.NewReader(text.String()))
	require.NoError(t, err)
	require.Len(t, b.Entries(), 1)
	for name, c := range map[string]struct {
		change func(*story.Entry)
		known  bool
	}{
		"other frame and words": {func(e *story.Entry) { e.Frame, e.Message = 7, "other" }, true},
		"now recovered":         {func(e *story.Entry) { e.Recovered = true }, true},
		"other cause":           {func(e *story.Entry) { e.Cause = "dropped" }, false},
		"other kind":            {func(e *story.Entry) { e.Kind = story.Toolkit }, false},
	} {
		failure := refused
		c.change(&failure)
		_, known := b.Match(FindingOf(&failure))
		assert.Equal(t, c.known, known, name)
	}
}

func TestAFailureThatNoLongerRecoversIsNew(t *testing.T) {
	recovered := refused
	recovered.Recovered = true
	_, known := new(Baseline).Rewrite(runTelling(recovered)).Match(FindingOf(&refused))
	assert.False(t, known)
}

func TestAFailureIsGoneOnlyIfItsOperationWasTried(t *testing.T) {
	channel := Entry{Key: KeyOf(FindingOf(&refused)), Severity: rules.Error, Reason: "no APN in the lab"}
	mute := Entry{Rule: "failure/mute", Severity: rules.Error}
	b := baselineOf(channel, mute)
	assert.Equal(t, []Entry{channel}, b.Rewrite(runTelling(refused)).Entries())

	masked := runTelling(story.Entry{Kind: story.DataChannel, Outcome: story.Unknown})
	assert.Equal(t, Missing{[]Entry{mute}, []Unjudged{{channel, "no trace shows how such an operation ends"}}}, b.Missing(masked))
	masked.Traces[0].Result.Incomplete = "most frames are damaged"
	assert.Empty(t, b.Missing(masked).Gone)
	assert.Len(t, b.Missing(runTelling(story.Entry{Kind: story.DataChannel, Outcome: story.OK})).Gone, 2)

	mistyped := baselineOf(Entry{Rule: "failure/data-chanel"})
	assert.Contains(t, mistyped.Missing(runTelling()).NotJudged[0].Why, "failure/data-channel?")
}
