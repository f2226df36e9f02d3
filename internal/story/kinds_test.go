package story

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
)

const (
	selectMF    = "> 00A4000C023F00\n< 9000\n"
	readICCID   = "> 00B082000A\n< 980010000000000010F9 9000\n"
	readICCID2  = "> 00B082000A\n< 980010000000000020F7 9000\n"
	showProfile = "> 8010000002 FFFF\n< 9000\n"
	phoneStarts = selectMF + readICCID + showProfile + selectUSIM
	phoneBoots  = reset + phoneStarts + readIMSI
	readIMSI2   = "> 00B0870009\n< 080910200000000020 9000\n"
	readAD      = "> 00B0830004\n< 00000002 9000\n"
	readAD2     = "> 00B0830004\n< 00000003 9000\n"
	registerLTE = "> 00D69E0012 0BF600F110800101C0000A01 00F110 0001 00\n< 9000\n"
	rejectLTE   = "> 00D69E0012 0BF6FFFFFFFFFFFFFFFFFFFF FFFFFF FFFE 02\n< 9000\n"
	rejectEvent = "> 80C2000019 D617 990112 82028381 FD0500F1200001 BF0108 F4010A F5010B\n< 9000\n"
	readFPLMN   = "> 00B08D0006\n< 00F190FFFFFF 9000\n"
	outOfSync   = challenge + "< DC0100 9000\n"
	badMAC      = challenge + "< 9862\n"
	pollSent    = "> 80F2000C00\n"
	presentPIN  = "> 0020000108 31323334FFFFFFFF\n"
	gsmStarts   = reset + "> A0A40000027F20\n< 9F16\n"
	gsmIMSI     = "> A0A40000026F07\n< 9F0F\n> A0B0000009\n"
	deactivated = "> 00B0870009\n< 6985\n"
)

// gist is an entry in short: "pin failed 2 recovered".
func gist(e Entry) string {
	text := fmt.Sprint(e.Kind, " ", e.Outcome)
	if e.Count > 1 {
		text += fmt.Sprint(" ", e.Count)
	}
	if e.Recovered {
		text += " recovered"
	}
	return text
}

// kindExample is a trace, the gists of its entries of one kind, and words that these must hold.
type kindExample struct{ name, trace, want, says string }

func checkKind(t *testing.T, kind Kind, examples []kindExample) {
	t.Helper()
	for _, example := range examples {
		t.Run(example.name, func(t *testing.T) {
			var gists []string
			var text string
			for _, e := range entriesOf(trackText(t, example.trace)) {
				if e.Kind == kind {
					gists, text = append(gists, strings.TrimPrefix(gist(e), string(kind)+" ")), text+fmt.Sprintln(e.Message, e.Details, e.Next)
				}
			}
			assert.Equal(t, example.want, strings.Join(gists, ", "), text)
			assert.Contains(t, text, example.says)
		})
	}
}

// clocked gives each line a time, in steps of some seconds.
func clocked(start, step float64, trace string) string {
	var text strings.Builder
	for line := range strings.Lines(trace) {
		fmt.Fprintf(&text, "%.3f %s", start, line)
		start += step
	}
	return text.String()
}

func TestResetLoops(t *testing.T) {
	times := strings.Repeat
	checkKind(t, ResetLoop, []kindExample{
		{"no cause in sight", times(reset+phoneStarts, 4), "failed 3", "the trace shows no cause"},
		{"two short sessions", times(reset+phoneStarts, 3), "", ""},
		{"without ATRs", times(phoneStarts, 6), "failed 4", ""},
		{"different ends", reset + phoneStarts + denied + reset + phoneStarts + pollSent + reset + phoneStarts + reset, "failed 3", "1 of the first 3"},
		{"then a good start", times(reset+phoneStarts+denied, 3) + phoneBoots + accepted, "failed 3 recovered", "refused READ BINARY"},
		{"then a good start, switched off", times(reset+phoneStarts+denied, 3) + phoneBoots + accepted + "POWER OFF\n", "failed 3 recovered", ""},
		{"long sessions", clocked(1, 10, times(phoneBoots, 5)), "", ""},
		{"polls instead of a clock", times(phoneBoots+times(poll, 5), 5), "", ""},
		{"choosing a voltage", clocked(1, 0.05, reset+reset+selectMF+phoneBoots+terminate+phoneBoots), "", ""},
		{"only ever ATRs", times(reset, 8), "failed 7", ""},
		{"an empty tray", times("RESET cold\n", 8) + phoneBoots, "", ""},
		{"saving power", phoneBoots + times(reset+phoneStarts, 6), "", ""},
		{"another profile", phoneBoots + times(reset+selectMF+readICCID2+showProfile+selectUSIM+readIMSI2, 4), "", ""},
		{"a tool at work", reset + readICCID + reset + selectUSIM + denied + reset + missing + reset + poll + reset, "", ""},
	})
}

func TestSilences(t *testing.T) {
	checkKind(t, Mute, []kindExample{
		{"then a reset", phoneBoots + pollSent + reset, "failed", "did not answer STATUS"},
		{"then a restart without an ATR", phoneBoots + pollSent + phoneStarts + poll, "failed recovered", ""},
		{"in GET RESPONSE", phoneBoots + "> 00A40004026F07\n< 6119\n> 00C0000019\n" + reset, "failed", "SELECT"},
		{"class A0", gsmStarts + gsmIMSI + reset, "failed", "EF.IMSI"},
		{"nor to resets", phoneBoots + pollSent + "RESET cold\nRESET cold\n", "failed", "no answer to the reset either"},
		{"the log ends", phoneBoots + pollSent, "", ""},
		{"the session goes on", phoneBoots + pollSent + poll + reset, "", ""},
		{"not logged", phoneBoots + pollSent + "< WITHHELD\n" + reset, "", ""},
		{"lost records", phoneBoots + pollSent + "GAP\n" + reset, "", ""},
		{"two slots in one stream", phoneBoots + pollSent + reset + poll + "GAP " + capture.MixedCards + "\n" + poll, "", ""},
		{"the log goes on hours later", clocked(1, 0.01, phoneBoots+pollSent) + clocked(9000, 0.01, phoneBoots), "", ""},
		{"the terminal was leaving", phoneBoots + "> 80F2020C00\n" + reset, "", ""},
		{"a tray that is emptied", phoneBoots + strings.Repeat("POWER OFF\nRESET cold\n", 3), "unknown", "may have been empty"},
		{"then power off", phoneBoots + pollSent + "POWER OFF\n", "failed", "removed its power"},
		{"the card asked for the reset", phoneBoots + refresh + pollSent + reset, "", ""},
	})
}

func TestCardFaults(t *testing.T) {
	checkKind(t, CardFault, []kindExample{
		{"once", phoneBoots + pollSent + "< 6F00\n" + readAD, "failed", "answered STATUS with 6F00"},
		{"then it works", phoneBoots + pollSent + "< 6F00\n" + poll, "failed recovered", ""},
		{"and fails again", phoneBoots + pollSent + "< 6F00\n" + poll + pollSent + "< 6F00\n", "failed 2", ""},
		{"several commands", phoneBoots + pollSent + "< 6400\n> 00B0830004\n< 6400\n", "failed 2", "to READ BINARY of ADF.USIM/EF.AD"},
		{"class A0", gsmStarts + "> A0A40000026F7E\n< 9F0F\n> A0D6000001 00\n< 9240\n", "failed", "worn"},
		{"a response that never comes", "> 81E2910003BF2200\n< 6100\n" + strings.Repeat("> 01C0000000\n< 6100\n", 3), "failed", "brought no data"},
		{"nothing to get", phoneBoots + "> 00C0000010\n< 6F00\n", "", ""},
	})
}

func TestRefusals(t *testing.T) {
	const (
		sume       = "> 00A4080C047F106F54\n< 9000\n> 00B0000010\n< 6982\n"
		noUSIM     = "> 00A4040C07A0000000871002\n< 6A82\n"
		open       = "> 0070000001\n< 01 9000\n"
		noApplet   = "> 01A4040007F0010203040506\n< 6A82\n"
		closeAgain = "> 0070800100\n< 9000\n"
	)
	starts, times := reset+phoneStarts, strings.Repeat
	checkKind(t, Refusal, []kindExample{
		{"the phone closes", starts + deactivated + terminate, "failed", "EF.IMSI with 6985"},
		{"the phone idles", starts + deactivated + readAD + poll + poll, "failed", "only polled"},
		{"the phone resets", starts + times(deactivated, 2) + phoneBoots, "failed 2 recovered", "restarted"},
		{"no USIM", reset + readICCID + showProfile + noUSIM + poll + poll, "failed", "ADF.USIM"},
		{"class A0", gsmStarts + times(gsmIMSI+"< 9804\n", 3) + reset, "failed 3", "9804"},
		{"challenges", phoneBoots + times(challenge+"< 6985\n", 3) + terminate, "failed 3", "AUTHENTICATE"},
		{"an applet that is used anyway", open + noApplet + "> 012A010100\n< 6D00\n" + closeAgain, "failed", "F0010203040506 was not found"},
		{"a driver that probes the card", "> 00A4040009A00000030800001000\n< 6A82\n> 00CA7F6800\n< 6D00\n", "", ""},
		{"an applet that is looked for", phoneBoots + open + noApplet + closeAgain + terminate, "", ""},
		{"the log ends", starts + deactivated, "", ""},
		{"lost records", starts + deactivated + "GAP\n" + poll + poll + terminate, "", ""},
		{"repeated with another length", starts + "> 00B08700FF\n< 6700\n" + readIMSI + terminate, "", ""},
		{"waiting for the PIN", starts + denied + times(poll, 3) + presentPIN + "< 9000\n" + readIMSI, "", ""},
		{"an operator's file", phoneBoots + times(sume, 3) + terminate + reset, "", ""},
		{"optional files", starts + times(missing, 12) + terminate + reset, "", ""},
		{"no enabled profile", reset + "> 00A4080C022FE2\n< 6A82\n" + showProfile + noUSIM + poll + poll + reset, "", ""},
		{"a 2G SIM", reset + "> 00A4040C07A0000000871002\n< 6E00\n" + gsmStarts, "", ""},
		{"a tool tries", reset + selectUSIM + denied + reset, "", ""},
	})
}

func TestPINs(t *testing.T) {
	const unblock = "> 002C000110 3132333435363738 31323334FFFFFFFF\n"
	starts := reset + phoneStarts
	checkKind(t, PIN, []kindExample{
		{"queries", starts + "> 0020000100\n< 63C3\n> 002C000100\n< 63CA\n> 0020008100\n< 6A88\n> 0020008100\n< 63C0\n", "", ""},
		{"wrong, then right", starts + presentPIN + "< 63C2\n" + presentPIN + "< 9000\n", "failed recovered, ok", "tries left: 2"},
		{"another key is no recovery", starts + presentPIN + "< 63C2\n> 0020008108 31323334FFFFFFFF\n< 9000\n", "failed, ok", ""},
		{"ADM key found blocked", starts + "> 0020000A00\n< 63C0\n", "failed", "is blocked"},
		{"found blocked", starts + strings.Repeat("> 0020000100\n< 63C0\n", 2), "failed", "is blocked"},
		{"blocked and unblocked", starts + presentPIN + "< 63C0\n" + unblock + "< 9000\n", "failed recovered, ok", "was unblocked"},
		{"a wrong unblock code", starts + unblock + "< 63C9\n", "failed", "unblock code"},
		{"class A0", gsmStarts + "> A020000108 31323334FFFFFFFF\n< 9804\n> A020000108 31323334FFFFFFFF\n< 9840\n", "failed, failed", "CHV1 is blocked"},
	})
}

func TestAuthentications(t *testing.T) {
	const isim = "> 0070000001\n< 01 9000\n> 01A4040C07A0000000871004\n< 9000\n> 0188008104 01AA01BB\n< DB0101 9000\n"
	times := strings.Repeat
	checkKind(t, Authentication, []kindExample{
		{"runs", phoneBoots + times(accepted, 9), "ok 9", "USIM accepted"},
		{"a wrong MAC, then a right one", phoneBoots + badMAC + accepted, "failed recovered, ok", "wrong MAC"},
		{"the ISIM is no recovery", phoneBoots + badMAC + isim, "failed, ok", "ISIM accepted"},
		{"success after a restart", phoneBoots + times(outOfSync, 5) + times(poll, 9) + phoneBoots + accepted, "ok 5, ok", "and then authenticated"},
		{"no success", phoneBoots + outOfSync + times(poll, 3), "failed", "never authenticated"},
		{"the log ends at once", phoneBoots + outOfSync, "unknown", ""},
		{"success may be lost", phoneBoots + outOfSync + "GAP\n" + times(poll, 3), "unknown", ""},
		{"it goes on after a loss", phoneBoots + times("GAP\n"+outOfSync, 3), "failed 3", ""},
		{"success is not logged", phoneBoots + outOfSync + challenge + "< WITHHELD 9000\n" + times(poll, 3), "unknown, unknown", ""},
		{"a registration shows it", phoneBoots + outOfSync + registerLTE + times(poll, 3), "unknown", ""},
		{"class A0", gsmStarts + "> A088000010 000102030405060708090A0B0C0D0E0F\n< 9F0C\n", "ok", "SIM accepted"},
	})
}

func TestRegistrations(t *testing.T) {
	write := func(header, data string) string {
		return fmt.Sprintf("> %s%02X %s\n< 9000\n", header, len(strings.ReplaceAll(data, " ", ""))/2, data)
	}
	checkKind(t, Registration, []kindExample{
		{"staying is no repeat", phoneBoots + strings.Repeat(registerLTE, 5), "ok", "registered on network 001-01"},
		{"one rejection, many signs", phoneBoots + readFPLMN + rejectLTE + rejectEvent + write("00D68D03", "00F120"), "failed", "001-02 rejected the combined EPS attach: cause 11"},
		{"rejected again", phoneBoots + strings.Repeat(rejectEvent+rejectLTE, 3) + registerLTE, "failed 3 recovered, ok", ""},
		{"by SFI in a late log", poll + rejectLTE, "failed", "EF.EPSLOCI (assumed)"},
		{"by identifier in a late log", "> 00A4000C026F7E\n< 9000\n" + write("00D6000A", "03"), "failed", "area not allowed"},
		{"5G", phoneBoots + "> 00A4000C025FC0\n< 9000\n" + write("00D68113", "02"), "failed", "EF.5GS3GPPLOCI"},
		{"class A0", gsmStarts + "> A0A40000026F7E\n< 9F0F\n" + write("A0D60000", "FFFFFFFF 00F110 FFFE FF 02"), "failed", "PLMN not allowed"},
		{"the last good network did not reject", phoneBoots + write("00D68B00", "FFFFFFFF 00F110 FFFE FF 02"), "failed", "a network rejected"},
		{"history", phoneBoots + "> 00B08B000B\n< FFFFFFFF00F110FFFEFF02 9000\n" + readFPLMN, "", ""},
		{"not updated", phoneBoots + write("00D68B00", "FFFFFFFF 00F110 FFFE FF 01"), "", ""},
		{"a part that ends in 02", phoneBoots + write("00D68B00", "01020302") + write("00D68B00", "01020304 00F110 0002"), "", ""},
		{"a wipe", phoneBoots + write("00D68B00", strings.Repeat("FF", 11)), "", ""},
		{"a mask", phoneBoots + write("00D68B00", strings.Repeat("FF", 10)+"00"), "", ""},
		{"the ISIM's SFI", reset + "> 00A4040C07A0000000871004\n< 9000\n" + rejectLTE, "", ""},
		{"a list that is moved up", phoneBoots + readFPLMN + write("00D68D00", "FFFFFF 00F190"), "", ""},
		{"a list that was not read", phoneBoots + write("00D68D00", "00F190 00F120"), "", ""},
		{"a list that grows", phoneBoots + readFPLMN + write("00D68D00", "00F190 00F120"), "failed", "added 001-02"},
	})
}

func TestIdentities(t *testing.T) {
	rotation := strings.Repeat(readIMSI2+readIMSI, 2)
	checkKind(t, Identity, []kindExample{
		{"the same", phoneBoots + phoneBoots, "", ""},
		{"a new IMSI", phoneBoots + readIMSI2, "ok", "IMSI ...6789, then ...0002"},
		{"a new profile is told once", phoneBoots + reset + readICCID2 + selectUSIM + readIMSI2, "ok", "IMSI ...6789 became ...0002"},
		{"searching", phoneBoots + rotation, "failed 4", "none of them authenticated"},
		{"searching in a lossy log", phoneBoots + strings.Repeat(readIMSI2+"GAP\n"+readIMSI, 2), "failed 4", ""},
		{"searching and finding", phoneBoots + rotation + accepted, "ok 4", ""},
		{"each finds service", phoneBoots + strings.Repeat(readIMSI2+registerLTE+readIMSI+accepted, 2), "ok 4", ""},
		{"masked", phoneBoots + "> 00B0870009\n< FFFFFFFFFFFFFFFFFF 9000\n" + readIMSI, "", ""},
		{"the terminal wrote it", phoneBoots + "> 00D6870009 080910200000000020\n< 9000\n" + readIMSI2, "", ""},
		{"EF.IST", phoneBoots + "> 00A4040C07A0000000871004\n< 9000\n" + readIMSI2, "", ""},
		{"class A0", gsmStarts + gsmIMSI + "< 080910101032547698 9000\n" + gsmIMSI + "< 080910200000000020 9000\n", "ok", ""},
	})
}

func TestContents(t *testing.T) {
	number := func(digits string) string {
		return "> 00A4000C026F40\n< 9000\n> 00B201040E\n< 0491" + digits + "FFFFFFFFFFFFFFFFFF 9000\n"
	}
	checkKind(t, Content, []kindExample{
		{"after a reset", phoneBoots + readAD + phoneBoots + readAD2, "ok", "EF.AD read differently"},
		{"a number is not quoted", phoneBoots + number("214365") + number("214366"), "ok", "[record 1: 1 byte changed]"},
		{"the terminal wrote it", phoneBoots + readAD + "> 00D6830301 03\n< 9000\n" + readAD2, "", ""},
		{"other bytes", phoneBoots + "> 00B0830002\n< 0000 9000\n> 00B0830202\n< 0003 9000\n" + readAD2, "", ""},
		{"another application", phoneBoots + readAD + "> 00A4040C07A0000000871004\n< 9000\n" + readAD2, "", ""},
		{"another card", phoneBoots + readAD + reset + selectUSIM + readAD2 + selectMF + readICCID2 + poll, "", ""},
		{"masked", phoneBoots + readAD + "> 00B0830004\n< FFFFFFFF 9000\n" + readAD, "", ""},
		{"a location", phoneBoots + "> 00B08B0001\n< 01 9000\n> 00B08B0001\n< 02 9000\n", "", ""},
	})
}

func TestARestartWithoutAnATRBeginsASession(t *testing.T) {
	sessions := summarise(t, phoneBoots+refresh+terminate+selectMF+"> 00A4000C022F05\n< 6A82\n"+readICCID+showProfile+poll).List
	require.Len(t, sessions, 2)
	before, after := sessions[0], sessions[1]
	assert.Equal(t, "restart without an ATR; the card asked for a REFRESH (UICC reset), frame 12", before.Ending())
	assert.Equal(t, []capture.Position{14, 16}, []capture.Position{before.LastFrame, after.Frame})
	assert.Equal(t, []int{7, 5}, []int{before.Exchanges, after.Exchanges})
	assert.Equal(t, []Stage{IMSIRead, ICCIDRead}, []Stage{before.Reached, after.Reached})
	assert.Equal(t, "STATUS: OK", before.Final())
}

func TestRemovedPowerEndsASession(t *testing.T) {
	sessions := summarise(t, phoneBoots+"POWER OFF\n"+phoneBoots+terminate+"POWER OFF\n").List
	require.Len(t, sessions, 2)
	assert.Equal(t, "the terminal removed the card's power, frame 12", sessions[0].Ending())
	assert.Equal(t, "power off; the terminal closed the application in good order, frame 24", sessions[1].Ending())
}

func TestFruitlessFetchesAreTheCardsDoing(t *testing.T) {
	session := summarise(t, "> 81E2910003BF2200\n< 6100\n"+strings.Repeat("> 01C0000000\n< 6100\n", 3)).List[0]
	assert.Equal(t, NoData, session.Cause.Kind)
	assert.Contains(t, session.Ending(), "3 GET RESPONSEs brought no data")
	assert.NotContains(t, session.Final(), "not fetched")
}
