package report

import (
	"bufio"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

var (
	noSFI = rules.Finding{
		Rule: "7.1/CR7", Also: []rules.ID{"7.1/CR10"}, Severity: rules.Error, Party: rules.Card, Frame: 53, Count: 1,
		File: "ADF.USIM/EF.UST", Message: "EF.UST has no SFI", Expected: "SFI 04", Observed: "tag 88 is empty",
		Evidence: []rules.Evidence{{Frame: 37, Note: "ADF.USIM selected"}}, Cause: "no SFI",
	}
	compactRule = rules.Finding{
		Rule: "8.3/CR1", Severity: rules.Warning, Party: rules.Card, Frame: 21, Count: 5, Repeats: []capture.Position{24, 30, 31},
		Message: "the access rule is in compact form", Cause: "compact",
	}
)

func sampleTrace(path string) Trace {
	return Trace{Unit: Lines, Result: rules.Result{
		Path: path, InputFormat: "plain", Frames: 149, Exchanges: 115, Resets: 1,
		Card:     rules.CardSummary{ICCID: "8900100000000000009", Applications: []string{"USIM"}},
		Findings: []rules.Finding{noSFI, compactRule},
		Verdicts: []rules.Verdict{
			{Rule: "7.1/CR3", Outcome: rules.Pass, Checks: 22},
			{Rule: "7.1/CR7", Outcome: rules.Fail, Checks: 3},
			{Rule: "7.1/CR8", Outcome: rules.NotExercised},
			{Rule: "7.1/CR10", Outcome: rules.Fail, Checks: 3},
			{Rule: "7.3.1/CR1", Outcome: rules.NotObservable, Reason: "needs keys"},
			{Rule: "8.3/CR1", Outcome: rules.Warn, Checks: 5},
		},
		CaptureProblems: []rules.CaptureProblem{{Frame: 80, Message: "a frame is cut short"}},
	}}
}

func runOf(traces ...Trace) *Run {
	return &Run{Traces: traces, FailOn: FailOnError, Screen: console.Plain}
}

func sampleRun() *Run { return runOf(sampleTrace("session.txt")) }

// knowing gives a run a baseline with the findings, and one entry that is gone.
func knowing(run *Run, findings ...rules.Finding) *Run {
	run.Baseline = &Comparison{Path: "known.yaml", Known: new(baseline.Baseline)}
	for _, f := range findings {
		run.Baseline.Known.Add(baseline.Entry{Key: baseline.KeyOf(&f), Severity: f.Severity, Reason: "ticket 12"})
	}
	run.Baseline.Gone = []baseline.Entry{{Key: baseline.Key{Rule: "7.1/CR3", File: "MF/EF.DIR", Cause: "identifier"}}}
	return run
}

// crowdedRun has many traces, each with many findings and capture problems.
func crowdedRun(traces, findings int) *Run {
	run := runOf()
	for t := range traces {
		trace := sampleTrace(fmt.Sprintf("archive/of/a/team/that/likes/very/long/names/for/its/folders/build-%04d/session.txt", t))
		for i := range findings {
			f := noSFI
			f.Rule, f.Cause, f.Observed = rules.ID(fmt.Sprintf("7.1/CR%d", i%40)), fmt.Sprint(i), fmt.Sprint(i%100)
			trace.Findings = append(trace.Findings, f)
			trace.CaptureProblems = append(trace.CaptureProblems, rules.CaptureProblem{Frame: 9, Message: fmt.Sprint("problem ", i)})
		}
		run.Traces = append(run.Traces, trace)
	}
	return run
}

type writer func(*bufio.Writer, *Run) error

var writers = map[string]writer{"text": Text, "json": JSON, "junit": JUnit, "sarif": SARIF, "markdown": Markdown}

func render(t testing.TB, write writer, run *Run) string {
	t.Helper()
	var text strings.Builder
	out := bufio.NewWriter(&text)
	require.NoError(t, write(out, run))
	require.NoError(t, out.Flush())
	return text.String()
}

func TestFailed(t *testing.T) {
	for threshold, want := range map[Gate][3]bool{
		FailOnError:   {true, false, false},
		FailOnWarning: {true, true, false},
		FailNever:     {false, false, false},
	} {
		for i, run := range []*Run{sampleRun(), knowing(sampleRun(), noSFI), knowing(sampleRun(), noSFI, compactRule)} {
			run.FailOn = threshold
			assert.Equal(t, want[i], run.Failed(), "--fail-on %s with %d known", threshold, i)
		}
	}
}

func TestFindingsThatWereLeftOutCountAsNew(t *testing.T) {
	run := knowing(sampleRun(), noSFI, compactRule)
	run.Traces[0].Omitted.Findings = 7
	assert.True(t, run.Failed())
	assert.Contains(t, render(t, JUnit, run), "<failure")
	assert.Contains(t, render(t, Text, run), "7 are left out")
}

func TestTroubleShowsInEveryFormat(t *testing.T) {
	crashed, unreadable := sampleRun(), sampleRun()
	crashed.Traces[0].InternalErrors = []string{"7.1/CR2 crashed"}
	unreadable.Unreadable = []Unreadable{{"cut.pcap", "the input is empty"}}
	for want, run := range map[string]*Run{"7.1/CR2 crashed": crashed, "the input is empty": unreadable} {
		assert.False(t, run.Complete())
		for name, write := range writers {
			assert.Contains(t, render(t, write, run), want, name)
		}
	}
	assert.True(t, sampleRun().Complete())
	assert.False(t, runOf().Complete())
}

func TestKnownFindingsAreMarkedInEveryFormat(t *testing.T) {
	for name, write := range writers {
		assert.Contains(t, render(t, write, knowing(sampleRun(), noSFI)), "ticket 12", name)
	}
}

func TestTextFromATraceStaysText(t *testing.T) {
	const hostile = "\x1b[2J\u202E\u009B<script>]]>\r\n::error::"
	trace := sampleTrace(hostile)
	trace.Card.Applications, trace.Notes = []string{hostile}, []string{hostile}
	trace.CaptureProblems[0].Message = hostile
	f := &trace.Findings[0]
	f.Message, f.File, f.Observed, f.Evidence = hostile, hostile, hostile, []rules.Evidence{{Note: hostile}}
	trace.Incomplete, trace.Story = hostile, []story.Entry{
		{Kind: story.OTA, Outcome: story.OK, Message: hostile},
		{Kind: story.OTA, Outcome: story.Failed, Frame: f.Frame, Message: hostile, Details: []string{hostile}, Cause: hostile, Next: hostile},
	}
	set := knowing(runOf(trace, sampleTrace("other")), *f)
	set.Skipped, set.Unreadable = []string{hostile}, []Unreadable{{hostile, hostile}}
	for _, run := range []*Run{runOf(trace), set, gated(runOf(trace), FailOnFailure|FailOnDoubt)} {
		for name, write := range writers {
			got := render(t, write, run)
			assert.False(t, strings.ContainsAny(got, "\x1b\r\u202E\u009B"), name)
			assert.NotContains(t, got, "\n::", name)
			assert.Equal(t, name == "text", strings.Contains(got, "<script>"), name)
		}
	}
}

func TestCoverageIsOverTheWholeSet(t *testing.T) {
	other := Trace{Result: rules.Result{Verdicts: []rules.Verdict{
		{Rule: "7.1/CR7", Outcome: rules.Pass, Checks: 1},
		{Rule: "7.1/CR8", Outcome: rules.Pass, Checks: 2},
		{Rule: "7.3.1/CR1", Outcome: rules.NotExercised},
	}}}
	coverage := CoverageOf([]Trace{sampleTrace("a"), other})
	assert.Equal(t, Counts{Fail: 2, Warn: 1, Pass: 2, NotExercised: 1}, coverage.Counts)
	require.Len(t, coverage.Clauses, 3)
	assert.Equal(t, "CR3 CR8", coverage.Clauses[0].with(rules.Pass))
	assert.Equal(t, rules.Verdict{Rule: "7.1/CR7", Outcome: rules.Fail, Checks: 4}, coverage.Clauses[0].Verdicts[1])
}

func BenchmarkFormats(b *testing.B) {
	run := crowdedRun(100, 20)
	for name, write := range writers {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				render(b, write, run)
			}
		})
	}
}
