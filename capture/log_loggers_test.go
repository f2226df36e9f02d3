package capture

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestQualcommLossesAndMasks(t *testing.T) {
	const poll, ok = "TX Data = { 80 F2 00 0C 00  }", "RX Data = { 90 00 }"
	const polled, shared = " pair 80F2000C00 9000 slot", " damage " + lostInOtherSlot + " slot1"
	runLogCases(t, []logCase{
		{"a loss lies in the longest silence", "qxdm",
			qxdm("0.1 2 "+poll, "0.2 2 "+ok, "0.3 1 "+poll, "0.4 1 "+ok, "7.0 1 "+poll, "7.1 1 "+ok, "7.2 2 "+ok),
			[]string{"1" + polled + "2", "3" + polled + "1", "5" + shared, "5" + polled + "1", "7" + shared, "7 damage " + lostRecords + " slot2"}},
		{"a log that starts in mid-command has lost nothing", "qxdm", qxdm("0.1 1 "+poll, "0.2 1 "+ok, "0.3 2 "+ok),
			[]string{"1" + polled + "1", "3 damage " + lostRecords + " slot2"}},
		{"masked acknowledgement", "qxdm", qxdm("0.1 1 TX Data = { 01 C0 00 00 02 }", "0.2 1 RX Data = { 60 FF FF FF FF 90 00 }"),
			[]string{"1 pair 01C0000002 FFFF9000 slot1"}},
		{"blank data without its acknowledgement", "qxdm", qxdm("0.1 1 TX Data = { 00 B0 00 00 02 }", "0.2 1 RX Data = { FF FF 90 00 }"),
			[]string{"1 pair 00B0000002 withheld slot1", "2 damage " + lostRecords + " slot1"}},
	})
}

func TestMediaTekBuilds(t *testing.T) {
	const poll, ok, languages = "APDU_tx 0: 80 F2 00 0C 00\n", "APDU_rx:len=2\nAPDU_rx 0: 90 00\n", "APDU_tx 0: 00 B0 00 00 02\n"
	runLogCases(t, []logCase{
		{"doubled lines", "mediatek", poll + poll + ok + "APDU_rx 0: 90 00\n", []string{"1 pair 80F2000C00 9000"}},
		{"data like its status word", "mediatek", languages + "APDU_rx:len=4\nAPDU_rx 0: 90 00\nAPDU_rx 0: 90 00\n",
			[]string{"1 pair 00B0000002 90009000"}},
		{"data like a status word, and none", "mediatek", languages + "APDU_rx:len=2\nAPDU_rx 0: 65 6E\nSIM_CMD_SUCCESS\n",
			[]string{"1 pair 00B0000002 656E9000"}},
		{"status in a remark", "mediatek", "APDU_tx 0: 00 A4 00 0C 02 6F 07 AA AA AA AA AA AA AA AA AA\nSIM_CMD_FAIL\nSELECT:FILE_USIM_IMSI => 6A 82\n",
			[]string{"1 pair 00A4000C026F07 6A82"}},
		{"success before a FETCH", "mediatek", poll + "APDU_rx:len=0\nSIM_CMD_SUCCESS\nAPDU_tx 0: 80 12 00 00 0B\nSIM_CMD_FAIL\n",
			[]string{"1 pair 80F2000C00 910B", "4 pair 801200000B withheld"}},
		{"the driver's second slot", "mediatek", "1\tSIM_DRV\t[SIM_DRV:1]SIM ATR= 3B00\n2\tSIM_2\t" + poll + "3\tSIM_2\tAPDU_rx 0: 90 00\n",
			[]string{"1 atr 3B00 slot2", "2 pair 80F2000C00 9000 slot2"}},
		{"quoted columns", "mediatek", `"1","SIM_DRV","[SIM_DRV:0]SIM ATR= 3B00","x"` + "\n1,SIM,APDU_tx 0: 80 F2 00 0C 00,x\n1,SIM,STATUS => 91 10,x\n",
			[]string{"1 atr 3B00 slot1", "2 pair 80F2000C00 9110 withheld slot1"}},
		{"a read that another slot's command overtakes", "mediatek", languages + poll + "APDU_rx:len=4\nAPDU_rx 0: 65 6E\nAPDU_rx 0: 90 00\n" + ok,
			[]string{"1 pair 00B0000002 withheld", "2 pair 80F2000C00 withheld", "7 damage " + MixedCards}},
		{"a lost answer is no second slot", "mediatek", poll + "APDU_tx 0: 80 F2 01 0C 00\n" + ok,
			[]string{"1 pair 80F2000C00 withheld", "2 damage " + incompleteAnswer, "2 pair 80F2010C00 9000"}},
	})
}

func TestToolsTellOfResetsAndPower(t *testing.T) {
	const status, debug = "=> IRQ STATUS: flags=0x%x, fi=1, di=1\n", "00000010 winscard_svc.c:361:ContextThread() Received command: CONNECT from client 8\n"
	const pcscd = "00000010 Card ATR: 3B 00\n00000010 Card ATR: 3B 00\n%s00000010 APDU: 80 F2 00 0C 00\n00000010 SW: 90 00\n"
	runLogCases(t, []logCase{
		{"no clock", "simtrace2-cardem", fmt.Sprintf(status+status, 0x10, 0x11), []string{"2 " + NeverClocked.String()}},
		{"a stopped clock is no power-off", "simtrace2-cardem",
			"=> DATA: flags=1, 80 f2 00 0c 00\n<= osmo_st2_cardem_request_sw_tx(sw=9000)\n" + fmt.Sprintf(status+status+status, 1, 0x10, 0),
			[]string{"1 pair 80F2000C00 9000", "4 " + PowerRemoved.String()}},
		{"a card that was removed", "gppro", "A>> T=0 (4+0000) 80F2000C 00\n<< (3ms) SCARD_W_REMOVED_CARD\n",
			[]string{"1 pair 80F2000C00 withheld", "2 damage PC/SC reports an error, so the command may not have reached the card"}},
		{"idle card switched off", "pcscd", fmt.Sprintf(pcscd, "") + "05000000 eventhandler.c:494:EHStatusHandlerThread() powerState: POWER_STATE_UNPOWERED\n",
			[]string{"1 atr 3B00", "2 atr 3B00", "3 pair 80F2000C00 9000", "5 " + PowerRemoved.String()}},
	})
	for lines, showsResets := range map[string]bool{"": false, debug: true} {
		source, err := NewSource(strings.NewReader(fmt.Sprintf(pcscd, lines)), Auto)
		require.NoError(t, err)
		_, err = source.Next()
		require.NoError(t, err)
		assert.Equal(t, showsResets, source.Sight().Resets)
	}
}

func TestPySimPrintsDataTwice(t *testing.T) {
	const first, blank = "000102030405060708090A0B", "FFFFFFFFFFFFFFFFFFFFFFFF"
	runLogCases(t, []logCase{
		{"all that was there", "pysim", "-> 00b0000000\n<- 9000: " + first + "\n" + first + "\n", []string{"1 pair 00B0000000 " + first + "9000"}},
		{"the last part of a long read", "pysim", "-> 00b000ff0c\n<- 9000: " + first + "\n" + blank + first + "\n",
			[]string{"1 pair 00B000FF0C " + first + "9000"}},
		{"wrapped, then printed again", "pysim", "-> 00b0000018\n<- 9000: " + first + "\n" + blank + "\n" + first + "\n" + blank + "\n",
			[]string{"1 pair 00B0000018 " + first + blank + "9000"}},
		{"a blank file, wrapped", "pysim", "-> 00b0000018\n<- 9000: " + blank + "\n" + blank + "\n" + blank + blank + "\n",
			[]string{"1 pair 00B0000018 " + blank + blank + "9000"}},
	})
}

func TestGPResponseTimes(t *testing.T) {
	for took, want := range map[string]time.Duration{"0.45ms": 450 * time.Microsecond, "12,5ms": 12500 * time.Microsecond, "1m2s": 62 * time.Second} {
		source, err := NewSource(strings.NewReader("A>> T=0 (4+0000) 80F2000C 00\nA<< (0000+2) ("+took+") 9000\n"), Auto)
		require.NoError(t, err)
		frame, err := source.Next()
		require.NoError(t, err)
		assert.Equal(t, want, frame.AnswerTime.Sub(frame.Time), took)
	}
}

// wireOf joins the bytes of a text's frames.
func wireOf(t *testing.T, format Format, text string) (joined string) {
	t.Helper()
	_, frames := readLog(t, format, text)
	for _, frame := range frames {
		_, value, _ := strings.Cut(frame, " ")
		joined += strings.TrimPrefix(value, "wire ")
	}
	return joined
}

func TestQuotedLineEndsAreBytes(t *testing.T) {
	table := "name,type,start_time,duration,\"data\"\n"
	for i, value := range []string{`\x97`, "\n", "\r", `""`, ",", " ", "A"} {
		table += fmt.Sprintf("\"Async Serial\",\"data\",0.%d,0.001,\"%s\"\n", i+1, value)
	}
	assert.Equal(t, "970A0D222C2041", wireOf(t, rawCSV, table))

	// A spreadsheet saves it with CR LF, and keeps only the quotes that it needs.
	saved := "name,type,start_time,duration,data\r\n"
	for i, value := range []string{`\x97`, "\"\n\"", `","`, "A"} {
		saved += fmt.Sprintf("Async Serial,data,0.%d,0.001,%s\r\n", i+1, value)
	}
	assert.Equal(t, "970A2C41", wireOf(t, rawCSV, saved))
	assert.Equal(t, "970A41", wireOf(t, rawCSV, "data,start_time\n\\x97,0.1\n\"\n\",0.2\nA,0.3\n"), "with the time last")
}

func TestSigrokInDecimalWithItsBits(t *testing.T) {
	var text strings.Builder
	for _, value := range []int{128, 1, 0, 12, 242} {
		fmt.Fprintf(&text, "uart-1: Start bit\n%suart-1: %d\nuart-1: Stop bit\n", strings.Repeat("uart-1: 1\n", 8), value)
	}
	assert.Equal(t, "8001000CF2", wireOf(t, rawSigrok, text.String()))
}

func TestSigrokFollowsEachResetAndPPS(t *testing.T) {
	const opening, poll, noise = "3B9796801FC78031E073FE211BBF" + "FF109679FF109679", "80F2000C009000", "FE"
	const slowBit, fastBit = 930, 40
	var lines [2]strings.Builder
	sample := 0
	mark := func(decoder, bit int, value byte) {
		fmt.Fprintf(&lines[decoder], "%d-%d uart-%d: %02X\n", sample+bit, sample+9*bit, decoder+1, value)
	}
	for range 2 {
		for _, b := range octets(opening) {
			mark(1, slowBit, b)
			mark(0, fastBit, 0)
			sample += 12 * slowBit
		}
		mark(1, slowBit, octets(noise)[0])
		for _, b := range octets(poll) {
			mark(0, fastBit, b)
			sample += 12 * fastBit
		}
		sample += 50 * slowBit
	}
	assert.Equal(t, opening+poll+opening+poll, wireOf(t, rawSigrok, lines[0].String()+lines[1].String()))
	assert.Contains(t, wireOf(t, rawSigrok, "uart-1: 3B\nuart-2: 00\n"), "--protocol-decoder-samplenum")
}
