package main

import (
	"encoding/json"
	"fmt"
	"net"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/rules"
)

func loggerSample(t *testing.T, name string) string {
	t.Helper()
	return filepath.Join(testkit.Root(t), "fixtures", "loggers", name)
}

// countsIn gives "exchanges/resets/capture problems" for each slot of a report that has no finding.
func countsIn(t *testing.T, report string) string {
	t.Helper()
	var document struct{ Traces []rules.Result }
	require.NoError(t, json.Unmarshal([]byte(report), &document))
	var counts []string
	for _, trace := range document.Traces {
		assert.Empty(t, trace.Findings)
		counts = append(counts, fmt.Sprintf("%d/%d/%d", trace.Exchanges, trace.Resets, len(trace.CaptureProblems)))
	}
	return strings.Join(counts, " ")
}

func countsOf(t *testing.T, path string) string {
	t.Helper()
	return countsIn(t, tracecheck("report", "--format", "json", path).stdout)
}

func unwrapped(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestALoggerIsNotTheCard(t *testing.T) {
	for _, c := range []struct {
		file, counts string
		status       int
		says         string // in the report or the timeline
	}{
		{"masked-authenticate.txt", "3/1/0", 0, "reached: authenticated"},
		{"boot-then-jump.txt", "3/1/2 2/1/1", 0, "lost records of another slot"},
		{"two-slots-mixed.txt", "4/0/1", 2, "seems to mix two slots"},
		{"two-sniffers.pcap", "3/1/0 2/1/0", 0, "slot 2"},
		{"snap-length.pcap", "3/1/1", 2, "snap length"},
		{"power-off.txt", "1/1/0", 0, "the terminal removed the card's power"},
		{"gp-no-answer.txt", "1/0/0", 2, "no answer"},
		{"cardem-stalls.txt", "1/2/0", 2, "the card acknowledged SELECT, and the terminal's data never came"},
		{"cardem-never-powered.txt", "0/0/0", 2, "never gave the card power or clock"},
		{"simtrace2-uart.log", "1/3/0", 0, "no ATR shown"},
		{"pysim-read-binary.log", "2/0/0", 0, "89000112"},
		{"pysim-reset.log", "3/1/0", 0, "3B9796801FC78031E073FE2113B7"},
		{"pysim-with-json.log", "10/1/0", 0, "6982"},
		{"mediatek-status-apart.txt", "2/1/0", 0, "ICCID 8900011234567890127"},
		{"mediatek-padded.txt", "1/1/0", 2, "the card did not answer STATUS"},
		{"mediatek-long-answer.txt", "3/0/0", 2, "STORE DATA"},
		{"qxdm-masked-nulls.txt", "4/0/0", 2, "STORE DATA"},
		{"qcat-clock-jump.txt", "2/0/0", 0, "18 0.000"},
		{"noise-then-atr.txt", "5/1/1", 2, "skipped 2 bytes"},
		{"saleae2-ascii.csv", "3/1/0", 0, "10 bytes"},
		{"sigrok-one-rate.txt", "0/1/1", 2, "the PPS changed the rate to clock/16"},
		{"sigrok-two-decoders.txt", "4/1/0", 0, "ICCID 89000123456789012341"},
	} {
		t.Run(c.file, func(t *testing.T) {
			path := loggerSample(t, c.file)
			assert.Equal(t, c.counts, countsOf(t, path))
			got := tracecheck("report", path)
			assert.Equal(t, c.status, got.status)
			assert.Contains(t, unwrapped(got.stdout+tracecheck("decode", path).stdout), c.says)
		})
	}
}

func TestCopiesKeepWhatTheReaderRecognised(t *testing.T) {
	for file, mark := range map[string]string{
		"masked-authenticate.txt": "< masked DB FF FF", "qxdm-masked-nulls.txt": "> masked 81 E2 91 00 04 FF", "power-off.txt": "POWER off",
		"cardem-stalls.txt": "< stalled", "cardem-never-powered.txt": "POWER never", "simtrace2-uart.log": "ATR none",
		"two-slots-mixed.txt": "mix two slots", "two-sniffers.pcap": "SLOT 2",
	} {
		t.Run(file, func(t *testing.T) {
			original, folder := loggerSample(t, file), t.TempDir()
			packets, text := filepath.Join(folder, "copy.pcapng"), filepath.Join(folder, "copy.txt")
			tracecheck("redact", original, "-o", packets)
			tracecheck("redact", packets, "-o", text)
			assert.Contains(t, readFile(t, text), mark)
			assert.Equal(t, countsOf(t, original), countsOf(t, text))
		})
	}
}

func TestMaskedFilesAndChallengesGiveNoFinding(t *testing.T) {
	const opening = "ATR 3B9796801FC78031E073FE211BBF\n> 00A4040C0C A0000000871002FF49FF0589\n< 9000\n> 00A4000402 6F7E\n" +
		"< 6217 82024121 83026F7E 8A0105 8B036F0601 8002000B 880158 9000\n"
	const location, filler = "0102030400F1101234FF00", "FFFFFFFFFFFFFFFFFFFFFF"
	trace := func(sight, written, read string) string {
		return sight + opening + "> 00D600000B " + written + "\n< 9000\n> 00B000000B\n< " + read + " 9000\n"
	}
	const sniffer = "SEES resets all-traffic no-masks\n"
	for _, values := range [][2]string{{filler, location}, {location, filler}} {
		assert.Equal(t, "4/1/0", countsIn(t, tracecheckWithInput(trace("", values[0], values[1]), "report", "--format", "json", "-").stdout))
		assert.Equal(t, 1, tracecheckWithInput(trace(sniffer, values[0], values[1]), "report", "-").status, "a sniffer's FF is real")
	}
	for _, answer := range []string{"DB" + strings.Repeat("FF", 52) + "9000", "DC0E" + strings.Repeat("12", 14) + "9000", "9862"} {
		masked := opening + "> 0088008122 " + strings.Repeat("FF", 34) + "\n< " + answer + "\n"
		assert.Equal(t, "3/1/0", countsIn(t, tracecheckWithInput(masked, "report", "--format", "json", "-").stdout))
	}
}

func TestListenKeepsSniffersApart(t *testing.T) {
	saved := filepath.Join(t.TempDir(), "live.pcapng")
	l := startListener(t, "-w", saved, "--format", "json")
	var sniffers [2]net.Conn
	for i := range sniffers {
		conn, err := net.Dial("udp", l.address)
		require.NoError(t, err)
		t.Cleanup(func() { assert.NoError(t, conn.Close()) })
		sniffers[i] = conn
	}
	for i := range 6 {
		_, err := sniffers[i%2].Write(testkit.Hex(t, "02040400 00000000 00000000 00000000 80F2000C00 9000"))
		require.NoError(t, err)
	}
	l.stderr.await(t, "Capture problem")
	assert.Equal(t, "4/0/1 2/0/0", countsIn(t, l.interrupt().stdout), "the second is known only when the first is heard again")
	assert.Equal(t, "3/0/0 3/0/0", countsOf(t, saved))
}
