package content

import "fmt"

// platformFiles belong to the UICC, whatever its applications.
func platformFiles() codings {
	iconUse := flag("use", 0x01, "replaces the name", "beside the name")
	return codings{
		"EF.DIR": uicc("13.1", wrapped(0x61, objects(tag(0x4F, octets("AID", rest)).required(), tag(0x50, alpha("label", rest)),
			tag(0x51, octets("path", rest)), tag(0x73, octets("discretionary data", rest))).says("{label}", " {AID}"))),
		"EF.ICCID": uicc("13.2", field("ICCID", rest, Digits, cardNumber).personal()),
		"EF.PL":    uicc("13.3", repeat(language("language"))),
		"EF.ARR":   uicc("13.4", accessRecord()),
		"EF.LAUNCH_PAD": uicc("13.5.1", objects(tag(0xA0, objects(
			tag(0x05, alpha("name", rest)).required(), tag(0x50, octets("text attribute", rest)), tag(0x30, code("browser", 1)), tag(0x31, text("URL")).required(),
			tag(0x80, group("icon", iconUse, openEnum("format", names{0: "as its file says", 1: "PNG", 2: "JPEG", 3: "GIF", 4: "TIFF", 5: "ICO"}),
				number("width", 1), number("height", 1), number("bits per pixel", 1), fileID("file"))).many(),
			tag(0x83, group("icon", iconUse, text("link"))).many(),
		).named("launch pad")).many())),
		// One to which no launch pad points may hold anything.
		"EF.ICON": uicc("13.5.2", objects(tag(0x80, text("media type")), tag(0x81, octets("image", rest))).unjudged()),
		"EF.UMPC": uicc("13.6", seq(
			numeric("maximum current", 1, maximumCurrent).bits(0x7F),
			quantity("time-out", 1, "second").evenFF(),
			flags("needs and abilities", "more idle current", "suspension"),
		).says("up to {maximum current}", ", time-out {time-out}")),
	}
}

// cardNumber finds no fault: working cards have letters and padding in their ICCID.
func cardNumber(v *value) {
	const size = 10
	v.Value, v.Text, v.Cut = ICCID(v.Raw), ICCID(v.Raw), v.Cut && len(v.Raw) < size
}

func maximumCurrent(v *value) string {
	current := fmt.Sprint(v.Number, " mA")
	if v.Number < 10 || v.Number > 60 {
		v.fault(ReservedValue, "10 to 60 mA", current)
	}
	return current
}
