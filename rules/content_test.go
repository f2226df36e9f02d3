package rules_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/rules"
)

const (
	onSniffer = "SEES resets all-traffic may-drop\n"
	powerUp   = "ATR 3B9796801FC78031E073FE211BBF\n"
	inUSIM    = "> 00A4040C07A0000000871002\n< 9000\n"
	inISIM    = "> 00A4040C07A0000000871004\n< 9000\n"
	appletRan = "> 80C200000CD60A190103820282811B0100\n< 9000\n"
	remoteSMS = "> 80C200000CD10A820283818B0444007FF6\n< 9000\n"

	germanIMSI = "082926102143658709" // 262 01
)

func ff(count int) string { return strings.Repeat("FF", count) }

func exchange(header, data, answer string) string {
	return fmt.Sprintf("> %s%02X%s\n< %s9000\n", header, max(testkit.Size(data), testkit.Size(answer)), data, answer)
}

// selects takes a path from the current application.
func selects(path string) string { return exchange("00A4080C", "7FFF"+path, "") }

// describes selects a file with its FCP. It is transparent if it has no records.
func describes(id string, size, records int) string {
	descriptor := "82024121"
	if records > 0 {
		descriptor, size = fmt.Sprintf("8205422100%02X%02X", size, records), size*records
	}
	return fmt.Sprintf("> 00A4000402%s\n< %s9000\n", id, testkit.TLV("62", fmt.Sprintf("%s8302%s8A01058B036F06018002%04X", descriptor, id, size)))
}

func reads(offset int, data string) string {
	return exchange(fmt.Sprintf("00B0%04X", offset), "", data)
}

func writes(offset int, data string) string {
	return exchange(fmt.Sprintf("00D6%04X", offset), data, "")
}

func readsRecord(number int, data string) string {
	return exchange(fmt.Sprintf("00B2%02X04", number), "", data)
}

func holds(path, data string) string { return selects(path) + reads(0, data) }

func offers(services ...int) string {
	table := make([]byte, 17)
	for _, service := range append(services, 33) {
		table[(service-1)/8] |= 1 << ((service - 1) % 8)
	}
	return holds("6F38", fmt.Sprintf("%X", table))
}

func contentFindings(t *testing.T, trace string) (findings []string) {
	t.Helper()
	checker, err := rules.NewChecker(rules.Options{})
	require.NoError(t, err)
	source, err := capture.NewSource(strings.NewReader(trace), capture.Auto)
	require.NoError(t, err)
	results, err := checker.Check(source)
	require.NoError(t, err)
	require.Empty(t, results[0].InternalErrors)
	for _, f := range results[0].Findings {
		if name, found := strings.CutPrefix(string(f.Rule), "content/"); found {
			assert.Equal(t, rules.Warning, f.Severity)
			findings = append(findings, fmt.Sprintf("%s %s %s %d", name, f.File[strings.LastIndex(f.File, "/")+1:], f.Party, f.Count))
		}
	}
	return findings
}

func TestContentFindings(t *testing.T) {
	var (
		blankSUCI    = holds("5FC04F07", ff(8))
		imsi         = holds("6F07", germanIMSI)
		homeBarred   = holds("6F7B", "62F210"+ff(9))
		pointsToName = selects("6FC6") + readsRecord(1, "62F2100000FFFE03")
		badNetwork   = "6AF210" + ff(9)
		badNumber    = ff(4) + "2091" + ff(12)
		isimListed   = exchange("00A4080C", "2F00", "") + readsRecord(1, "610C4F07A0000000871004500141")
		iccid        = func(end string) string { return exchange("00A4080C", "2FE2", "") + reads(0, "9800102143658709"+end) }
	)
	for name, test := range map[string]struct{ trace, want string }{
		"a file before its service":    {inUSIM + blankSUCI + offers(124), "suci-files EF.SUCI_Calc_Info card 1"},
		"an applet in between":         {inUSIM + offers(124) + appletRan + blankSUCI, "suci-files EF.SUCI_Calc_Info card 1"},
		"a remote message in between":  {inUSIM + offers(124) + remoteSMS + blankSUCI, ""},
		"a reset in between":           {powerUp + inUSIM + offers(124) + powerUp + inUSIM + blankSUCI, ""},
		"both again after a reset":     {powerUp + inUSIM + offers(124) + powerUp + inUSIM + blankSUCI + offers(124), "suci-files EF.SUCI_Calc_Info card 1"},
		"another profile":              {iccid("2143") + inUSIM + offers(124) + iccid("2199") + inUSIM + blankSUCI, ""},
		"the USIM makes the SUCI":      {inUSIM + offers(124, 125) + blankSUCI, ""},
		"an empty list of schemes":     {inUSIM + offers(124) + holds("5FC04F07", "A000FFFF"), ""},
		"a list of keys read in part":  {inUSIM + holds("5FC04F07", "A0020102A14A80010181201011"), ""},
		"no list of keys":              {inUSIM + holds("5FC04F07", "A0020101FFFF"), "suci-key EF.SUCI_Calc_Info card 1"},
		"the card changes a file":      {inUSIM + imsi + holds("6FAD", "00000002") + appletRan + holds("6FAD", "00000003") + holds("6F62", "62F2104000"), ""},
		"a name past the end":          {inUSIM + pointsToName + describes("6FC5", 8, 2), "pointer EF.OPL card 1"},
		"the names first":              {inUSIM + describes("6FC5", 8, 2) + pointsToName, "pointer EF.OPL card 1"},
		"a name that is not found":     {inUSIM + pointsToName + selects("6FC5") + "> 00B2030408\n< 6A83\n", "pointer EF.OPL card 1"},
		"a name that is not read":      {inUSIM + pointsToName + describes("6FC5", 8, 3) + readsRecord(1, ff(8)), ""},
		"a list that is switched off":  {inUSIM + offers() + pointsToName + describes("6FC5", 8, 2), ""},
		"an ISIM in the directory":     {isimListed + inUSIM + offers(99), "isim-services EF.UST card 1"},
		"an ISIM that is only listed":  {isimListed + inUSIM + offers(99) + "> 00A4040C07A0000000871004\n< 6A82\n", ""},
		"home among other homes":       {inUSIM + imsi + homeBarred + holds("6FD9", "62F220"), ""},
		"an equivalent home forbidden": {inUSIM + imsi + homeBarred + holds("6FD9", "62F210"), "home-forbidden EF.FPLMN card 1"},
		"an empty list of homes":       {inUSIM + offers(71) + imsi + homeBarred + holds("6FD9", ff(3)), "home-forbidden EF.FPLMN card 1"},
		"a list of homes not read":     {inUSIM + offers(71) + imsi + homeBarred, ""},
		"a longer MNC":                 {inUSIM + imsi + homeBarred + holds("6FAD", "00000003"), ""},
		"the terminal forbids home":    {inUSIM + imsi + holds("6F7B", ff(12)) + writes(3, "62F210"), "home-forbidden EF.FPLMN terminal 1"},
		"two copies of EF.AD": {inUSIM + holds("6FAD", "00000002") + exchange("00A4080C", "7F206FAD", "") + reads(0, "00000003"),
			"mnc-length EF.AD card 1"},
		"a reserved MNC length":       {inUSIM + holds("6FAD", "00000004"), "coding EF.AD card 1"},
		"a blank MNC length":          {inUSIM + holds("6FAD", "000000FF"), "coding EF.AD card 1"},
		"the same under 7.1/CR12":     {inUSIM + holds("6FAD", "00000004") + offers(), ""},
		"read again":                  {powerUp + inUSIM + holds("6F7B", badNetwork) + powerUp + inUSIM + holds("6F7B", badNetwork), "coding EF.FPLMN card 1"},
		"a field across two reads":    {inUSIM + selects("6F7B") + reads(0, "6A") + reads(1, "F210"+ff(9)), "coding EF.FPLMN card 1"},
		"a field that is cut":         {inUSIM + holds("6F07", "0829"), ""},
		"two records with one fault":  {inUSIM + selects("6F40") + readsRecord(1, badNumber) + readsRecord(2, badNumber), "coding EF.MSISDN card 2"},
		"read back after a reset":     {powerUp + inUSIM + selects("6F7B") + writes(0, badNetwork) + powerUp + inUSIM + holds("6F7B", badNetwork), "coding EF.FPLMN terminal 1"},
		"the card's fault written on": {inUSIM + holds("6F7B", badNetwork) + writes(0, "6AF21062F220"+ff(6)), "coding EF.FPLMN card 1"},
		"read back from a linked file": {inUSIM + selects("6F7B") + writes(0, badNetwork) + exchange("00A4080C", "7F206F7B", "") + reads(0, badNetwork),
			"coding EF.FPLMN terminal 1"},
		"a refused write":      {inUSIM + selects("6F7B") + "> 00D60000036AF210\n< 6982\n", ""},
		"a masked answer":      {inUSIM + selects("6F7B") + "> 00B000000C\n< masked " + badNetwork + "9000\n", ""},
		"after a masked write": {inUSIM + selects("6F7B") + "> masked 00D6000003FFFFFF\n< 9000\n" + reads(0, badNetwork), ""},
		"redacted bytes":       {inUSIM + selects("6F7B") + "REPLACED\n" + reads(0, badNetwork), ""},
		"no known directory":   {exchange("00A4000C", "6F7B", "") + reads(0, badNetwork), ""},

		"a whole file on a sniffer":       {onSniffer + inUSIM + describes("6F7B", 12, 0) + reads(0, badNetwork), "coding EF.FPLMN card 1"},
		"a lost SELECT of a shorter file": {onSniffer + inUSIM + describes("6F7B", 12, 0) + reads(0, germanIMSI), ""},
		"a lost SELECT of a longer file":  {onSniffer + inUSIM + describes("6F78", 2, 0) + reads(0, "0000FF02"), ""},
		"a lost SELECT before a write":    {onSniffer + inUSIM + describes("6F7E", 11, 0) + writes(0, "A1A2A3A4A5A6A7A801"), ""},
		"a lost SELECT after a read":      {onSniffer + inUSIM + holds("6F7B", ff(12)) + appletRan + reads(0, badNetwork), ""},
		"a lost SELECT amid records":      {onSniffer + inUSIM + selects("6F40") + readsRecord(1, ff(18)) + readsRecord(1, badNumber) + readsRecord(2, badNumber), ""},

		"placeholders of working cards": {inUSIM + offers(26, 45, 46, 50, 124) + holds("6FAD", "00FFFFF2") + holds("6F78", "387F") + holds("6F05", "6B72FFFF") +
			holds("6F61", "AAAAAAAAAA0000FFFFFFFFFFFF000062F210FFFF"+ff(20)) + holds("5FC04F0A", "F0FFFFFF") + holds("6F7E", ff(4)+"FFFF000000FF00") +
			selects("6FC5") + readsRecord(1, "4300"+ff(6)) + selects("6FC6") + readsRecord(1, "DDDDDD0000FFFF01") + readsRecord(2, ff(7)+"00") +
			selects("6FC9") + readsRecord(1, "01000000") + selects("6FC7") + readsRecord(1, ff(14)) + selects("6FB7") + readsRecord(1, ff(3)+"00") +
			inISIM + selects("6F04") + readsRecord(1, "8000"+ff(4)) + readsRecord(2, "800000"+ff(3)) + holds("6F02", ff(8)), ""},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, test.want, strings.Join(contentFindings(t, test.trace), "; "))
		})
	}
}

func TestBlankContentIsNoVerdict(t *testing.T) {
	checker, err := rules.NewChecker(rules.Options{Rules: []string{"content"}})
	require.NoError(t, err)
	for data, complete := range map[string]bool{ff(9): false, germanIMSI: true} {
		source, err := capture.NewSource(strings.NewReader(inUSIM+holds("6F07", data)), capture.Auto)
		require.NoError(t, err)
		results, err := checker.Check(source)
		require.NoError(t, err)
		assert.Equal(t, complete, results[0].Incomplete == "", data)
	}
}

func TestAFaultAfterAWriteToAnUnknownFileSaysSo(t *testing.T) {
	checker, err := rules.NewChecker(rules.Options{Rules: []string{"content"}})
	require.NoError(t, err)
	source, err := capture.NewSource(strings.NewReader(writes(0, "00")+inUSIM+holds("6F78", "0401")), "plain")
	require.NoError(t, err)
	results, err := checker.Check(source)
	require.NoError(t, err)
	require.Len(t, results[0].Findings, 1)
	assert.Contains(t, results[0].Findings[0].Caveat, "where one of its writes went")
}
