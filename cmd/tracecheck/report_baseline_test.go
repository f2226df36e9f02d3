package main

import (
	"encoding/binary"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

// withKnownFault moves to a folder where known.yaml accepts faulty.txt, with a reason.
func withKnownFault(t *testing.T) (known string) {
	t.Helper()
	inFolderWith(t, map[string]string{
		"faulty.txt": faultyTrace, "fixed.txt": goodTrace, "other.txt": faultyInLangs, "later.txt": selectLangs + faultyTrace, "empty.txt": "",
	})
	require.Equal(t, 0, tracecheck("report", "faulty.txt", "--write-baseline", "known.yaml").status)
	known = strings.Replace(readFile(t, "known.yaml"), `reason: ""`, "reason: ticket 12", 1)
	writeFile(t, ".", "known.yaml", known)
	return known
}

func TestBaselineFailsOnlyOnNewFindings(t *testing.T) {
	withKnownFault(t)
	assert.Equal(t, 1, reportAsJSON(t, 0, "later.txt", "--baseline", "known.yaml").Summary.Known)
	got := reportAsJSON(t, 1, "faulty.txt", "other.txt", "--baseline", "known.yaml")
	assert.Equal(t, []int{1, 1}, []int{got.Summary.Errors, got.Summary.Known})
}

func TestBaselineSaysWhatIsGone(t *testing.T) {
	withKnownFault(t)
	gone := reportAsJSON(t, 0, "fixed.txt", "--baseline", "known.yaml").Baseline.Gone
	require.Len(t, gone, 1)
	assert.Equal(t, []string{statusRule, "MF/EF.ICCID", "ticket 12"}, []string{string(gone[0].Rule), gone[0].File, gone[0].Reason})

	for args, why := range map[string]string{
		"other.txt":                       "no trace uses the file",
		"faulty.txt --skip " + statusRule: "the rule was skipped",
		"fixed.txt empty.txt":             "not every trace could be checked",
		"fixed.txt later.txt --shard 1/2": "other shards may have it",
	} {
		got := tracecheck(append([]string{"report", "--baseline", "known.yaml", "--format", "markdown"}, strings.Fields(args)...)...)
		assert.Contains(t, got.stdout, "("+why+")")
		assert.NotContains(t, got.stdout, "Gone")
	}
}

func TestRewritingABaseline(t *testing.T) {
	known := withKnownFault(t)
	rewrite := func(wantStatus int, args ...string) string {
		got := tracecheck(append([]string{"report", "--write-baseline", "known.yaml"}, args...)...)
		require.Equal(t, wantStatus, got.status, got.stderr)
		return readFile(t, "known.yaml")
	}
	assert.Equal(t, known, rewrite(0, "later.txt"), "a new recording changes nothing")
	assert.Equal(t, known, rewrite(2, "fixed.txt", "empty.txt"), "an unreadable trace drops nothing")
	assert.Equal(t, known, rewrite(0, "fixed.txt", "--skip", statusRule), "a skipped rule drops nothing")

	grown := rewrite(1, "faulty.txt", "other.txt", "--baseline", "known.yaml")
	assert.Contains(t, grown, "ticket 12")
	assert.Contains(t, grown, "MF/EF.PL")
	assert.NotContains(t, rewrite(0, "fixed.txt", "other.txt"), "EF.ICCID")
}

// keysWithRule selects EF.Keys, which has the given access rule.
func keysWithRule(rule string) string {
	size := func(hex string) int { return len(strings.ReplaceAll(hex, " ", "")) / 2 }
	fcp := fmt.Sprintf("82024121 83026F08 8A0105 AB%02X %s 80020021 880140", size(rule), rule)
	return fmt.Sprintf("> 00A4040C 0C A0000000871002FF49FF0589\n< 9000\n> 00A40004 02 6F08\n< 62%02X %s 9000\n", size(fcp), fcp)
}

func TestABaselineEntryAcceptsOneFault(t *testing.T) {
	const older = "version: 1\nfindings:\n  - {rule: 7.1/CR8, file: ADF.USIM/EF.Keys, severity: error, reason: ticket 12}\n"
	inFolderWith(t, map[string]string{
		"strict.txt": keysWithRule("800101 A406830101950108 80011A A40683010A950108"), // only ADM may update
		"open.txt":   keysWithRule("800103 9000 800118 A40683010A950108"),             // anyone may read and update
		"known.yaml": older,
	})
	compared := func(status int, trace string, flags ...string) parsedReport {
		return reportAsJSON(t, status, append(flags, trace, "--rules", "7.1/CR8", "--baseline", "known.yaml")...)
	}
	for _, trace := range []string{"strict.txt", "open.txt"} {
		got := compared(0, trace)
		assert.Equal(t, 1, got.Summary.Known, "an entry without a cause matches as it did")
		assert.Empty(t, got.Baseline.Gone)
	}
	compared(0, "strict.txt", "--write-baseline", "known.yaml")
	assert.Equal(t, "ticket 12", compared(1, "open.txt").Baseline.Gone[0].Reason)
	assert.Equal(t, 1, compared(0, "strict.txt").Summary.Known)
}

func TestBaselineOfTheSoftCard(t *testing.T) {
	const pcapHeaderSize = 24
	soft, folder := testkit.SharedTrace(t, "soft-card.pcap"), t.TempDir()
	known := filepath.Join(folder, "known.yaml")
	require.Equal(t, 1, tracecheck("report", soft).status)
	require.Equal(t, 0, tracecheck("report", soft, "--write-baseline", known).status)
	assert.NotRegexp(t, `1234|31 ?32 ?33 ?34|00112233`, readFile(t, known), "PIN or ICCID")

	same := reportAsJSON(t, 0, soft, "--baseline", known, "--fail-on", "warning")
	assert.Empty(t, same.Baseline.Gone)
	assert.Empty(t, same.Baseline.NotJudged)

	other := reportAsJSON(t, 1, testkit.SharedTrace(t, "files-sja5.pcap"), "--baseline", known)
	assert.Positive(t, other.Summary.Errors)

	capture := readFile(t, soft)
	later := writeFile(t, folder, "later.pcap", firstPackets(capture, pcapHeaderSize, 10)+capture[pcapHeaderSize:])
	shifted := reportAsJSON(t, 0, later, "--baseline", known)
	assert.Equal(t, same.Summary, shifted.Summary)
	assert.Equal(t, same.Traces[0].Findings[0].Frame+10, shifted.Traces[0].Findings[0].Frame)
}

// firstPackets cuts a little-endian pcap after n packets.
func firstPackets(pcap string, end, n int) string {
	const recordHeaderSize, lengthOffset = 16, 8
	for range n {
		end += recordHeaderSize + int(binary.LittleEndian.Uint32([]byte(pcap[end+lengthOffset:])))
	}
	return pcap[:end]
}
