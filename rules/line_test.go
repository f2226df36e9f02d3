package rules_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/rules"
)

func checkLineInput(t testing.TB, checker *rules.Checker, input []byte, format capture.Format) rules.Result {
	t.Helper()
	source, err := capture.NewSource(bytes.NewReader(input), format)
	require.NoError(t, err)
	results, err := checker.Check(source)
	require.NoError(t, err)
	require.Empty(t, results[0].InternalErrors)
	return results[0]
}

func lineChecker(t testing.TB, options rules.Options) *rules.Checker {
	t.Helper()
	checker, err := rules.NewChecker(options)
	require.NoError(t, err)
	return checker
}

func readLineInput(t testing.TB, path string) []byte {
	t.Helper()
	input, err := os.ReadFile(path)
	require.NoError(t, err)
	return input
}

func lineOutcome(result rules.Result, id rules.ID) rules.Outcome {
	return result.Verdicts[slices.IndexFunc(result.Verdicts, func(v rules.Verdict) bool { return v.Rule == id })].Outcome
}

func assertNoErrorFinding(t *testing.T, result rules.Result, context ...any) {
	t.Helper()
	for _, finding := range result.Findings {
		assert.NotEqual(t, rules.Error, finding.Severity, "%v: %s at %d: %s", context, finding.Rule, finding.Frame, finding.Message)
	}
}

func TestRawReferenceTracesAreJudgedLikeTheCapture(t *testing.T) {
	summary := func(result rules.Result) (findings []string) {
		for _, finding := range result.Findings {
			findings = append(findings, string(finding.Rule)+finding.File+string(finding.Severity))
		}
		return findings
	}
	want := checkFile(t, testkit.SharedTrace(t, "containers/ethernet.pcap"), rules.Options{})
	assert.Equal(t, rules.NotObservable, lineOutcome(want, "6.4.2.2/D2"))
	for _, name := range []string{"t0.bin", "t0-slow-card.bin", "t0-hex.txt", "t0-directed.txt"} {
		got := checkFile(t, testkit.SharedTrace(t, "formats/"+name), rules.Options{})
		assert.Equal(t, summary(want), summary(got), name)
		assert.Equal(t, want.Frames+2*want.Resets, got.Frames, "%s also shows each PPS", name)
		assert.Equal(t, rules.Pass, lineOutcome(got, "6.4.2.2/D2"), name)
		assert.Equal(t, rules.NotObservable, lineOutcome(got, "6.4.2.2/D1"), name)
	}
	for _, name := range []string{"lost-byte.t0.bin", "usb-header-inside.t0.bin"} {
		got := checkFile(t, testkit.SharedTrace(t, "odd/"+name), rules.Options{})
		assertNoErrorFinding(t, got, name)
		assert.GreaterOrEqual(t, got.Exchanges, 350, name)
		assert.NotEmpty(t, got.CaptureProblems, name)
	}
}

func TestALostOrSurplusByteIsNeverAnError(t *testing.T) {
	const stride, before, after = 41, 1000, 300
	checker := lineChecker(t, rules.Options{})
	whole := readLineInput(t, testkit.SharedTrace(t, "formats/t0-slow-card.bin"))
	for at := 0; at < len(whole); at += stride {
		start, end := max(0, at-before), min(len(whole), at+after)
		assertNoErrorFinding(t, checkLineInput(t, checker, slices.Concat(whole[start:at], whole[at+1:end]), "raw"), "lost", at)
		if slices.Contains(whole[at:min(end, at+2)], 0x60) {
			continue // a surplus byte can turn a last data byte of 60 into a NULL, and leave no sign
		}
		assertNoErrorFinding(t, checkLineInput(t, checker, slices.Concat(whole[start:at], []byte{byte(at * 7)}, whole[at:end]), "raw"), "added", at)
	}
}

func TestALostByteOfAGoodLineIsNeverAnError(t *testing.T) {
	checker := lineChecker(t, rules.Options{})
	for _, name := range []string{"good-t1.txt", "t1-recovery.txt", "good-t0-procedure-bytes.txt"} {
		var words []string
		for line := range strings.Lines(string(readLineInput(t, filepath.Join(fixtureDir, "link", name)))) {
			traffic, _, _ := strings.Cut(line, "#")
			words = append(append(words, strings.Fields(traffic)...), "\n")
		}
		for at, word := range words {
			if len(word) != 2 {
				continue
			}
			directed := strings.Join(slices.Delete(slices.Clone(words), at, at+1), " ")
			for _, text := range []string{directed, strings.NewReplacer("<", "", ">", "").Replace(directed)} {
				assertNoErrorFinding(t, checkLineInput(t, checker, []byte(text), "hex"), name, at)
			}
		}
	}
}

func TestT1FaultsAreFoundWithoutDirectionMarks(t *testing.T) {
	checker := lineChecker(t, rules.Options{})
	for _, name := range []string{"lrc", "nad", "sequence", "ifs-response", "above-ifsd", "above-ifsc", "first-block-bad", "inf"} {
		path := filepath.Join(fixtureDir, "link", "t1-"+name+".txt")
		undirected := strings.NewReplacer("<", "", ">", "").Replace(string(readLineInput(t, path)))
		got := checkLineInput(t, checker, []byte(undirected), capture.Auto)
		assert.Contains(t, []rules.Outcome{rules.Fail, rules.Warn}, lineOutcome(got, checkFile(t, path, rules.Options{}).Findings[0].Rule), name)
	}
}

func TestTimingNeedsAClockThatFits(t *testing.T) {
	const guardTime, clock = "6.4.2.2/D1", 3_250_000
	sample := filepath.Join(testkit.Root(t), "fixtures", "formats", "saleae-logic1.csv")
	assert.Equal(t, rules.NotObservable, lineOutcome(checkFile(t, sample, rules.Options{}), guardTime))
	assert.Equal(t, rules.Pass, lineOutcome(checkFile(t, sample, rules.Options{ClockHz: clock}), guardTime))

	tooLow := checkFile(t, sample, rules.Options{ClockHz: clock / 2})
	assert.Empty(t, tooLow.Findings)
	assert.Contains(t, strings.Join(tooLow.Notes, " "), "check --clock")
	for _, name := range []string{"saleae-logic2.csv", "sigrok.txt"} {
		assertNoErrorFinding(t, checkFile(t, filepath.Join(filepath.Dir(sample), name), rules.Options{ClockHz: 6 * clock}), name)
	}
}

func TestTransportRulesAreNotObservableBehindADriver(t *testing.T) {
	result := checkFile(t, filepath.Join(fixtureDir, "link", "good-t0-hidden.txt"), rules.Options{})
	for _, id := range []rules.ID{"6.4.3.1.5.1/CR1", "6.4.3.1.4/D1", "6.4.2.2/D2", "6.3.3/D1"} {
		assert.Equal(t, rules.NotObservable, lineOutcome(result, id), id)
	}
}

// BenchmarkRawInput runs every rule over the bytes of real traffic.
func BenchmarkRawInput(b *testing.B) {
	input := bytes.Repeat(readLineInput(b, testkit.SharedTrace(b, "formats/t0.bin")), 500)
	checker := lineChecker(b, rules.Options{})
	b.SetBytes(int64(len(input)))
	for b.Loop() {
		checkLineInput(b, checker, input, capture.Auto)
	}
}

type eventRecorder struct {
	kinds  []decode.Kind
	raised []rules.ID
}

func (r *eventRecorder) Observe(step *card.Step, raised []*rules.Finding) {
	r.kinds = append(r.kinds, step.Event.Kind)
	for _, finding := range raised {
		r.raised = append(r.raised, finding.Rule)
	}
}

func TestAnObserverGetsTransportFindingsButNoTransportEvents(t *testing.T) {
	source, err := capture.NewSource(bytes.NewReader(readLineInput(t, filepath.Join(fixtureDir, "link", "t1-lrc.txt"))), capture.Auto)
	require.NoError(t, err)
	var seen eventRecorder
	_, err = lineChecker(t, rules.Options{}).Watch(source, func(capture.Slot) rules.Observer { return &seen })
	require.NoError(t, err)
	assert.Equal(t, []decode.Kind{decode.ResetEvent, decode.ExchangeEvent}, seen.kinds)
	assert.Equal(t, []rules.ID{"6.4.2.3.2.3/D1"}, seen.raised)
}

func TestDataAtTheStartOfARecordingIsNoATR(t *testing.T) {
	const traffic = "> 80 F2 00 0C 00\n< 90 00\n> 00 A4 00 0C 02\n< A4\n> 3F 00\n< 90 00\n"
	for _, rest := range []string{"03 6F 06 04 80 02 00 68 88 00 90 00", "03 6F 06 04 80 02 00 14 88 00 90 00"} {
		result := checkLineInput(t, lineChecker(t, rules.Options{}), []byte(rest+"\n"+traffic+traffic), "hex")
		assert.Zero(t, result.Resets, rest)
		assert.Equal(t, 4, result.Exchanges, rest)
	}
}

func TestALengthAtTheStartOfARecordingIsNoProofOfAChannel(t *testing.T) {
	// 03 is P3 of a SEARCH RECORD and A2 its procedure byte, yet they read as class and instruction.
	const traffic = "03 A2 00 00 00 61 02 00 C0 00 00 02 C0 01 02 90 00 80 F2 00 0C 00 90 00\n"
	result := checkLineInput(t, lineChecker(t, rules.Options{}), []byte(traffic), "hex")
	require.Equal(t, 3, result.Exchanges)
	assertNoErrorFinding(t, result)
}

func TestBytesOfTheTerminalAreNoPartOfAnATR(t *testing.T) {
	const traffic = "3F\n< 5B\n> 00\n< 90 00\n> 00 A4 00 0C 02\n< A4\n> 3F 00\n< 90 00\n> 80 F2 00 0C 00\n< 90 00\n> 80 F2 00 0C 00\n< 90 00\n"
	assert.Zero(t, checkLineInput(t, lineChecker(t, rules.Options{}), []byte(traffic), "hex").Resets)
}
