package story

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testkit/modemlog"
)

// What phones and their users do every day, beside the failures that look most like it.

const powerOff = "POWER OFF\n"

// rounds repeats some traffic every so many seconds, from the second 100 on.
func rounds(count int, period float64, trace string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(clocked(100+float64(i)*period, 0.01, trace))
	}
	return text.String()
}

func TestSwitchingACardOffIsNoLoop(t *testing.T) {
	const (
		suspend = "> 8076000004 00010201\n< 0201ABABABABABABABAB 9000\n" + powerOff
		resume  = reset + "> 8076010008 ABABABABABABABAB\n< 9000\n"
		wakes   = reset + selectMF + selectUSIM + poll + powerOff
		reread  = "> 801200000B\n< D009810301010082028182 9000\n" + selectMF + "> 80AA000005 A903830107\n< 9000\n" + readICCID + showProfile
	)
	times := strings.Repeat
	checkKind(t, ResetLoop, []kindExample{
		{"flight mode", rounds(5, 20, phoneBoots+accepted+terminate+powerOff), "", ""},
		{"closed each time without service", rounds(5, 20, phoneBoots+terminate+powerOff), "failed 5", ""},
		{"asleep for minutes", rounds(5, 300, phoneBoots+powerOff), "", ""},
		{"a supply that fails under load", rounds(5, 10, phoneBoots+accepted+powerOff), "failed 5", ""},
		{"woken for each poll", clocked(1, 0.01, phoneBoots+powerOff) + rounds(8, 20, wakes), "", ""},
		{"woken in a log that starts late", rounds(8, 20, wakes), "", ""},
		{"suspended", phoneBoots + times(suspend+resume, 6), "", ""},
		{"a REFRESH for each application", phoneBoots + times(poll, 5) + times(reread, 4), "", ""},
		{"a loop after idle sessions", phoneBoots + times(reset+phoneStarts, 9) + times(reset+phoneStarts+pollSent, 3) + reset, "failed 3", "did not answer"},
	})
	runs := summarise(t, clocked(1, 0.01, phoneBoots+powerOff)+rounds(8, 20, wakes)).Runs
	require.Len(t, runs, 2)
	assert.Contains(t, runs[1].Ending(), "8 power-offs of the idle card")
}

func TestWaitingAndProbingAreNoRefusals(t *testing.T) {
	const (
		noUSIM       = "> 00A4040C07A0000000871002\n< 6A82\n"
		isEUICC      = "> 0070000001\n< 01 9000\n> 01A4040C10A0000005591010FFFFFFFF8900000100\n< 9000\n"
		secondUSIM   = "> 0070000001\n< 01 9000\n> 01A4040C07A0000000871002\n< 6985\n> 0070800100\n< 9000\n"
		noGSMIMSI    = "> 00A4080C047F206F07\n< 6A82\n"
		readDIR      = "> 00A4080C022F00\n< 9000\n> 00B2010402\n< 6100 9000\n"
		rightPIN     = presentPIN + "< 9000\n"
		beforeTheAID = selectMF + readICCID + showProfile
	)
	starts, times := reset+phoneStarts, strings.Repeat
	checkKind(t, Refusal, []kindExample{
		{"tries before the PIN is typed", starts + times(denied, 3) + times(poll, 3) + rightPIN + readIMSI, "", ""},
		{"switched off at the PIN prompt", starts + denied + terminate + powerOff, "", ""},
		{"denied with the PIN verified", starts + rightPIN + times(denied, 3) + times(poll, 3), "failed 3", "6982"},
		{"no IMSI in DF.GSM", times(noGSMIMSI+times(poll, 3), 4), "", ""},
		{"the USIM on another channel in a late log", poll + times(secondUSIM, 3) + terminate, "", ""},
		{"an empty eUICC, known only afterwards", reset + beforeTheAID + noUSIM + isEUICC + times(poll, 3), "", ""},
		{"past the last record of EF.DIR", reset + beforeTheAID + readDIR + "> 00B2020402\n< 6A86\n" + times(poll, 3), "", ""},
		{"a second USIM is looked for", starts + "> 00A4040E07A0000000871002\n< 6A82\n" + times(poll, 3), "", ""},
		{"back to 2G, and waiting for the PIN", reset + beforeTheAID + noUSIM + "> A0A40000027F20\n< 9F16\n" + times(poll, 3), "", ""},
		{"no logical channels", starts + times("> 0070000001\n< 6A81\n", 3) + terminate, "", ""},
		{"no USIM in a log without ATR", beforeTheAID + noUSIM + times(poll, 3), "failed", "ADF.USIM"},
	})
}

func TestABusyTerminalIsNotIdle(t *testing.T) {
	const pinEnabled = "> 00A40004023F00\n< 6213 82027821 83023F00 8A0105 C606900180830101 9000\n"
	pending := func(trace string) string { return strings.ReplaceAll(trace, "9000", "910B") }
	starts, times := reset+pending(phoneStarts), strings.Repeat
	checkKind(t, Toolkit, []kindExample{
		{"STATUS between reads", starts + pending(times(readAD+poll, 6)), "", ""},
		{"polls after a read", starts + pending(readIMSI+times(poll, 3)), "failed", "3 idle polls"},
		{"a read before each slow poll", clocked(1, 9, starts+pending(times(readAD+poll, 3))), "failed", ""},
		{"left at the PIN prompt", starts + pending(pinEnabled+times(poll, 5)), "", ""},
		{"waiting for the PIN", starts + pending(times(poll, 5)+presentPIN+"< 9000\n"+readIMSI), "", ""},
	})
	checkKind(t, Authentication, []kindExample{
		{"switched off after a resynchronisation", phoneBoots + outOfSync + readAD + readAD + terminate, "unknown", ""},
	})
}

func TestOtherCardsAreNoSearchForService(t *testing.T) {
	const fourthChannel = "> 0070000001\n< 04 9000\n> 40A4040C07A0000000871002\n< 9000\n"
	first, other, times := reset+selectUSIM+readIMSI, reset+selectUSIM+readIMSI2, strings.Repeat
	checkKind(t, Identity, []kindExample{
		{"the ICCID is not read", times(first+other, 3), "ok 5", "may be another card's"},
		{"the ICCID is read last", times(first+selectMF+readICCID+other+selectMF+readICCID2, 3), "ok 5", "the ICCID changed"},
		{"the same ICCID is read last", times(first+selectMF+readICCID+other+selectMF+readICCID, 3), "failed 5", ""},
		{"the card asks for each restart", times(first+refresh+other+refresh, 3), "failed 5", ""},
		{"two profiles at once", phoneBoots + fourthChannel + times(strings.Replace(readIMSI2, "> 00", "> 40", 1)+readIMSI, 3), "", ""},
	})
}

func TestAnotherCardsSuccessIsNoRecovery(t *testing.T) {
	otherCard := reset + selectMF + readICCID2 + showProfile + selectUSIM
	checkKind(t, Authentication, []kindExample{
		{"resynchronisation", phoneBoots + strings.Repeat(outOfSync, 3) + otherCard + accepted, "failed 3, ok", "never authenticated"},
		{"wrong MAC", phoneBoots + badMAC + otherCard + accepted, "failed, ok", ""},
	})
	checkKind(t, PIN, []kindExample{
		{"wrong PIN", reset + phoneStarts + presentPIN + "< 63C2\n" + otherCard + presentPIN + "< 9000\n", "failed, ok", ""},
	})
}

func TestOnlyANewLocationIsNews(t *testing.T) {
	const wasRejected = "> 00B09E0012\n< 0BF6FFFFFFFFFFFFFFFFFFFF FFFFFF FFFE 02 9000\n"
	checkKind(t, Registration, []kindExample{
		{"written back at closing", phoneBoots + wasRejected + rejectLTE + terminate, "", ""},
		{"written back at power-off", phoneBoots + wasRejected + rejectLTE + powerOff, "", ""},
		{"rejected as before", phoneBoots + wasRejected + rejectLTE + poll, "failed", ""},
		{"rejected, and switched off", phoneBoots + rejectLTE + terminate, "failed", ""},
		{"the card fails the write", phoneBoots + strings.Replace(registerLTE, "< 9000", "< 6581", 1), "", ""},
	})
}

func TestAMediaTekLogShowsAMuteCardByTheRestart(t *testing.T) {
	asLogged := func(trace string) string {
		source, err := capture.NewSource(strings.NewReader(trace), capture.Auto)
		require.NoError(t, err)
		log, err := modemlog.Write(modemlog.MediaTek, decode.Events(source))
		require.NoError(t, err)
		return log
	}
	silence := clocked(1, 0.01, phoneBoots+pollSent)
	checkKind(t, Mute, []kindExample{
		{"after a wait", asLogged(silence + clocked(3, 0.01, phoneBoots)), "failed", "did not answer STATUS"},
		{"at once", asLogged(silence + clocked(1.2, 0.01, phoneBoots)), "", ""},
		{"minutes later", asLogged(silence + clocked(200, 0.01, phoneBoots)), "", ""},
		{"the session goes on", asLogged(silence + clocked(3, 0.01, selectMF+poll)), "", ""},
		{"records were discarded", asLogged(silence) + "Discard Info: 12\n" + asLogged(clocked(3, 0.01, phoneBoots)), "", ""},
	})
}
