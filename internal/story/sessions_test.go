package story

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/rules"
)

const (
	reset      = "ATR 3B 00\n"
	selectUSIM = "> 00A4040C07A0000000871002\n< 9000\n"
	readIMSI   = "> 00B0870009\n< 080910101032547698 9000\n"
	poll       = "> 80F2000C00\n< 9000\n"
	terminate  = "> 80F2020C00\n< 9000\n"
	missing    = "> 00A4000C026F16\n< 6A82\n"
	denied     = "> 00B0870009\n< 6982\n"
	challenge  = "> 0088008104 01AA01BB\n"
	accepted   = challenge + "< DB0101 9000\n"
	refresh    = "> 801200000B\n< D009810301010482028182 9000\n"
	fileChange = "> 801200000B\n< D009810301010182028182 9000\n"
	notAgain   = "> 80F20001FF\n< 6C12\n"
)

func summarise(t *testing.T, trace string) Summary {
	t.Helper()
	return trackText(t, trace)[0].Summary()
}

func TestCauses(t *testing.T) {
	for _, example := range []struct {
		traffic string
		kind    CauseKind
		party   rules.Party
		text    string
	}{
		{readIMSI, NoCause, "", "the trace shows no cause"},
		{refresh + readIMSI + terminate, RefreshAsked, rules.Card, "the card asked for a REFRESH (UICC reset)"},
		{refresh + "> 801400000C 810301010482028281830120\n< 9000\n", NoCause, "", ""},
		{fileChange, RefreshAsked, rules.Card, "file change"},
		{fileChange + "> 801400000C 810301010182028281830100\n< 9000\n", NoCause, "", ""},
		{"> 00B0870009\n", Unanswered, rules.Card, "did not answer READ BINARY of ADF.USIM/EF.IMSI"},
		{notAgain, NotRepeated, rules.Terminal, "did not repeat STATUS after 6C12"},
		{notAgain + readIMSI, NoCause, "", ""},
		{"> 00A40004026F07\n< 6119\n", NotFetched, rules.Terminal, "after 6119"},
		{"> A0B000000A\n< 9F0A\n", NotFetched, rules.Card, "instead of its data"},
		{challenge + "< 9862\n" + readIMSI, FailedAuthentication, "", "9862"},
		{challenge + "< DC0100 9000\n", FailedAuthentication, "", "resynchronise"},
		{challenge + "< 9862\n" + accepted, NoCause, "", ""},
		{challenge + "< 9862\n" + strings.Repeat(poll, 20), NoCause, "", ""},
		{denied + terminate, Refused, "", "refused READ BINARY of ADF.USIM/EF.IMSI with 6982"},
		{denied + poll, NoCause, "", ""},
		{denied + readIMSI, NoCause, "", ""},
		{missing, Refused, "", "file not found"},
		{missing + terminate, Orderly, rules.Terminal, ""},
		{"> 0020000108 31323334FFFFFFFF\n< 63C0\n", Refused, "", "tries left: 0"},
		{"> 0020000100\n< 63C3\n", NoCause, "", ""},
		{terminate, Orderly, rules.Terminal, "good order"},
		{"> 8076000004 00010002\n< 0001 1122334455667788 9000\n", Orderly, rules.Terminal, "suspended"},
		{"GAP\n", LostTraffic, "", "lost"},
	} {
		cause := summarise(t, reset+selectUSIM+example.traffic+reset+poll).List[0].Cause
		assert.Equal(t, example.kind, cause.Kind, example.traffic)
		assert.Equal(t, example.party, cause.Party, example.traffic)
		assert.Contains(t, cause.Text, example.text, example.traffic)
	}
}

func TestTheEndOfARecordingBlamesNobody(t *testing.T) {
	for _, cutOff := range []string{"> 00B0870009\n", notAgain} {
		assert.Equal(t, "the trace ends", summarise(t, reset+selectUSIM+cutOff).Runs[0].Ending())
	}
	assert.Contains(t, summarise(t, reset+selectUSIM+denied).Runs[0].Ending(), "the trace ends after the card refused")
}

func TestStages(t *testing.T) {
	for traffic, want := range map[string]Stage{
		"":                                       AnsweredReset,
		missing:                                  AnsweredReset,
		poll:                                     CommandAccepted,
		"> 00B0820002\n< 9800 9000\n":            ICCIDRead,
		selectUSIM + denied:                      ApplicationSelected,
		selectUSIM + readIMSI + selectUSIM:       IMSIRead,
		selectUSIM + "> 80F2010C00\n< 9000\n":    Initialised,
		selectUSIM + accepted:                    Authenticated,
		selectUSIM + challenge + "< DC00 9000\n": ApplicationSelected,
	} {
		assert.Equal(t, want, summarise(t, reset+traffic+reset+poll).List[0].Reached, traffic)
	}
}

func TestTimes(t *testing.T) {
	summary := summarise(t, `10.000 ATR 3B 00
10.100 > 80F2000C00
10.110 < 9000
10.500 > 80F2000C00
10.530 < 9000
12.000 ATR 3B 00
`)
	first := summary.List[0]
	assert.Equal(t, []Seconds{Seconds(2 * time.Second), Seconds(1500 * time.Millisecond)}, []Seconds{first.Duration, first.Quiet})
	encoded, err := json.Marshal(summary.ResponseTimes)
	require.NoError(t, err)
	assert.JSONEq(t, `[{"command":"STATUS","count":2,"mean_s":0.02,"longest_s":0.03,"longest_frame":4}]`, string(encoded))
}

func TestAGoodSessionIsNotPartOfTheLoopAfterIt(t *testing.T) {
	summary := summarise(t, reset+selectUSIM+readIMSI+strings.Repeat(reset+selectUSIM, 4)+reset+selectUSIM+readIMSI)
	require.Len(t, summary.Runs, 3)
	assert.Equal(t, "Reset loop: sessions 2 to 5, frames 6 to 16", summary.Runs[1].Title())
	assert.Len(t, summary.Members(&summary.Runs[1]), 4)
	assert.Len(t, summary.Unfolded(), 6)
}

func TestTwoCausesInTurnAreOneLoop(t *testing.T) {
	summary := summarise(t, strings.Repeat(reset+reset+selectUSIM+denied, 4)+reset+selectUSIM+readIMSI)
	require.Len(t, summary.Runs, 2)
	loop := summary.Runs[0]
	assert.Equal(t, "Reset loop: sessions 1 to 8, frames 1 to 23", loop.Title())
	assert.Equal(t, "8 exchanges in all; reached: ATR, at best application selected", loop.Progress())
	assert.Regexp(t, `^8 resets; in 4 sessions the trace shows no cause; in 4 the card refused .*, first at frame 5$`, loop.Ending())
	assert.Equal(t, Refused, loop.Telling().Cause.Kind)
	assert.Zero(t, summary.OmittedRuns)
}

func TestManyResetsAreBoundedAndTheLastIsKept(t *testing.T) {
	const pairs = MaxListed
	summary := summarise(t, strings.Repeat(reset+denied+reset+selectUSIM+readIMSI, pairs))
	assert.Equal(t, 2*pairs, summary.Count)
	assert.Equal(t, []int{MaxListed, pairs, MaxListed, pairs},
		[]int{len(summary.List), summary.OmittedSessions, len(summary.Runs), summary.OmittedRuns})
	assert.Equal(t, 2*pairs, summary.List[MaxListed-1].Number)

	loop := summarise(t, strings.Repeat(reset+poll, 3*MaxListed))
	assert.Len(t, loop.Unfolded(), 1)
}

func TestReferenceTraces(t *testing.T) {
	runs := func(name string) []Streak {
		trace, err := os.ReadFile(testkit.SharedTrace(t, name))
		require.NoError(t, err)
		return summarise(t, string(trace)).Runs
	}
	loop := runs("odd/reset-loop.txt")
	require.Len(t, loop, 1)
	assert.True(t, loop[0].Loop)
	assert.Equal(t, rules.Terminal, loop[0].First.Cause.Party)

	lab := runs("lab-card.pcapng")
	require.Len(t, lab, 3)
	assert.Equal(t, []int{1, 23, 1}, []int{lab[0].Count, lab[1].Count, lab[2].Count})
	assert.Equal(t, NoCause, lab[1].First.Cause.Kind)
	assert.False(t, lab[1].Loop, "the phone switches the idle card off and resumes")
}
