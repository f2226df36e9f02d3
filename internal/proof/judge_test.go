package proof

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/rules"
)

var (
	seedCount = flag.Uint64("seeds", 48, "number of personalities to try")
	firstSeed = flag.Uint64("first", 0, "number of the first personality")
	history   = flag.Int("history", 12, "frames to show before a false alarm")
)

var levels = []testcard.Level{testcard.Sniffed, testcard.TPDUs, testcard.APDUs}

// declaration is what the user tells the checker about the card.
type declaration uint8

const (
	withRelease declaration = 1 << iota
	withCardFile
	withKeys
	declarations // the number of combinations
)

func newChecker(t *testing.T, card testcard.Features, d declaration) *rules.Checker {
	t.Helper()
	write := func(name, text string) string {
		name = filepath.Join(t.TempDir(), name)
		require.NoError(t, os.WriteFile(name, []byte(text), 0o600))
		return name
	}
	var options rules.Options
	if d&withRelease != 0 {
		options.Release = strconv.Itoa(card.Release)
	}
	if d&withCardFile != 0 {
		options.CardFile = write("card.yaml", card.CardFile())
	}
	if d&withKeys != 0 {
		options.KeysFile = write("keys.yaml", card.KeysFile())
	}
	checker, err := rules.NewChecker(options)
	require.NoError(t, err)
	return checker
}

func check(t *testing.T, checker *rules.Checker, r testcard.Recording) rules.Result {
	t.Helper()
	results, err := checker.Check(r.Source())
	if errors.Is(err, rules.ErrNoTraffic) {
		return rules.Result{}
	}
	require.NoError(t, err)
	require.Len(t, results, 1)
	require.Empty(t, results[0].InternalErrors)
	return results[0]
}

// trial is one conforming card, recorded at one level and declared in one way.
type trial struct {
	*court
	testcard.Personality
	level    testcard.Level
	declared declaration
	checker  *rules.Checker
}

// court gathers false alarms, and reports each kind once with an example.
type court struct {
	t                   *testing.T
	sessions, exchanges int
	alarms              map[string]*alarm
}

type alarm struct {
	count   int
	example string
}

// forEachTrial tries every nth personality. Levels and declarations take turns.
func forEachTrial(t *testing.T, nth uint64, try func(*trial)) {
	t.Helper()
	t.Parallel()
	c := &court{t: t, alarms: map[string]*alarm{}}
	for turn := *firstSeed; turn < *firstSeed+max(*seedCount/nth, 1); turn++ {
		p, declared := testcard.NewPersonality(turn), declaration(turn%uint64(declarations))
		try(&trial{c, p, levels[turn%uint64(len(levels))], declared, newChecker(t, p.Features, declared)})
	}
	for kind, a := range c.alarms {
		t.Errorf("%d times %s\n%s", a.count, kind, a.example)
	}
	t.Logf("%d sessions, %d exchanges", c.sessions, c.exchanges)
}

// acquit demands that nothing in a recording is held against the card.
func (tr *trial) acquit(name string, r testcard.Recording) { tr.acquitShowing(name, r, false) }

func (tr *trial) acquitShowing(name string, r testcard.Recording, everyWrite bool) rules.Result {
	result := check(tr.t, tr.checker, r)
	tr.sessions++
	tr.exchanges += result.Exchanges
	for _, f := range result.Findings {
		if f.Party == rules.Card && !tr.justified(f, r) && !holdsNoise(f, everyWrite) {
			detail := fmt.Sprintf("%s: %s; expected %q, observed %q, evidence %v", f.File, f.Message, f.Expected, f.Observed, f.Evidence)
			tr.raise(fmt.Sprintf("%s %s (%s)", f.Severity, f.Rule, f.Cause), name, detail, r, f.Frame)
		}
	}
	return result
}

// acquitWhole also demands that the checker sees no damage in a whole recording.
func (tr *trial) acquitWhole(name string, r testcard.Recording) {
	result := tr.acquitShowing(name, r, true)
	for _, problem := range result.CaptureProblems {
		tr.raise("capture problem: "+problem.Message, name, "", r, problem.Frame)
	}
	for _, note := range result.Notes {
		if !strings.HasPrefix(note, "a GSM session") {
			tr.raise("note: "+note, name, "", r, 0)
		}
	}
}

// justified lists the warnings that a conforming card may rightly draw.
func (tr *trial) justified(f rules.Finding, r testcard.Recording) bool {
	switch {
	case f.Severity != rules.Warning || strings.HasPrefix(string(f.Rule), "content/"):
		return false
	case !r.Sight.Resets:
		return f.Caveat != "" // a hidden reset looks like a card that forgets
	case f.Rule == "6.8.1.7/CR7" && f.Cause == "no match":
		return tr.Release < 13 // 6A83 was legal then, and is worth a remark today
	case f.Rule == "6.8.1.7/CR10":
		return true // TS 102 221 lets a card ignore that P1, and only the test procedure does not
	case f.Rule == "6.8.1.14/CR7":
		return path.Base(f.File) == "EF.ACL" || path.Base(f.File) == "6F57" // no FCP shows that it stays usable when deactivated
	}
	return false
}

// holdsNoise reports a content finding in a file that is rightly miscoded: TS 31.122 clause 4.5 fills it with
// a pattern, an applet writes random bytes to it (EF.SPN), or the terminal may have where the recording does not show it.
func holdsNoise(f rules.Finding, showsEveryWrite bool) bool {
	name, _, _ := strings.Cut(strings.TrimPrefix(path.Base(f.File), "EF."), ".")
	patterned := slices.Contains([]string{"LOCI", "FPLMN", "FDN", "ADN", "SMS", "CCP2", "ICI", "SPN"}, name)
	neverWritten := slices.Contains([]string{"DIR", "UST", "AD", "IMSI", "PBR", "SUCI_Calc_Info", "Routing_Indicator"}, name)
	return strings.HasPrefix(string(f.Rule), "content/") && (patterned || (!showsEveryWrite || f.Caveat != "") && !neverWritten)
}

func (tr *trial) raise(kind, name, detail string, r testcard.Recording, at capture.Position) {
	if tr.alarms[kind] == nil {
		tr.alarms[kind] = &alarm{example: fmt.Sprintf("%s, personality %d, level %v, declaration %03b, from frame %d\n%s\n%s",
			name, tr.Seed, tr.level, tr.declared, r.Frames[0].Position, detail, excerpt(r, at))}
	}
	tr.alarms[kind].count++
}

// excerpt shows the frames that lead up to a position.
func excerpt(r testcard.Recording, at capture.Position) string {
	i, _ := slices.BinarySearchFunc(r.Frames, at, func(f capture.Frame, at capture.Position) int { return cmp.Compare(f.Position, at) })
	var text strings.Builder
	for _, f := range r.Frames[max(i-*history, 0):min(i+3, len(r.Frames))] {
		fmt.Fprintf(&text, "%6d %s %s\n", f.Position, shorten(f.Data), shorten(f.Response))
	}
	return text.String()
}

func shorten(b []byte) string {
	const start, end = 28, 8
	if len(b) <= start+end {
		return fmt.Sprintf("%X", b)
	}
	return fmt.Sprintf("%X..%X", b[:start], b[len(b)-end:])
}
