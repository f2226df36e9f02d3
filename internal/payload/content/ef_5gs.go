package content

import (
	"strings"

	"github.com/tracecheck/tracecheck/internal/view/outline"
)

func fiveGFiles() codings {
	const absent = "parameter indicators"
	// The keys are the home network's public ones.
	suci := objects(
		tag(0xA0, repeat(group("priority",
			openEnum("scheme", names{0: "null scheme", 1: "profile A", 2: "profile B"}).bits(0x0F),
			numeric("key index", 1, func(v *value) string { return choose(v.Number == 0, "", decimal(v)) }),
		).says("{scheme}", " with key {key index}"))).required(),
		tag(0xA1, objects(tag(0x80, number("key identifier", 1).evenFF()).many(), tag(0x81, octets("public key", rest)).many())),
	).or("no protection scheme")
	suci.summary = protectionSchemes
	return codings{
		"EF.SUCI_Calc_Info":      usim("4.4.11.8", suci),
		"EF.SUCI_Calc_Info_USIM": usim("4.4.11.8", suci),
		"EF.SUPI_NAI": usim("4.4.11.10", objects(tag(0x80, text("network specific identifier")), tag(0x81, text("global line identifier")),
			tag(0x82, text("global cable identifier"))).listing().personal()),
		"EF.Routing_Indicator": usim("4.4.11.11", seq(digits("routing indicator", 2)).says("routing indicator {routing indicator}")),
		"EF.UAC_AIC":           usim("4.4.11.7", seq(flags("access identities", "multimedia priority service", "mission critical services"))),
		"EF.URSP":              usim("4.4.11.12", wrapped(0x80, repeat(group("policy", plmn("network"), prefixed(octets("rules", rest), berLength))))),
		"EF.TN3GPPSNN":         usim("4.4.11.13", seq(number("names", 1), objects(tag(0x80, text("serving network")).many()))),
		"EF.CAG": usim("4.4.11.14", seq(prefixed(repeat(group("entry", counted(seq(
			plmn("network"), overlay(yesOrNo("CAG only"), flag("identifiers", 0x02, "listed", "a range")), repeat(code("CAG", 4)),
		)))), lengthOf(2))).listing().or("no entries")),
		"EF.SOR-CMCI": usim("4.4.11.15", objects(tag(0x80, octets("rules", rest))).or("no rule")),
		"EF.DRI": usim("4.4.11.17", seq(
			flag("disaster roaming", 0x01, "disabled", "enabled"),
			code(absent, 1).unshown(),
			code("roaming wait range", 2).when(absent, bitClear(0x01)),
			code("return wait range", 2).when(absent, bitClear(0x02)),
			yesOrNo("lists of visited networks apply").when(absent, bitClear(0x04)),
		)),
		"EF.5GSEDRX":          usim("4.4.11.18", seq(flags("technologies", "NG-RAN", "satellite NG-RAN"), code("cycle length", 1))),
		"EF.5GNSWO_CONF":      usim("4.4.11.19", seq(enum("5G NSWO", names{0: "disabled", 1: "enabled"}))),
		"EF.MCHPPLMN":         usim("4.4.11.20", seq(number("multiplier", 1))),
		"EF.KAUSF_DERIVATION": usim("4.4.11.21", seq(flag("KAUSF from", 0x01, "EMSK", "MSK"))),
		"EF.PWS_SNPN":         usim("4.4.12.2", warnings("in subscribed networks", "in other networks")),
		"EF.NID": usim("4.4.12.3", seq(enum("assignment", names{0: "coordinated, option 1", 1: "self-assigned", 2: "coordinated, option 2"}).bits(0x0F),
			octets("identifier", 5))),
	}
}

func protectionSchemes(nodes []outline.Node) string {
	var schemes []string
	for _, node := range nodes {
		if scheme, _, _ := strings.Cut(node.Value, " with "); strings.HasPrefix(node.Name, "priority") {
			schemes = append(schemes, scheme)
		}
	}
	return strings.Join(schemes, ", ")
}
