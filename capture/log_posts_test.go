package capture

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	postedSelect, postedOK = `AT+CSIM=14,"00A4000C022FE2"`, `+CSIM: 4,"9000"`
	postedRead, postedAD   = "AT+CRSM=176,28589,0,0,1", `+CRSM: 144,0,"00"`
	selectFrame, readFrame = " pair 00A4000C022FE2 9000", " pair 00B0000001 009000 modem file 6FAD"
	refusedSelect          = "1 pair 00A4000C022FE2 withheld modem verbatim refuses "
	hiddenRead             = "1 pair 00B0000001 9000 withheld modem file 6FAD"
	postedATR              = "3b:9f:96:80:1f:c7:80:31:a0:73:be:21:13:67:43:20:07:18:00:00:01:a5"
)

func TestPostsAsPeopleWriteThem(t *testing.T) {
	for _, c := range []logCase{
		{"carets", "at", rowsOf("chat[8]: send ("+postedRead+"^M)", "chat[8]: "+postedAD+"^M"), []string{"1" + readFrame}},
		{"named line ends", "at", rowsOf(postedSelect+"<CR><LF>", postedSelect+"<CR><CR><LF>"+postedOK+"<CR><LF>"), []string{"1" + selectFrame}},
		{"error before a named line end", "at", rowsOf("[TX] "+postedSelect+"<CR>", "ERROR<CR><LF>"), []string{refusedSelect + "ERROR"}},
		{"Python's lines", "at", rowsOf(`[b'` + postedSelect + `\r\r\n', b'ERROR\r\n']`), []string{refusedSelect + "ERROR"}},
		{"blanks and 0x", "at", rowsOf("AT+CRSM = 176, 0x6FAD, 0, 0, 1", postedAD), []string{"1" + readFrame}},
		{"one sentence", "at", rowsOf("I send " + postedRead + " and get " + postedAD + " but " + postedSelect + " => " + postedOK),
			[]string{"1" + readFrame, "1" + selectFrame}},
		{"error on the command's line", "at", rowsOf(postedSelect + " -> ERROR"), []string{refusedSelect + "ERROR"}},
		{"chained", "at", rowsOf("AT+CPIN?;"+postedRead[2:]+";"+postedSelect[2:], "+CPIN: READY", postedAD, postedOK), []string{"1" + readFrame, "3" + selectFrame}},
		{"a chain ends at an error", "at", rowsOf(postedSelect+";"+postedRead[2:], "ERROR", "OK"), []string{refusedSelect + "ERROR"}},
		{"mmcli", "at", rowsOf("mmcli --command='"+postedSelect+"'", "error: 'GDBus.Error:ModemManager1.Error.MobileEquipment.SimFailure: SIM failure'"),
			[]string{refusedSelect + "+CME ERROR 13"}},
		{"another program's error", "at", rowsOf(postedSelect, "E/Wifi: level: ERROR", postedOK), []string{"1" + selectFrame}},
		{"a second try is no echo", "at", rowsOf(postedSelect, "AT+CPIN?", postedSelect, postedOK),
			[]string{"1 pair 00A4000C022FE2 withheld", "3 damage " + missingAnswer, "3" + selectFrame}},
		{"stars", "at", rowsOf(postedRead, `+CRSM: 144,0,"0***"`), []string{hiddenRead}},
		{"a word for the data", "at", rowsOf(postedRead, `+CRSM: 144,0,"<redacted>"`), []string{hiddenRead}},
		{"stars before the status", "at", rowsOf(`AT+CSIM=10,"00B000000A"`, `+CSIM: 24,"98***9000"`), []string{"1 pair 00B000000A 9000 withheld"}},
		{"lines joined by a forum", "at", rowsOf(postedRead + " +CRSM: 144,0,00 OK " + postedSelect + " ERROR AT+CSQ"), []string{"1" + readFrame, refusedSelect + "ERROR"}},
		{"bold", "at", rowsOf("**"+postedRead+"**", "**"+postedAD+"**"), []string{"1" + readFrame}},
		{"an error of an SMS", "at", rowsOf(postedSelect, "+CMS ERROR: 321", postedOK), []string{"1" + selectFrame}},
		{"restricted access wrapped", "at", rowsOf(`AT+CRSM=214,28589,0,0,2,"01`, `02"`, "+CRSM: 144,0", postedRead, `+CRSM: 144,0,"0`, `0"`),
			[]string{"1 pair 00D60000020102 9000 modem file 6FAD", "4" + readFrame}},
		{"restricted access cut", "at", rowsOf(postedRead, `+CRSM: 144,0,"00`, "OK"), []string{hiddenRead}},
		{"two excerpts", "plain", rowsOf("```", "> 00A4000C022FE2", "< 9000", "```", "Later:", "```", "> 00A4000C022FE2", "< 9000", "```"),
			[]string{"2" + selectFrame, "4 damage " + anotherRun, "7" + selectFrame}},
		{"two runs", "pysim", rowsOf("INFO: -> 00a4000c02 2fe2", "INFO: <- 9000: ", "me@pc:~$ pySim-shell.py", "INFO: -> 00a4000c02 2fe2", "INFO: <- 9000: "),
			[]string{"1" + selectFrame, "3 damage " + anotherRun, "4" + selectFrame}},
		{"a run with its own ATR", "plain", rowsOf("> 00A4000C022FE2", "< 9000", "$ again", "ATR 3B00"), []string{"1" + selectFrame, "4 atr 3B00"}},
		{"dots in answers", "plain", rowsOf("> 00B000000A", "< 98 00 ... 90 00", "> 00B000000A", "< 98 90 00 ..."),
			[]string{"1 pair 00B000000A 9000 withheld", "3 pair 00B000000A withheld"}},
		{"lines left out", "plain", rowsOf("...", "> 00A4000C022FE2", "< 9000", "[...]", "> 00A4000C022FE2", "< 9000", "..."),
			[]string{"2" + selectFrame, "4 damage " + linesLeftOut, "5" + selectFrame}},
		{"lines left out of a guess", Guess, rowsOf("tx 00A4000C022FE2", "rx 9000", "-- 20 lines omitted --", "tx 00A4000C022FE2", "rx 9000"),
			[]string{"1" + selectFrame, "3 damage " + linesLeftOut, "4" + selectFrame}},
		{"in JSON strings", "pcscd", rowsOf(`{"MESSAGE":"APDU: 00 A4 00 0C 02 2F E2","_PID":"9"}`, `{"log":"x\nSW: 90 00\n"}`), []string{"1" + selectFrame}},
		{"a second log", "at", rowsOf(postedRead, postedAD, "OK", "In a reader:", "", "send 00A4000C022FE2", "recv 9000"),
			[]string{"1" + readFrame, "6 damage " + secondLog}},
		{"a second log comes first", "at", rowsOf("send 00A4000C022FE2", "recv 9000", postedRead, postedAD), []string{"1 damage " + secondLog, "3" + readFrame}},
		{"another layer is no second log", "at", rowsOf("send 00A4000C022FE2", postedSelect, postedOK, "recv 9000"), []string{"2" + selectFrame}},
		{"ATRs amid prompts are no bytes of the line", Guess,
			rowsOf("$ opensc-tool -a", postedATR, "$ opensc-tool -a", postedATR, "Sending: 00 A4 00 0C 02 2F E2", "Received (SW1=0x90, SW2=0x00)"),
			[]string{"2 atr " + strings.ToUpper(strings.ReplaceAll(postedATR, ":", "")), "5" + selectFrame}},
	} {
		t.Run(c.name, func(t *testing.T) {
			source, frames := readLog(t, SearchOrGuess, c.text)
			assert.Equal(t, c.format, source.Format())
			assert.Equal(t, c.want, frames)
		})
	}
}

func TestARefusedPostIsToldWhatItLacks(t *testing.T) {
	for text, want := range map[string]string{
		rowsOf("+CPIN: READY", postedAD, "OK"): "ATE1",
		rowsOf("AT+CPIN?", "+CME ERROR: 10"):   "none that shows the card's answers",
		strings.Repeat("This clause gives the coding of a file.\n", 2000) + rowsOf("send 00A4000C022FE2", "recv 9000"): "not a trace",
	} {
		_, err := NewSource(strings.NewReader(text), SearchOrGuess)
		require.ErrorContains(t, err, want)
	}
}
