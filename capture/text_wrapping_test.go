package capture_test

import (
	"bytes"
	"fmt"
	"mime/quotedprintable"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
)

var wrappings = map[string]struct {
	text   string
	format capture.Format
	want   string
}{
	"curly quotes":           {"AT+CSIM=14,“00A4000C022FE2”¶+CSIM: 4,“9000”", "at", selected},
	"Windows-1252":           {"AT+CSIM=14,\x9300A4000C022FE2\x94¶+CSIM: 4,\x939000\x94", "at", selected},
	"HTML entities":          {"&gt; 00 A4 00 0C 02 2F E2¶&lt; 90 00", "plain", selected},
	"comments":               {"// see https://example.org¶> 00 A4 00 0C 02 2F E2 // select¶< 9000//fine", "plain", selected},
	"code marks":             {"[code]> 00 A4 00 0C 02 2F E2¶< 90 00[/code]¶`> 00B000000A`¶`< 980010214365870921F79000`", "plain", both},
	"wrapped AT":             {"Aux: > AT+CSIM=14,\"00A4000C022FE2\"¶Aux: < +CSIM:¶4,\"9000\"", "at", selected},
	"quoted and wrapped":     {"> > 00 D6 00 00 14 00 01 02 03 04 05 06 07 08¶> 09 0A 0B 0C 0D 0E 0F 10 11 12 13¶> < 90 00¶> > 00B000000A¶> < 98 00 10 21 43¶> 65 87 09 21 F7 90 00", "plain", update + " " + iccid},
	"masked answer":          {"> 00A4000C022FE2¶< 9000¶> 00B0000004¶< 98 XX XX XX 90 00¶> 00B0000001¶< FF 90 00", "plain", selected + " 00B0000004>?98FFFFFF9000 00B0000001>FF9000"},
	"stars for bytes":        {"> 00 20 00 01 02 ** **¶< 63 C2¶> 00B0000004¶< 98 00 ?? ?? 90 00", "plain", "0020000102FFFF?>63C2 00B0000004>?9800FFFF9000"},
	"stars in a word":        {"tx 00B0000004¶rx 9800****9000", "guess", "00B0000004>?9800FFFF9000"},
	"marks that are no mask": {"tx 00A4000C022FE2 **now**¶rx 6A 82 ??", "guess", notFound},
	"one bold character":     {"**1**¶> 00A4000C022FE2¶< 9000", "plain", selected},
	"masked data":            {"APDU: 00 20 00 01 02 xx xx¶SW: 63 C2", "pcscd", "0020000102FFFF?>63C2"},
	"miscounted mask":        {"AT+CSIM=26,\"002000010831xxxxx\"¶+CSIM: 4,\"9000\"¶AT+CSIM=10,\"00B000000A\"¶+CSIM: 24,\"980xxxx9000\"", "at", "0020000108FFFFFFFFFFFFFFFF?>9000 00B000000A>?98FFFF9000"},
	"x in a remark":          {"> 00B0000001 # or 6Cxx¶< FF9000¶not 61xx then", "plain", "00B0000001>FF9000"},
	"masked status":          {"> 00A4000C022FE2¶< 9000¶> 00A40004022FE2¶< 61xx", "plain", selected + " 00A40004022FE2>?"},
	"masked header":          {"> 00A4000C022FE2¶< 9000¶> 00B2xx0401¶< 019000", "plain", selected + " damage"},
	"masked TPDU":            {"TPDU: 00 b0 00 00 02 xx xx 90 00", "simtrace2-sniff", "00B0000002FFFF9000?"},
	"masked dump":            {"Outgoing APDU (5 bytes):¶00 B0 00 00 01¶Incoming APDU (3 bytes):¶FF 90 00¶Outgoing APDU (7 bytes):¶00 D6 00 00 02 xx xx¶Incoming APDU (2 bytes):¶90 00", "opensc", "00B0000001>FF9000 00D6000002FFFF?>9000"},
	"never answered":         {"It hangs.¶I tried twice.¶Any idea?¶A>> T=0 (4+0002) 00A4000C 02 2FE2¶Thanks", "gppro", "00A4000C022FE2>? damage"},
}

func TestWrappingsAreUndone(t *testing.T) {
	for name, c := range wrappings {
		got := readPasted(t, linesOf(c.text), capture.SearchOrGuess)
		assert.Equal(t, c.format, got.format, name)
		assert.Equal(t, c.want, got.frames, name)
	}
}

func numbered(layout string, first, step int) func(string) string {
	return func(text string) string {
		var out strings.Builder
		for i, line := range strings.Split(strings.TrimSuffix(text, "\n"), "\n") {
			fmt.Fprintf(&out, layout+"%s\n", first+i*step, line)
		}
		return out.String()
	}
}

func asQuotedPrintable(text string) string {
	var out bytes.Buffer
	out.WriteString("Content-Transfer-Encoding: quoted-printable\n\n")
	w := quotedprintable.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

const (
	chatter = "My modem does not attach, and I cannot see why.\n"
	syslog  = "Jan  2 03:04:05 bench kernel: usb 1-1: new device number 12 using a host controller\n"
)

var waysOfPosting = map[string]func(string) string{
	"fence": func(text string) string {
		return "### What happened\n" + strings.Repeat(chatter, 60) + "```text\n" + text + "```\n" + chatter
	},
	"amid JSON":        func(text string) string { return strings.Repeat("{\"type\":\"progress\",\"code\":0}\n", 200) + text },
	"cat -n":           numbered("%6d\t", 1, 1),
	"grep -n":          numbered("%d:", 98, 7),
	"editor":           numbered("%d ", 95, 1),
	"paste site":       numbered("%3d | ", 1, 1),
	"search results":   numbered("\tLine %d: ", 1200, 3),
	"quoted-printable": asQuotedPrintable,
	"comments":         eachLine("", " // as expected"),
}

func TestHowALogIsPostedChangesNothing(t *testing.T) {
	for _, log := range sampleLogs(t) {
		text := strings.ReplaceAll(string(log.content), "\r\n", "\n")
		want := readPasted(t, text, capture.Auto)
		for way, post := range waysOfPosting {
			t.Run(log.file+"/"+way, func(t *testing.T) {
				got := readPasted(t, post(text), capture.SearchOrGuess)
				require.Equal(t, want.format, got.format)
				assert.Equal(t, want.frames, got.frames)
			})
		}
	}
}

func TestBytesAreReadAcrossATerminalsMargin(t *testing.T) {
	record := make([]byte, 0x70)
	for i := range record {
		record[i] = byte(i)
	}
	for _, c := range []struct {
		format capture.Format
		layout string
	}{
		{"pysim", "-> 00b2010470 \n<- 9000: %x\n-> 00dc010470 %[1]x\n<- 9000: \n"},
		{"plain", "> 00B2010470\n< %X9000\n> 00DC010470%[1]X\n< 9000\n"},
		{"plain", "> 00 B2 01 04 70\n< % X 90 00\n> 00 DC 01 04 70 % [1]X\n< 90 00\n"},
		{"pcscd", "00000021 APDU: 00 B2 01 04 70 \n00010500 SW: % X 90 00 \n00000034 APDU: 00 DC 01 04 70 % [1]X \n00010500 SW: 90 00 \n"},
	} {
		want := fmt.Sprintf("00B2010470>%X9000 00DC010470%[1]X>9000", record)
		for width := 60; width <= 132; width++ {
			for _, dropped := range []string{"", " "} {
				var folded strings.Builder
				for line := range strings.Lines(fmt.Sprintf(c.layout, record)) {
					for row := range slices.Chunk([]byte(strings.TrimSuffix(line, "\n")), width) {
						folded.WriteString(strings.TrimSuffix(string(row), dropped) + "\r\n")
					}
				}
				got := readPasted(t, folded.String(), capture.Auto)
				require.Equal(t, c.format, got.format, folded.String())
				require.Equal(t, want, got.frames, folded.String())
			}
		}
	}
}

func TestQXDMRecordsAreReadHoweverTheyAreWrapped(t *testing.T) {
	var log string
	for i, record := range []string{"", " ATR RX DATA = { 3B 00  }", " TX Data = { 00 A4 00 0C 02  }", " RX Data = A4", " TX Data = { 6F 60  }", " RX Data = { 90 00  }"} {
		log += fmt.Sprintf("[0x19B7]           09:00:0%d.000000      UIM APDU           1            SLOT_1 Type =%s\n", i, record)
	}
	want := readPasted(t, log, capture.Auto)
	require.Contains(t, want.frames, "00A4000C026F60>9000")
	for width := 40; width <= 120; width++ {
		for _, layout := range []string{`(.{%d})`, `(.{1,%d})(?: +|$)`} {
			wrapped := regexp.MustCompile(fmt.Sprintf("(?m)"+layout, width)).ReplaceAllString(log, "$1\n")
			got := readPasted(t, strings.ReplaceAll(wrapped, "\n\n", "\n"), capture.Auto)
			require.Equal(t, want.format, got.format, wrapped)
			require.Equal(t, want.frames, got.frames, wrapped)
		}
	}
}

func TestBytesWithoutTheirLeadingZeroAreNoBrokenLine(t *testing.T) {
	blank := strings.Repeat("ff ", 12) + "90 0\n"
	got := readPasted(t, "0 b2 1 4 c\n"+blank+"0 b2 2 4 c\n"+blank+"0 b2 3 4 c\n6a 83\n", capture.SearchOrGuess)
	record := ">" + strings.Repeat("FF", 12) + "9000 "
	assert.Equal(t, "00B201040C"+record+"00B202040C"+record+"00B203040C>6A83", got.frames)
}

func TestAnotherLineAfterAQXDMResetIsNotItsRest(t *testing.T) {
	const record = "[0x19B7]   09:00:00.000000   UIM APDU   1   SLOT_1 Type ="
	for _, other := range []string{"MSG   09:00:00.5   uimgen.c   state = powered", "[0x1544]   09:00:00.5   QMI   Length ="} {
		log := record + "\n" + other + "\n" + record + " TX Data = { 80 F2 00 0C 00  }\n" + record + " RX Data = { 90 00  }\n"
		assert.Equal(t, "reset 80F2000C00>9000", readPasted(t, log, capture.Auto).frames, other)
	}
}

func TestAPySimLineThatAPagerHasCutIsNoShortAnswer(t *testing.T) {
	const poll = "-> 80f2000c00 \n<- 9000: \n"
	data := strings.Repeat("AB", 35)
	for name, c := range map[string]struct{ log, want string }{
		"a cut record":           {"-> 00b2010440 \n<- 9000: " + data + "\n", "damage"},
		"the end of the file":    {"-> 00b0000040 \n<- 6282: " + data + "\n", "00B0000040>" + data + "6282"},
		"any length will do":     {"-> 80ca00e0ff \n<- 9000: " + data + "\n", "80CA00E0FF>" + data + "9000"},
		"narrower than a window": {"-> 00b2010440 \n<- 9000: ABAB\n", "00B2010440>ABAB9000"},
		"a longer line is whole": {
			"-> 00b0000024 \n<- 9000: AB" + data + "\n-> 00b2010440 \n<- 9000: " + data + "\n", "00B0000024>AB" + data + "9000 00B2010440>" + data + "9000",
		},
	} {
		assert.Equal(t, c.want+" 80F2000C00>9000", readPasted(t, c.log+poll, capture.Auto).frames, name)
	}
}

func TestFramesKeepTheLineNumbersOfTheFile(t *testing.T) {
	got := readPasted(t, "AT+CSIM=3D14,\"00A400=\n0C022FE2\"\n+CSIM:\n4,\"9000\"\nAT+CSIM=3D10,\"80F2000C00\"\n+CSIM: 4,\"9000\"\n", capture.Auto)
	assert.Equal(t, pasted{"at", selected + " 80F2000C00>9000", []capture.Position{1, 5}}, got)
}

func TestTrafficMayStartLate(t *testing.T) {
	const before = 7000
	for format, log := range map[capture.Format]string{
		"at": "AT+CSIM=14,\"00A4000C022FE2\"\n+CSIM: 4,\"9000\"\n", "plain": "> 00A4000C022FE2\n< 9000\n", capture.Guess: "tx 00A4000C022FE2\nrx 9000\n",
	} {
		for _, way := range []string{"CRLF", "CR", "UTF-16"} {
			got := readPasted(t, waysOfSaving[way](strings.Repeat(syslog, before)+log), capture.SearchOrGuess)
			assert.Equal(t, pasted{format, selected, []capture.Position{before + 1}}, got, way)
		}
	}
}

func TestARefusalSaysWhatCameNearest(t *testing.T) {
	for text, want := range map[string]string{
		"Hello\nTPDU: 00 a4 0g 00 02 3f 00\nBye\n":  "the nearest is simtrace2-sniff, which fails at line 2",
		"Hello\n\nblob 12 34 56 78 9a bc de\nBye\n": "the nearest is plain, which fails at line 3",
		"package main\n": "source code",
	} {
		_, err := capture.NewSource(strings.NewReader(text), capture.SearchOrGuess)
		require.ErrorIs(t, err, capture.ErrUnknownFormat)
		for _, part := range []string{want, "--input-format", `"> hex"`, `"< hex"`} {
			assert.ErrorContains(t, err, part)
		}
	}
}
