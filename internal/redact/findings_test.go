package redact

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/cryptotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/tracefile"
	"github.com/tracecheck/tracecheck/rules"
)

func ofBytes(file []byte) Input {
	return func(use func(capture.Source) error) error {
		source, err := capture.NewSource(bytes.NewReader(file), capture.Auto)
		if err != nil {
			return err
		}
		return use(source)
	}
}

func ofFile(t testing.TB, path string) Input {
	t.Helper()
	file, err := os.ReadFile(path)
	require.NoError(t, err)
	return ofBytes(file)
}

func ofRecording(recording testcard.Recording) Input {
	return func(use func(capture.Source) error) error { return use(recording.Source()) }
}

func checker(t testing.TB, options rules.Options) *rules.Checker {
	t.Helper()
	c, err := rules.NewChecker(options)
	require.NoError(t, err)
	return c
}

func redacted(t testing.TB, input Input, format tracefile.Format, c *rules.Checker) ([]byte, Outcome) {
	t.Helper()
	job, err := Prepare(input, c)
	require.NoError(t, err)
	var out bytes.Buffer
	outcome, err := job.Write(&out, format)
	require.NoError(t, err)
	return out.Bytes(), outcome
}

type observerFunc func(*card.Step)

func (f observerFunc) Observe(step *card.Step, _ []*rules.Finding) { f(step) }

func watch(t testing.TB, input Input, c *rules.Checker, see func(capture.Slot, *card.Step)) (results []rules.Result) {
	t.Helper()
	require.NoError(t, input(func(source capture.Source) (err error) {
		results, err = c.Watch(source, func(slot capture.Slot) rules.Observer {
			return observerFunc(func(step *card.Step) { see(slot, step) })
		})
		return err
	}))
	return results
}

// judgement lists the findings and, more sensitive than those, every comparison
// that the card's state has made.
func judgement(t testing.TB, input Input, c *rules.Checker, except []rules.ID) (findings, comparisons []string) {
	t.Helper()
	bySlot := map[capture.Slot][]string{}
	results := watch(t, input, c, func(slot capture.Slot, s *card.Step) {
		if s.Event.Kind == decode.ExchangeEvent {
			bySlot[slot] = append(bySlot[slot], fmt.Sprint(s.Command, s.Header, s.Status, len(s.Data), len(s.Response),
				s.File.Path(), s.Shown, s.Hits, s.Obstacles, s.Record.Returned, s.OtherCard))
		}
	})
	for _, result := range results {
		comparisons = append(comparisons, bySlot[result.Slot]...)
		findings = append(findings, fmt.Sprint(result.Slot, result.Exchanges, result.Resets, len(result.CaptureProblems)))
		for _, f := range result.Findings {
			if !slices.Contains(except, f.Rule) {
				findings = append(findings, fmt.Sprint(result.Slot, f.Rule, f.Severity, f.File, f.Cause, f.Count))
			}
		}
	}
	slices.Sort(findings)
	return findings, comparisons
}

// withoutContent is for sessions that write random bytes to parts of private files, whose content findings a copy may lack.
var withoutContent = rules.Options{Skip: []string{"content"}}

func contentFindings(t *testing.T, input Input) (findings []string) {
	t.Helper()
	for _, result := range watch(t, input, checker(t, rules.Options{Rules: []string{"content"}}), func(capture.Slot, *card.Step) {}) {
		for _, f := range result.Findings {
			findings = append(findings, fmt.Sprint(f.Rule, f.File, f.Cause))
		}
	}
	return findings
}

func TestRedactionMakesNoContentFinding(t *testing.T) {
	for seed := range uint64(18) {
		input := ofRecording(randomSession(t, testcard.NewPersonality(seed), testcard.NoFault, seed, 2000))
		file, _ := redacted(t, input, []tracefile.Format{tracefile.Pcapng, tracefile.Plain}[seed%2], checker(t, rules.Options{}))
		assert.Subset(t, contentFindings(t, input), contentFindings(t, ofBytes(file)), "seed %d", seed)
	}
}

func TestStandInsKeepTheFaultAndNoPersonalValue(t *testing.T) {
	for fixture, personal := range map[string][]string{
		"coding-smsp-shifted.txt": {"94 71 01", "71 01 67"},
		"pointer-extension.txt":   {"4F 77 6E", "21 43 65", "65 87 09"},
	} {
		input := ofFile(t, filepath.Join(testkit.Root(t), "fixtures", "rules", "content", fixture))
		file, _ := redacted(t, input, tracefile.Plain, checker(t, rules.Options{}))
		require.Len(t, contentFindings(t, ofBytes(file)), 1, fixture)
		for _, value := range personal {
			assert.NotContains(t, string(file), value, fixture)
		}
	}
}

func assertSameJudgement(t *testing.T, name string, input Input, format tracefile.Format, c *rules.Checker) []byte {
	t.Helper()
	cryptotest.SetGlobalRandom(t, 1) // with some keys, two made-up PINs side by side spell a real one by chance
	file, outcome := redacted(t, input, format, c)
	wantFindings, want := judgement(t, input, c, outcome.NeedWire)
	gotFindings, got := judgement(t, ofBytes(file), c, nil)
	assert.Equal(t, wantFindings, gotFindings, name)
	assert.Empty(t, outcome.Changed, name)
	for i := range min(len(want), len(got)) {
		if !assert.Equal(t, want[i], got[i], "%s, exchange %d", name, i+1) {
			break
		}
	}
	return file
}

// secretsOf finds identities, PINs and keys by other means than the redactor.
func secretsOf(t *testing.T, input Input, c *rules.Checker) map[string]bool {
	t.Helper()
	secrets := map[string]bool{}
	add := func(value []byte) {
		// A value with little variety also occurs in harmless files.
		if value = withoutPadding(value); len(slices.Compact(slices.Sorted(slices.Values(value)))) >= min(max(len(value), 4), 5) {
			secrets[string(value)] = true
		}
	}
	watch(t, input, c, func(_ capture.Slot, s *card.Step) {
		switch {
		case s.Event.Kind != decode.ExchangeEvent:
		case s.Command.IsPIN():
			for pin := range slices.Chunk(s.Data, 8) {
				add(pin)
			}
		case s.Command == decode.Authenticate && len(s.Response) > 16:
			add(s.Response[len(s.Response)-8:])
			add(s.Response[12:20])
		case s.Command == decode.ReadBinary && s.File != nil && len(s.Response) >= 9:
			if slices.Contains([]string{"EF.ICCID", "EF.IMSI", "EF.Keys", "EF.KeysPS", "EF.Kc"}, s.File.Name()) {
				add(s.Response)
				add(s.Response[4:])
			}
		}
	})
	return secrets
}

func assertNoSecrets(t *testing.T, name string, input Input, file []byte, c *rules.Checker) (sought int) {
	t.Helper()
	for secret := range secretsOf(t, input, c) {
		spaced := fmt.Appendf(nil, "% X", secret)
		assert.False(t, bytes.Contains(file, spaced), "%s: % X is still there", name, secret)
		assert.False(t, !bytes.HasPrefix(file, []byte("SEES")) && bytes.Contains(file, []byte(secret)), "%s: % X is still there", name, secret)
		sought++
	}
	return sought
}

func glob(t *testing.T, patterns ...string) (paths []string) {
	t.Helper()
	for _, pattern := range patterns {
		found, err := filepath.Glob(pattern)
		require.NoError(t, err)
		require.NotEmpty(t, found, pattern)
		paths = append(paths, found...)
	}
	return paths
}

func TestReferenceTraces(t *testing.T) {
	c, sought := checker(t, rules.Options{}), 0
	for i, path := range glob(t, testkit.SharedTrace(t, "*.pcap*"), testkit.SharedTrace(t, "formats/*"), testkit.SharedTrace(t, "odd/*")) {
		input, format := ofFile(t, path), []tracefile.Format{tracefile.Pcapng, tracefile.Plain}[i%2]
		sought += assertNoSecrets(t, path, input, assertSameJudgement(t, path, input, format, c), c)
	}
	assert.Greater(t, sought, 40)
}

func TestRuleFixtures(t *testing.T) {
	for _, path := range glob(t, filepath.Join(testkit.Root(t), "fixtures", "rules", "*", "*.txt")) {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		flag := func(name string) []string {
			_, after, _ := strings.Cut(string(text), name+" ")
			return strings.Fields(after)[:min(len(after), 1)]
		}
		options := rules.Options{Release: strings.Join(flag("--release"), ""), Rules: flag("--rules")}
		for _, declaration := range flag("--card") {
			options.CardFile = filepath.Join(filepath.Dir(path), "..", declaration)
		}
		assertSameJudgement(t, filepath.Base(path), ofBytes(text), tracefile.Plain, checker(t, options))
	}
}

func randomSession(t testing.TB, personality testcard.Personality, fault testcard.Fault, seed uint64, frames int) testcard.Recording {
	t.Helper()
	recording, err := testcard.Record(testcard.RandomSession(testcard.New(personality, fault), seed, testcard.Level(seed%3), frames))
	require.NoError(t, err)
	return recording
}

func TestRandomSessionsOfGoodCards(t *testing.T) {
	c := checker(t, withoutContent)
	for seed := range uint64(18) {
		name, input := fmt.Sprint("seed ", seed), ofRecording(randomSession(t, testcard.NewPersonality(seed), testcard.NoFault, seed, 2000))
		file := assertSameJudgement(t, name, input, tracefile.Pcapng, c)
		assertNoSecrets(t, name, input, file, c)
		assert.NotContains(t, string(file), strings.Split(testcard.NAI, "@")[0], name)
	}
}

func TestRandomSessionsOfFaultyCards(t *testing.T) {
	c := checker(t, withoutContent)
	for fault := range testcard.FaultCount {
		seed := uint64(fault)
		personality := testcard.Typical(seed)
		personality.MultiVerification = true // some faults need the Universal PIN
		input := ofRecording(randomSession(t, personality, fault, seed, 400))
		assertSameJudgement(t, fmt.Sprint("fault ", fault), input, tracefile.Pcapng, c)
	}
}

func TestProcedures(t *testing.T) {
	c, personality := checker(t, withoutContent), testcard.Typical(1)
	for _, procedure := range testcard.Procedures() {
		if procedure.AppliesTo(personality, testcard.Sniffed) {
			recording, err := procedure.Run(testcard.New(personality, testcard.NoFault), testcard.Sniffed)
			require.NoError(t, err)
			assertSameJudgement(t, procedure.Name, ofRecording(recording), tracefile.Plain, c)
		}
	}
}

func TestIdentitiesDoNotSurviveLostFrames(t *testing.T) {
	c := checker(t, rules.Options{})
	for seed := range uint64(20) {
		recording, r := randomSession(t, testcard.Typical(seed), testcard.NoFault, seed, 1500), rand.New(rand.NewPCG(seed, 1))
		lossy := testcard.Recording{Sight: recording.Sight}
		lossy.Sight.MayDrop = true
		for _, frame := range recording.Frames[r.IntN(100):] {
			if r.IntN(10) > 0 {
				lossy.Frames = append(lossy.Frames, frame)
			}
		}
		file, _ := redacted(t, ofRecording(lossy), tracefile.Pcapng, c)
		for _, identity := range []string{"98 00 01 21 43 65 87 09", "08 09 10 10 89 67 45 23 01"} {
			assert.False(t, bytes.Contains(file, testkit.Hex(t, identity)), "seed %d: %s", seed, identity)
		}
	}
}

func TestChangedFindingsAreNamed(t *testing.T) {
	finding := func(rule rules.ID, count int) rules.Finding { return rules.Finding{Rule: rule, Count: count} }
	outcome := compare(
		[]rules.Result{{Findings: []rules.Finding{finding("same", 2), finding("fewer", 2), finding("wire", 1)}}},
		[]rules.Result{{
			Findings: []rules.Finding{finding("same", 2), finding("fewer", 1), finding("new", 1)},
			Verdicts: []rules.Verdict{{Rule: "wire", Outcome: rules.NotObservable}},
		}})
	assert.Equal(t, Outcome{Findings: 3, NeedWire: []rules.ID{"wire"}, Changed: []rules.ID{"fewer", "new"}}, outcome)
}

func BenchmarkRedact(b *testing.B) {
	const frames = 20_000
	input, c := ofRecording(randomSession(b, testcard.Typical(3), testcard.NoFault, 3, frames)), checker(b, rules.Options{})
	for b.Loop() {
		job, err := Prepare(input, c)
		require.NoError(b, err)
		_, err = job.Write(io.Discard, tracefile.Pcapng)
		require.NoError(b, err)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*frames), "ns/frame")
}
