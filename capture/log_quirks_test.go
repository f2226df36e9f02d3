package capture

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type logCase struct {
	name   string
	format Format
	text   string
	want   []string
}

func runLogCases(t *testing.T, cases []logCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			source, frames := readLog(t, Auto, c.text)
			assert.Equal(t, c.format, source.Format())
			assert.Equal(t, c.want, frames)
		})
	}
}

func TestSnifferQuirks(t *testing.T) {
	const poll = "80 f2 00 0c 00 90 00\n"
	runLogCases(t, []logCase{
		{"flags and an empty ATR", "simtrace2-sniff", "ATR: \nTPDU (incomplete, malformed): 00 20 00 01 08 31\n[12.500]TPDU: " + poll, []string{
			"1 reset", "2 damage the sniffer marks this TPDU as incomplete or damaged", "3 tpdu 80F2000C009000",
		}},
		{"release reported after the ATR", "simtrace2-sniff",
			"Card state change: reset hold\nATR: 3b 00\nCard state change: reset release\nTPDU: " + poll + "Card state change: reset asserted\n",
			[]string{"2 atr 3B00", "4 tpdu 80F2000C009000"}},
		{"unreadable line", "simtrace2-sniff", "TPDU: " + poll + "TPDU: 80 f2 0g 0c 00 90 00\nTPDU: " + poll, []string{
			"1 tpdu 80F2000C009000", "2 damage " + unreadableLine, "3 tpdu 80F2000C009000",
		}},
		{"wrapped, with lengths", "simtrace1", "PPS(Fi=9/Di=5) ATR APDU: 3b 02\n14 50\nAPDU: (9):  00 b0 00 00 02\n01 02 90 00\nface\n", []string{
			"1 atr 3B021450", "3 tpdu 00B000000201029000",
		}},
		{"ATR printed as a TPDU", "simtrace1", "APDU: 3b 02 14 50\nAPDU: " + poll, []string{"1 atr 3B021450", "2 tpdu 80F2000C009000"}},
		{"unfamiliar command", "simtrace1", "APDU: 80 50 00 00 00 6d 00\nAPDU: " + poll, []string{"1 tpdu 80500000006D00", "2 tpdu 80F2000C009000"}},
		{"one short line", "simtrace1", "APDU: 00 b0 00\nAPDU: " + poll, []string{"1 damage the line is not a whole TPDU", "2 tpdu 80F2000C009000"}},
		{"framing found again at a reset", "simtrace1",
			"APDU: a4 3f 00 61 2f 00 c0\nAPDU: 00 00 2f c0 62 2d 82\nAPDU: 00 20 88 01 28 90 00\nAPDU: 02 78 21 83 02 3f 00\nATR APDU: 3b 00\nAPDU: " + poll,
			[]string{
				"1 damage the sniffer lost its framing: lines 1 to 4 are cut in the wrong places and were skipped",
				"5 atr 3B00", "6 tpdu 80F2000C009000",
			}},
		{"stand-in ATR and old call syntax", "simtrace2-cardem", `<= osmo_st2_cardem_request_set_atr(3b 80 80 81 1f c7 59 )
<0002> simtrace2_api.c:267 [0] Warm Resetting card in reader...
=> DATA: flags=1, 00 b0 00 00 02 : CLA=00 INS=b0
<= osmo_st2_cardem_request_pb_and_tx(b0, 01 02 , 2)
<= osmo_st2_cardem_request_sw_tx(90 00)`, []string{"2 reset warm", "3 pair 00B0000002 01029000"}},
	})
}

func TestReaderToolQuirks(t *testing.T) {
	runLogCases(t, []logCase{
		{"colour mode and no ATR", "pcscd", "00000010 Card ATR: (NULL)\n\x1b[36m00000412\x1b[0m [1403] APDU: 80 F2 00 0C 00 \n00000900 [1403] SW: 90 00 \n",
			[]string{"2 pair 80F2000C00 9000"}},
		{"two readers", "pcscd", "00000001 APDU: 00 B0 00 00 01\n00000001 APDU: 80 F2 00 0C 00\n00000001 SW: 01 90 00\n00000001 SW: 90 00\n", []string{
			"1 pair 00B0000001 withheld", "2 damage " + missingAnswer,
			"3 damage " + MixedCards,
		}},
		{"meaning on its own line, failed reset", "scriptor", "Using T=0 protocol\n> 00b0000001\n< 01 90 00 \n: Bad face.\n> RESET\n< KO: No card\n", []string{
			"2 pair 00B0000001 019000", "6 damage the reader could not reset the card",
		}},
		{"trace and debug lines together", "pysim", `pySIM-shell (00:MF)> apdu 00b0000001
INFO: -> 00b0000001 
DEBUG: T0: case #2 TPDU: 00b0000001 => 01 9000
INFO: <- 9000: 01
SW: 9000, RESP: 01`, []string{"2 pair 00B0000001 019000"}},
		{"wrapped after the status", "pysim", "-> 00b000000d\n<- 9000: 0102030405060708090a0b0c\n0d\n", []string{
			"1 pair 00B000000D 0102030405060708090A0B0C0D9000",
		}},
		{"log ends early", "pysim", "-- RESET\n-> 00b0000001\n", []string{"1 reset", "2 pair 00B0000001 withheld", "2 damage " + endsBeforeAnswer}},
		{"text column like hex", "opensc", "Outgoing APDU (5 bytes):\n00 B0 00 00 02 .....\nIncoming APDU (4 bytes):\n41 42 61 62 ABab\n",
			[]string{"1 pair 00B0000002 41426162"}},
		{"short dump", "opensc", "Outgoing APDU (5 bytes):\n00 B0 00 00 02 .....\nIncoming APDU (4 bytes):\n41 42 ..\n", []string{
			"1 pair 00B0000002 withheld", "4 damage the dump holds fewer bytes than its heading says",
		}},
		{"newest prefix, wrong length", "gppro", "A#1>> (4+0000) 01B00000 02\nA#1<< (0002+2) (1s20ms) 0102 9000\nA>> (4+0000) 00B00000 02\nA<< (0002+2) (2ms) 01 9000\n",
			[]string{"1 pair 01B0000002 01029000", "4 damage " + wrongLength}},
		{"spaced data", "lpac", "[DEBUG] [APDU] [TX] CLA: 81, INS: E2, P1: 91, P2: 00, Lc: 03, Data: BF 2D 00 \n[DEBUG] [APDU] [RX] SW1: 61, SW2: 10, Data: \n",
			[]string{"1 pair 81E2910003BF2D00 6110"}},
		{"remarks", "tca-loader", "Command: 80F2000C00 (STATUS)\nCommand sent\nResponse: 9000 12 ms\n", []string{"1 pair 80F2000C00 9000"}},
	})
}

func TestATQuirks(t *testing.T) {
	const poll, polled = `10,"80F2000C00"` + "\n", `4,"9000"` + "\n"
	runLogCases(t, []logCase{
		{"echo and ERROR", "at", "AT+CSIM=?\nERROR\nAT+CSIM=" + poll + "AT+CSIM=" + poll + "+CME ERROR: 13\n", []string{
			"3 pair 80F2000C00 withheld modem verbatim refuses +CME ERROR 13",
		}},
		{"oFono, in pieces", "at", `ofonod[7]: Aux: > AT+CSIM=10,"00B0000002"\r
ofonod[7]: Aux: < \r\n+CSIM: 8,"010
ofonod[7]: Aux: < 29000"\r\n\r\nOK\r\n`, []string{"1 pair 00B0000002 01029000"}},
		{"no prefixes", "at", "AT+CCHO=\"A000\"\n2\nOK\nAT+CGLA=2," + poll + polled, []string{
			"1 pair 00A4040002A000 withheld modem application A000 confirms", "4 pair 80F2000C00 9000",
		}},
		{"wrong length", "at", "AT+CSIM=" + poll + "+CSIM: 8,\"9000\"\n", []string{"1 pair 80F2000C00 withheld", "2 damage " + wrongLength}},
		{"two sessions, one class byte", "at", "AT+CSIM=" + poll + "+CSIM: " + polled + "AT+CGLA=257," + poll + "+CGLA: " + polled, []string{
			"1 pair 80F2000C00 9000",
			"3 damage another session uses the same class byte from here; the modem chose its channel and application out of view",
			"3 pair 80F2000C00 9000",
		}},
		{"restricted access", "at", "AT+CRSM=176,28589,0,0,2\n+CRSM: 144,0,\"0102\"\nAT+CRSM=214,28589,0,0,1,\"05\"\n+CRSM: 106,130\n", []string{
			"1 pair 00B0000002 01029000 modem file 6FAD", "3 pair 00D600000105 6A82 modem file 6FAD",
		}},
	})
}

// qxdm writes records given as "time slot rest".
func qxdm(records ...string) string {
	var text strings.Builder
	for _, record := range records {
		fields := strings.SplitN(record, " ", 3)
		text.WriteString("[0x19B7]  09:00:0" + fields[0] + "  1  UIM APDU  SLOT_" + fields[1] + " Type = " + fields[2] + "\n")
	}
	return text.String()
}

func TestQualcommQuirks(t *testing.T) {
	const read, poll = "TX Data = { 00 B0 00 00 02  }", "TX Data = { 80 F2 00 0C 00  }"
	runLogCases(t, []logCase{
		{"slots and doubles", "qxdm", qxdm("0.1 1 "+read, "0.1 2 "+poll, "0.100004 1 "+read, "0.2 2 RX Data = { 60 60 90 00 }", "0.3 1 RX Data = { B0 01 02 90 00 }"),
			[]string{"2 pair 80F2000C00 9000 slot2", "1 pair 00B0000002 01029000 slot1"}},
		{"equal bytes are no doubles", "qxdm", qxdm("0.1 1 "+read, "0.2 1 RX Data = B0", "0.3 1 RX Data = FF", "0.3002 1 RX Data = FF", "0.4 1 RX Data = { 90 00 }"),
			[]string{"1 pair 00B0000002 FFFF9000 slot1"}},
		{"lost answer", "qxdm", qxdm("0.1 1 "+read, "0.2 1 "+poll, "0.3 1 RX Data = { 90 00 }"), []string{
			"1 pair 00B0000002 withheld slot1", "2 damage " + missingAnswer + " slot1", "2 pair 80F2000C00 9000 slot1",
		}},
		{"lost header", "qxdm", qxdm("0.1 1 RX Data = A4", "0.2 1 TX Data = { 3F 00 }", "0.3 1 RX Data = { 90 00 }", "0.4 1 "+poll, "0.5 1 RX Data = { 90 00 }"),
			[]string{"1 damage " + lostRecords + " slot1", "4 pair 80F2000C00 9000 slot1"}},
		{"masked data", "qxdm", qxdm("0.1 1 TX Data = { 00 B0 00 00 09 }", "0.2 1 RX Data = { B0 90 00 }"), []string{"1 pair 00B0000009 9000 withheld slot1"}},
		{"silent card", "qxdm", qxdm("0.1 1 "+read, "5.0 1 "), []string{"1 pair 00B0000002 slot1", "2 reset slot1"}},
		{"raw characters and parsing prose", "qcat", qcat("TX", "TX Data = { 00 B0 00 00 01  }\nAPDU Parsing\n  Slot value: 0x02\n  RX Data = 0x11") +
			qcat("RX", "RX Data = B0 \xB0") + qcat("RX", "RX Data = 41 A") + qcat("RX", "RX Data = 90\x90") + qcat("RX", "RX Data = 00 \x00") +
			qcat("POWER_OFF", "Clock = 0"), []string{"4 pair 00B0000001 419000 slot2", "26 the terminal removed power slot2"}},
	})
}

func qcat(kind, data string) string {
	return "1980 Jan  6  00:00:01.000  [00]  0x19B7  UIM APDU\nSlot Id = SLOT_2\nMessage Type = " + kind + "\n" + data + "\n"
}

func TestMediaTekQuirks(t *testing.T) {
	const read = "APDU_tx 0: 00 B0 00 00 02\n"
	lines := []string{"APDU_tx 0: 00 B0 00 00 01", "APDU_rx:len=3", "APDU_rx 0: 10", "APDU_rx 0: 90 00"}
	inColumns := func(before, after string) string { return before + strings.Join(lines, after+"\n"+before) + after }
	runLogCases(t, []logCase{
		{"tab columns", "mediatek", inColumns("PS\t12\t3400\t10:00:01:250\tSIM_2\t", "\t12"), []string{"1 pair 00B0000001 109000 slot2"}},
		{"comma columns", "mediatek", inColumns("12,10:00:01.250000 2024/5/1,SIM,", ",12"), []string{"1 pair 00B0000001 109000 slot1"}},
		{"masked", "mediatek", read + read + "APDU_rx:len=4\nAPDU_rx 0: 90 00\n", []string{"1 pair 00B0000002 withheld", "2 pair 00B0000002 9000 withheld"}},
		{"discarded", "mediatek", read + "Discard Info: 12\nAPDU_rx 0: 90 00\n", []string{
			"1 pair 00B0000002 withheld", "2 damage the modem discarded records here",
		}},
		{"lost line", "mediatek", read + "APDU_rx:len=20\nAPDU_rx 1: 01 02\nAPDU_rx 0: 90 00\n", []string{
			"1 pair 00B0000002 withheld", "3 damage lines of this command or its answer are missing",
		}},
	})
}

func TestLogTimes(t *testing.T) {
	for text, want := range map[string][2]string{
		"[1.5] > 80F2000C00\n[1.75] < 9000":                                             {"1970-01-01T00:00:01.5Z", "250ms"},
		"23:59:59.9 > 80F2000C00\n00:00:00.1 < 9000":                                    {"1970-01-01T23:59:59.9Z", "200ms"},
		"2024-05-01T12:00:00+02:00 > 80F2000C00\n2024-05-01 10:00:01 < 9000":            {"2024-05-01T10:00:00Z", "1s"},
		"00000400 APDU: 80 F2 00 0C 00\n00000100 x\n00000200 SW: 90 00":                 {"1970-01-01T00:00:00.0004Z", "300µs"},
		"A>> T=0 (4+0000) 80F2000C 00\nA<< (0000+2) (1s20ms) 9000":                      {"1970-01-01T00:00:00Z", "1.02s"},
		"1\t10:00:01:250\tAPDU_tx 0: 80 F2 00 0C 00\n2\t10:00:01:262\tAPDU_rx 0: 90 00": {"1970-01-01T10:00:01.25Z", "12ms"},
	} {
		source, err := NewSource(strings.NewReader(text), Auto)
		require.NoError(t, err)
		frame, err := source.Next()
		require.NoError(t, err)
		assert.Equal(t, want, [2]string{frame.Time.Format(time.RFC3339Nano), frame.AnswerTime.Sub(frame.Time).String()}, text)
	}
}

func TestALogThatBreaksOffInAnAnswer(t *testing.T) {
	const cut = "2 damage the log ends in the middle of an answer"
	runLogCases(t, []logCase{
		{"status first, short of P3", "pysim", "-> 00b00000 04\n<- 9000: 0102", []string{cut}},
		{"status first, short of the FCP", "pysim", "-> 00a40004 023f00\n<- 9000: 62088202", []string{cut}},
		{"status first, whole", "pysim", "-> 00b00000 02\n<- 9000: 0102", []string{"1 pair 00B0000002 01029000"}},
		{"an FCP's start is no status", "plain", "> 00C0000022\n< 6220", []string{cut}},
		{"data is no status", "plain", "> 00B0000008\n< 0102 6A84", []string{cut}},
		{"an error", "plain", "> 00B0000008\n< 6A84", []string{"1 pair 00B0000008 6A84"}},
		{"a warning", "plain", "> 00A4000C026F07\n< 6283", []string{"1 pair 00A4000C026F07 6283"}},
		{"the card's own short answer", "plain", "> 00C0000022\n< 62208202 9000", []string{"1 pair 00C0000022 622082029000"}},
		{"a line end", "plain", "> 00C0000022\n< 6220\n", []string{"1 pair 00C0000022 6220"}},
	})
}

func TestDumpsOfPackets(t *testing.T) {
	const (
		udp      = "c3501279001f0000"
		poll     = "02040400000000000000000000000000" + "80f2000c009000"
		ip       = "450000330007400040110000" + "7f0000017f000001" + udp + poll
		ethernet = "0000000000000000000000000800"
		icmp     = "45c0004f0009000040010000" + "7f0000017f000001" + "0303000000000000"
		polled   = " tpdu 80F2000C009000"
	)
	rows := func(packet string) (text string) {
		for offset := 0; len(packet) > 0; offset += dumpRowLength {
			row := packet[:min(len(packet), 2*dumpRowLength)]
			text, packet = text+fmt.Sprintf("%04x  %s   ab cd\n", offset, row), packet[len(row):]
		}
		return text
	}
	next := strings.Replace(ip, "0007", "0008", 1)
	runLogCases(t, []logCase{
		{"characters that read as hex", "gsmtap-dump", rows(ethernet + ip), []string{"1" + polled}},
		{"no link header, and a loopback's", "gsmtap-dump", rows(ip) + rows("02000000"+next), []string{"1" + polled, "5" + polled}},
		{"the echo of an unreachable port", "gsmtap-dump", rows(ethernet+ip) + rows(ethernet+icmp+ip), []string{"1" + polled}},
		{"seen twice", "gsmtap-dump", rows(ip) + rows(next) + rows(next), []string{"1" + polled, "5" + polled}},
		{"last row missing", "gsmtap-dump", "0000 " + ip[:32] + "\n0010 " + ip[32:64] + "\n0020 " + ip[64:96] + "\n\n" + rows(next), []string{
			"1 damage the dump lacks the end of the packet", "5" + polled,
		}},
		{"copied as a stream", "gsmtap-dump", "It polls:\n" + ethernet + ip + "\n", []string{"2" + polled}},
		{"quoted field", "gsmtap-dump", `"7","` + poll + `"`, []string{"1" + polled}},
		{"wrapped payload", "gsmtap-dump", poll[:40] + "\n" + poll[40:] + "\n" + poll + "\n", []string{"1" + polled, "3" + polled}},
	})
}

func TestLinesThatAWindowCutOrWrapped(t *testing.T) {
	const poll = "> 80F2000C00\n< 9000\n"
	polled := " pair 80F2000C00 9000"
	runLogCases(t, []logCase{
		{"a record that is cut", "plain", "> 00B201042B\n< 61294F10A0000000696D\n" + poll, []string{"2 damage " + cutAnswer, "3" + polled}},
		{"an FCP that is cut at its identifier", "plain", "> 00A40004026F07\n< 62178202412183026F07\n" + poll, []string{"2 damage " + cutAnswer, "3" + polled}},
		{"all the data and then an error", "plain", "> 00B0000008\n< 01020304050607086A82\n", []string{"1 pair 00B0000008 01020304050607086A82"}},
		{"a trace that says what it sees", "plain", "SEES resets\n> 00B201042B\n< 61294F10A0000000696D\n", []string{"2 pair 00B201042B 61294F10A0000000696D"}},
		{"too little with a warning", "plain", "> 00B0000020\n< 01020304050607086282\n", []string{"1 pair 00B0000020 01020304050607086282"}},
		{"wrapped after the status word", "pysim", "-> 00b0000002\n<- 9000:\n0102\n-> 00d6000001 01\n<- 9000:\n0102\n", []string{
			"1 pair 00B0000002 01029000", "4 pair 00D600000101 9000",
		}},
	})
}
