package content

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

var examples = []struct{ file, data, summary, field string }{
	{"EF.ICCID", "980001214365870921F3", "8900101234567890123", ""},
	{"EF.IMSI", "080910101032547698", "001010123456789", ""},
	{"EF.DIR", "610F 4F07A0000000871002 50045553494D FFFF", `"USIM" A0000000871002`, `label="USIM"`},
	{"EF.DIR", "610C 4F03A00000 500580041C0422", `"МТ" A00000`, "AID=A00000"},
	{"EF.LI", "656E 6465 FFFF", "en, de", ""},
	{"EF.AD", "01000103", "normal operation with specific facilities, 3-digit MNC", "facilities=ciphering indicator"},
	{"EF.AD", "800000", "type approval", "mode=type approval"},
	{"EF.UST", "02000004", "2 services", "27=GSM Access"},
	{"EF.UST", "FF", "8 services", "2=Fixed Dialling Numbers (FDN)"},
	{"EF.EST", "05", "enabled: Fixed Dialling Numbers, APN Control List", "3=APN Control List"},
	{"EF.EST", "00", "enabled: nothing", ""},
	{"EF.ARR", "8001019000 80011A A40683010A950108 FF", "read: always; update, deactivate, activate: ADM1", "read=always"},
	{"EF.ARR", "800101A403830101 840132A403830101", "read, increase: PIN", ""},
	{"EF.ARR", "8001019000 800100A40383010A", "read: always", ""},
	{"EF.SPN", "01 4E6574 FFFF", `"Net"`, "network name at home=required"},
	{"EF.SPN", "02 FFFFFF", "no name", "provider name when roaming=not required"},
	{"EF.PNN", "4305 84D4F29C0E 4503900416", `"Test"`, `short name="Ж"`},
	{"EF.OPL", "00F1D0 0000FFFE 01", "001-0*: EF.PNN record 1", "areas=0000 to FFFE"},
	{"EF.OPL5G", "00F110 000001FFFFFE 00", "001-01: name from elsewhere", "areas=000001 to FFFFFE"},
	{"EF.HPLMNwAcT", "130014 C880 FFFFFF0000", "310-410 (NG-RAN, UTRAN, E-UTRAN, GSM)", ""},
	{"EF.PLMNwAcT", "00F1105000 FFFFFF0000 00F1200088", "001-01, 001-02", "entry 3=001-02 (EC-GSM-IoT)"},
	{"EF.OPLMNwAcT", "FFFFFF0000", "no networks", ""},
	{"EF.FPLMN", "00F110 00F120 00F130 00F140 00F150", "001-01, 001-02, 001-03 and 2 more", "entry 5=001-05"},
	{"EF.SPDI", "A305 8003 00F110", "001-01", ""},
	{"EF.LOCI", "01020304 00F1101234 FF 00", "updated, 001-01, LAC 1234", "TMSI=01020304"},
	{"EF.PSLOCI", "FFFFFFFF FFFFFF 00F110FFFE01 02", "PLMN not allowed, 001-01, LAC and RAC FFFE01", "P-TMSI=none"},
	{"EF.EPSLOCI", "0BF6 00F110800102C0000001 00F1100007 02", "roaming not allowed, 001-01, TAC 0007", "GUTI=00F110800102C0000001"},
	{"EF.5GS3GPPLOCI", "000BF2 00F110010041C0000002 FFFFFF000000 01", "not updated", "5G-GUTI=00F110010041C0000002"},
	{"EF.Keys", "07FFFF", "no keys", ""},
	{"EF.PSLOCI", "FFFFFFFF FFFFFF FFFF00FFFEFF 01", "not updated", ""},
	{"EF.ACC", "8004", "access class 2, 15", ""},
	{"EF.ECC", "11F2FF 534F53 03", `112 "SOS"`, "category=police, ambulance"},
	{"EF.ECC", "FFFFFF00", "empty", ""},
	{"EF.MSISDN", "4D65 07915155050021F3 00000000 FFFF", `+15555000123 "Me"`, "number=+15555000123"},
	{"EF.FDN", "03811A0B 0000000000000000 FFFF", "*1#0", ""},
	{"EF.SMSP", "41 E1 FFFFFFFFFFFFFFFFFFFFFFFF 0491214365FFFFFFFFFFFFFF 0000A7", "service centre +123456", "validity=24 hours"},
	{"EF.SMSP", "FB FFFFFFFFFFFFFFFFFFFFFFFF 0491214365FFFFFFFFFFFFFF 00FFFF", "no service centre", "protocol=00"},
	{"EF.SUCI_Calc_Info", "A004 0101 0000 A107 80011B 8102AABB", "profile A, null scheme", "public key 1=AABB"},
	{"EF.Routing_Indicator", "71FFFFFF", "routing indicator 17", ""},
	{"EF.SUPI_NAI", "8003 614062", "a@b", ""},
	{"EF.IMPU", "8005 74656C3A31 FFFF", "tel:1", ""},
	{"EF.IMPI", "8000FF", "empty", ""},
	{"EF.P-CSCF", "8005 01C0000201", "192.0.2.1", ""},
	{"EF.SMS", "FFFF", "empty", ""},
	{"EF.SMS", "0102", "", ""},
	{"EF.LOCI", "0102030400", "TMSI 01020304", ""},
}

func TestDecode(t *testing.T) {
	for _, example := range examples {
		got := Decode(example.file, testkit.Hex(t, example.data))
		assert.Equal(t, example.summary, got.Summary, "%s %s", example.file, example.data)
		if name, value, ok := strings.Cut(example.field, "="); ok {
			assert.Contains(t, got.Nodes, outline.Node{Name: name, Value: value}, example.file)
		}
	}
}

func TestGSMEmergencyCodesAreAList(t *testing.T) {
	assert.Equal(t, "112, 911", Decode("DF.GSM/EF.ECC", testkit.Hex(t, "11F2FF 19F1FF FFFFFF")).Summary)
}

func FuzzDecode(f *testing.F) {
	for _, example := range examples {
		f.Add(testkit.Hex(f, example.data))
	}
	names := slices.Collect(maps.Keys(declared()))
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, name := range names {
			assert.True(t, utf8.ValidString(Decode(name, data).Summary), name)
		}
	})
}
