package report

import (
	"encoding/json"
	"fmt"
	"html"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/rules"
)

var (
	pinVerified = story.Entry{Kind: story.PIN, Outcome: story.OK, Party: story.Terminal, Frame: 8, LastFrame: 8, Count: 1, Message: "PIN verified"}
	noChannel   = story.Entry{
		Kind: story.DataChannel, Outcome: story.Failed, Party: story.Terminal, Cause: "refused 3A",
		Frame: 10, LastFrame: 140, Count: 4, Frames: []capture.Position{10, 60, 100, 138},
		Message: "the modem refused the card's data channel 4 times", Details: []string{"TCP 192.0.2.1:443", "BIP error"},
		Next: "the modem's log",
	}
	wrongPIN = story.Entry{
		Kind: story.PIN, Outcome: story.Failed, Party: story.Card, Cause: "wrong", Recovered: true,
		Frame: 6, LastFrame: 6, Count: 1, Message: "wrong PIN",
	}
)

// telling is a trace with a story, and neither findings nor capture problems.
func telling(path string, entries ...story.Entry) Trace {
	t := sampleTrace(path)
	t.Story, t.Findings, t.CaptureProblems, t.Verdicts = entries, nil, nil, t.Verdicts[:1]
	return t
}

func gated(run *Run, gate Gate) *Run {
	run.FailOn = gate
	return run
}

func TestTextLeadsWithTheFailure(t *testing.T) {
	assert.Equal(t, `Operation    FAILED: the modem refused the card's data channel 4 times
             at frame 10; 1 more failure below
Conformance  no findings

a.txt
  card      ICCID 8900100000000000009, USIM
  traffic   149 frames, 115 exchanges, 1 reset (plain)
            the frames named below are line numbers

FAILURE 1   the modem refused the card's data channel 4 times
  where     frames 10, 60, 100 and 1 more, up to frame 140
  seen      TCP 192.0.2.1:443
            BIP error
  outcome   did not recover in this trace
  by        the terminal
  next      the modem's log

FAILURE 2   wrong PIN
  where     frame 6
  outcome   recovered later
  by        the card

Story, by frame
   6    FAILURE 2 (pin, see above)
   8    PIN verified
  10    FAILURE 1 (data-channel, see above)

Rules   1 passed, 0 failed, 0 warned, 0 not exercised
Result  2 failures (1 recovered); no findings (status 0 with --fail-on error)
`, render(t, Text, runOf(telling("a.txt", wrongPIN, pinVerified, noChannel))))
}

func TestNothingIsCalledPassedNearAFailure(t *testing.T) {
	for name, run := range map[string]*Run{
		"one":       runOf(telling("a", noChannel)),
		"recovered": runOf(telling("a", wrongPIN)),
		"set":       runOf(telling("a", pinVerified), telling("b", noChannel)),
		"known":     knowing(runOf(telling("a", noChannel)), *baseline.FindingOf(&noChannel)),
		"never":     gated(runOf(telling("a", noChannel)), FailNever),
	} {
		assert.False(t, run.Failed(), name)
		for _, write := range []writer{Text, Markdown} {
			assert.NotRegexp(t, `PASSED|tracecheck passed`, render(t, write, run), name)
		}
		assert.Contains(t, render(t, JSON, run), `"result": "passed",`+"\n"+`    "operation": "failed",`, name)
		assert.Equal(t, 1, parseJUnit(t, run).Skipped, name)
	}
	assert.Contains(t, render(t, Text, runOf(telling("a", pinVerified))), "Conformance  PASSED: no findings")
}

func TestTheGravestFailureLeads(t *testing.T) {
	failed := func(kind story.Kind, recovered bool) story.Entry {
		return story.Entry{Kind: kind, Outcome: story.Failed, Recovered: recovered}
	}
	want := []story.Entry{
		failed(story.Mute, false), failed(story.DataChannel, false), failed(story.ResetLoop, true), failed(story.Toolkit, false), failed(story.PIN, true),
	}
	run := runOf(telling("a", want[4], want[3], want[2], want[1], want[0]))
	for i, f := range run.failures(run.Traces) {
		assert.Equal(t, want[i], *f.Entry)
	}
}

func TestGateReadsAList(t *testing.T) {
	for list, want := range map[string]Gate{
		"error": FailOnError, "Warning": FailOnWarning, "NEVER": FailNever, "failure": FailOnFailure,
		"error, failure,doubt": FailOnError | FailOnFailure | FailOnDoubt,
	} {
		gate := FailOnWarning | FailOnDoubt
		require.NoError(t, gate.Set(list))
		assert.Equal(t, want, gate, list)
		assert.Equal(t, strings.ReplaceAll(strings.ToLower(list), " ", ""), gate.String())
	}
	for _, list := range []string{"", "error,", "failures", "never,error", "doubt,never"} {
		assert.Error(t, new(Gate).Set(list), list)
	}
}

func TestFailuresCountOnlyIfAsked(t *testing.T) {
	quiet := runOf(telling("a", noChannel))
	assert.Zero(t, parseJUnit(t, quiet).Failures)
	assert.Empty(t, parseSARIF(t, quiet).Results)
	assert.Contains(t, parseSARIF(t, quiet).Invocations[0].Notifications[0].Message.Text, noChannel.Message)

	run := gated(runOf(telling("a", wrongPIN, noChannel)), FailOnFailure)
	assert.True(t, run.Failed())
	assert.Equal(t, passed, run.conformance())
	assert.Equal(t, 2, parseJUnit(t, run).Failures)
	assert.Equal(t, "failure/data-channel refused 3A", parseJUnit(t, run).Suites[0].Cases[0].Name)
	result := parseSARIF(t, run).Results[0]
	assert.Equal(t, []any{rules.ID("failure/data-channel"), "error", 4}, []any{result.RuleID, result.Level, result.Count})

	run = knowing(run, *baseline.FindingOf(&wrongPIN), *baseline.FindingOf(&noChannel))
	assert.False(t, run.Failed())
	assert.Zero(t, parseJUnit(t, run).Failures)
	assert.Len(t, parseSARIF(t, run).Results[0].Suppressions, 1)
	for name, write := range writers {
		assert.Contains(t, render(t, write, run), "ticket 12", name)
	}

	run.Traces[0].Untold.Failures = 1
	assert.True(t, run.Failed(), "a failure that was left out cannot be known")
	assert.Equal(t, 1, parseJUnit(t, run).Failures)
	assert.False(t, gated(sampleRun(), FailOnFailure).Failed(), "an error is no failure")
}

func TestDoubtCountsOnlyIfAsked(t *testing.T) {
	softened, damaged := telling("a"), telling("a")
	f := compactRule
	f.Doubted = true
	softened.Findings, softened.Verdicts = []rules.Finding{f}, []rules.Verdict{{Rule: f.Rule, Outcome: rules.Warn}}
	damaged.CaptureProblems = []rules.CaptureProblem{{Frame: 80, Message: "a frame is cut short"}}
	for _, trace := range []Trace{softened, damaged} {
		run := runOf(trace)
		assert.False(t, run.Failed())
		assert.Zero(t, parseJUnit(t, run).Failures)
		assert.NotContains(t, render(t, SARIF, run), `"level": "error"`)
		run.FailOn = FailOnDoubt
		assert.True(t, run.Failed())
		assert.Equal(t, 1, parseJUnit(t, run).Failures)
		assert.Equal(t, "error", parseSARIF(t, run).Results[0].Level)
	}
	assert.Regexp(t, `Conformance  IN DOUBT: no errors, 1 warning \(1 error softened`, render(t, Text, runOf(softened)))
	assert.Contains(t, render(t, JSON, runOf(softened)), `"softened": 1`)
	assert.Contains(t, render(t, Text, gated(runOf(damaged), FailOnDoubt)), "FAILED: no findings; 1 capture problem")
}

func TestAFindingWithAnEffectComesFirst(t *testing.T) {
	trace := sampleTrace("a")
	trace.Story = []story.Entry{noChannel}
	assert.Equal(t, noSFI.Rule, runOf(trace).faults([]Trace{trace})[0].Rule, "between repeats is no effect")

	trace.Story[0].Frames = []capture.Position{10, 24}
	got := render(t, Text, runOf(sampleTrace("0"), trace))
	assert.Less(t, strings.Index(got, "WARNING"), strings.Index(got, "ERROR"))
	assert.Regexp(t, `more of a; also in 0\n  effect    `+noChannel.Message, got)

	refusal := story.Entry{Kind: story.Refusal, Outcome: story.Failed, Frame: 90, LastFrame: 90, Message: "READ BINARY of EF.UST: refused"}
	assert.NotNil(t, effectOf(&noSFI, &Trace{Story: []story.Entry{refusal}}))
	refusal.Message = "READ BINARY of EF.USTX: refused"
	assert.Nil(t, effectOf(&noSFI, &Trace{Story: []story.Entry{refusal}}))
	assert.False(t, namesFile("READ BINARY of ADF.USIM/EF.IMSI: refused", "ADF.USIM"))
}

func slots(first, second Trace) *Run {
	first.Slot, second.Slot = 1, 2
	return runOf(first, second)
}

func TestTheTroubledSlotComesFirst(t *testing.T) {
	run := slots(sampleTrace("log"), telling("log", noChannel))
	for _, write := range []writer{Text, Markdown} {
		got := render(t, write, run)
		assert.Less(t, strings.Index(got, "log, slot 2"), strings.Index(got, "log, slot 1"))
		assert.Contains(t, got, "at frame 10 of slot 2")
	}
	var doc struct{ Traces []struct{ Slot int } }
	require.NoError(t, json.Unmarshal([]byte(render(t, JSON, run)), &doc))
	assert.Equal(t, 1, doc.Traces[0].Slot)
}

func TestASetSaysAFailureOnce(t *testing.T) {
	got := render(t, Text, runOf(telling("a", pinVerified), telling("b", noChannel), telling("c", noChannel)))
	assert.Equal(t, 1, strings.Count(got, "FAILURE"))
	assert.Contains(t, got, "of b; also in c")
	assert.Regexp(t, `trace\n +1 +0 +0 +115  b\n.*  c\n +0 +0 +0 +115  a\n`, got)
}

func TestALongStoryFitsAScreenOrTwo(t *testing.T) {
	trace := telling("a")
	for i := range 150 {
		e := pinVerified
		if i%3 == 0 {
			e = noChannel
		}
		e.Frame, e.Cause = capture.Position(i+1), fmt.Sprint(i)
		trace.Story = append(trace.Story, e)
	}
	trace.Story = append(trace.Story, story.Entry{Kind: story.Content, Outcome: story.OK, Frame: 900, Message: "EF.SPN changed"})
	run := runOf(trace)
	got := render(t, Text, run)
	assert.Less(t, strings.Count(got, "\n"), 110)
	assert.Contains(t, got, "EF.SPN changed", "a rare kind is not crowded out")
	assert.Contains(t, got, "45 more failures")
	assert.Contains(t, got, "89 more events")
	run.Verbose = true
	got = render(t, Text, run)
	assert.Equal(t, 50, strings.Count(got, "\nFAILURE "))
	assert.Equal(t, 100, strings.Count(got, pinVerified.Message))
}

func TestATraceTooPoorToJudgeIsIncompleteInEveryFormat(t *testing.T) {
	poor := telling("log", noChannel)
	poor.Incomplete, poor.Exchanges = "no command was judged", 0
	damaged := sampleTrace("log")
	damaged.Incomplete, damaged.Exchanges, damaged.Judged, damaged.Omitted.CaptureProblems = "most frames are damaged", 3, 2, 90
	for _, run := range []*Run{runOf(poor), slots(poor, poor), runOf(poor, telling("other")), slots(damaged, telling("log", noChannel))} {
		assert.Equal(t, incomplete, run.conclusion())
		for name, write := range writers {
			got := strings.Join(strings.Fields(html.UnescapeString(render(t, write, run))), " ")
			assert.Contains(t, got, run.Traces[0].Incomplete, name)
			assert.Contains(t, got, noChannel.Message, name)
		}
		assert.Positive(t, parseJUnit(t, run).Errors)
		assert.False(t, parseSARIF(t, run).Invocations[0].Successful)
	}
	emptyTray := slots(poor, telling("log"))
	assert.True(t, emptyTray.Complete())
	assert.Zero(t, parseJUnit(t, emptyTray).Errors)
}
