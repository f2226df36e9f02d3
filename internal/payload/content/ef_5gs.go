package content

import (
	"strings"

	"github.com/tracecheck/tracecheck/internal/view/outline"
)

func fiveGFiles() codings {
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
