package rules_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/rules"
)

// listed gives "frame rule" for each finding of a severity.
func listed(result rules.Result, severity rules.Severity) (findings []string) {
	for _, finding := range result.Findings {
		if finding.Severity == severity {
			findings = append(findings, fmt.Sprint(finding.Frame, " ", finding.Rule))
		}
	}
	return findings
}

func TestLabCard(t *testing.T) {
	path := testkit.SharedTrace(t, "lab-card.pcapng")
	result := checkFile(t, path, rules.Options{})
	assert.Equal(t, []int{957, 657, 25}, []int{result.Frames, result.Exchanges, result.Resets})
	assert.Equal(t, "8988211000000465008", result.Card.ICCID)
	assert.Empty(t, result.CaptureProblems)
	assert.Empty(t, listed(result, rules.Error))
	assert.Equal(t, []string{
		"21 8.3/CR1", "24 8.3/CR1",
		"178 content/coding", // the number in EF.MSISDN stands where the name belongs
		"225 6.8.1.7/CR7",
		"285 7.1/CR7", "289 7.1/CR7", "291 7.1/CR7", // EF.PSC, EF.PUID and EF.CC have an empty tag 88
		"350 6.8.1.7/CR7", "358 6.8.1.7/CR7",
		"567 content/coding", // EF.P-CSCF is 80 and then FF
	}, listed(result, rules.Warning))

	declared := checkFile(t, path, rules.Options{Release: "13"})
	assert.Equal(t, []string{"225 6.8.1.7/CR7", "350 6.8.1.7/CR7", "358 6.8.1.7/CR7"}, listed(declared, rules.Error))
}

func TestSoftCard(t *testing.T) {
	result := checkFile(t, testkit.SharedTrace(t, "soft-card.pcap"), rules.Options{})
	assert.Equal(t, []int{149, 115, 3}, []int{result.Frames, result.Exchanges, result.Resets})
	assert.Equal(t, []string{
		"11 6.7.2.2/D1", "41 6.7.2.1/CR4", "42 7.3.1/CR5", "53 7.1/CR7", "99 7.1/CR8",
		"101 6.7.2.2/D1", "102 6.7.2.1/CR4", // the first two faults again, in EF.SMSP
		"107 6.5.2.2.2/CR6", "126 7.3.1/CR4", "146 6.8.1.13/CR5", "149 6.8.1.11/CR9",
	}, listed(result, rules.Error))
}

func TestFileSystemsOfTwoLabCards(t *testing.T) {
	for name, errors := range map[string][]string{
		"files-sja5.pcap": {"159 7.1/CR8", "161 7.1/CR8", "171 7.1/CR8", "251 7.1/CR8", "359 8.3/CR1", "377 7.1/CR8", "383 7.1/CR4"},
		"files-sjs1.pcap": {"48 7.1/CR8", "67 7.1/CR8", "171 7.1/CR8"},
	} {
		result := checkFile(t, testkit.SharedTrace(t, name), rules.Options{})
		assert.Equal(t, errors, listed(result, rules.Error), name)
		assert.Contains(t, listed(result, rules.Warning), "12 7.1/CR9", name)
	}
}

func TestNoOtherRecordingOfTheLabCardGivesAnError(t *testing.T) {
	checker, err := rules.NewChecker(rules.Options{})
	require.NoError(t, err)
	paths, err := filepath.Glob(testkit.SharedTrace(t, "*/*"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		results, err := checker.CheckFile(path)
		require.NoError(t, err)
		for _, result := range results {
			assert.Empty(t, listed(result, rules.Error), path)
			assert.Empty(t, result.InternalErrors, path)
		}
	}
}

// recording is a source whose frames are held in memory.
type recording struct {
	capture.Source
	frames []capture.Frame
}

func (r *recording) Next() (*capture.Frame, error) {
	if len(r.frames) == 0 {
		return nil, io.EOF
	}
	frame := &r.frames[0]
	r.frames = r.frames[1:]
	return frame, nil
}

func record(t testing.TB, path string) recording {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	source, err := capture.NewSource(bytes.NewReader(data), capture.Auto)
	require.NoError(t, err)
	return recordSource(t, source)
}

func recordSource(t testing.TB, source capture.Source) recording {
	t.Helper()
	r := recording{Source: source}
	for {
		frame, err := source.Next()
		if errors.Is(err, io.EOF) {
			return r
		}
		require.NoError(t, err)
		copied := *frame
		copied.Data, copied.Response = bytes.Clone(frame.Data), bytes.Clone(frame.Response)
		r.frames = append(r.frames, copied)
	}
}

func errorsIn(t *testing.T, checker *rules.Checker, r recording) []string {
	t.Helper()
	results, err := checker.Check(&r)
	require.NoError(t, err)
	require.Empty(t, results[0].InternalErrors)
	return listed(results[0], rules.Error)
}

func TestLabCardStartedAtAnyFrame(t *testing.T) {
	whole := record(t, testkit.SharedTrace(t, "lab-card.pcapng"))
	checker, err := rules.NewChecker(rules.Options{})
	require.NoError(t, err)
	for start := range whole.frames {
		assert.Empty(t, errorsIn(t, checker, recording{whole.Source, whole.frames[start:]}), "from frame %d", start+1)
	}
}

var (
	dropSeeds = flag.Uint64("seeds", 300, "number of ways to drop frames")
	dropShare = flag.Float64("share", 0.02, "chance that a frame is dropped")
)

func TestLabCardWithFramesDropped(t *testing.T) {
	whole := record(t, testkit.SharedTrace(t, "lab-card.pcapng"))
	checker, err := rules.NewChecker(rules.Options{})
	require.NoError(t, err)
	for seed := range *dropSeeds {
		random, lossy := rand.New(rand.NewPCG(seed, 0)), recording{Source: whole.Source}
		for _, frame := range whole.frames {
			if random.Float64() >= *dropShare {
				lossy.frames = append(lossy.frames, frame)
			}
		}
		assert.Empty(t, errorsIn(t, checker, lossy), "seed %d", seed)
	}
}

func BenchmarkCheck(b *testing.B) {
	whole := record(b, testkit.SharedTrace(b, "lab-card.pcapng"))
	long := recording{Source: whole.Source}
	for range 100 {
		for _, frame := range whole.frames {
			frame.Position = capture.Position(len(long.frames) + 1)
			long.frames = append(long.frames, frame)
		}
	}
	checker, err := rules.NewChecker(rules.Options{})
	require.NoError(b, err)
	b.ReportAllocs()
	for b.Loop() {
		again := long
		_, err := checker.Check(&again)
		require.NoError(b, err)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(long.frames)), "ns/frame")
}

// Several tools that write GSMTAP send no ATR, or only the first.
func TestLabCardWithoutItsATRs(t *testing.T) {
	whole := record(t, testkit.SharedTrace(t, "lab-card.pcapng"))
	checker, err := rules.NewChecker(rules.Options{})
	require.NoError(t, err)
	for _, from := range []capture.Position{1, 2} {
		frames := slices.DeleteFunc(slices.Clone(whole.frames), func(f capture.Frame) bool { return f.Kind == capture.ATR && f.Position >= from })
		assert.Empty(t, errorsIn(t, checker, recording{whole.Source, frames}))
	}
}

func TestLabCardWithAnyOneFrameDropped(t *testing.T) {
	whole := record(t, testkit.SharedTrace(t, "lab-card.pcapng"))
	checker, err := rules.NewChecker(rules.Options{})
	require.NoError(t, err)
	for i := range whole.frames {
		frames := slices.Delete(slices.Clone(whole.frames), i, i+1)
		assert.Empty(t, errorsIn(t, checker, recording{whole.Source, frames}), "without frame %d", i+1)
	}
}

func TestALogCutAtRandomBytesGivesNoError(t *testing.T) {
	const cuts, longest = 40, 8000
	paths, err := filepath.Glob(filepath.Join(filepath.Dir(testkit.SharedTrace(t, "formats/plain.txt")), "*"))
	require.NoError(t, err)
	checker, random := lineChecker(t, rules.Options{}), rand.New(rand.NewPCG(1, 0))
	for _, path := range paths {
		log := readLineInput(t, path)
		whole, err := capture.NewSource(bytes.NewReader(log), capture.Auto)
		require.NoError(t, err)
		for range cuts {
			start := random.IntN(2) * random.IntN(len(log)/2)
			end := min(len(log), start+1+random.IntN(longest))
			source, err := capture.NewSource(bytes.NewReader(log[start:end]), whole.Format())
			if err != nil {
				continue // too little is left
			}
			results, _ := checker.Check(source)
			for _, result := range results {
				assert.Empty(t, listed(result, rules.Error), "%s, bytes %d to %d", filepath.Base(path), start, end)
			}
		}
	}
}
