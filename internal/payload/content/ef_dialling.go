package content

import (
	"strings"

	"github.com/tracecheck/tracecheck/internal/payload/sms"
)

func diallingFiles() codings {
	comparison := pointer("comparison", "EF.CMI")
	link := group("entry", flag("phone book", 0x01, "global", "local"), number("reference", 1), number("record", 1)).byFirst().
		says("{phone book} phone book, set {reference}, record {record}")
	call := func(more ...part) part {
		began := field("time", sms.TimeSize, Words, func(v *value) { v.Value = sms.Time(v.Raw) })
		return diallingNumber("EF.CCP2", "EF.EXT5", append([]part{began, quantity("duration", 3, "second")}, more...)...).personal().volatile()
	}
	timer := quantity("call time", 3, "second").volatile()
	uri := seq(leading(sole(0x80, text("URI"))), alpha("name", rest)).says("{URI}", " {name}").personal()
	bearer := seq(counted(octets("bearer capability", rest)))
	mailboxes := []string{"voicemail", "fax", "email", "other", "videomail"}
	return codings{
		"EF.ECC": usim("4.2.21", seq(dialled("code", 3), alpha("name", rest),
			flags("category", "police", "ambulance", "fire brigade", "marine guard", "mountain rescue", "manual eCall", "automatic eCall"),
		).byFirst().says("{code}", " {name}")),
		"DF.GSM/EF.ECC": sim("10.3.27", repeat(dialled("code", 3))),

		"EF.FDN":    usim("4.2.24", diallingNumber("EF.CCP2", "EF.EXT2")),
		"EF.MSISDN": usim("4.2.26", diallingNumber("EF.CCP2", "EF.EXT5")),
		"EF.SDN":    usim("4.2.29", diallingNumber("EF.CCP2", "EF.EXT3")),
		"EF.BDN":    usim("4.2.44", diallingNumber("EF.CCP2", "EF.EXT4", comparison)),
		"EF.MBDN":   usim("4.2.60", diallingNumber("EF.CCP2", "EF.EXT6")),
		"EF.ICE_DN": usim("4.5.6", diallingNumber("EF.ECCP", "EF.EXT1")),
		"EF.ICI":    usim("4.2.33", call(flag("status", 0x01, "answered", "not answered"), link)),
		"EF.OCI":    usim("4.2.34", call(link)),
		"EF.ICT":    usim("4.2.35", timer),
		"EF.OCT":    usim("4.2.36", timer),
		"EF.FDNURI": usim("4.2.97", uri),
		"EF.BDNURI": usim("4.2.98", uri),
		"EF.SDNURI": usim("4.2.99", uri),

		"DF.TELECOM/EF.ADN":    sim("10.5.1", diallingNumber("EF.CCP", "EF.EXT1")),
		"DF.TELECOM/EF.FDN":    sim("10.5.2", diallingNumber("EF.CCP", "EF.EXT2")),
		"DF.TELECOM/EF.MSISDN": sim("10.5.5", diallingNumber("EF.CCP", "EF.EXT1")),
		"DF.TELECOM/EF.SDN":    sim("10.5.9", diallingNumber("EF.CCP", "EF.EXT3")),
		"DF.TELECOM/EF.BDN":    sim("10.5.13", diallingNumber("EF.CCP", "EF.EXT4", comparison)),
		"EF.LND":               sim("10.5.8", diallingNumber("EF.CCP", "EF.EXT1").volatile()),

		"EF.EXT1": usim("4.4.2.4", extension("EF.EXT1")),
		"EF.EXT2": usim("4.2.30", extension("EF.EXT2")),
		"EF.EXT3": usim("4.2.31", extension("EF.EXT3")),
		"EF.EXT4": usim("4.2.45", extension("EF.EXT4")),
		"EF.EXT5": usim("4.2.37", extension("EF.EXT5")),
		"EF.EXT6": usim("4.2.61", extension("EF.EXT6")),
		"EF.EXT7": usim("4.2.65", extension("EF.EXT7")),

		"EF.CCP":  sim("10.5.4.1", bearer),
		"EF.ECCP": sim("10.5.4.2", bearer),
		"EF.CCP1": usim("4.4.2.11", bearer),
		"EF.CCP2": usim("4.2.38", bearer),
		"EF.CMI":  usim("4.2.46", seq(alpha("name", rest), number("method", 1))),
		"EF.NIA":  usim("4.2.72", seq(code("category", 1), alpha("text", rest)).byFirst()),

		"EF.MBI": usim("4.2.62", seq(each(mailboxes, func(name string) part { return pointer(name, "EF.MBDN") })...).or("no mailbox")),
		"EF.MWIS": usim("4.2.63", seq(append([]part{flags("waiting", mailboxes...)}, each(mailboxes, func(name string) part { return number(name, 1) })...)...).
			says("waiting: {waiting}").volatile()),
		// Working cards leave the number of the profile blank.
		"EF.CFIS": usim("4.2.64", seq(number("profile", 1), flags("forwarded", "voice", "fax", "data", "SMS", "bearer services"),
			phoneNumber("number"), pointer("capability", "EF.CCP2"), pointer("extension", "EF.EXT7"),
		).says("forwarded: {forwarded}", " to {number}").volatile()),
		"EF.ICE_FF": usim("4.5.7", objects(tag(0x80, codedText("label")), tag(0x81, codedText("text"))).personal()),
	}
}

// extension is a record that continues a number or holds a subaddress, and may be continued in the same file.
func extension(file string) part {
	const subaddress, moreDigits = 1, 2
	return seq(
		enum("type", names{0: "", subaddress: "subaddress", moreDigits: "further digits"}).bits(0x03),
		choice("type", "data", map[int]part{subaddress: padded("subaddress"), moreDigits: seq(counted(dialled("digits", rest)))}).sized(11).personal(),
		pointer("extension", file),
	).byFirst().says("{type}", " {digits}", " {subaddress}", ", then {extension}")
}

// Continue adds to the number in a reading's outline the digits from its chain of extension
// records. record gives a record of the file that a pointer names, or nil if it was not seen.
func (r *Reading) Continue(record func(target string, number int) []byte) {
	number, found := r.Field("number")
	if !found || number.Unused {
		return
	}
	whole, visited := number.Value, map[int]bool{}
	for next, _ := r.Field("extension"); next.Number != 0 && !visited[next.Number]; {
		visited[next.Number] = true
		extension := Named(next.Target).Read(Whole(record(next.Target, next.Number)))
		if more, _ := extension.Field("digits"); !more.Unused {
			whole += more.Text
		}
		next, _ = extension.Field("extension")
	}
	r.Outline.Summary = strings.Replace(r.Outline.Summary, number.Value, whole, 1)
	for i, node := range r.Outline.Nodes {
		if node.Name == number.Name {
			r.Outline.Nodes[i].Value = whole
		}
	}
}

// diallingNumber is the record of TS 31.102 clause 4.4.2.3, with what some files have after it.
func diallingNumber(capabilities, extensions string, more ...part) part {
	return seq(append([]part{
		alpha("name", rest).personal(), phoneNumber("number"), pointer("capability", capabilities), pointer("extension", extensions),
	}, more...)...).says("{number}", " {name}", ", {time}", ", with {extension}")
}
