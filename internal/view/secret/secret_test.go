package secret

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/testkit"
)

// In these examples the bytes that must be masked are written as KK.
func TestFind(t *testing.T) {
	kc, key := strings.Repeat("KK", 8), strings.Repeat("KK", 16)
	open := strings.Repeat("12", 16)
	keys := File{Name: "EF.Keys", ID: 0x6F08, Located: true}
	for name, example := range map[string]struct {
		header, data, response string
		file                   File
	}{
		"VERIFY":                  {header: "00200001", data: kc},
		"short PIN, wrong class":  {header: "F0200001", data: "KKKKKK"},
		"2G UNBLOCK":              {header: "A02C0000", data: key},
		"PUT KEY":                 {header: "84D80081", data: key},
		"key in a data grouping":  {header: "80E28800", data: key},
		"ES10":                    {header: "81E29100", data: "BF3E035C015A"},
		"3G context":              {header: "00880081", data: open, response: "DB0401020304 10" + key + "10" + key + "08" + kc},
		"3G context cut short":    {header: "00880081", response: "DB KKKKKKKKKK" + key},
		"3G context without RES":  {header: "00880081", response: "DB KK" + key + "KK" + key + "KK" + kc},
		"resynchronisation":       {header: "00880081", response: "DC0E" + open[4:]},
		"GSM context":             {header: "00880080", response: "0401020304 08" + kc},
		"RUN GSM ALGORITHM":       {header: "A0880000", response: "01020304" + kc},
		"GBA bootstrapping":       {header: "00880084", data: "DD", response: "DB0401020304"},
		"GBA NAF key":             {header: "00880084", data: "DE", response: "DB KK" + key + key},
		"orphan keys":             {header: "00C00000", response: "DB0401020304 10" + key + "10" + key},
		"orphan tail":             {header: "00C00000", response: key},
		"orphan 2G keys":          {header: "A0C00000", response: "01020304" + kc},
		"orphan FCP":              {header: "00C00000", response: "620482027821"},
		"suspend":                 {header: "80760000", data: "00010002", response: "0002" + kc},
		"resume":                  {header: "80760100", data: kc},
		"key file":                {header: "00D60000", data: "01" + key + key, file: keys},
		"key file by SFI, inside": {header: "00B08801", response: key, file: keys},
		"blank key file":          {header: "00B00000", response: "FFFFFF", file: keys},
		"security context":        {header: "00B20104", response: "A034800101" + key, file: File{Name: "EF.EPSNSC"}},
		"vendor file":             {header: "00D60000", data: key, file: File{ID: 0xAF20, Located: true}},
		"standard namesake":       {header: "00B20104", response: open, file: File{Name: "EF.OCI", ID: 0x6F81, Located: true}},
		"key FID somewhere":       {header: "00B00000", response: "KK" + key, file: File{ID: 0x6F08}},
		"other FID somewhere":     {header: "00B00000", response: open, file: File{ID: 0x6F46}},
		"unknown, size of keys":   {header: "00B00000", response: "KK" + key + key},
		"unknown, size of ICCID":  {header: "00B00000", response: "980001214365870921F3"},
		"unknown, an IMSI":        {header: "00B00000", response: "080910101032547698"},
		"keys in another file":    {header: "00D60000", data: "01" + key + key, file: File{Name: "EF.LOCI"}},
		"unknown record":          {header: "00B20104", response: open},
	} {
		// 5A is no valid length for any field here.
		fill := strings.NewReplacer("KK", "5A")
		want := strings.NewReplacer("KK", Mask, " ", "")
		header := testkit.Hex(t, example.header)
		x := decode.Exchange{
			Class: decode.Class(header[0]), Instruction: header[1], P1: header[2], P2: header[3],
			Data: testkit.Hex(t, fill.Replace(example.data)), Response: testkit.Hex(t, fill.Replace(example.response)),
		}
		found := Find(&x, example.file)
		assert.Equal(t, want.Replace(example.data), found.Data.Hex(x.Data), name)
		assert.Equal(t, want.Replace(example.response), found.Response.Hex(x.Response), name)
	}
}

func TestKeysAreNotTakenForRES(t *testing.T) {
	key := strings.Repeat("5A", 16)
	x := decode.Exchange{
		Instruction: aka.EvenInstruction, P2: 0x81,
		Response: testkit.Hex(t, "DB 10"+key+"10"+key+"08"+key[:16]),
	}
	assert.NotContains(t, Find(&x, File{}).Response.Hex(x.Response), "5A")
}

func TestUnidentifiedKeysAreKnownByTheirShape(t *testing.T) {
	assert.NotEmpty(t, InBinary(File{}, 0, testkit.Hex(t, "1122334455667788 02")))
	assert.NotEmpty(t, InRecord(File{}, testkit.Hex(t, "A034 800101 8120 1122334455667788")))
}

func TestTypedInputIsMasked(t *testing.T) {
	x := decode.Exchange{Command: decode.TerminalResponse, Data: testkit.Hex(t, "8103012304 82028281 830100 8D050431323334")}
	assert.Equal(t, "8103012304820282818301008D0504XXXXXXXX", Find(&x, File{}).Data.Hex(x.Data))
}

func FuzzFind(f *testing.F) {
	f.Add(byte(0), byte(aka.EvenInstruction), byte(0), []byte{0xDD}, []byte{0xDB, 1, 2, 0})
	f.Add(byte(0), byte(0xB0), byte(1), []byte{}, make([]byte, 33))
	f.Fuzz(func(t *testing.T, class, instruction, p2 byte, data, response []byte) {
		x := decode.Exchange{
			Class: decode.Class(class), Instruction: instruction, P2: p2, Data: data, Response: response,
		}
		found := Find(&x, File{})
		assert.Len(t, found.Data.Hex(data), 2*len(data))
		assert.Len(t, found.Response.Hex(response), 2*len(response))
	})
}

func TestKeysLookRandom(t *testing.T) {
	source := rand.NewChaCha8([32]byte{})
	for size, most := range map[int]int{aka.KcSize: 120, keySize: 10, 2 * keySize: 1, maxKeyFileSize: 2} {
		key, missed := make([]byte, size), 0
		for range 10_000 {
			if _, _ = source.Read(key); !looksRandom(key) {
				missed++
			}
		}
		assert.LessOrEqual(t, missed, most, "of %d bytes", size)
	}
}
