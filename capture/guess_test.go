package capture_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
)

// pasted is what a named input comes to: a line for each frame, with "?" for what is withheld or masked.
type pasted struct {
	format capture.Format
	frames string
	lines  []capture.Position
}

func readPasted(t testing.TB, text string, format capture.Format) (got pasted) {
	t.Helper()
	source, err := capture.NewSource(strings.NewReader(text), format)
	require.NoError(t, err)
	got.format = source.Format()
	doubt := map[bool]string{true: "?"}
	var frames []string
	for f, err := source.Next(); err == nil; f, err = source.Next() {
		got.lines = append(got.lines, f.Position)
		switch f.Kind {
		case capture.Pair:
			frames = append(frames, fmt.Sprintf("%X%s>%s%X", f.Data, doubt[f.Masked.Data], doubt[f.Withheld || f.Masked.Response], f.Response))
		case capture.ATR:
			frames = append(frames, fmt.Sprintf("ATR:%X", f.Data))
		case capture.Damage:
			frames = append(frames, "damage")
		case capture.Reset:
			frames = append(frames, "reset")
		default:
			frames = append(frames, fmt.Sprintf("%X%s", f.Data, doubt[f.Masked.Any()]))
		}
	}
	got.frames = strings.Join(frames, " ")
	return got
}

const (
	selected = "00A4000C022FE2>9000"
	iccid    = "00B000000A>980010214365870921F79000"
	both     = selected + " " + iccid
	notFound = "00A4000C022FE2>6A82"
	fcp      = "00A40004022FE2>62178202412183022FE28A01058B032F06018002000A8801109000"
	update   = "00D6000014000102030405060708090A0B0C0D0E0F10111213>9000"
)

// wordings are made up, after the habits of many languages and tools. "¶" ends a line.
var wordings = map[string]struct{ text, want string }{
	"C-APDU":               {"C-APDU:00A4000C022FE2¶R-APDU:9000¶C-APDU:00B000000A¶R-APDU:980010214365870921F79000", both},
	"bare lines":           {"00A4000C022FE2¶9000¶00B000000A¶980010214365870921F79000", both},
	"bare TPDUs":           {"00 a4 00 0c 02 2f e2 90 00¶00 b0 00 00 0a 98 00 10 21 43 65 87 09 21 f7 90 00", both},
	"one line":             {"xfer 00A4000C022FE2 => 9000¶xfer 00B000000A => 980010214365870921F7 9000", both},
	"one line, named":      {"cmd=00a4000c022fe2 rsp= sw=9000¶cmd=00b000000a rsp=980010214365870921f7 sw=9000", both},
	"table":                {"| 1 | 00A4000C022FE2 | 9000 |¶| 2 | 00B000000A | 980010214365870921F7 | 9000 |", both},
	"CSV":                  {"time,command,answer¶0.5,00A4000C022FE2,9000¶0.7,00B000000A,980010214365870921F79000", both},
	"JSON lines":           {`{"t":1700000000,"command":"00A4000C022FE2","response":"9000"}¶{"t":1700000001,"command":"00B000000A","response":"980010214365870921F7","sw":"9000"}`, both},
	"JSON":                 {`[¶ {¶  "apdu": "00B000000A",¶  "data": "980010214365870921F7",¶  "sw": "9000"¶ }¶]`, iccid},
	"after prose with in":  {"and in the reader:¶> 00 A4 00 0C 02 2F E2¶got 90 00 : fine¶> 00 B0 00 00 0A¶got 98 00 10 21 43 65 87 09 21 F7 90 00 : fine", both},
	"0x and commas":        {"send [0x00, 0xA4, 0x00, 0x0C, 0x02, 0x2F, 0xE2]¶recv [0x6A, 0x82]", notFound},
	"0x, unpadded":         {"tx: 0x0 0xa4 0x0 0xc 0x2 0x2f 0xe2¶rx: 0x90 0x0", selected},
	"printf %x":            {"sim tx 0 a4 0 c 2 2f e2¶sim rx 90 0", selected},
	"signed char":          {"out: 00 ffffffa4 00 0c 02 2f ffffffe2 .¶in: ffffff90 00", selected},
	"colons":               {"Sent 00:A4:00:0C:02:2F:E2¶Got 90:00¶Sent 00:B0:00:00:0A¶Got 98:00:10:21:43:65:87:09:21:F7:90:00", both},
	"C# hyphens":           {"Request: 00-A4-00-0C-02-2F-E2¶Reply: 6A-82", notFound},
	"h suffix":             {"Cmd 00h A4h 00h 0Ch 02h 2Fh E2h¶Rsp 6Ah 82h", notFound},
	"Python list":          {"send [0, 176, 0, 0, 10]¶([152, 0, 16, 33, 67, 101, 135, 9, 33, 247], 144, 0)", iccid},
	"Python hex list":      {"apdu ['0x0', '0xa4', '0x0', '0xc', '0x2', '0x2f', '0xe2']¶sw1: 0x6a sw2: 0x82", notFound},
	"Python bytes":         {`write b'\x00\xb0\x00\x00\n'¶read b'\x98\x00\x10!Ce\x87\t!\xf7\x90\x00'`, iccid},
	"pyscard observer":     {"connecting to Reader 00 00¶> 00 A4 00 0C 02 2F E2¶<  [] 90 0 ¶> 00 B0 00 00 0A¶< 98 00 10 21 43 65 87 09 21 F7 90 0 ", both},
	"Java array":           {"I/Card: command [0, -92, 0, 12, 2, 47, -30]¶I/Card: response [106, -126]", notFound},
	"Java objects":         {"Sending 00 A4 00 0C 02 2F E2¶ResponseAPDU: 2 bytes, SW=6a82", notFound},
	"Java decimal SW":      {"Sending 00A4000C022FE2¶SW: 27266", notFound},
	"Java source and post": {"My applet test fails, why?¶import a.b;¶import a.c;¶byte[] c = {(byte) 0x00, (byte) 0xA4, 0x00, 0x0C, 0x02, 0x2F, (byte) 0xE2};¶if (sw == 0x9000) {¶}¶I always get 6A82.", notFound},
	"Rust debug":           {"[2024-01-02T03:04:05Z DEBUG card] TX: [0, a4, 0, c, 2, 2f, e2]¶[2024-01-02T03:04:05Z DEBUG card] RX: [90, 0]", selected},
	"Rust struct":          {"Command { cla: 0, ins: 164, p1: 0, p2: 12, data: [47, 226] }¶Response { data: [], sw1: 106, sw2: 130 }", notFound},
	"Go slice":             {"2024/01/02 03:04:05 transmit [00 a4 00 0c 02 2f e2]¶2024/01/02 03:04:05 result [6a 82]", notFound},
	"Node buffer":          {"sending <Buffer 00 a4 00 0c 02 2f e2>¶received <Buffer 6a 82>", notFound},
	"Objective-C":          {"send <00a4000c 022fe2>¶reply <6a82>", notFound},
	"fields":               {"CLA=00 INS=A4 P1=00 P2=0C Lc=02 Data=2FE2¶SW1=90 SW2=00¶CLA=00 INS=B0 P1=00 P2=00 Le=0A¶Data=980010214365870921F7 SW1=90 SW2=00", both},
	"fields, 0x":           {"apdu cla: 0x00, ins: 0xb0, p1: 0x00, p2: 0x00, p3: 0x0a¶resp sw1:0x90 sw2:0x0 payload: 980010214365870921f7", iccid},
	"status on its line":   {"APDU: 00 A4 00 0C 02 2F E2¶SW: 90 00¶APDU: 00 B0 00 00 0A¶Response: 98 00 10 21 43 65 87 09 21 F7¶SW: 90 00", both},
	"status first":         {"TX 00B000000A¶RX SW=9000 data=980010214365870921F7", iccid},
	"status twice":         {"Send: 00B000000A¶Recv: 980010214365870921F79000¶Status: 9000 (OK)", iccid},
	"status in brackets":   {"=> 00 A4 00 0C 02 2F E2¶<= (6A82) file not found", notFound},
	"status last, arrows":  {"-> 00A4000C022FE2¶<- 9000¶-> 00A40004022FE2¶<- 62178202412183022FE28A01058B032F06018002000A8801109000", selected + " " + fcp},
	"long arrows":          {"--> 00A4000C022FE2¶<-- 6A82", notFound},
	"typeset arrows":       {"→ 00 B0 00 00 0A¶← 98 00 10 21 43 65 87 09 21 F7 90 00", iccid},
	"parties":              {"ME -> SIM: 00 A4 00 0C 02 2F E2¶SIM -> ME: 90 00¶ME -> SIM: 00 B0 00 00 0A¶SIM -> ME: 98 00 10 21 43 65 87 09 21 F7 90 00", both},
	"the card's own log":   {"uicc: rx 00a4000c022fe2¶uicc: tx 9000¶uicc: rx 00b000000a¶uicc: tx 980010214365870921f79000", both},
	"another language":     {"Befehl: 00A4000C022FE2¶Antwort: 9000¶发送: 00B000000A¶接收: 980010214365870921F79000", both},
	"lengths":              {"TX (7): 00 A4 00 0C 02 2F E2¶RX (2): 90 00¶TX[05] 00 B0 00 00 0A¶RX[12] 98 00 10 21 43 65 87 09 21 F7 90 00", both},
	"lengths, named":       {"send len=07 00 A4 00 0C 02 2F E2¶recv len=02 90 00¶send 5 bytes: 00 B0 00 00 0A¶recv 12 bytes: 98 00 10 21 43 65 87 09 21 F7 90 00", both},
	"lengths, bare":        {"tx 7 00a4000c022fe2¶rx 2 9000¶tx 5 00b000000a¶rx 12 980010214365870921f79000", both},
	"durations":            {"send 00B000000A¶recv 980010214365870921F79000 12 ms", iccid},
	"logcat":               {"01-02 03:04:05.678  9000  6100 D Se: send 00A4000C022FE2¶01-02 03:04:05.679  9000  6100 D Se: waiting¶01-02 03:04:05.690  9000  6100 D Se: recv 6A82", notFound},
	"logcat, status first": {"01-02 03:04:05.678  2345  2378 V Se: Send: 00B000000A¶01-02 03:04:05.690  2345  2378 V Se: Response: sw1:0x90 sw2:0x0 Payload: 980010214365870921F7", iccid},
	"remarks":              {"send 00A4000C022FE2  # 2FE2¶recv 6A82  # wanted: 9000", notFound},
	"equal rows":           {"send 00B0000021¶recv " + strings.Repeat(strings.Repeat("FF ", 16)+"¶", 2) + "FF 90 00", "00B0000021>" + strings.Repeat("FF", 33) + "9000"},
	"ticks":                {"00001234 00 A4 00 0C 02 2F E2¶00001290 6A 82", notFound},
	"Zephyr":               {"[00:00:01.250,000] <dbg> sim: request¶  00 b0 00 00 0a      |.....¶[00:00:01.260,000] <dbg> sim: response¶  98 00 10 21 43 65 87 09  21 f7 90 00  |...!Ce.. !...", iccid},
	"dump rows": {"Command (7 bytes):¶0000  00 A4 00 04 02 2F E2     ...../.¶Response (27 bytes):¶" +
		"0000  62 17 82 02 41 21 83 02 2F E2 8A 01 05 8B 03 2F  b...A!../....../¶0010  06 01 80 02 00 0A 88 01 10 90 00  ...........", fcp},
	"xxd": {"request:¶00000000: 00d6 0000 1400 0102 0304 0506 0708 090a  ................¶00000010: 0b0c 0d0e 0f10 1112 13   .........¶reply:¶00000000: 9000   ..", update},
	"rows behind a prefix": {"I (120) sim: TX¶I (120) sim: 0x3ffb4a10   00 d6 00 00 14 00 01 02  03 04 05 06 07 08 09 0a  |................|¶" +
		"I (121) sim: 0x3ffb4a20   0b 0c 0d 0e 0f 10 11 12  13   |.........|¶I (130) sim: RX¶I (130) sim: 0x3ffb4b00   90 00   |..|", update},
	"column that looks like hex": {"Sending: 00 B0 00 00 04¶Received (SW1=0x90, SW2=0x00):¶31 32 61 62 12ab", "00B0000004>313261629000"},
	"wrapped":                    {"Send: 00 D6 00 00 14 00 01 02 03 04 05 06 07¶08 09 0A 0B 0C 0D 0E 0F 10 11 12 13¶Recv: 90 00", update},
	"wrapped answer":             {"Send: 00 A4 00 04 02 2F E2¶Recv: 62 17 82 02 41 21 83 02 2F E2 8A 01 05 8B 03 2F¶06 01 80 02 00 0A 88 01 10 90¶00", fcp},
	"data like a command":        {"Send: 00B0000005¶Recv: 00B00000059000", "00B0000005>00B00000059000"},
	"T=0 in steps":               {"sim_send hdr 00 A4 00 0C 02¶sim_recv pb A4¶sim_send body 2F E2¶sim_recv sw 90 00¶sim_send hdr 00 B0 00 00 0A¶sim_recv B0 98 00 10 21 43 65 87 09 21 F7 90 00", both},
	"ATR":                        {"ATR = 3B 16 95 D0 00 45 F7 01 00¶Card ATR is 3B1695D00045F70100¶Send 00A4000C022FE2¶Recv 9000", "ATR:3B1695D00045F70100 " + selected},
	"two layers":                 {"app: transmit 00A4000C022FE2¶drv: tx 00 A4 00 0C 02 2F E2¶drv: rx 90 00¶app: result 9000", selected},
	"two layers in turn":         {"drv: tx 00A4000C022FE2¶drv: rx 9000¶app: command 00A4000C022FE2 gave 9000", selected},
	"polls are no echo":          {"cmd 80F2000C00¶rsp 9000¶cmd 80F2000C00¶rsp 9000", "80F2000C00>9000 80F2000C00>9000"},
	"an applet's command":        {"send 80 30 00 00 01 05¶recv 6D 00", "803000000105>6D00"},
	"case 1":                     {"> send_apdu_raw -> 0020000A¶< received status word 63c0", "0020000A>63C0"},
	"Le":                         {"C: 00A40004022FE200¶R: 6119", "00A40004022FE200>6119"},
	"sentence":                   {"When I send `00 A4 00 0C 02 2F E2` I expected 9000, but the card returns 6A82. Why?", notFound},
	"a line for each field":      {`CLA: 0x00¶INS: 0xA4¶P1: 0x00¶P2: 0x0C¶Lc: 0x02¶Data: 3F 00¶SW1: 0x6A¶SW2: 0x82`, "00A4000C023F00>6A82"},
	"SW1 and SW2 apart":          {`TX: 00 A4 00 0C 02 3F 00¶SW1 = 0x6A¶SW2 = 0x82`, "00A4000C023F00>6A82"},
	"fields with bare data":      {`Received ATR = 0x3b 0xf0 0x11 0x00 0xff 0x00¶CLA: 00, INS: a4, P1: 04, P2: 00, Lc: 05, a0, 00, 00, 00, 62, Le: 00, SW1: 90, SW2: 00¶CLA: 00, INS: b0, P1: 00, P2: 00, Lc: 00, Le: 02, 01, 02, SW1: 90, SW2: 00`, "ATR:3BF01100FF00 00A4040005A000000062>?9000 00B0000002>01029000"},
	"fields of Android":          {`TransmitApdu: Send: ApduCommand(channel=1, cla=81, ins=e2, p1=91, p2=0, p3=3, cmd=BF2E00)¶TransmitApdu: Response: IccIoResult sw1:0x6a sw2:0x80`, "81E2910003BF2E00>6A80"},
	"explained status":           {`[>] SELECT FILE : 00 A4 00 04 02 3F 00¶[<] ['SELECT FILE apdu: 00 A4 00 04 02 3F 00', 'sw1, sw2: 61 19 - normal processing: 25 bytes still available', (97, 25), []]`, "00A40004023F00>6119"},
	"CCID":                       {`00000010 commands.c:1670:CmdXfrBlockTPDU_T0() T=0: 7 bytes¶00000012 -> 000000 6F 07 00 00 00 00 0C 00 00 00 00 A4 00 0C 02 3F 00 ¶00020012 <- 000000 80 02 00 00 00 00 0C 00 00 00 90 00`, "00A4000C023F00>9000"},
	"like plain":                 {`>> 00A40004023F00¶<< 6119¶>> 00C0000002¶<< 0102 [9000]`, "00A40004023F00>6119 00C0000002>01029000"},
	"header and data":            {`Header: 00 A4 00 0C 02¶Data: 3F 00¶Status: 90 00¶Header: 00 B0 00 00 03¶Data: 01 02 03¶Status: 90 00`, "00A4000C023F00>9000 00B0000003>0102039000"},
	"Python prompt":              {`>>> data, sw1, sw2 = conn.transmit([0x00, 0xA4, 0x00, 0x0C, 0x02, 0x3F, 0x00])¶>>> print(hex(sw1), hex(sw2))¶0x6a 0x82¶>>> conn.transmit([0x00, 0xB0, 0, 0, 2])¶([], 105, 134)¶>>> sl.send_apdu('a0a40000023f00')¶('', '9f16')`, "00A4000C023F00>6A82 00B0000002>6986 A0A40000023F00>9F16"},
	"shell":                      {`$ qmicli -d /dev/cdc-wdm0 --uim-send-apdu=1,1,81E2910003BF2E00¶Send APDU operation successfully completed: 61:15¶$ qmicli -d /dev/cdc-wdm0 --uim-send-apdu=1,1,81C0000002¶Send APDU operation successfully completed: 01:02:90:00`, "81E2910003BF2E00>6115 81C0000002>01029000"},
	"question":                   {`I am trying to read IMSI.¶Select MF:¶A0 A4 00 00 02 3F 00¶Response: 9F 17¶Select DF GSM: A0 A4 00 00 02 7F 20 -> 9F 17¶Then A0 A4 00 00 02 6F 07 (select IMSI), answer is 9F0F.¶but A0 B0 00 00 09 gives me 98 04. What does 98 04 mean?`, "A0A40000023F00>9F17 A0A40000027F20>9F17 A0A40000026F07>9F0F A0B0000009>9804"},
	"wrong length, refused":      {"send 00A4000C032FE2¶recv 6700", "00A4000C032FE2>6700"},
	"cut command":                {"send 00A4000C022FE2¶recv 9000¶send 00D6000014000102...¶recv 9000", selected + " damage"},
	"cut answer":                 {"send 00B000000A¶recv 98001021... SW 9000", "00B000000A>?9000"},
	"only the status":            {"send 00B000000A¶sw 9000", "00B000000A>?9000"},
	"no answer":                  {"send 00A4000C022FE2¶timeout after 9000 ms¶send 00B000000A", "00A4000C022FE2>? 00B000000A>?"},
	"masked":                     {"send 00A4000C022FE2¶recv 9000¶send 00B000000A¶recv 9800xxxxxxxxxxxxxxxx9000", selected + " 00B000000A>?9800FFFFFFFFFFFFFFFF9000"},
}

func linesOf(text string) string { return strings.ReplaceAll(text, "¶", "\n") + "\n" }

func TestAnyWordingIsGuessed(t *testing.T) {
	for name, c := range wordings {
		t.Run(name, func(t *testing.T) {
			got := readPasted(t, linesOf(c.text), capture.SearchOrGuess)
			assert.Equal(t, c.want, got.frames)
			assert.Equal(t, capture.Guess, got.format)
		})
	}
}

func TestHowAGuessedLogIsSavedChangesNothing(t *testing.T) {
	for name, c := range wordings {
		for _, way := range []string{"UTF-16", "CRLF", "double spaced", "colour", "mail", "time of day", "syslog", "no-break spaces"} {
			got := readPasted(t, waysOfSaving[way](linesOf(c.text)), capture.Guess)
			assert.Equal(t, c.want, got.frames, "%s, %s", name, way)
		}
	}
}

// The guesser was not written for these, so they stand for tools that it has never met.
func TestTheGuesserAgreesWithGrammars(t *testing.T) {
	for _, name := range []string{"gppro.log", "opensc.log", "opensc-old.log", "tca-loader.log", "plain.txt", "at-cgla.log", "lpac.log", "pysim-debug.log"} {
		text := strings.ReplaceAll(string(readFile(t, samplePath(t, name))), "AT+CCH", "AT+") // these hold no APDU
		assert.Equal(t, readPasted(t, text, capture.Auto).frames, readPasted(t, text, capture.Guess).frames, name)
	}
}

func TestRandomSessionsAreGuessedWhole(t *testing.T) {
	rows := func(data []byte) (text string) {
		for row := range slices.Chunk(data, 16) {
			text += fmt.Sprintf("  % X\n", row)
		}
		return text
	}
	layouts := map[string]func(command, data, status []byte) string{
		"bare":     func(c, d, s []byte) string { return fmt.Sprintf("%X\n%X%X\n", c, d, s) },
		"one line": func(c, d, s []byte) string { return fmt.Sprintf("%x -> %x %x\n", c, d, s) },
		"spaced":   func(c, d, s []byte) string { return fmt.Sprintf("12 send % x\n13 recv % x % x\n", c, d, s) },
		"apart":    func(c, d, s []byte) string { return fmt.Sprintf("Cmd: %X\nData: %X\nSW: %X\n", c, d, s) },
		"decimal": func(c, d, s []byte) string {
			return strings.ReplaceAll(fmt.Sprintf("tx%d\nrx%d\n", c, slices.Concat(d, s)), " ", ", ")
		},
		"rows": func(c, d, s []byte) string {
			return "to card, command:\n" + rows(c) + "answer:\n" + rows(slices.Concat(d, s))
		},
		"dump": func(c, d, s []byte) string {
			return "request\n" + hex.Dump(c) + "reply\n" + hex.Dump(slices.Concat(d, s))
		},
	}
	for name, layout := range layouts {
		random := rand.NewChaCha8([32]byte{13})
		var text strings.Builder
		var want []string
		for i := range 1500 {
			body := make([]byte, 1+random.Uint64()%70)
			_, _ = random.Read(body)
			command, data, status := []byte{0, 0xB0, 0, byte(i), byte(len(body))}, body, []byte{0x90, 0}
			if i%3 == 0 {
				command[1], data, status = 0xD6, nil, [][]byte{{0x90, 0}, {0x69, 0x82}}[i%2]
				command = append(command, body...)
			}
			text.WriteString(layout(command, data, status))
			want = append(want, fmt.Sprintf("%X>%X%X", command, data, status))
		}
		got := strings.Fields(readPasted(t, text.String(), capture.Guess).frames)
		missed := slices.DeleteFunc(want, func(frame string) bool { return slices.Contains(got, frame) })
		assert.Empty(t, missed[:min(len(missed), 4)], "%s: %d", name, len(missed))
	}
}

func TestAGuessNeverReplacesAFittingGrammar(t *testing.T) {
	for _, sample := range formatSamples(t) {
		assert.Equal(t, sample.format, readPasted(t, string(sample.content), capture.SearchOrGuess).format, sample.file)
	}
	slip := "> 00 A4 00 0C 02 2F E2\n< 90 00\n> 00 B0 00 00 01\n\n07 90 00\n"
	assert.EqualValues(t, "plain", readPasted(t, slip, capture.SearchOrGuess).format)
}

func TestOnlyThoseWhoAskGetAGuess(t *testing.T) {
	for _, format := range []capture.Format{capture.Auto, capture.Search} {
		_, err := capture.NewSource(strings.NewReader(linesOf(wordings["logcat"].text)), format)
		assert.ErrorIs(t, err, capture.ErrUnknownFormat)
	}
}

func TestOtherTextsAreNotGuessedAt(t *testing.T) {
	var hashes, numbers, dump strings.Builder
	random := rand.New(rand.NewPCG(1, 3))
	for i := range 20_000 {
		fmt.Fprintf(&hashes, "%x  result-%d.bin\n", sha256.Sum256(fmt.Append(nil, i)), i)
		fmt.Fprintf(&numbers, "%d request %08d status %d\n", i*7, random.IntN(1e8), random.IntN(1e4))
		fmt.Fprintf(&dump, "%08x: %016x %016x\n", 16*i, random.Uint64(), random.Uint64())
	}
	for name, text := range map[string]string{
		"hashes": hashes.String(), "numbers": numbers.String(), "dump": dump.String(),
		"prose":  "Hello,\n> Did it work?\nNo, the ATR: 3B 00 was fine but the TPDU: 00 a4 got 6A 82.\nReset\nit and add 90 00.\n",
		"Go":     "// Sends.\npackage a\n\nvar log = `\nsend 00A4000C022FE2\nrecv 9000\n`\n",
		"C":      "/* test */\nstatic uint8_t cmd[] = {0x00, 0xA4, 0x00, 0x0C, 0x02, 0x2F, 0xE2};\nstatic uint8_t rsp[] = {0x90, 0x00};\n",
		"Python": "import card\ncard.send('00A4000C022FE2', expect='9000')\n",
		"kernel": "[    0.000000] BIOS-e820: [mem 0x00a40000-0x00b00000] usable\n[    0.100000] pci 0000:00:02.0: [8086:9000] type 00\n",
	} {
		_, err := capture.NewSource(strings.NewReader(text), capture.SearchOrGuess)
		assert.ErrorIs(t, err, capture.ErrUnknownFormat, name)
	}
}

func FuzzGuess(f *testing.F) {
	for _, c := range wordings {
		f.Add([]byte(linesOf(c.text)))
	}
	for _, c := range wrappings {
		f.Add([]byte(linesOf(c.text)))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		for _, format := range []capture.Format{capture.SearchOrGuess, capture.Guess} {
			source, err := capture.NewSource(bytes.NewReader(text), format)
			for err == nil {
				var frame *capture.Frame
				if frame, err = source.Next(); err == nil && source.Format() == capture.Guess && frame.Kind == capture.Pair {
					require.True(t, frame.Withheld || len(frame.Response) >= 2, "a guess never says that the card was silent")
				}
			}
		}
	})
}

func BenchmarkGuess(b *testing.B) {
	for _, name := range []string{"C-APDU", "logcat", "dump rows", "fields"} {
		b.Run(name, func(b *testing.B) { benchmarkLog(b, capture.Guess, []byte(linesOf(wordings[name].text))) })
	}
}

func TestNumbersInALoggersPrefixAreNoBytes(t *testing.T) {
	prefixes := []string{
		"D/Tag     ( 23%02d): ", "12-01 10:00:01.100 2345-23%02d/com.example D/Tag: ", "[2024-05-02 11:01:02.123] [23%02d] [debug] ", "202405021101%02d ",
		"2024/05/02 11:01:02 main.go:12%02d: ", "17000000%02d 2345 ", "00%02d 10:00:01.100 ", "I0502 11:01:02.123456    2345 sim.cc:12%02d] ",
		"05/02/2024 11:01:%02d AM ", "sim.c:90%02d ", "10:00:01.100 | 2345 | 90%02d | ",
	}
	for _, wording := range []string{
		"APDU 00 A4 00 0C 02 2F E2¶SW1=90 SW2=00¶APDU 00 B0 00 00 0A¶waiting¶SW1=90 SW2=00 data=980010214365870921F7",
		"C-APDU: 00A4000C022FE2¶SW: 9000¶C-APDU: 00B000000A¶Response: 980010214365870921F7 sw1=0x90 sw2=0x00",
		"00A4000C022FE2¶9000¶00B000000A¶980010214365870921F79000",
	} {
		for _, prefix := range prefixes {
			var text strings.Builder
			for i, line := range strings.Split(wording, "¶") {
				fmt.Fprintf(&text, prefix+"%s\n", i, line)
			}
			assert.Equal(t, both, readPasted(t, text.String(), capture.SearchOrGuess).frames, text.String())
		}
	}
}

func TestOtherNumbersNearAnExchangeAreNoData(t *testing.T) {
	for _, wording := range []string{
		"Send: 00A4000C022FE2¶Recv: 9000¶Send: 00B000000A¶Recv: 980010214365870921F79000",
		"APDU 00 A4 00 0C 02 2F E2¶SW1=90 SW2=00¶APDU 00 B0 00 00 0A¶SW1=90 SW2=00 data=980010214365870921F7",
		"00A4000C022FE2¶9000¶00B000000A¶980010214365870921F79000",
	} {
		for _, after := range []string{
			"¶timeout=5000", "¶rssi: -71 ber: 99", "¶state 0x01 -> 0x02", "¶heap free: 123456", "¶SCardTransmit returned 0x00000000",
			`¶+CEREG: 2,1,"1A2B","01A2B3C4",7`, ", time=1234", " (2345)", " (0x00)", " [sim.c:1234]", " rc=0",
		} {
			text := linesOf(strings.ReplaceAll(wording, "¶", after+"¶") + after)
			assert.Equal(t, both, readPasted(t, text, capture.SearchOrGuess).frames, text)
		}
	}
}
