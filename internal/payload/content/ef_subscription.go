package content

import (
	"fmt"
	"math"
	"strconv"

	"github.com/tracecheck/tracecheck/internal/payload/bcd"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/spec"
)

func subscriptionFiles() codings {
	mode := enum("mode", names{
		0x00: "normal operation", 0x01: "normal operation with specific facilities", 0x02: "maintenance",
		0x04: "cell test", 0x80: "type approval", 0x81: "type approval with specific facilities",
	})
	mncDigits := numeric("MNC digits", 1, mncLength).bits(0x0F)
	administrative := func(length part) part {
		facilities := flags("facilities", "ciphering indicator", "operator CSG entries only", "ProSe for public safety", "extended DRX", "5G ProSe")
		return seq(mode, rfu(1), facilities.when("mode", bitSet(0x01)), length).says("{mode}", ", {MNC digits}-digit MNC")
	}
	groupIdentifier := seq(padded("identifier")).says("group {identifier}")
	priorities := func(name string) part { return flags(name, "A", "B", "0", "1", "2", "3", "4") }
	groups := repeat(digits("group", 4))
	// The six bits after those of the 50 groups are always set.
	activeGroups := seq(field("active groups", 7, Words, func(v *value) { v.Value = listOr(bitNumbers(v.Raw, 50), None) }).evenFF()).
		says("active groups: {active groups}")
	devices := func(value func(name string) part) part {
		return objects(tag(0x80, value("IMEI")), tag(0x81, value("IMEISV"))).personal()
	}
	return codings{
		"EF.LI":   usim("4.2.1", repeat(language("language"))),
		"EF.IMSI": usim("4.2.2", field("IMSI", 9, Digits, subscriber).personal()),
		"EF.GID1": usim("4.2.10", groupIdentifier),
		"EF.GID2": usim("4.2.11", groupIdentifier),
		"EF.ACC":  usim("4.2.15", seq(numeric("access classes", 2, accessClasses)).says("access class {access classes}")),

		// A USIM must give the length of the MNC; a SIM may leave it out.
		"EF.AD":          usim("4.2.18", administrative(mncDigits.evenFF())),
		"DF.GSM/EF.AD":   sim("10.3.18", administrative(mncDigits)),
		"ADF.ISIM/EF.AD": isim("4.2.5", seq(mode).says("{mode}")),

		"EF.ACMmax": usim("4.2.7", numeric("maximum", 3, func(v *value) string { return choose(v.Number == 0, "no limit", plural.Count(v.Number, "unit")) })),
		"EF.ACM":    usim("4.2.9", quantity("call meter", 3, "unit").volatile()),
		"EF.PUCT":   usim("4.2.13", seq(alpha("currency", 3), numeric("price per unit", 2, price))),
		"EF.eMLPP":  usim("4.2.39", seq(priorities("priority levels"), priorities("fast call set-up"))),
		"EF.AAeM":   usim("4.2.40", seq(priorities("automatic answer"))),
		"EF.VGCS":   usim("4.2.73", groups),
		"EF.VGCSS":  usim("4.2.74", activeGroups),
		"EF.VBS":    usim("4.2.75", groups),
		"EF.VBSS":   usim("4.2.76", activeGroups),
		"EF.UFC":    usim("4.2.93", seq(octets("facility list", rest))),

		"EF.IAL": usim("4.2.100", devices(func(name string) part { return octets(name+" range", rest) })),
		"EF.IPS": usim("4.2.101", seq(alpha("pairing", 2), pointer("device", "EF.IPD")).volatile()),
		"EF.IPD": usim("4.2.102", devices(padded).volatile()),
	}
}

func subscriber(v *value) {
	const typeBits, typeIMSI, odd, most, leastDigits = 0x07, 0x01, 0x08, 8, 6
	length := int(v.Raw[0])
	if length == 0 || length > most {
		v.Value = fmt.Sprintf("%X", v.Raw)
		v.fault(BadLength, "a length of 1 to 8 bytes", strconv.Itoa(length))
		return
	}
	faults := len(v.reader.Faults)
	digits := v.checkFiller(bcd.Hex.Nibbles(v.Raw[1 : 1+length])[1:])
	v.checkDecimal(digits)
	v.Value = digits
	switch first := v.Raw[1]; {
	case len(v.reader.Faults) > faults:
	case len(digits) < leastDigits:
		v.fault(BadLength, "an MCC, an MNC and at least one more digit", plural.Count(len(digits), "digit"))
	case first&typeBits != typeIMSI:
		v.fault(ReservedValue, "type of identity 1", fmt.Sprint("type ", first&typeBits))
	case first&odd != 0 != (len(digits)%2 == 1):
		v.fault(BadDigits, "a parity bit that fits "+plural.Count(len(digits), "digit"), "the other parity")
	}
	v.Text, _ = IMSI(v.Raw)
}

// mncLength allows 0, which a USIM without an IMSI has.
func mncLength(v *value) string {
	if v.Number == 1 || v.Number > 3 {
		v.fault(ReservedValue, "2 or 3", strconv.Itoa(v.Number))
	}
	return strconv.Itoa(v.Number)
}

func accessClasses(v *value) string {
	var classes []string
	for class := range 16 {
		if v.Number>>class&1 != 0 {
			classes = append(classes, strconv.Itoa(class))
		}
	}
	return listOr(classes, None)
}

// price is 12 bits of a number, and its power of ten with a sign.
func price(v *value) string {
	const negative = 0x10
	number, power := int(v.Raw[0])<<4|int(v.Raw[1]&0x0F), int(v.Raw[1]>>5)
	if v.Raw[1]&negative != 0 {
		return strconv.FormatFloat(float64(number)/math.Pow10(power), 'f', power, 64)
	}
	return strconv.Itoa(number * int(math.Pow10(power)))
}

// bitNumbers counts the bits that are set from 1, b1 of the first byte.
func bitNumbers(data []byte, most int) (numbers []string) {
	for n := 1; n <= most; n++ {
		if spec.ServiceTable(data).Has(spec.Service(n)) {
			numbers = append(numbers, strconv.Itoa(n))
		}
	}
	return numbers
}
