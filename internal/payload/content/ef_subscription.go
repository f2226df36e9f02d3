package content

import (
	"fmt"
	"strconv"

	"github.com/tracecheck/tracecheck/internal/payload/bcd"
	"github.com/tracecheck/tracecheck/internal/plural"
)

func subscriptionFiles() codings {
	languages := repeat(language("language"))
	keys := seq(keySet(), octets("CK", 16).secret().unshown(), octets("IK", 16).secret().unshown()).says("{key set}").volatile()
	return codings{
		"EF.DIR": uicc("13.1", wrapped(0x61, objects(tag(0x4F, octets("AID", rest)).required(), tag(0x50, alpha("label", rest)),
			tag(0x51, octets("path", rest)), tag(0x73, octets("discretionary data", rest))).says("{label}", " {AID}"))),
		// Working cards have letters and padding in their ICCID.
		"EF.ICCID": uicc("13.2", field("ICCID", rest, Digits, func(v *value) { v.Value, v.Text, v.Cut = ICCID(v.Raw), ICCID(v.Raw), len(v.Raw) < 10 }).personal()),
		"EF.PL":    uicc("13.3", languages),
		"EF.ARR":   uicc("13.4", accessRecord()),

		"EF.LI":     usim("4.2.1", languages),
		"EF.IMSI":   usim("4.2.2", field("IMSI", 9, Digits, subscriber).personal()),
		"EF.Keys":   usim("4.2.3", keys),
		"EF.KeysPS": usim("4.2.4", keys),
		"EF.ACM":    usim("4.2.9", quantity("call meter", 3, "unit").volatile()),
		"EF.ACC":    usim("4.2.15", seq(numeric("access classes", 2, accessClasses)).says("access class {access classes}")),
		"EF.AD": usim("4.2.18", seq(
			enum("mode", names{
				0x00: "normal operation", 0x01: "normal operation with specific facilities", 0x02: "maintenance",
				0x04: "cell test", 0x80: "type approval", 0x81: "type approval with specific facilities",
			}),
			rfu(1),
			flags("facilities", "ciphering indicator", "operator CSG entries only", "ProSe for public safety", "extended DRX", "5G ProSe").when("mode", bitSet(0x01)),
			numeric("MNC digits", 1, mncLength).bits(0x0F),
		).says("{mode}", ", {MNC digits}-digit MNC")),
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

// keySet is a key set identifier or ciphering key sequence number.
func keySet() part {
	const noKey = 7
	return numeric("key set", 1, func(v *value) string { return choose(v.Number == noKey, "no keys", fmt.Sprint("key set ", v.Number)) }).bits(noKey)
}
