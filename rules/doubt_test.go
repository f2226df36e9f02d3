package rules

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// Pieces of traces. Each is an exchange or a few, with what the card answers.
const (
	sniffer  = "SEES transport resets all-traffic may-drop\n"
	uiccATR  = "ATR 3B9796801FC78031E073FE211BBF\n"
	otherATR = "ATR 3B9796801FC78031E073FE2113B7\n"
	lost     = "GAP records were lost\n"

	selectMF   = "> 00A4000C023F00\n< 9000\n"
	selectUSIM = "> 00A4040C07A0000000871002\n< 9000\n"
	poll       = "> 80F2000C00\n< 9000\n"
	profile    = "> 8010000001FF\n< 9000\n"
	capability = "> 80AA000005A903830107\n< 9000\n"
	opens      = "> 0070000001\n< 019000\n"
	readsICCID = "> 00A4080C022FE2\n< 9000\n> 00B000000A\n< 980010214365870921439000\n"
	otherICCID = "> 00A4080C022FE2\n< 9000\n> 00B000000A\n< 980010214365870921999000\n"

	locationEvent = "> 80C200000CD60A190103820282811B0100\n< 9000\n"
	timer         = "> 80C200000ED70C82028281A40101A503000001\n< 9000\n"
	shortMessage  = "> 80C200000CD10A820283818B0444007FF6\n< 9000\n"
	refresh       = "> 801200000B\n< D0098103010100820281829000\n"
	refreshReset  = "> 801200000B\n< D0098103010104820281829000\n"
	selectISDR    = opens + "> 01A4040C10A0000005591010FFFFFFFF8900000100\n< 9000\n"
	getEID        = "> 81E2910006BF3E035C015A\n< BF3E035A01899000\n"
	enable        = "> 81E2910008BF3105A000810100\n< BF31038001009000\n"
	enableRefused = "> 81E2910008BF3105A000810100\n< BF31038001059000\n"

	// A second DISABLE PIN must fail, and service 19 needs EF.SPN.
	disable   = "> 002600010834373131FFFFFFFF\n< 9000\n"
	service19 = selectUSIM + "> 00A4000C026F38\n< 9000\n> 00B0000004\n< 000004009000\n"
	noSPN     = selectUSIM + "> 00A4000C026F46\n< 6A82\n"
	noDIR     = "> 00A4080C022F00\n< 6A82\n"

	unfetched = "> 80F2000000\n< 6C20\n"
	orphan    = "> 00C0000002\n< 01029000\n"
	notOpen   = "> 81F2000C00\n< 6881\n"
)

// fetches show a terminal that follows up every answer.
var fetches = strings.Repeat("> 0084000000\n< 6C01\n> 0084000001\n< 019000\n", 3*fetchHabit)

type verdictCase struct{ name, trace, want string }

// assertFindings compares the findings against the card, as "rule severity" with "doubted" if they are.
func assertFindings(t *testing.T, cases []verdictCase) {
	t.Helper()
	checker := checkerWith(t, Options{})
	for _, c := range cases {
		var found []string
		for _, f := range checkText(t, checker, c.trace).Findings {
			if f.Party == Card {
				found = append(found, fmt.Sprint(f.Rule, " ", f.Severity, map[bool]string{true: " doubted"}[f.Doubted]))
			}
		}
		assert.Equal(t, c.want, strings.Join(found, ", "), c.name)
	}
}

func TestOnlyALossBetweenFactAndFaultSoftens(t *testing.T) {
	const sure, doubted = "7.1/CR2 error", "7.1/CR2 warning doubted"
	assertFindings(t, []verdictCase{
		{"between", uiccATR + service19 + lost + noSPN, doubted},
		{"between, before a reset", uiccATR + service19 + lost + uiccATR + noSPN, doubted},
		{"before", uiccATR + selectMF + lost + service19 + noSPN, sure},
		{"after", uiccATR + service19 + noSPN + lost + selectMF, sure},
		{"between, and then shown again", uiccATR + service19 + lost + noSPN + service19, sure},
		{"before and after, again and again", sniffer + fetches + orphan + orphan + disable + disable + orphan + orphan, "6.8.1.11/CR9 error"},
	})
}

func TestAMissingFollowUpIsASignOfLossOnlyFromASniffer(t *testing.T) {
	const sure, doubted = "6.8.1.11/CR9 error", "6.8.1.11/CR9 warning doubted"
	noSFI := "> 00A40004026F07\n< 6118\n> 00C0000018\n< 62168202412183026F078A01058B036F06018002000988009000\n"
	noAD := "> 00A4000C026FAD\n< 6A82\n"
	assertFindings(t, []verdictCase{
		{"between", sniffer + fetches + disable + unfetched + disable, doubted},
		{"in a log", "SEES transport resets all-traffic\n" + fetches + disable + unfetched + disable, sure},
		{"from a terminal that seldom follows up", sniffer + disable + unfetched + disable, sure},
		{"before", sniffer + fetches + unfetched + disable + disable, sure},
		{"after", sniffer + fetches + disable + disable + unfetched + poll, sure},
		{"between, and then shown again", sniffer + fetches + disable + unfetched + disable + disable, sure},
		{"since the directory was selected", sniffer + fetches + selectUSIM + unfetched + noSFI, "7.1/CR7 warning doubted"},
		{"and then with the same FCP", sniffer + fetches + selectUSIM + unfetched + noSFI + selectUSIM + noSFI, "7.1/CR7 error"},
		{"before a file is not found", sniffer + fetches + selectUSIM + unfetched + noAD, "7.1/CR2 warning doubted"},
		{"and then not found again", sniffer + fetches + selectUSIM + unfetched + noAD + selectUSIM + noAD, "7.1/CR2 error"},
		{"throughout", sniffer + fetches + unfetched + poll + orphan + disable + disable + unfetched + poll, doubted},
	})
}

func TestASnifferThatLosesSelectsMayHaveLostAnother(t *testing.T) {
	const (
		imsi    = "> 00C0000019\n< 62178202412183026F078A01058B036F0601800200098801389000\n"
		spliced = selectUSIM + "> 00A40004026FAD\n< 6119\n" + imsi
		noEF    = selectMF + "> 00B0000001\n< 019000\n"
	)
	lostSelect, thrice := poll+imsi, strings.Repeat(poll+imsi, leastDrops)
	assertFindings(t, []verdictCase{
		{"another FCP", sniffer + spliced, "7.1/CR3 error"},
		{"another FCP, and a lost SELECT", sniffer + spliced + lostSelect, "7.1/CR3 warning doubted"},
		{"another FCP twice", sniffer + spliced + spliced + lostSelect, "7.1/CR3 error"},
		{"another FCP, and other damage", sniffer + spliced + poll + orphan, "7.1/CR3 error"},
		{"one lost", sniffer + uiccATR + noEF + lostSelect, "6.8.1.1/CR8 error"},
		{"three in its session", sniffer + uiccATR + noEF + thrice, "6.8.1.1/CR8 warning doubted"},
		{"three on both sides", sniffer + poll + thrice + uiccATR + noEF + uiccATR + thrice, "6.8.1.1/CR8 warning doubted"},
		{"three in an earlier session", sniffer + poll + thrice + uiccATR + noEF, "6.8.1.1/CR8 error"},
		{"three in a later session", sniffer + uiccATR + noEF + uiccATR + thrice, "6.8.1.1/CR8 error"},
	})
}

func TestAProfileOnAHighChannelSaysNothingOfTheLowOnes(t *testing.T) {
	const high = "> 0070000001\n< 029000\n> 0070000001\n< 039000\n> 0070000001\n< 049000\n" +
		"> 40A4080C022F00\n< 9000\n> 40A4040C07A0000000871002\n< 9000\n"
	assertFindings(t, []verdictCase{
		{"an eUICC", uiccATR + selectISDR + high + noDIR + noDIR, "7.1/CR2 warning"},
		{"a plain card", uiccATR + opens + high + noDIR, "7.1/CR1 error"},
	})
}

func TestACardMayRefuseAnythingWhileItsResetIsDue(t *testing.T) {
	assertFindings(t, []verdictCase{
		{"after a REFRESH that resets", uiccATR + selectUSIM + refreshReset + noDIR, ""},
		{"after another REFRESH", uiccATR + selectUSIM + refresh + noDIR, "7.1/CR2 error"},
		{"long after", uiccATR + refreshReset + strings.Repeat(poll, 30) + noDIR, "7.1/CR2 error"},
		{"after the reset", uiccATR + refreshReset + uiccATR + noDIR, "7.1/CR2 error"},
	})
}

func TestWhatGoodCardsAnswerInTheField(t *testing.T) {
	const imsi = selectUSIM + "> 00A40004026F07\n< 62178202412183026F078A01058B036F0601800200098801389000\n"
	assertFindings(t, []verdictCase{
		{"a PIN that must stay enabled", uiccATR + "> 002600010834373131FFFFFFFF\n< 6985\n", "6.7.2.2/D1 warning"},
		{"but no such VERIFY PIN", uiccATR + "> 002000010834373131FFFFFFFF\n< 6985\n", "6.7.2.2/D1 error"},
		{"the right length in 67xx", uiccATR + imsi + "> 00B0000000\n< 6709\n", ""},
		{"but not 6700", uiccATR + imsi + "> 00B0000000\n< 6700\n", "6.5.2.2.1/D1 warning"},
		{"an applet's own instruction", uiccATR + selectISDR + "> 819000000100\n< 9000\n", ""},
	})
}

func TestAFrameThatIsACaptureProblemRaisesNoFinding(t *testing.T) {
	result := checkText(t, checkerWith(t, Options{}), sniffer+selectMF+"> 00C0000002\n< 01026A84\n")
	assert.Len(t, result.CaptureProblems, 1)
	assert.Empty(t, result.Findings)
}

func TestOnlyWhatCouldHaveChangedIsForgotten(t *testing.T) {
	const sure = "6.8.1.11/CR9 error"
	around := func(traffic string) string { return uiccATR + disable + traffic + disable }
	assertFindings(t, []verdictCase{
		{"location event", around(locationEvent), sure},
		{"timer", around(timer), sure},
		{"GetEID", around(selectISDR + getEID), sure},
		{"GetEID and a reset", around(selectISDR + getEID + uiccATR), sure},
		{"a refused switch", around(selectISDR + enableRefused + uiccATR), sure},
		{"GET DATA from another application", around(opens + "> 01A4040C05A000000001\n< 9000\n> 81CAFF4000\n< FF40009000\n"), sure},
		{"STORE DATA to another application", around(opens + "> 01A4040C05A000000001\n< 9000\n" + getEID), ""},
		{"short message", around(shortMessage), ""},
		{"REFRESH", around(refresh), ""},
		{"profile switch", around(selectISDR + enable), ""},
		{"service table, then a short message", uiccATR + service19 + shortMessage + noSPN, "7.1/CR2 warning"},
		{"service table, then an event", uiccATR + service19 + locationEvent + noSPN, "7.1/CR2 error"},
	})
}

func TestAProfileSaysNothingOfTheNext(t *testing.T) {
	switched := uiccATR + service19 + selectISDR + enable
	assertFindings(t, []verdictCase{
		{"at once", switched + noSPN, ""},
		{"after a reset", switched + uiccATR + noSPN, ""},
		{"read while the switch waits", switched + service19 + uiccATR + noSPN, ""},
		{"after a restart", switched + service19 + selectMF + profile + noSPN, ""},
		{"its own table", switched + uiccATR + service19 + noSPN, "7.1/CR2 error"},
		{"another ICCID, seen late", uiccATR + readsICCID + service19 + uiccATR + noSPN + otherICCID, ""},
		{"a fault before another ICCID", uiccATR + readsICCID + uiccATR + disable + disable + uiccATR + otherICCID, "6.8.1.11/CR9 error"},
	})
}

func TestAnEUICCMayLackItsFilesAndTheNextCardMayNot(t *testing.T) {
	const sure, excused = "7.1/CR2 error", "7.1/CR2 warning"
	const creates = "> 00E000000462028200\n< 9000\n"
	assertFindings(t, []verdictCase{
		{"ES10 before", getEID + noDIR, excused},
		{"ES10 after", noDIR + getEID, excused},
		{"with a profile enabled", uiccATR + selectISDR + selectUSIM + noDIR, sure},
		{"another ATR after", uiccATR + selectISDR + otherATR + noDIR, sure},
		{"another ATR before", otherATR + noDIR + uiccATR + selectISDR, sure},
		{"another ICCID", uiccATR + readsICCID + selectISDR + uiccATR + otherICCID + noDIR, sure},
		{"another profile", uiccATR + readsICCID + selectISDR + enable + uiccATR + otherICCID + uiccATR + noDIR, excused},
		{"personalised", uiccATR + noDIR + creates, excused},
		{"another card personalised", uiccATR + creates + otherATR + noDIR, sure},
	})
}

func TestARestartWithoutAResetIsNoFault(t *testing.T) {
	const started, sure = uiccATR + selectMF + profile + opens + selectUSIM, "6.5.7.2/D1 error"
	const private = "> 81E2910002E000\n< E010800E3B9796801FC78031E073FE211BBF9000\n"
	assertFindings(t, []verdictCase{
		{"no restart", started + selectMF + opens, sure},
		{"the MF and a profile", started + selectMF + profile + opens, ""},
		{"the MF and a capability", started + selectMF + capability + opens, ""},
		{"recognised late", started + selectMF + readsICCID + opens + selectUSIM + profile, ""},
		{"a fault before it", started + opens + selectMF + profile, sure},
		{"a fault after it", started + selectMF + profile + opens + opens, sure},
		{"a profile alone", started + profile + notOpen, sure},
		{"a profile alone, from a sniffer", sniffer + started + profile + notOpen, "6.5.7.2/D1 warning doubted"},
		{"a profile during a REFRESH", started + refresh + selectMF + profile + opens, sure},
		{"a profile after a REFRESH that resets", started + refreshReset + profile + opens, ""},
		{"in a log that starts late", poll + opens + selectMF + profile + opens, ""},
		{"the first start-up of a log", selectMF + opens + selectMF + profile + opens, sure},
		{"private STORE DATA", uiccATR + selectISDR + private + opens, ""},
	})
}

func TestAGSMSIMIsNotHeldToTheRulesOfAUICC(t *testing.T) {
	const gsmATR, refused, gsm = "ATR 3B1695D00045F70100\n", "> 00A40004023F00\n< 6E00\n", "> A0A40000027F20\n< 9F16\n"
	assertFindings(t, []verdictCase{
		{"its ATR alone", gsmATR, ""},
		{"class 00 refused", gsmATR + refused, ""},
		{"class 00 refused, and then class A0", uiccATR + refused + gsm, ""},
		{"after a UICC", uiccATR + selectMF + gsmATR + refused + gsm, ""},
		{"a UICC that refuses its class", uiccATR + selectMF + refused, "6.8.1.1/CR8 error"},
	})
	assert.NotEmpty(t, checkText(t, checkerWith(t, Options{Release: "16"}), gsmATR).Findings, "a declared release says that it is a UICC")
}

func TestNothingJudgedIsIncomplete(t *testing.T) {
	for _, c := range []verdictCase{
		{"an ATR", uiccATR, "an ATR and no command"},
		{"no answer", uiccATR + "> 00A4000C023F00\n", "no answer"},
		{"GSM", "> 00A40004023F00\n< 6E00\n> A0A40000027F20\n< 9F16\n", "GSM SIM"},
		{"an ISD-R", selectISDR + getEID, "applications that TS 31.122 does not cover"},
		{"damage", lost + selectMF + lost + poll + lost, "most frames are damaged (3 of 5): records were lost"},
	} {
		assert.Contains(t, checkText(t, checkerWith(t, Options{}), c.trace).Incomplete, c.want, c.name)
	}
	for _, trace := range []string{selectMF, opens, selectISDR + getEID + selectUSIM, "ATR 3B9796801FC28031E073FE211BBA\n"} {
		assert.Empty(t, checkText(t, checkerWith(t, Options{}), trace).Incomplete, trace)
	}
	assert.Empty(t, checkText(t, checkerWith(t, Options{Rules: []string{"8.2.2"}}), uiccATR).Incomplete)
	assert.Contains(t, checkText(t, checkerWith(t, Options{Rules: []string{"7.3.1"}}), selectMF).Incomplete, "selected rules")
}
