package content

import (
	"fmt"
	"hash/crc32"

	"github.com/tracecheck/tracecheck/internal/plural"
)

func imsFiles() codings {
	servers := objects(tag(0x80, serverAddress("server")).many()).listing()
	selection := repeat(group("entry", wildPLMN("network"), number("priority", 2), enum("name", names{0: "operator identifier", 1: "location"})).byFirst().
		says("{network}", " (priority {priority}, by {name})"))
	// The clause gives a length of 5n for its entries of six bytes, so a card may follow either.
	gateways := wrapped(0x80, picked(func(_ []byte, size int) part {
		if size%6 != 0 && size%5 == 0 {
			return octets("entries", rest)
		}
		return selection
	}).listing())
	configuration := objects(tag(0x80, code("encoding", 1)), tag(0x81, document("configuration"))).unjudged().personal()
	return codings{
		"EF.IMPI":      isim("4.2.2", sole(0x80, text("identity").evenFF()).personal()),
		"EF.DOMAIN":    isim("4.2.3", sole(0x80, text("domain"))),
		"EF.IMPU":      isim("4.2.4", sole(0x80, text("identity")).personal()),
		"EF.P-CSCF":    isim("4.2.8", servers),
		"EF.WebRTCURI": isim("4.2.20", wrapped(0x80, text("URI")).unjudged()),
		"EF.IMSDCI": isim("4.2.23", seq(openEnum("data channel", names{
			0: "not allowed", 1: "allowed after the session is set up", 2: "allowed while the session is set up",
		}))),
		"EF.IMSConfigData":    isim("4.2.18", configuration),
		"EF.MuDMiDConfigData": isim("4.2.21", configuration),
		"EF.XCAPConfigData":   isim("4.2.19", objects(tag(0x80, octets("connection policy", rest).secret())).unjudged()), // it holds passwords

		"EF.UICCIARI":        usim("4.2.95", sole(0x80, text("IARI"))),
		"EF.ePDGId":          usim("4.2.103", servers),
		"EF.ePDGSelection":   usim("4.2.104", gateways),
		"EF.ePDGIdEm":        usim("4.2.104a", servers),
		"EF.ePDGSelectionEm": usim("4.2.105", gateways),
		"EF.FromPreferred":   usim("4.2.106", seq(flag("From header", 0x01, "not used", "used"))),
		"EF.PSISMSC":         usim("4.5.9", sole(0x80, text("URI"))),
	}
}

// document is XML or the like, which is told by its size as it would fill the screen.
func document(name string) part {
	return field(name, rest, Words, func(v *value) {
		v.Value = fmt.Sprintf("%s with CRC %08X", plural.Count(len(v.Raw), "byte"), crc32.ChecksumIEEE(v.Raw))
	})
}

// serverAddress is a type, then a name or an IP address.
func serverAddress(name string) part {
	return group(name,
		enum("type", names{0: "FQDN", 1: "IPv4", 2: "IPv6"}).unshown(),
		choice("type", "address", map[int]part{0: text(""), 1: ipAddress(4), 2: ipAddress(16)}),
	).says("{address}")
}
