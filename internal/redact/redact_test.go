package redact

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/tracefile"
	"github.com/tracecheck/tracecheck/rules"
)

const inUSIM = "SEES resets all-traffic may-drop\nATR 3B 00\n> 00A4040C 07 A0000000871002\n< 9000\n"

func selecting(fid string) string { return "> 00A4000C 02 " + fid + "\n< 9000\n" }

// redactedLines returns the lines of a redacted text trace, without spaces.
func redactedLines(t *testing.T, trace string) []string {
	t.Helper()
	file, _ := redacted(t, ofBytes([]byte(trace)), tracefile.Plain, checker(t, rules.Options{}))
	return strings.Fields(strings.NewReplacer(" ", "", "REPLACED", "").Replace(string(file)))
}

// In these examples, what is in brackets must be replaced and all else must stay.
func TestWhatIsReplaced(t *testing.T) {
	const rand16, key = "[0123456789ABCDEF0123456789ABCDEE]", "[A1A2A3A4A5A6A7A8B1B2B3B4B5B6B7B8]"
	for name, trace := range map[string]string{
		"ICCID":               selecting("3F00") + selecting("2FE2") + "> 00B000000A\n< 98[0001214365870921]F[3] 9000",
		"IMSI by SFI":         "> 00B0870009\n< 08091010 [3254769810] 9000",
		"three-digit MNC":     "> 00B0870009\n< 08390114 [5]0[21436587] 9000\n> 00B0830004\n< 00000003 9000",
		"service table":       selecting("6F38") + "> 00B0000004\n< 9E6B1DFC 9000",
		"location":            selecting("6F7E") + "> 00D600000B [11223344] 62F210 [1234] FF 00\n< 9000",
		"message":             selecting("6F3C") + "> 00B2010408\n< [0107919471] FFFFFF 9000\n> 00B2020404\n< 00FFFFFF 9000",
		"unknown file":        selecting("6F99") + "> 00B0000004\n< [01020304] 9000\n> 00DC010402 [0102]\n< 6981",
		"no file known":       "GAP x\n> 00B0000004\n< [01020304] 9000\n> 00B2010402\n< [0102] 9000",
		"data object":         selecting("6FF8") + "> 80DB008006 8004[01020304]\n< 9000\n> 80CB008001 5C\n< 5C0180 9000",
		"enhanced search":     selecting("6F3B") + "> 00A2010604 0402[4142]\n< 0102 9000\n> 00A2010604 0C[4143][44]\n< 6282",
		"lost SELECT":         selecting("6FAD") + "> 00B0000004\n< [01000002] 9000\n> 00B0000004\n< [0A0B0C0D] 9000",
		"changed EF.ARR":      selecting("6F06") + "> 00B2010405\n< 8001019000 9000\n> 00B2010405\n< 8001019700 9000",
		"write to wrong file": selecting("6FAD") + "> 00A4000C026F3C\n< 6A82\n> 00DC010404 [01079194]\n< 6981",
		"counter":             selecting("6F99") + "> 8032000001 01\n< 000501 9000\n> 00B2010402\n< 0005 9000\n> 00B0000002\n< [0102] 9000",
		"IMSI in EF.SPN":      selecting("6F46") + "> 00B0000009\n< [080910103254769810] 9000",
		"PIN":                 "> 0020000108 [31323334]FFFFFFFF\n< 9000\n> 002C000110 [3132333435363738][30303030]FFFFFFFF\n< 9000",
		"PIN, wrong class":    "> F020000104 [31323334]\n< 6E00",
		"3G authentication":   "> 0088008122 10" + rand16 + "10" + key + "\n< DB04[01020304] 10" + key + "10" + rand16 + "9000",
		"resynchronisation":   "> 0088008122 10" + rand16 + "10" + key + "\n< DC0E[0102030405060708090A0B0C0D0E] 9000",
		"2G authentication":   "> A088000010" + rand16 + "\n< [0102030405060708090A0B0C] 9000",
		"resume token":        "> 8076000004 00010002\n< 0002[0102030405060708] 9000\n> 8076010008 [0102030405060708]\n< 9000",
		"null-scheme SUCI":    "> 8078000100\n< A10D 0100F110F0FF0000 [2143658709] 9000",
		"SEND SMS":            "> 8012000011\n< D00F 8103011300 82028183 8B04 01[020304] 9000",
		"IMEI":                "> 8014000016 8103012601 82028281 830100 9408[1A32547698103254]\n< 9000",
		"SMS-PP download":     "> 80C200000C D10A 82028381 8B04 01[020304]\n< 027100[01020304] 9000",
		"EID":                 "> 80E2910006 BF3E035C015A\n< BF3E065A04[89049032] 9000",
		"unknown command":     "> 80EE000002 [0102]\n< [0304] 9000",
		"secure messaging":    "> 0CB0000002 [0102]\n< [0304] 9000",
		"FCP":                 "> 00A40004023F00\n< 6213 82027821 A507 800171 D002[1234] 8104 00000001 9000",
		"cut FCP":             "> 00A40004023F00\n< 6220 82027821 C208[123456] 9000",
		"surplus after ATR":   "ATR 3B00 [123456]",
	} {
		original := strings.Fields(strings.ReplaceAll(inUSIM+trace, " ", ""))
		lines := redactedLines(t, strings.NewReplacer("[", "", "]", "").Replace(unspacedHex(inUSIM+trace)))
		require.Len(t, lines, len(original), name)
		for i := 1; i < len(lines); i++ {
			assertReplaced(t, name, original[i], lines[i])
		}
	}
}

// unspacedHex joins the digits of each line, since brackets may split a byte.
func unspacedHex(trace string) string {
	return regexp.MustCompile(`(?m)^[<>] .*`).ReplaceAllStringFunc(trace, func(line string) string {
		return line[:2] + strings.ReplaceAll(line[2:], " ", "")
	})
}

func assertReplaced(t *testing.T, name, want, got string) {
	t.Helper()
	for i, part := range strings.Split(strings.ReplaceAll(want, "]", "["), "[") {
		require.GreaterOrEqual(t, len(got), len(part), name)
		if i%2 == 0 {
			assert.Equal(t, part, got[:len(part)], name)
		} else if len(part) > 1 { // one digit may stay by chance
			assert.NotEqual(t, part, got[:len(part)], name)
		}
		got = got[len(part):]
	}
	assert.Empty(t, got, name)
}

func TestDamageAndDatesAreNotCopied(t *testing.T) {
	lines := redactedLines(t, "2024-05-06T07:08:09.5 TPDU 00 D6 00 00 09 08 09 10 10 32\n"+
		"2024-05-06T07:08:10.0 GAP Lost with IMSI 001010123456789\n2024-05-06T07:08:11.0 ATR 3B 00 # my card")
	assert.Equal(t, []string{
		"SEESresetsall-traffic", "0.000000GAPUPDATEBINARYannounces9bytesbuttheframeholds3", "0.500000GAPLostwithIMSI...", "1.500000ATR3B00",
	}, lines)
}

func TestEachRunHasItsOwnKey(t *testing.T) {
	trace := inUSIM + "> 00B0870009\n< 080910103254769810 9000"
	assert.NotEqual(t, redactedLines(t, trace), redactedLines(t, trace))
}

func TestListedFilesAreInTheFileTable(t *testing.T) {
	names := map[string]bool{}
	for queue := []*spec.File{spec.FileAt(spec.MF), spec.FileAt(spec.USIM), spec.FileAt(spec.ISIM)}; len(queue) > 0; queue = queue[1:] {
		names[queue[0].Name], queue = true, append(queue, queue[0].Children...)
	}
	for name := range categoryByName() {
		assert.True(t, names[name], name)
	}
}

func TestPINsStayApartAndAreNoOriginals(t *testing.T) {
	r := New(NewSurvey())
	pin := func(n int) []byte { return fmt.Appendf(nil, "%04d\xFF\xFF\xFF\xFF", n) }
	for n := range 1000 {
		r.survey.addPINs(pin(n))
	}
	seen := map[string]bool{}
	for n := range 1000 {
		first, second := pin(n), pin(n)
		r.pins(first)
		r.pins(second)
		require.Equal(t, first, second)
		require.Regexp(t, `^[1-9]\d{3}$`, string(withoutPadding(first)))
		require.NotContains(t, []string{"1234", "1111", "9999", "4321"}, string(first[:4]))
		seen[string(first)] = true
	}
	assert.Len(t, seen, 1000)
}

func TestRecordsKeepEqualityPrefixesAndMatches(t *testing.T) {
	for seed := range uint64(200) {
		r := rand.New(rand.NewPCG(seed, 0))
		value := func(size int) (data []byte) {
			for range size {
				data = append(data, []byte{0, 1, 2, 3, 0xFF}[r.IntN(5)])
			}
			return data
		}
		size := 1 + r.IntN(6)
		use, short := &fileUse{}, 1+r.IntN(size)
		use.addLength(size)
		use.addLength(short)
		for range r.IntN(4) {
			use.addPattern(value(1 + r.IntN(3)))
		}
		scheme := newRecordScheme(newRandomiser(), 1, use)
		through := func(replace func([]byte), data []byte) []byte { data = bytes.Clone(data); replace(data); return data }
		originals := map[string][]byte{}
		for range 50 {
			record := value(size)
			replaced := through(scheme.replaceRecord, record)
			if earlier, seen := originals[string(replaced)]; seen {
				require.Equal(t, earlier, record, "seed %d", seed)
			}
			originals[string(replaced)] = record
			require.Equal(t, replaced[:short], through(scheme.replaceRecord, record[:short]), "seed %d", seed)
			for _, pattern := range use.patterns {
				for at := range record {
					require.Equal(t, bytes.HasPrefix(record[at:], pattern),
						bytes.HasPrefix(replaced[at:], through(scheme.replacePattern, pattern)), "seed %d", seed)
				}
			}
		}
	}
}

// A known record must not help to read another: the same byte in the same place
// of different records gets unrelated replacements.
func TestRecordsAreNoSubstitutionCipher(t *testing.T) {
	scheme, firstBytes := newRecordScheme(newRandomiser(), 1, &fileUse{}), map[byte]bool{}
	for n := range 200 {
		record := fmt.Appendf(nil, "Anna %03d", n)
		scheme.replaceRecord(record)
		firstBytes[record[0]] = true
	}
	assert.Greater(t, len(firstBytes), 100)
}

func TestTestAlgorithmStaysRecognisable(t *testing.T) {
	subscriber, err := aka.NewXOR(bytes.Repeat([]byte{0x5A, 0x01, 0x77, 0x10}, 4))
	require.NoError(t, err)
	v := subscriber.Vector(aka.RAND{1, 2, 3, 4, 5, 6, 7, 8, 9}, subscriber.Sizes()[0])
	response := slices.Concat([]byte{0xDB, byte(len(v.RES))}, v.RES, []byte{16}, v.CK, []byte{16}, v.IK, []byte{8}, v.Kc())
	New(NewSurvey()).authenticationResult(response, nil)
	values := fields(response)
	assert.NotEqual(t, v.CK, values[1])
	assert.True(t, aka.IsTestAlgorithm(values[1], values[2]))
	assert.Equal(t, aka.Vector{CK: values[1], IK: values[2]}.Kc(), values[3])
}

func TestSUCIStaysWellFormed(t *testing.T) {
	r := New(NewSurvey())
	home, err := aka.HomeNetworkKey{31: 7}.Public(aka.ProfileB)
	require.NoError(t, err)
	output, err := aka.Conceal(aka.ProfileB, home, bytes.Repeat([]byte{9}, 32), testkit.Hex(t, "2143658709"))
	require.NoError(t, err)
	for _, value := range [][]byte{
		append(testkit.Hex(t, "01 00F110 F0FF 02 01"), output...),
		fmt.Appendf(nil, "\x11type1.rid0.schid2.hnkey1.ecckey%X.cip%X.mac%X@plant.example", output[:33], output[33:38], output[38:]),
		[]byte("\x11type1.rid0.schid0.useridmeter4711@plant.example"),
	} {
		before, err := aka.ParseSUCI(bytes.Clone(value))
		require.NoError(t, err)
		r.suci(value)
		after, err := aka.ParseSUCI(value)
		require.NoError(t, err)
		assert.NotEqual(t, before.Output, after.Output)
		if after.Scheme == aka.NullScheme {
			supi := append([]byte{0x80, 23}, testcard.NAI...)
			r.supi(0, supi)
			assert.Equal(t, after.Output, supi[2:11])
		}
		after.Output = before.Output
		assert.Equal(t, before, after)
	}
}

func FuzzRedact(f *testing.F) {
	for _, seed := range [][2]string{
		{"00A4000402 6F07", "6204 82024121"}, {"00B0870009", "080910103254769810"}, {"00A2010604 0C414344", "01"},
		{"8078000100", "A10D0100F110F0FF00002143658709"}, {"8078000100", "A10C11747970652E757365726964"},
		{"0088008102 0101", "DB0101010201030104"}, {"80DB008006 800401020304", ""}, {"8012000007", "D0058103011300"},
		{"8032000001 01", "000101"}, {"80E2910011 BF310EA00C5A0A98000100000000000091", "BF3103800105"}, {"0089808503 530101", "7303800100"},
	} {
		f.Add(testkit.Hex(f, seed[0]), testkit.Hex(f, seed[1]))
	}
	c := checker(f, rules.Options{Rules: []string{"6.7.2.2"}})
	start := []capture.Frame{
		{Kind: capture.ATR, Data: []byte{0x3B, 0}},
		{Kind: capture.Pair, Data: testkit.Hex(f, "00A4040C07A0000000871002"), Response: []byte{0x90, 0}},
		{Kind: capture.Pair, Data: testkit.Hex(f, "00A4000C026F3C"), Response: []byte{0x90, 0}},
	}
	f.Fuzz(func(t *testing.T, command, response []byte) {
		frame := capture.Frame{Kind: capture.Pair, Position: 9, Data: command, Response: append(bytes.Clone(response), 0x90, 0)}
		input := ofRecording(testcard.Recording{Frames: append(slices.Clone(start), frame, frame, capture.Frame{Kind: capture.ATR, Data: response})})
		file, outcome := redacted(t, input, tracefile.Pcapng, c)
		assert.Empty(t, outcome.Changed)
		assert.Equal(t, outcome.Exchanges, watch(t, ofBytes(file), c, func(capture.Slot, *card.Step) {})[0].Exchanges)
	})
}
