package main

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPcapngReportMasksThePINAndKeepsTheRest(t *testing.T) {
	got := tracecheckWithInput(privateSession, "report", "-", "--format", "pcapng")
	assert.Equal(t, 1, got.status, got.stderr)
	assert.NotContains(t, got.stdout, "7391")
	assert.Contains(t, got.stdout, "\x32\x54\x76\x98\x10")
	assert.Contains(t, tracecheckWithInput(got.stdout, "report", "-").stdout, "6A84")
	assert.Contains(t, tracecheckWithInput(privateSession, "report", "-", "--format", "pcapng", "--show-secrets").stdout, "7391")
}

func TestPcapngReportCommentsOnEveryOccurrence(t *testing.T) {
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("tshark is not installed")
	}
	const repeats = 30 // more than a finding lists
	trace := privateSession + strings.Repeat("> 00 B2 01 0C 04\n< 6A 84\n", repeats) + "GAP a line is lost\n"
	tshark := exec.Command("tshark", "-r", "-", "-Y", `frame.comment contains "6.7.2.2/D1" || frame.comment contains "problem"`,
		"-T", "fields", "-e", "frame.number", "-e", "gsm_sim.apdu.ins", "-e", "frame.comment")
	tshark.Stdin = strings.NewReader(tracecheckWithInput(trace, "report", "-", "--format", "pcapng").stdout)
	out, err := tshark.Output()
	require.NoError(t, err)
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	require.Len(t, lines, 1+repeats+1)
	assert.Regexp(t, `^5\t0xb2\t.*error 6.7.2.2/D1 \(card\): READ RECORD answers 6A84`, lines[0])
	assert.Equal(t, "36\t\tcapture problem: a line is lost", lines[1+repeats])
}
