package story

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

// proactive is the type and qualifier of a command, its destination, and its further objects.
type proactive struct{ details, to, objects string }

func (p proactive) fetched() string {
	command := testkit.TLV("D0", "810301"+p.details+"820281"+p.to+p.objects)
	return fmt.Sprintf("> 80120000%02X\n< %s 9000\n", testkit.Size(command), command)
}

func (p proactive) response(result string, objects ...string) string {
	return toCard("14", "810301"+p.details+"82028281"+testkit.TLV("83", result)+strings.Join(objects, ""), "9000")
}

func (p proactive) gets(result string, objects ...string) string {
	return p.fetched() + p.response(result, objects...)
}

func toCard(instruction, data, answer string) string {
	return fmt.Sprintf("> 80%s0000%02X %s\n< %s\n", instruction, testkit.Size(data), data, answer)
}

var (
	askLocation  = proactive{"2600", "82", ""}
	startTimer   = proactive{"2700", "82", "A40101 A503000003"}
	sendText     = proactive{"1300", "83", "8B0B 010004812143000002C834"}
	showText     = proactive{"2180", "02", "8D03044869"}
	askChannel   = proactive{"4001", "82", "350103 39020578 4704036D326D 3C030201BB 3E0521C0000201"}
	timerExpires = toCard("C2", "D707 82028281 A40101", "9000")
	idle         = strings.Repeat(poll, 4)
)

const (
	gap           = "GAP\n"
	announcedPoll = "> 80F2000C00\n< 910B\n"
)

func TestProactiveCommands(t *testing.T) {
	times := strings.Repeat
	checkKind(t, Toolkit, []kindExample{
		{"routine", times(askLocation.gets("2004")+askLocation.gets("06")+startTimer.gets("00")+timerExpires+poll, 50), "", ""},
		{"beyond the terminal", askLocation.gets("30") + proactive{"2601", "82", ""}.gets("00"), "failed", "PROVIDE LOCAL INFORMATION (location)"},
		{"routine after a failure", startTimer.gets("2000") + startTimer.gets("00"), "failed recovered", "no specific cause"},
		{"the network refuses", times(sendText.gets("3515"), 3), "failed 3", "the network refused the card's SEND SHORT MESSAGE 3 times: SMS error, transfer rejected"},
		{"the FETCH is lost", sendText.response("2004"), "failed", "no service"},
		{"the response is lost", sendText.fetched() + gap + startTimer.gets("00"), "unknown", "no result"},
		{"the response is masked", sendText.fetched() + toCard("14", times("FF", 12), "9000") + idle, "unknown", ""},
		{"events in between", sendText.fetched() + timerExpires + poll + sendText.response("00"), "ok", "sent a short message"},
		{"the user is away", showText.fetched() + idle + showText.response("12"), "ok", "no response from the user"},
		{"a call is barred", toCard("C2", "D409 82028281 8603812143", "0100 9000"), "ok", "CALL CONTROL"},
	})
}

func TestAnnouncements(t *testing.T) {
	times := strings.Repeat
	busy := times("> 00B0830004\n< 00000002 910B\n"+readIMSI, 350)
	checkKind(t, Toolkit, []kindExample{
		{"a long start-up", clocked(1, 0.1, announcedPoll+busy+announcedPoll+askLocation.gets("00")), "", ""},
		{"quick STATUS commands", clocked(1, 0.05, times(announcedPoll, 20)+askLocation.gets("00")), "", ""},
		{"dropped by a restart", announcedPoll + busy + phoneBoots + announcedPoll + askLocation.gets("00"), "", ""},
		{"one at every poll", clocked(1, 15, times(announcedPoll+askLocation.gets("00"), 9)), "", ""},
		{"their FETCH is not logged", clocked(1, 15, times(announcedPoll+askLocation.response("00"), 9)), "", ""},
		{"withdrawn", clocked(1, 15, times(announcedPoll+announcedPoll+poll, 4)), "", ""},
		{"lost records", times(announcedPoll+announcedPoll+gap, 4), "", ""},
		{"the log goes on hours later", clocked(1, 1, announcedPoll) + clocked(9000, 1, times(announcedPoll, 3)), "", ""},
		{"outlasts idle polls", clocked(1, 15, times(announcedPoll, 5)), "failed", "4 idle polls"},
		{"another channel says 9000", times(announcedPoll+"> 81F2000C00\n< 9000\n", 5), "failed", ""},
		{"fetched in the end", times(announcedPoll, 5) + askLocation.gets("00"), "failed recovered", "fetched at last"},
	})
}

// bipChannel makes the traffic of one data channel.
type bipChannel int

func (c bipChannel) command(details, objects string) proactive {
	return proactive{details, fmt.Sprint(20 + c), objects}
}

func (c bipChannel) granted() string {
	return askChannel.response("00", fmt.Sprintf("38028%d00", c))
}

func (c bipChannel) opens() string { return askChannel.fetched() + c.granted() }

func (c bipChannel) sends(data, result string) string {
	return c.command("4301", testkit.TLV("B6", data)).gets(result)
}

func (c bipChannel) receives(data string) string {
	return toCard("C2", fmt.Sprintf("D60E 990109 82028281 B8028%d00 B70105", c), "9000") +
		c.command("4200", "B70105").gets("00", testkit.TLV("B6", data))
}

func (c bipChannel) talks() string { return c.sends("0102", "00") + c.receives("030405") }

func (c bipChannel) drops() string {
	return toCard("C2", fmt.Sprintf("D60B 99010A 82028281 B8020%d05", c), "9000")
}

func (c bipChannel) closes(result string) string { return c.command("4100", "").gets(result) }

func (c bipChannel) works() string { return c.opens() + c.talks() + c.closes("00") }

func TestDataChannels(t *testing.T) {
	const one, two bipChannel = 1, 2
	times := strings.Repeat
	retry := startTimer.gets("00") + poll + timerExpires
	checkKind(t, DataChannel, []kindExample{
		{"hundreds of blocks", one.opens() + times(one.talks(), 300) + one.closes("00"), "ok", "600 bytes sent, 900 received"},
		{"every hour", times(one.works()+idle, 20), "ok 20", "TCP 192.0.2.1:443, APN m2m"},
		{"a slow answer", askChannel.fetched() + idle + times(readIMSI, 200) + one.granted() + one.talks() + one.closes("00"), "ok", "only after 4 idle polls"},
		{"retries by timer", times(askChannel.gets("2100")+retry, 3), "failed 3", "the network refused"},
		{"then it works", times(askChannel.gets("2004")+retry, 2) + one.works(), "failed 2 recovered, ok", "no service"},
		{"works with the opening lost", askChannel.gets("3A00") + gap + one.talks() + one.closes("00"), "failed recovered, ok", ""},
		{"tidying up after a refusal", askChannel.gets("3A00") + one.drops() + one.closes("3A03"), "failed", "CLOSE CHANNEL got"},
		{"a refusal whose FETCH is lost", askChannel.response("3A04"), "failed", "buffer size not available"},
		{"the user says no", askChannel.gets("10"), "unknown", "did not confirm"},
		{"one of two drops", one.opens() + two.opens() + one.talks() + two.talks() + two.closes("00") + one.drops() + one.closes("3A03"), "failed, ok", "dropped"},
		{"all after a drop is the same failure", one.opens() + one.drops() + one.sends("01", "3A02") + one.drops() + times(one.closes("3A03"), 2), "failed", ""},
		{"a drop after a REFRESH", one.opens() + fileChange + one.drops(), "failed", "with the channel open"},
		{"drops twice", times(one.opens()+one.talks()+one.drops()+one.closes("00"), 2), "failed 2", ""},
		{"reconnects", one.opens() + one.drops() + one.talks() + one.closes("00"), "failed recovered, ok", ""},
		{"the log begins with the drop", one.drops() + one.closes("3A03"), "failed", "dropped"},
		{"the link goes down after CLOSE CHANNEL", one.works() + one.drops(), "ok", ""},
		{"the server says goodbye", one.opens() + one.talks() + one.receives("1503030003AABBCC") + one.drops() + one.closes("00"), "ok", ""},
		{"the server refuses the key", one.opens() + one.receives("15030300020273") + one.drops() + one.closes("3A03"), "failed", "unknown PSK identity"},
		{"a link on demand fails", one.opens() + one.sends("01", "2100") + one.closes("00"), "failed", "SEND DATA"},
		{"the server is silent", one.opens() + one.sends("01", "00") + idle + one.closes("00"), "unknown", "nothing received"},
		{"open where the log ends", one.opens() + one.talks() + idle, "ok", "still open"},
		{"open at a reset", one.opens() + phoneBoots + one.works(), "ok, ok", "when the session ended"},
		{"the log begins in the middle", one.talks() + one.closes("00"), "ok", ""},
		{"never answered", clocked(1, 15, askChannel.fetched()+idle), "failed", "never answered"},
		{"never answered, and again after a reset", times(phoneBoots+askChannel.fetched()+idle, 2) + phoneBoots + one.works(), "failed 2 recovered, ok", ""},
		{"the log ends too soon", clocked(1, 15, askChannel.fetched()+poll), "unknown", "no result"},
		{"the answer may be lost", askChannel.fetched() + gap + idle, "unknown", ""},
		{"the answer is lost without a trace", askChannel.fetched() + idle + one.talks() + one.closes("00") + idle, "ok", "APN m2m"},
		{"the answer is masked", askChannel.fetched() + toCard("14", times("FF", 16), "9000") + idle, "unknown", ""},
		{"the log goes on hours later", clocked(1, 1, askChannel.fetched()) + clocked(9000, 15, idle), "unknown", ""},
		{"another slot's command comes between", askChannel.fetched() + startTimer.gets("00") + one.granted() + one.talks() + one.closes("00"), "ok", "APN m2m"},
	})
}

func smsPP(userData, answer string) string {
	return toCard("C2", testkit.TLV("D1", "82028381"+testkit.TLV("8B", testkit.Deliver(userData))), answer)
}

func TestSecuredMessages(t *testing.T) {
	const files, script = "B00001", "00A4000C026F07 00D6000002ABCD"
	times := strings.Repeat
	secured := func(spi, answer string) string {
		return smsPP("027000"+testkit.SecuredPacket(spi, files, script), answer)
	}
	receipt := func(status, data string) string { return "027100" + testkit.Receipt(files, status, data) }
	bySMS := func(userData string) string {
		return proactive{"1300", "83", testkit.TLV("8B", fmt.Sprintf("41 00 04812143 00 F6 %02X %s", testkit.Size(userData), userData))}.gets("00")
	}
	packet := testkit.SecuredPacket("0001", files, script)
	first := func(reference, answer string) string { return smsPP("070003"+reference+"02017000"+packet[:40], answer) }
	second := func(reference, answer string) string { return smsPP("050003"+reference+"0202"+packet[40:], answer) }
	masked := func(answer string) string { return toCard("C2", "D120 82028381"+times("FF", 28), answer) }
	good := receipt("00", "029000") + "9000"
	long := strings.ReplaceAll(testkit.Receipt(files, "00", "AB0C 800102 2303AA9000 23026A82"), " ", "")
	longReceipt := bySMS("0700030502017100"+long[:40]) + bySMS("050003050202"+long[40:])
	const noise = "027100 0014 12 B00001 2A97883DBF 00 02 57A8E91739A5EE406A"
	checkKind(t, OTA, []kindExample{
		{"no receipt asked", times(secured("0000", "9000")+poll, 30), "unknown 30", "no receipt asked"},
		{"its effect", secured("0000", "910B") + fileChange, "unknown", "then asked for REFRESH"},
		{"a receipt on error only", secured("0002", "9000") + idle, "unknown", "none came"},
		{"the receipt is not logged", secured("0001", "9000"), "unknown", "does not show the receipt"},
		{"the script fails", secured("0001", receipt("00", "016A82")+"9000"), "failed", "stopped at command 1"},
		{"a better counter", secured("0001", receipt("02", "")+"9000") + secured("0001", good), "failed recovered, ok", "had counter 7"},
		{"an error report alone", secured("0001", "6200") + idle, "failed", "6200"},
		{"a 2G error report", strings.Replace(secured("0001", "9E10"), "80C2", "A0C2", 1) + "> A0C0000010\n< " + receipt("01", "") + " 9000\n", "failed", "checksum failed"},
		{"noise in a ciphered receipt", secured("0011", noise+"9000"), "unknown", "ciphered"},
		{"the response follows", secured("0001", receipt("0B", "")+"9000") + bySMS(receipt("00", "029000")), "ok", ""},
		{"a receipt in two parts", secured("0021", "9000") + longReceipt, "failed", "stopped at command 2"},
		{"receipts queue up", times(secured("0021", "9000"), 2) + bySMS(receipt("00", "029000")) + bySMS(receipt("00", "029000")), "ok 2", ""},
		{"the log begins with a receipt", bySMS(receipt("09", "")), "failed", "TAR unknown"},
		{"the log begins with a ciphered one", bySMS(noise), "unknown", "ciphered"},
		{"two messages interleaved", first("01", "9000") + first("02", "9000") + timerExpires + second("01", good) + idle + second("02", good), "ok 2", "in 2 parts"},
		{"sent again under a new reference", first("01", "9000") + idle + first("02", "9000") + second("02", good), "unknown, ok", "1 of 2 parts"},
		{"the first part is lost", second("01", receipt("02", "")+"9000"), "failed", "counter low"},
		{"busy, then taken", times(secured("0000", "9300"), 3) + idle + secured("0000", "9000"), "unknown", "taken only after"},
		{"busy, then taken after a reset", secured("0000", "9300") + phoneBoots + secured("0000", "9000") + idle, "unknown", ""},
		{"one part is never taken", first("01", "9300") + second("01", "9000") + idle, "failed", "never took"},
		{"never taken, but its successor is", secured("0000", "9300") + idle + secured("0001", good), "failed recovered, ok", ""},
		{"busy where the log ends", times(secured("0000", "9300"), 3), "unknown", "no more of it"},
		{"the next try may be lost", secured("0000", "9300") + gap + idle, "unknown", ""},
		{"masked", masked("9300") + masked("9000") + masked("9000") + idle, "unknown 2", "does not show"},
		{"masked, with its receipt", masked("9000") + bySMS(receipt("0A", "")), "failed", "security level too low"},
	})
	checkKind(t, Toolkit, []kindExample{{"a receipt is no message of the card's own", longReceipt, "", ""}})
}

func TestRefreshes(t *testing.T) {
	restart, initialise := proactive{"0104", "82", ""}, proactive{"0100", "82", ""}
	changed := func(file string) proactive { return proactive{"0101", "82", "9207013F007FFF" + file} }
	checkKind(t, Refresh, []kindExample{
		{"a reset", phoneBoots + restart.fetched() + terminate + phoneBoots, "ok", "UICC reset"},
		{"a restart without an ATR", phoneBoots + restart.fetched() + phoneStarts + idle, "ok", ""},
		{"the log ends", restart.fetched(), "unknown", "no result"},
		{"the log goes on hours later", clocked(1, 1, restart.fetched()) + clocked(9000, 1, phoneBoots), "unknown", ""},
		{"ignored", restart.fetched() + idle + phoneBoots, "unknown", "after 4 idle polls"},
		{"answered after a whole start-up", phoneBoots + initialise.fetched() + phoneStarts + readIMSI + timerExpires + initialise.response("03"), "ok", "more EFs read"},
		{"one for each application", changed("6F07").gets("00") + changed("6F46").gets("08"), "ok 2", "files: EF.SPN"},
		{"busy on a call", strings.Repeat(initialise.gets("2002"), 2), "failed 2", "busy on a call"},
		{"another mode works", changed("6F07").gets("30") + restart.fetched() + phoneBoots, "failed recovered, ok", "EF.IMSI"},
	})
}

func TestNoExcerptOfGoodToolkitTrafficFails(t *testing.T) {
	const channel bipChannel = 1
	trigger := "027000" + testkit.SecuredPacket("1600", "B20100", "AABBCCDD")
	lines := strings.SplitAfter(announcedPoll+askLocation.gets("2004")+smsPP(trigger, "9300")+poll+smsPP(trigger, "910B")+
		askChannel.fetched()+poll+channel.granted()+channel.talks()+channel.closes("00")+idle, "\n")
	for from := 0; from < len(lines)-1; from += 2 {
		for to := from + 2; to < len(lines); to += 2 {
			excerpt := strings.Join(lines[from:to], "")
			holed := poll + strings.Join(lines[:from], "") + gap + strings.Join(lines[to:], "")
			for _, trace := range []string{excerpt, holed} {
				for _, e := range entriesOf(trackText(t, trace)) {
					assert.False(t, e.Failure(), "%s in\n%s", e.Message, trace)
				}
			}
		}
	}
}

func TestRoutineToolkitTrafficAllocatesNothing(t *testing.T) {
	const channel bipChannel = 1
	r := newReplayer(t, announcedPoll+askLocation.gets("2004")+startTimer.gets("00")+timerExpires+channel.talks()+poll)
	untracked := testing.AllocsPerRun(20, func() { r.play(false) })
	assert.InDelta(t, untracked, testing.AllocsPerRun(20, func() { r.play(true) }), 0)
}
