package capture

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func rowsOf(lines ...string) string { return strings.Join(lines, "\n") + "\n" }

func TestRequestsToAModem(t *testing.T) {
	const askICCID, iccid = "AT+CRSM=176,12258,0,0,10", "1 pair 00B000000A withheld modem file 2FE2"
	runLogCases(t, []logCase{
		{"paths, echo and empty fields", "at", rowsOf(
			`AT+CRSM=178,20272,1,4,2,,"3F007F105F3A"`, `AT+CRSM=178,20272,1,4,2,,"3F007F105F3A"`, `+CRSM:144,0,0102`,
			`AT+CRSM=192,28589,,,,"","7FFF6FAD"`, `+CRSM: 97,25`, `AT+CRSM=242`, `+CRSM: 145, 16, "6200"`,
		), []string{
			"1 pair 00B2010402 01029000 modem file 3F007F105F3A4F30", "4 pair 00A40004026FAD 6119 modem file 7FFF6FAD",
			"6 pair 80F2000000 62009110 modem answers",
		}},
		{"a session from start to end", "at", rowsOf(
			`AT+CCHO="A0000000871004"`, `+CCHO: 257`, `OK`, `AT+CRLA=257,176,28418,0,0,1`, `+CRLA: 144,0,"80"`, `AT+CCHC=257`, `+CCHC`, `OK`,
		), []string{
			"1 pair 00A4040007A0000000871004 withheld modem application A0000000871004 confirms",
			"4 pair 00B0000001 809000 modem application A0000000871004 file 6F02", "6 pair 00708000 withheld modem confirms",
		}},
		{"a closed session leaves its channel free", "at", rowsOf(
			`AT+CGLA=7,10,"81F2000C00"`, `+CGLA: 4,"9000"`, `AT+CCHC=7`, `OK`, `AT+CGLA=8,10,"81F2000C00"`, `+CGLA: 4,"9000"`,
		), []string{"1 pair 81F2000C00 9000", "3 pair 00708000 withheld modem confirms", "5 pair 81F2000C00 9000"}},
		{"verbose error", "at", rowsOf(askICCID, "+CME ERROR: SIM PIN2 required"), []string{iccid + " refuses +CME ERROR 17"}},
		{"a maker's own words", "at", rowsOf(askICCID, "+CME ERROR: no card 8900123"), []string{iccid + " refuses +CME ERROR no card"}},
		{"bare error", "at", rowsOf(askICCID, "D AT : AT< ERROR"), []string{iccid + " refuses ERROR"}},
		{"made-up status", "at", rowsOf(askICCID, `+CRSM: 0,0,""`), []string{iccid + " refuses impossible status 0"}},
		{"errors of others", "at", rowsOf(askICCID, "W Wifi: socket error", "AT+COPS?", "+CME ERROR: 30", "+CRSM: 106,130"),
			[]string{"1 pair 00B000000A 6A82 modem file 2FE2"}},
		{"ModemManager before 1.14, with echo", "modemmanager", rowsOf(
			`<debug> (ttyUSB2): --> '`+askICCID+`<CR>'`, `<debug> (ttyUSB2): <-- '`+askICCID+`<CR>'`, `<debug> (ttyUSB0): --> 'AT+CSQ<CR>'`,
			`<debug> (ttyUSB2): <-- '<CR><LF>+CME ER'`, `<debug> (ttyUSB2): <-- 'ROR: 10<CR><LF>'`,
		), []string{iccid + " refuses +CME ERROR 10"}},
	})
}

func TestARefusalHasItsMeaningAndSurvivesItsText(t *testing.T) {
	for _, scheme := range errorSchemes {
		for code, meaning := range scheme.meanings {
			refusal := scheme.refusal([]byte(strings.ToLower(meaning)))
			assert.Equal(t, fmt.Sprintf("%s %d, %s", scheme.name, code, meaning), refusal.Explained())
			relay := &Relay{Application: []byte{0xA0}, Path: []byte{0x2F, 0xE2}, Refusal: refusal}
			assert.Equal(t, relay, parseRelay([]byte(strings.ToLower(relay.String()))))
		}
	}
}

func TestAndroidQuirks(t *testing.T) {
	runLogCases(t, []logCase{
		{"two phones, answers out of order", "android", rowsOf(
			"D/RILJ    ( 1474): [3683]> iccIO: SIM_IO 0xc0 0x2fe2  path: 3F00,0,0,15 aid: null [SUB0]",
			"D/RILJ    ( 1474): [3684]> iccIO:  aid: a0000000871002 SIM_IO 0xb2 0x6f40  path: 3F007FFF,1,4,28 [SUB1]",
			"D/RILJ    ( 1474): [3684]< SIM_IO IccIoResult sw1:0x90 sw2:0x0 Payload: ******* [SUB1]",
			"D/RILJ    ( 1474): [3683]< SIM_IO error: com.android.internal.telephony.CommandException: SIM_ABSENT [SUB0]",
		), []string{
			"1 pair 00A40004022FE2 withheld modem file 3F002FE2 refuses RIL error 11 slot1",
			"2 pair 00B201041C 9000 withheld modem file 3F007FFF6F40 slot2",
		}},
		{"named fields without P3", "android", rowsOf(
			"RILJ: [0101]> iccIO: SIM_IO command = 0xd6 fileId = 0x6f7b path = 3F007FFF p1 = 0 p2 = 0 p3 =  data = FFFFFF aid = A0000000871002",
			"RILJ: [0101]< SIM_IO IccIoResult sw1:0x90 sw2:0x0 Payload: [B@1b2c3d",
		), []string{"1 pair 00D6000003FFFFFF 9000 modem application A0000000871002 file 3F007FFF6F7B"}},
		{"a channel", "android", rowsOf(
			"RILJ: [0001]> SIM_OPEN_CHANNEL aid = A000000559 p2 = 0", "RILJ: [0001]< SIM_OPEN_CHANNEL {2, 144, 0}",
			"RILJ: [0002]> SIM_TRANSMIT_APDU_CHANNEL channel = 2 cla = 0x80 ins = 0xE2 p1 = 0x91 p2 = 0x00 p3 = 0x03 data = BF2D00",
			"RILJ: [0002]< SIM_TRANSMIT_APDU_CHANNEL error 38", "RilRequest: [0002]< SIM_TRANSMIT_APDU_CHANNEL error: x.CommandException: INTERNAL_ERR",
			"RILJ: [0003]> SIM_CLOSE_CHANNEL channel = 2",
		), []string{
			"1 pair 00A4040005A000000559 withheld modem application A000000559 confirms",
			"3 pair 82E2910003BF2D00 withheld modem verbatim refuses RIL error 38",
			"6 pair 00708000 withheld modem answers", "6 damage the log shows no answer to this command",
		}},
		{"a user build", "android", rowsOf("RILJ: [0001]> iccIO: SIM_IO", "RILJ: [0002]> iccIO: SIM_IO", "RILJ: [0001]< SIM_IO IccIoResult sw1:0x90 sw2:0x0"),
			[]string{"1 damage " + withoutParameters}},
		{"AT lines hold more", "at", rowsOf(
			"D RILJ : [3683]> iccIO: SIM_IO 0xb0 0x6fad  path: 3F007F20,0,0,1 aid: null", "D AT : AT> AT+CRSM=176,28589,0,0,1",
			"D AT : AT< +CRSM: 144,0,00", "D RILJ : [3683]< SIM_IO IccIoResponse sw1:0x90 sw2:0x0",
		), []string{"2 pair 00B0000001 009000 modem file 6FAD"}},
	})
}

func TestALostAnswerHoldsNoRequestsBack(t *testing.T) {
	text := "[0000]> iccIO: SIM_IO 0xb0 0x2fe2 path: 3F00,0,0,10\n"
	for serial := 1; serial <= 5*maxBacklog; serial++ {
		text += fmt.Sprintf("[%04d]> iccIO: SIM_IO 0xb0 0x6fad path: null,0,0,4\n[%04[1]d]< SIM_IO sw1:0x6a sw2:0x82\n", serial)
	}
	_, frames := readLog(t, Auto, text)
	want := []string{"1 pair 00B000000A withheld modem file 3F002FE2", "1 damage the log shows no answer to this command"}
	for serial := 1; serial <= 5*maxBacklog; serial++ {
		want = append(want, fmt.Sprintf("%d pair 00B0000004 6A82 modem file 6FAD", 2*serial))
	}
	assert.Equal(t, want, frames)
}

func TestQuirksOfSoftwareThatHoldsACard(t *testing.T) {
	const send, receive = "09:06:36.064107 [USIM] [D] SCARD: scard_transmit: send", "09:06:36.119675 [USIM] [D] SCARD: SCardTransmit: recv"
	const first, second = "[000 B1:0 CONN_CLIENT_MAPPED_CARD] ", "[001 B1:4 CONN_CLIENT_MAPPED_CARD] "
	row := strings.Repeat(" 11", dumpRowLength)
	runLogCases(t, []logCase{
		{"dumps cut at 32 bytes", "srsue", rowsOf(
			send, "0000: 00 88 00 81 22"+row[15:], "0010:"+row, receive, "0000: 61 35",
			send, "0000: 00 c0 00 00 35", receive, "0000:"+row, "0010:"+row[6:]+" 90 00",
		), []string{"1 pair 0088008122" + strings.Repeat("11", 27) + strings.Repeat("FF", 7) + " 6135 masked", "6 pair 00C0000035 withheld"}},
		{"workers side by side", "remsim", rowsOf(
			first+"Rx RSPRO tpduModemToCard(00b0000001)", second+"Rx RSPRO tpduModemToCard(80f2000c00)", second+"Tx RSPRO tpduCardToModem(9000)",
			second+"Resetting card in 'x' (warm reset)", first+"Tx RSPRO tpduCardToModem(079000)",
		), []string{"1 pair 00B0000001 079000 slot1", "2 pair 80F2000C00 9000 slot5", "4 reset warm slot5"}},
		{"dropped messages", "nrf-softsim", rowsOf(
			"<dbg> softsim: SoftSIM RESET", "<dbg> softsim: SoftSIM APDU request", "80 f2 00 0c 00    |.....", "--- 2 messages dropped ---",
			"<dbg> softsim: SoftSIM APDU response", "90 00    |..",
		), []string{"1 reset", "2 pair 80F2000C00 withheld", "4 damage the log says that it dropped messages here"}},
		{"a channel that does not open", "lpac-stdio", rowsOf(
			`{"type": "apdu", "payload": {"func": "logic_channel_open", "param": "a000000559"}}`, `{"payload": {"ecode": -1}, "type": "apdu"}`,
		), []string{"1 pair 00A4040005A000000559 withheld modem application A000000559 refuses driver error 1"}},
	})
}
