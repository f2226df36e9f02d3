package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// privateSession has a PIN, an IMSI and, at line 8, one fault.
const privateSession = `ATR 3B 9F 96 80 1F C7 80 31 E0 73 FE 21 1B 63 3A 20 4E 83 00 90 00 93
> 00 A4 04 0C 07 A0 00 00 00 87 10 02
< 90 00
> 00 20 00 01 08 37 33 39 31 FF FF FF FF
< 90 00
> 00 B0 87 00 09
< 08 09 10 10 32 54 76 98 10 90 00
> 00 B2 01 0C 04
< 6A 84
`

func TestRedactWritesBothFormats(t *testing.T) {
	folder := t.TempDir()
	trace := writeFile(t, folder, "in.txt", privateSession)
	for _, name := range []string{"out.pcapng", "OUT.TXT"} {
		out := filepath.Join(folder, name)
		got := tracecheck("redact", trace, "-o", out)
		require.Equal(t, 0, got.status, got.stderr)
		assert.Contains(t, got.stdout, "Wrote 4 exchanges")
		assert.Contains(t, got.stdout, "1  IMSI, SUPI and SUCI\n       1  PINs and unblock codes\n")
		assert.Contains(t, got.stdout, "the same findings")
		for _, secret := range []string{"7391", "37 33 39 31", "\x32\x54\x76\x98\x10", "32 54 76 98 10"} {
			assert.NotContains(t, readFile(t, out), secret)
		}
		again := tracecheck("report", out)
		assert.Equal(t, 1, again.status)
		assert.Contains(t, again.stdout, "6A84")
	}
}

func TestRedactInAPipeKeepsOneSlot(t *testing.T) {
	got := tracecheckWithInput("SLOT 1\n> 80 F2 00 0C 00\n< 90 00\nSLOT 2\n"+privateSession, "redact", "-", "--slot", "2", "-o", "-")
	require.Equal(t, 0, got.status, got.stderr)
	assert.True(t, strings.HasPrefix(got.stdout, "SEES resets all-traffic\nSLOT 2\nATR 3B 9F"), got.stdout)
	assert.NotContains(t, got.stdout, "80 F2")
	assert.Contains(t, got.stderr, "Wrote 4 exchanges to standard output")
}

func TestRedactRefusals(t *testing.T) {
	folder := t.TempDir()
	trace, out := writeFile(t, folder, "in.txt", privateSession), filepath.Join(folder, "out.txt")
	assertRefused(t, tracecheck("redact", trace), "needs -o")
	assertRefused(t, tracecheck("redact", trace, "-o", filepath.Join(folder, "out.pcap")), "must end in .pcapng or .txt")
	assertRefused(t, tracecheck("redact", trace, "-o", trace), "over an input")
	assertRefused(t, tracecheck("redact", trace, "--slot", "2", "-o", out), "no SIM traffic")
	assertRefused(t, tracecheck("redact", writeFile(t, folder, "empty.pcap", ""), "-o", out), "empty.pcap: the input is empty")
	assertRefused(t, tracecheck("redact", filepath.Join(folder, "none.pcap"), "-o", out), "none.pcap: ")
	assert.NoFileExists(t, out)
	assert.Equal(t, privateSession, readFile(t, trace))
}
