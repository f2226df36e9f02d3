package diff_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/view/diff"
)

const (
	reset = "ATR 3B9796801FC78031E073FE2113B7\n"
	usim  = "SEES transport resets all-traffic\n" + reset + "> 00A4040C07A0000000871002\n< 9000\n"
	inUse = "> 80F2010C00\n< 9000\n"
	keysA = "01C1C2C3C4C5C6C7C8C9CACBCCCDCECFC0B1B2B3B4B5B6B7B8B9BABBBCBDBEBFB0"
	keysB = "02D1D2D3D4D5D6D7D8D9DADBDCDDDEDFD0E1E2E3E4E5E6E7E8E9EAEBECEDEEEFE0"
)

func exchange(command, answer string) string { return "> " + command + "\n< " + answer + "\n" }

func pick(id string) string { return exchange("00A4000C02"+id, "9000") }

func describe(id, objects string) string {
	fcp := fmt.Sprintf("62%02X%s", len(objects)/2, objects)
	return exchange("00A4000402"+id, fmt.Sprintf("61%02X", len(fcp)/2)) + exchange(fmt.Sprintf("00C00000%02X", len(fcp)/2), fcp+"9000")
}

// transparent selects a file whose rule is in a record of EF.ARR. sfi is the whole object.
func transparent(id string, size, rule int, sfi string) string {
	return describe(id, fmt.Sprintf("820241218302%s8A01058B036F06%02X8002%04X%s", id, rule, size, sfi))
}

func read(offset int, data string) string {
	return exchange(fmt.Sprintf("00B0%04X%02X", offset, len(data)/2), data+"9000")
}

func write(offset int, data string) string {
	return exchange(fmt.Sprintf("00D6%04X%02X%s", offset, len(data)/2, data), "9000")
}

func readRecord(number int, data string) string {
	return exchange(fmt.Sprintf("00B2%02X04%02X", number, len(data)/2), data+"9000")
}

func compare(t *testing.T, a, b string, options diff.Options) *diff.Comparison {
	t.Helper()
	return diff.Compare(record(t, a), record(t, b), options)
}

func ofKind(c *diff.Comparison, kind diff.Kind) []string {
	return lines(slices.DeleteFunc(slices.Clone(c.Differences), func(d diff.Difference) bool { return d.Kind != kind }))
}

func TestEachKindOfDifference(t *testing.T) {
	const (
		byPIN, always = "800101A406830101950108FF", "8001019000FFFFFFFFFFFFFF"
		name          = "004578616D706C65FFFFFFFFFFFFFFFFFF"
	)
	ad, acc := pick("6FAD"), func(rule int) string { return transparent("6F78", 2, rule, "880130") }
	for _, c := range []struct {
		name string
		kind diff.Kind
		a, b string
		want []string
	}{
		{"a field", diff.Content, ad + read(0, "00000002"), ad + read(0, "00000003"), []string{"ADF.USIM/EF.AD, MNC digits: 2 -> 3"}},
		{"read by SFI", diff.Content, ad + read(0, "00000002"), read(0x8300, "00000003"), []string{"ADF.USIM/EF.AD, MNC digits: 2 -> 3"}},
		{"a byte that only one shows", diff.Content, ad + read(0, "000000"), ad + read(0, "00000003"), nil},
		{"a name that one cuts short", diff.Content, pick("6F46") + read(0, name[:8]), pick("6F46") + read(0, name), nil},
		{"in other pieces", diff.Content, pick("6F38") + read(0, "0010") + read(2, "04"), pick("6F38") + read(2, "00"), []string{"ADF.USIM/EF.UST, service 19: on -> off"}},
		{"a longer table", diff.Content, transparent("6F38", 1, 1, "880120") + read(0, "00"), transparent("6F38", 2, 1, "880120") + read(0, "0002"), []string{"ADF.USIM/EF.UST, service 10: none -> on"}},
		{"no coding", diff.Content, pick("6F99") + read(0, "01020304"), pick("6F99") + read(0, "01AABB04"), []string{"ADF.USIM/6F99, bytes 2-3: 0203 -> AABB"}},
		{"a reserved byte", diff.Content, ad + read(0, "00000002"), ad + read(0, "00010002"), []string{"ADF.USIM/EF.AD, byte 2: 00 -> 01"}},
		{"other records", diff.Content, pick("6F98") + readRecord(1, "01") + readRecord(2, "02"), pick("6F98") + readRecord(2, "03") + readRecord(3, "04"), []string{"ADF.USIM/6F98, record 2 byte 1: 02 -> 03"}},
		{"a read after a lost SELECT", diff.Content, ad + read(0, "00000002"), transparent("6FAD", 4, 1, "880118") + read(0, name), nil},
		{"a forbidden network", diff.Content, pick("6F7B") + read(0, "FFFFFF"), pick("6F7B") + read(0, "62F210"), []string{"ADF.USIM/EF.FPLMN, entry 1: none -> 262-01"}},
		{"a location", diff.Content, pick("6F7E") + read(0, "0A0B0C0D00F1100001FF00"), pick("6F7E") + read(0, "0A0B0C0E00F1100002FF00"), nil},

		{"a missing file", diff.File, pick("6F46"), exchange("00A4000C026F46", "6A82"), []string{"ADF.USIM/EF.SPN, file: present -> not found"}},
		{"a file that one never asks for", diff.File, pick("6F46"), ad, nil},
		{"a missing application", diff.Application, exchange("00A4040C07A0000000871004", "9000"), exchange("00A4040C07A0000000871004", "6A82"), []string{"ADF.ISIM, application: present -> not found"}},

		{"size and SFI", diff.FCP, transparent("6FAD", 4, 1, "880118"), transparent("6FAD", 5, 1, "8800"), []string{"ADF.USIM/EF.AD, size: 4 bytes -> 5 bytes", "ADF.USIM/EF.AD, SFI: 03 -> none"}},
		{"an SFI that is implied", diff.FCP, transparent("6F07", 9, 1, "880138"), transparent("6F07", 9, 1, ""), nil},
		{"a rule that neither reads", diff.FCP, acc(1), acc(2), []string{"ADF.USIM/EF.ACC, access rule: EF.ARR (6F06) record 1 -> EF.ARR (6F06) record 2"}},
		{"a rule that has moved", diff.FCP, acc(1) + pick("6F06") + readRecord(1, byPIN), pick("6F06") + readRecord(2, byPIN) + acc(2), nil},
		{"another rule", diff.Access, acc(1) + pick("6F06") + readRecord(1, byPIN), pick("6F06") + readRecord(2, always) + acc(2), []string{"ADF.USIM/EF.ACC, read access: PIN -> always"}},

		{"a refusal", diff.Answer, ad + read(0, "00000002"), ad + exchange("00B0000004", "6985"), []string{"ADF.USIM/EF.AD, READ BINARY: carried out -> 6985 (conditions of use not satisfied)"}},
		{"a waiting proactive command", diff.Answer, exchange("80F2000C00", "9000"), exchange("80F2000C00", "910F"), nil},
		{"the tries left", diff.Answer, exchange("0020000100", "63C3"), exchange("0020000100", "63C2"), nil},
		{"an answer that the recording lacks", diff.Answer, ad + read(0, "00000002"), ad + "> 00B0000004\n", nil},

		{"a facility", diff.Terminal, exchange("8010000003FFFFFF", "9000"), exchange("8010000003FFFF7F", "9000"), []string{"TERMINAL PROFILE, REFRESH: on -> off"}},

		{"a fault mended", diff.Finding, transparent("6F78", 2, 1, "8800"), acc(1), []string{"ADF.USIM/EF.ACC, 7.1/CR7: error: EF.ACC has no SFI -> no finding"}},
		{"a fault not looked at", diff.Finding, transparent("6F78", 2, 1, "8800"), transparent("6FAD", 4, 1, "880118") + pick("6F78") + read(0, "0002"), nil},

		{"a trace that just ends", diff.StartUp, ad + inUse, ad, nil},
		{"a terminal that gives up", diff.StartUp, ad + inUse, ad + strings.Repeat(exchange("80F2000C00", "9000"), 3), []string{"start-up, reached: initialised -> application selected"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			assert.Equal(t, c.want, ofKind(compare(t, usim+c.a, usim+c.b, diff.Options{}), c.kind))
			assert.Len(t, ofKind(compare(t, usim+c.b, usim+c.a, diff.Options{}), c.kind), len(c.want))
		})
	}
}

func TestDataObjectsAreCompared(t *testing.T) {
	object := func(value string) string {
		return usim + pick("6F99") + exchange("80CB00800180", "6103") + exchange("00C0000003", "8001"+value+"9000")
	}
	got := compare(t, object("01"), object("02"), diff.Options{})
	require.Len(t, got.Differences, 1)
	assert.Regexp(t, `^ADF.USIM/6F99, object 80 byte \d: 01 -> 02$`, lines(got.Differences)[0])
}

func TestTheATRIsComparedByField(t *testing.T) {
	got := compare(t, usim, strings.Replace(usim, reset, "ATR 3B9795801FC78031E073FE2113B4\n", 1), diff.Options{})
	assert.Equal(t, "ATR, speed: F=512 D=32 -> F=512 D=16", ofKind(got, diff.ATR)[0])
}

func TestAFailureDiffersOnlyIfTheOtherTraceCouldHaveShownIt(t *testing.T) {
	blocked := usim + exchange("002000010831323334FFFFFFFF", "63C0")
	assert.Len(t, ofKind(compare(t, usim+inUse, blocked, diff.Options{}), diff.Failure), 1)

	got := compare(t, usim, blocked, diff.Options{})
	assert.Empty(t, got.Differences)
	assert.Equal(t, 1, got.B.Only[diff.Failure])
}

func TestWhatOnlyOneTraceShowsIsCounted(t *testing.T) {
	got := compare(t, usim+pick("6FAD")+read(0, "00000002"), usim+pick("6F78")+pick("6F46"), diff.Options{})
	assert.Empty(t, got.Differences)
	assert.Equal(t, map[diff.Kind]int{diff.File: 1, diff.Content: 1, diff.Answer: 2}, got.A.Only)
	assert.Equal(t, map[diff.Kind]int{diff.File: 2, diff.Answer: 2}, got.B.Only)
}

func TestAChangeWithinOneTraceIsNoDifference(t *testing.T) {
	before := usim + pick("6FAD") + read(0, "00000002")
	got := compare(t, before, before+write(3, "03"), diff.Options{})
	assert.Empty(t, got.Differences)
	assert.Equal(t, []string{"ADF.USIM/EF.AD, MNC digits: 2 -> 3"}, lines(got.Changed))
	assert.True(t, got.Changed[0].BWritten)
}

func TestTheFirstDifferentAnswerIgnoresOrderPollsAndALateStart(t *testing.T) {
	ad := func(digits string) string { return exchange("00A4080C047FFF6FAD", "9000") + read(0, "000000"+digits) }
	acc := func(class string) string { return exchange("00A4080C047FFF6F78", "9000") + read(0, "00"+class) }
	poll := exchange("80F2000C00", "9000")
	got := compare(t, usim+ad("02")+acc("01"), poll+poll+acc("02")+poll+ad("03"), diff.Options{})
	require.NotNil(t, got.First)
	assert.Equal(t, "READ BINARY of ADF.USIM/EF.ACC, at frame 11 of A and 7 of B: access classes: 0 -> 1", got.First.String())
	assert.True(t, got.First.Assumed)
}

func TestKeysAreLeftOutAndThenMasked(t *testing.T) {
	a, b := usim+pick("6F08")+read(0, keysA), usim+pick("6F08")+read(0, keysB)
	got := compare(t, a, b, diff.Options{})
	assert.Empty(t, got.Differences)
	assert.Equal(t, 3, got.LeftOut)

	assert.Equal(t, []string{
		"ADF.USIM/EF.Keys, key set: key set 1 -> key set 2",
		"ADF.USIM/EF.Keys, CK: secret, masked -> secret, masked",
		"ADF.USIM/EF.Keys, IK: secret, masked -> secret, masked",
	}, lines(compare(t, a, b, diff.Options{All: true}).Differences))
	assert.Contains(t, lines(compare(t, a, b, diff.Options{All: true, ShowSecrets: true}).Differences), "ADF.USIM/EF.Keys, CK: "+keysA[2:34]+" -> "+keysB[2:34])
}

func TestKeysStayMaskedUnderAnotherName(t *testing.T) {
	for _, id := range []string{"6F46", "6F60", "AF20"} { // after a lost SELECT, and in a vendor's file
		a, b := usim+pick(id)+read(0, keysA), usim+pick(id)+read(0, keysB)
		shown := fmt.Sprint(lines(compare(t, a, b, diff.Options{All: true}).Differences), record(t, a+read(0, keysB)).Changes(false))
		assert.NotRegexp(t, `C[1-9]C|D[1-9]D|\dC\d-|\dD\d-`, shown, id)
	}
}

func values(t *testing.T, trace string) (all []string) {
	t.Helper()
	for _, file := range record(t, usim+trace).Changes(true).Files {
		for _, v := range file.Values {
			all = append(all, fmt.Sprintf("%d %s written=%t after=%d %v", file.Record, v.Hex, v.Written, v.AfterWrite, v.Fields))
		}
	}
	return all
}

func TestChanges(t *testing.T) {
	ad := pick("6FAD") + read(0, "00000002")
	assert.Empty(t, values(t, ad+ad+write(0, "00000002")+exchange("00D6000301"+"03", "6982")), "read again, written alike, refused")
	assert.Equal(t, []string{
		"0 00000002 written=false after=0 []",
		"0 00000003 written=true after=0 [{MNC digits  2 3}]",
		"0 00000002 written=false after=0 [{MNC digits  3 2}]",
	}, values(t, ad+write(3, "03")+read(0, "00000003")+ad))
	assert.Equal(t, []string{"0 01020304 written=false after=0 []", "0 0A020B04 written=true after=0 [{bytes 1-3  010203 0A020B}]"},
		values(t, pick("6F99")+read(0, "0102")+read(2, "0304")+write(0, "0A02")+write(2, "0B04")), "in pieces")
	assert.Equal(t, []string{"0 ..05 written=true after=0 []"}, values(t, pick("6F99")+write(1, "05")), "never read")
	assert.Equal(t, []string{"0 00000002 written=false after=0 []", "0 000000.. written=true after=0 []"},
		values(t, ad+exchange("00D6000301"+"03", "6581")), "a write that may have happened")

	meter := pick("6F39") + readRecord(1, "000002") + readRecord(2, "000001")
	assert.Equal(t, []string{
		"1 000002 written=false after=0 []", "1 000005 written=true after=0 [{call meter  2 units 5 units}]",
		"2 000001 written=false after=0 []", "2 000002 written=false after=11 [{call meter  1 unit 2 units}]",
	}, values(t, meter+exchange("8032000003000003", "6106")+exchange("00C0000006", "0000050000039000")+readRecord(2, "000002")))
}

func TestChangesKeepTheFirstValuesAndTheLatest(t *testing.T) {
	var trace strings.Builder
	for n := range 1000 {
		trace.WriteString(write(0, fmt.Sprintf("%04X", n)))
	}
	kept := record(t, usim+pick("6F99")+trace.String()).Changes(true).Files[0].Values
	require.Len(t, kept, 100)
	assert.Equal(t, []string{"0000", "0031", "03B6", "03E7"}, []string{kept[0].Hex, kept[49].Hex, kept[50].Hex, kept[99].Hex})
	assert.Equal(t, 900, kept[50].Skipped)
}
