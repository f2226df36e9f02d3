package content

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/bcd"
)

// accessFiles say how, where and when the terminal may use a network.
func accessFiles() codings {
	exempt := func(name string) part {
		return flags(name, "USSI", "MMTEL voice", "MMTEL video", "XCAP", "SMS over IP", "BIP", "device management")
	}
	cellTypes := objects(append(icons(), tag(0x89, alpha("type", rest)))...)
	cellName := wrapped(0x80, alpha("name", rest))
	return codings{
		"EF.ACL": usim("4.2.48", seq(number("APNs", 1), objects(tag(0xDD, labels("APN").or("provided by the network")).many()))),
		"EF.NCP-IP": usim("4.2.90", objects(
			tag(0x83, group("range", enum("type", names{0x21: "IPv4", 0x57: "IPv6"}), quantity("prefix length", 1, "bit"), octets("prefix", rest))),
			tag(0x80, labels("APN")), tag(0x81, codedText("login").personal()), tag(0x82, octets("password", rest).secret()), tag(0x84, octets("bearer", rest)),
		)),
		"EF.NASCONFIG": usim("4.2.94", objects(
			tag(0x80, number("signalling priority", 1)), tag(0x81, yesOrNo("NMO I behaviour")), tag(0x82, yesOrNo("attach with IMSI")),
			tag(0x83, quantity("minimum search period", 1, "minute")), tag(0x84, yesOrNo("extended access barring")), tag(0x85, yesOrNo("timer T3245")),
			tag(0x86, yesOrNo("override low priority")), tag(0x87, yesOrNo("override extended access barring")), tag(0x88, yesOrNo("fast first search")),
			tag(0x89, yesOrNo("E-UTRA disabling after cause 15")), tag(0x8A, number("SM retry wait time", 1)), tag(0x8B, yesOrNo("SM retry at RAT change")),
			tag(0x8C, octets("default DCN", rest)), tag(0x8D, yesOrNo("exception data reporting")),
			tag(0x8E, repeat(group("entry", plmn("network"), flag("priority", 0x01, "above the next", "as the next")).byFirst().says("{network}")).named("RLOS networks")),
			tag(0x8F, repeat(field("entry", 2, Digits, func(v *value) { v.Value = bcd.Network.Nibbles(v.Raw)[:3] })).named("RLOS countries")),
			tag(0x90, yesOrNo("no E-UTRA disabling in 5GS")),
		)),
		"EF.PWS":                      usim("4.2.96", warnings("at home", "when roaming")),
		"EF.3GPPPSDATAOFF":            usim("4.2.109", seq(exempt("exempt at home"), exempt("exempt when roaming"))),
		"EF.3GPPPSDATAOFFservicelist": usim("4.2.110", wrapped(0x80, text("ICSI"))),
		"EF.EARFCNList":               usim("4.2.112", objects(tag(0xA0, objects(tag(0x80, number("EARFCN", 4)).required(), tag(0x81, area()).many()).named("carrier")).many())),
		"EF.OCST":                     usim("4.2.115", seq(flag("signal threshold", 0x01, "disabled", "enabled"), padded("thresholds")).unjudged()),
		"EF.InvScan":                  usim("4.4.3.5", seq(flags("investigation scan", "in limited service", "after selecting a network"))),

		"EF.SAI": usim("4.4.1.1", seq(yesOrNo("LSA only"), alpha("text", rest))),
		"EF.SLL": usim("4.4.1.2", seq(
			alpha("name", rest),
			overlay(enum("icon use", names{0: "not used", 1: "replaces the name", 2: "beside the name"}).bits(0x03),
				yesOrNo("idle mode support").bits(0x04), yesOrNo("shown in idle mode").bits(0x08)),
			rfu(1), number("icon", 1), number("priority", 1).bits(0x0F), plmn("network"), fileID("descriptor file"), number("descriptor record", 1),
		).says("{name}", " {network}")),
		"EF.LSA_Descriptor": usim("4.4.1.3", seq(
			overlay(enum("type", names{0: "LSA ID", 1: "LAC and CI", 2: "CI", 3: "LAC"}).bits(0x03), number("count", 1).bits(0xFC)),
			choice("type", "areas", map[int]part{0: repeat(code("area", 3)), 1: repeat(code("area", 4)), 2: repeat(code("area", 2)), 3: repeat(code("area", 2))}),
			number("next record", 1),
		)),

		"EF.ACSGL": usim("4.4.6.2", closedGroups("EF.CSGT", "EF.HNBN").volatile()),
		"EF.CSGT":  usim("4.4.6.3", cellTypes),
		"EF.HNBN":  usim("4.4.6.4", cellName),
		"EF.OCSGL": usim("4.4.6.5", closedGroups("EF.OCSGT", "EF.OHNBN")),
		"EF.OCSGT": usim("4.4.6.6", cellTypes),
		"EF.OHNBN": usim("4.4.6.7", cellName),

		"EF.ACDC_LIST": usim("4.4.9.2", objects(tag(0xA0, group("system", octets("identifier", 16), fileID("file"), code("SFI", 1))).many())),
		"EF.ACDC_OS_CONFIG": usim("4.4.9.3", objects(tag(0xA0,
			objects(tag(0x80, number("category", 1)).required(), tag(0x81, octets("identifier", rest))).named("application")).many())),
	}
}

// warnings says for two kinds of network whether public warnings are shown.
func warnings(first, second string) part {
	return overlay(flag("warnings "+first, 0x01, "processed", "ignored"), flag("warnings "+second, 0x02, "processed", "ignored"))
}

// closedGroups are lists of closed subscriber groups, whose identifiers fill 27 bits from the left.
func closedGroups(types, cellNames string) part {
	identifier := numeric("identifier", 4, func(v *value) string {
		v.Number = tlv.Uint(v.Raw[:3])<<3 | int(v.Raw[3]>>5)
		return decimal(v)
	})
	return objects(tag(0xA0, objects(
		tag(0x80, plmn("network")).required(),
		tag(0x81, group("CSG", pointer("type", types), pointer("name", cellNames), identifier).says("{identifier}", ", {type}", ", {name}")).many(),
		tag(0x82, enum("display", names{0: "all groups", 1: "the operator's groups only"})),
	).named("list")).many())
}

// area is a polygon of points in degrees (TS 23.032 clause 6.1).
func area() part {
	return repeat(field("point", 6, Words, func(v *value) {
		const top = 1 << 23
		latitude, longitude := tlv.Uint(v.Raw[:3]), tlv.Uint(v.Raw[3:])
		if longitude >= top {
			longitude = 2*top - longitude
		}
		v.Value = fmt.Sprintf("%.4f%s %.4f%s", float64(latitude%top)*90/top, choose(latitude < top, "N", "S"), float64(longitude)*180/top, choose(v.Raw[3] < 0x80, "E", "W"))
	})).named("area")
}
