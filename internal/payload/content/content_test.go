package content

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/testkit"
)

func read(t testing.TB, file, data string) Reading {
	t.Helper()
	require.NotNil(t, Named(file), file)
	return Named(file).Read(Whole(testkit.Hex(t, data)))
}

const (
	elsewhere = "a standard that is no source of the table codes it: 3GPP2 C.S0074, TS 102 222 or TS 102 671"
	release18 = "it came with Release 18, whose text is not a source of the table"
)

var undeclared = map[string]string{
	"EF.ENV-CLASSES": elsewhere, "EF.RMA": elsewhere, "EF.MLPL": elsewhere, "EF.MSPL": elsewhere,
	"EF.AST": release18, "EF.A2X_CONFIG": release18, "EF.A2XP_PC5": release18, "EF.A2X_DDAAP_PC5": release18,
	"EF.A2X_DC2P_PC5": release18, "EF.A2XP_Uu": release18, "EF.5MBSUECONFIG": release18, "EF.5MBSUSD": release18,
}

func TestEveryFileHasADeclarationOrAReason(t *testing.T) {
	used, files := map[*Coding]bool{}, 0
	var visit func(*spec.File)
	visit = func(file *spec.File) {
		if file.Structure != fcp.Directory {
			files++
			used[Of(file)], used[Named(file.Name)] = true, true
			assert.NotEqual(t, Of(file) != nil, undeclared[file.Name] != "", file.Path)
		}
		for _, child := range file.Children {
			visit(child)
		}
	}
	for _, root := range []spec.Path{spec.MF, spec.USIM, spec.ISIM} {
		visit(spec.FileAt(root))
	}
	assert.Greater(t, files, 300)

	count := len(strings.Fields(gsmTwins))
	for _, subject := range subjects {
		count += len(subject())
	}
	assert.Len(t, declared(), count, "a file is declared twice")
	for name, coding := range declared() {
		assert.True(t, used[coding], "%s is not in the file table", name)
	}
}

func TestClausesAreThoseOfTheFileTable(t *testing.T) {
	var visit func(*spec.File)
	visit = func(file *spec.File) {
		if coding := Of(file); coding != nil && strings.HasPrefix(file.Source, "TS 31.102") && strings.HasPrefix(coding.Clause, "TS 31.102") {
			assert.True(t, strings.HasSuffix(file.Source, strings.TrimPrefix(coding.Clause, "TS 31.102 clause")), "%s: %s, %s", file.Path, file.Source, coding.Clause)
		}
		for _, child := range file.Children {
			visit(child)
		}
	}
	visit(spec.FileAt(spec.USIM))
}

func TestSoundContentInWords(t *testing.T) {
	for _, example := range examples {
		got := read(t, example.file, example.data)
		assert.Equal(t, example.summary, got.Outline.Summary, "%s %s", example.file, example.data)
		assert.Empty(t, got.Faults, "%s %s", example.file, example.data)
		for want := range strings.SplitSeq(example.fields, "|") {
			if name, value, ok := strings.Cut(want, "="); ok {
				field, _ := got.Field(name)
				assert.Equal(t, value, field.Value, "%s: %s", example.file, name)
			}
		}
	}
}

func TestOutlineKeepsItsNames(t *testing.T) {
	for _, example := range [][3]string{
		{"EF.UST", "02", "2=Fixed Dialling Numbers (FDN)"},
		{"EF.ARR", "8001019000 800102A40383010A", "read=always|update=ADM1"},
		{"EF.LOCI", "FFFFFFFF 00F1101234 FF 00", "TMSI=none|last area=001-01, LAC 1234|status=updated"},
		{"EF.OPL", "00F1D0 0000FFFE 00", "network=001-0*|areas=0000 to FFFE|name=name from elsewhere"},
		{"EF.PLMNwAcT", "00F1105000 FFFFFF0000 00F1200088", "entry 1=001-01 (E-UTRAN NB-S1)|entry 3=001-02 (EC-GSM-IoT)"},
		{"EF.AD", "01000103", "mode=normal operation with specific facilities|facilities=ciphering indicator|MNC digits=3"},
	} {
		var nodes []string
		for _, node := range read(t, example[0], example[1]).Outline.Nodes {
			nodes = append(nodes, node.Name+"="+node.Value)
		}
		assert.Equal(t, example[2], strings.Join(nodes, "|"))
	}
}

func TestWhatWorkingCardsHoldIsNoFault(t *testing.T) {
	for _, example := range tolerated {
		file, data, _ := strings.Cut(example, " ")
		assert.Empty(t, read(t, file, data).Faults, example)
	}
}

func TestFaults(t *testing.T) {
	for _, example := range faulty {
		var got []string
		for _, fault := range read(t, example.file, example.data).Faults {
			got = append(got, fmt.Sprintf("%s in %s at %d: %s", fault.Class, fault.Field, fault.Span.From, fault.Found))
		}
		assert.Equal(t, example.faults, strings.Join(got, "|"), "%s %s", example.file, example.data)
	}
}

func TestBlankIsEmptyButInAServiceTable(t *testing.T) {
	for name, coding := range declared() {
		got := coding.Read(Whole(bytes.Repeat([]byte{0xFF}, 40)))
		assert.Empty(t, got.Faults, name)
		assert.Equal(t, !coding.root.countsFF, got.Empty && got.Outline.Summary == Empty, name)
	}
	assert.Equal(t, Empty, Decode("EF.unknown", []byte{0xFF}).Summary)
	assert.Zero(t, Decode("EF.unknown", []byte{1}))
}

func TestTypedValues(t *testing.T) {
	entry := read(t, "EF.OPL", "130014 0000FFFE 07")
	assert.Equal(t, []Field{{
		Name: "name", Label: "name", Value: "EF.PNN record 7", Span: Span{7, 8}, Raw: []byte{7}, Kind: Pointer, Number: 7, Target: "EF.PNN",
	}}, slices.Collect(entry.All(Pointer)))
	assert.Equal(t, "310-410", slices.Collect(entry.All(Network))[0].Text)

	table := Named("EF.UST").Read(Piece{Data: []byte{0x04}, Offset: 2})
	for service, want := range map[spec.Service][2]bool{16: {false, false}, 18: {false, true}, 19: {true, true}, 25: {false, false}} {
		on, seen := table.Service(service)
		assert.Equal(t, want, [2]bool{on, seen}, service)
	}
	data := read(t, "EF.AD", "000000F3")
	digits, seen := data.Number("MNC digits")
	assert.True(t, seen)
	assert.Equal(t, 3, digits)
}

func TestMarks(t *testing.T) {
	for _, example := range []struct {
		file, data, field string
		marks             Marks
	}{
		{"EF.LOCI", "01020304 00F1101234 FF 00", "TMSI", Personal | Volatile},
		{"EF.LOCI", "01020304 00F1101234 FF 00", "status", Volatile},
		{"EF.Kc", "0102030405060708 01", "Kc", Secret | Volatile},
		{"EF.IMPI", "8001 61", "identity", Personal},
		{"EF.SPN", "00 41", "name", 0},
	} {
		got := read(t, example.file, example.data)
		field, found := got.Field(example.field)
		assert.True(t, found, example.field)
		assert.Equal(t, example.marks, field.Marks, example.field)
	}
}

func TestKeysStayMasked(t *testing.T) {
	key := strings.Repeat("C3", 32)
	for file, data := range map[string]string{
		"EF.Keys": "01" + key, "EF.KcGPRS": key[:16] + "01", "EF.DCK": key[:32], "EF.Hiddenkey": key[:8], "EF.WRI": "8120" + key,
		"EF.EPSNSC": "A025 800101 8120" + key, "EF.5GS3GPPNSC": "A025 800101 8120" + key, "EF.5GAUTHKEYS": "8020" + key + "8120" + key,
		"EF.NCP-IP": "8220" + key, "EF.PROSE_POLICY": "A022 8520" + key, "EF.XCAPConfigData": "8020" + key,
	} {
		got := read(t, file, data)
		words := fmt.Sprint(got.Outline, got.Faults)
		for _, field := range got.Fields {
			words += field.Value + field.Text
		}
		assert.Contains(t, words, maskedValue, file)
		assert.NotContains(t, words, "C3", file)
	}
}

func TestPieces(t *testing.T) {
	for _, example := range []struct {
		file, data   string
		offset, size int
		summary      string
	}{
		{"EF.PL", "65", 0, 4, ""},
		{"EF.OPLMNwAcT", "1040 00 00F1204000 00F1", 252, 500, "001-02 (E-UTRAN)"},
		{"EF.LOCI", "01", 10, 11, "not updated"},
		{"EF.LOCI", "0102030400", 0, 0, "TMSI 01020304"},
		{"EF.AD", "03", 3, 0, "3-digit MNC"},
		{"EF.SPN", "4E6574", 4, 17, ""},
		{"EF.SPDI", "A30B 8009 00F110 00", 0, 13, "001-01"},
		{"EF.SPDI", "00F110", 4, 13, ""},
		{"EF.MSISDN", "4D65 0791515505", 0, 16, `"Me"`},
	} {
		got := Named(example.file).Read(Piece{testkit.Hex(t, example.data), example.offset, example.size})
		assert.Equal(t, example.summary, got.Outline.Summary, "%s %s", example.file, example.data)
		assert.Empty(t, got.Faults, example.file)
	}
	entries := Named("EF.FPLMN").Read(Piece{Data: testkit.Hex(t, "00F110"), Offset: 9})
	assert.Equal(t, "entry 4", entries.Fields[0].Name)
}

func TestUndeclaredObjectsInsideAndBesideATemplateDifferInName(t *testing.T) {
	var names []string
	for _, field := range Named("EF.5GS3GPPNSC").Read(Whole(testkit.Hex(t, "A003900101 900102"))).Fields {
		names = append(names, field.Name)
	}
	assert.Equal(t, []string{"object 90", "object 90 2"}, names)
}

// Whatever piece of sound content is read, it has no fault, and its fields are those of the whole.
func TestEveryPieceAgreesWithTheWhole(t *testing.T) {
	for _, example := range examples {
		data, whole := testkit.Hex(t, example.data), read(t, example.file, example.data)
		for from := range data {
			for to := from + 1; to <= len(data); to++ {
				piece := Named(example.file).Read(Piece{data[from:to], from, len(data)})
				require.Empty(t, piece.Faults, "%s %s [%d:%d]", example.file, example.data, from, to)
				for _, field := range piece.Fields {
					if same, found := whole.Field(field.Name); found && !field.Cut && !field.Unused {
						require.Equal(t, same.Value, field.Value, "%s %s [%d:%d] %s", example.file, example.data, from, to, field.Name)
					}
				}
			}
		}
	}
}

func TestANumberGoesOnInItsExtensionRecords(t *testing.T) {
	records := map[int]string{
		3: "02 02 1032 FFFFFFFFFFFFFFFF 05", 5: "01 02A050 FFFFFFFFFFFFFFFF 01", 1: "02 01 F4 FFFFFFFFFFFFFFFFFF 03", // a loop
	}
	got := read(t, "EF.FDN", "41 0B81 11111111112222222222 FF 03")
	got.Continue(func(target string, number int) []byte {
		assert.Equal(t, "EF.EXT2", target)
		return testkit.Hex(t, records[number])
	})
	assert.Equal(t, `1111111111222222222201234 "A", with EF.EXT2 record 3`, got.Outline.Summary)
}

func TestLocationsAgreeWithTheirDeclarations(t *testing.T) {
	for name, location := range locations {
		got := Named(name).Read(Whole(bytes.Repeat([]byte{1}, location.Size())))
		network, _ := got.Field("last area network")
		status, _ := got.Field("status")
		assert.Equal(t, location.NetworkOffset(), network.Span.From, name)
		assert.Equal(t, location.Size(), status.Span.To, name)
	}
}

func FuzzRead(f *testing.F) {
	for _, example := range examples {
		f.Add(testkit.Hex(f, example.data), uint8(0), uint8(1))
	}
	for _, example := range faulty {
		f.Add(testkit.Hex(f, example.data), uint8(0), uint8(0))
		f.Add(testkit.Hex(f, example.data), uint8(3), uint8(9))
	}
	files := slices.Sorted(maps.Keys(declared()))
	f.Fuzz(func(t *testing.T, data []byte, offset, beyond uint8) {
		piece := Piece{Data: data, Offset: int(offset)}
		if beyond > 0 {
			piece.Size = piece.Offset + len(data) + int(beyond) - 1
		}
		for _, file := range files {
			checkReading(t, file, piece)
		}
	})
}

// Random bytes seldom get past a file's first tag, so its own examples are damaged too.
func TestDamagedExamples(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, example := range examples {
		for range 200 {
			data := testkit.Hex(t, example.data)
			for range 1 + random.IntN(3) {
				at := random.IntN(len(data))
				data[at] = [...]byte{0, 1, 0xFF, 0x80, 0x81, data[at] - 1, data[at] + 1, byte(random.Uint32())}[random.IntN(8)]
			}
			checkReading(t, example.file, Whole(data))
			checkReading(t, example.file, Piece{Data: data[:1+random.IntN(len(data))], Size: random.IntN(2) * len(data)})
		}
	}
}

// checkReading wants unique names, valid text, and nothing said of bytes that were not seen.
func checkReading(t *testing.T, file string, piece Piece) {
	inside := func(s Span) bool {
		return piece.Offset <= s.From && s.From <= s.To && s.To <= piece.Offset+len(piece.Data)
	}
	got, names := Named(file).Read(piece), map[string]bool{}
	checked := Named(file).Check(piece)
	if checked.Outline = got.Outline; !reflect.DeepEqual(checked, got) {
		t.Fatalf("%s %X: Check gives %+v", file, piece, checked)
	}
	if !utf8.ValidString(got.Outline.Summary) {
		t.Fatalf("%s %X: %q", file, piece, got.Outline.Summary)
	}
	for _, field := range got.Fields {
		if names[field.Name] || field.Label == "" || !inside(field.Span) || !utf8.ValidString(field.Value) {
			t.Fatalf("%s %X: %+v", file, piece, field)
		}
		names[field.Name] = true
	}
	for _, fault := range got.Faults {
		if !inside(fault.Span) || fault.Want == "" || fault.Found == "" || got.Empty {
			t.Fatalf("%s %X: %+v", file, piece, fault)
		}
	}
}

// BenchmarkDeclare measures what the first use of a coding costs. Nothing is built before.
func BenchmarkDeclare(b *testing.B) {
	for b.Loop() {
		for _, subject := range subjects {
			subject()
		}
	}
}

func BenchmarkRead(b *testing.B) {
	coding, piece := Named("EF.LOCI"), Whole(testkit.Hex(b, "01020304 00F1101234 FF 00"))
	for b.Loop() {
		coding.Read(piece)
	}
}
