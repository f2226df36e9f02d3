package content

import "github.com/tracecheck/tracecheck/decode/tlv"

// missionCriticalData are the services of EF.MST, and the objects of EF.MCS_CONFIG from tag 80 on.
var missionCriticalData = []string{
	"MCPTT UE configuration", "MCPTT user profile", "MCS group configuration", "MCPTT service configuration", "MCS UE initial configuration",
	"MCData UE configuration", "MCData user profile", "MCData service configuration",
	"MCVideo UE configuration", "MCVideo user profile", "MCVideo service configuration",
}

// directFiles configure traffic between terminals: ProSe, V2X and mission critical services.
func directFiles() codings {
	parameters := func(declared ...object) part { return wrapped(0xA0, objects(declared...)) }
	inNetwork := func(more ...object) part { return parameters(append(more, tag(0x80, plmn("network")).required())...) }
	radio := func(first, second string) part {
		return seq(flags("allowed out of coverage", first, second),
			objects(tag(0xA0, objects(tag(0x80, area()).many(), tag(0x81, octets("radio parameters", rest))).named("set")).many()))
	}
	versions := names{1: "IPv4", 2: "IPv6"}
	security := octets("security", rest).secret()
	minutes := func(name string) part { return quantity(name, 3, "minute") }
	// The files of 5G ProSe share their tags, and TS 24.555 codes the values.
	fiveG := parameters(append(opaque(map[tlv.Tag]string{
		0x80: "served by NG-RAN", 0x81: "not served by NG-RAN", 0x82: "ProSe identifiers", 0x83: "default destinations for discovery",
		0x84: "group member discovery", 0x85: "validity timer", 0x86: "discovery UE ID", 0x87: "privacy", 0x88: "communication in NR-PC5",
		0x89: "path preferences", 0x8A: "default destinations of the relay", 0x8B: "relay service codes", 0x8C: "QoS mapping", 0x8D: "application servers",
		0x8E: "user info ID", 0x8F: "default destinations of the remote UE", 0x90: "N3IWF selection", 0x91: "NR transmission profiles",
		0x92: "privacy timer", 0x93: "PKMF address", 0x96: "reporting indicators", 0x97: "address for reports", 0x98: "DDNMF address",
	}), tag(0x94, minutes("collection period")), tag(0x95, minutes("reporting window")))...)
	var missionCritical []object
	for i, name := range missionCriticalData {
		missionCritical = append(missionCritical, tag(tlv.Tag(0x80+i), document(name).personal()))
	}
	// The size of the timer is that of TS 24.588.
	v2xPolicy := func(titles map[tlv.Tag]string) part {
		return wrapped(0xA0, seq(octets("validity timer", 5), code("indicators", 1), objects(opaque(titles)...)).unjudged())
	}
	return codings{
		"EF.PROSE_MON":       usim("4.4.8.2", inNetwork(tag(0x82, flags("models", "A monitoring", "B discoveree")))),
		"EF.PROSE_ANN":       usim("4.4.8.3", inNetwork(tag(0x81, octets("range", rest)), tag(0x82, flags("models", "A announcing", "B discoverer")))),
		"EF.PROSEFUNC":       usim("4.4.8.4", wrapped(0x80, serverAddress("server"))),
		"EF.PROSE_RADIO_COM": usim("4.4.8.5", radio("one to many", "one to one")),
		"EF.PROSE_RADIO_MON": usim("4.4.8.6", radio("model A monitoring", "model B discoveree")),
		"EF.PROSE_RADIO_ANN": usim("4.4.8.7", radio("model A announcing", "model B discoverer")),
		"EF.PROSE_POLICY": usim("4.4.8.8", parameters(tag(0x80, octets("group", 3)), tag(0x81, octets("UE", 3).personal()), tag(0x82, octets("multicast address", rest)),
			tag(0x83, enum("address type", versions)), tag(0x84, ipAddress(4).named("source")), tag(0x85, security), tag(0x86, octets("application group", rest)))),
		"EF.PROSE_PLMN": usim("4.4.8.9", inNetwork(tag(0x81, flags("allowed", "one to many", "one to one")))),
		"EF.PROSE_GC":   usim("4.4.8.10", objects(tag(0x80, group("group", octets("identifier", 3), code("PTK", 2), number("counter", 2))).many()).volatile()),
		"EF.PROSE_UIRC": usim("4.4.8.12", objects(tag(0x80, octets("server", rest)), tag(0x81, minutes("collection period")), tag(0x82, minutes("reporting window")),
			tag(0x83, number("report groups", 1)), tag(0x84, number("report first traffic", 1)), tag(0x85, number("report data sent", 1)),
			tag(0x86, number("report data received", 1)), tag(0x87, number("report times out of coverage", 1)), tag(0x88, number("report locations", 1)),
			tag(0x89, number("report radio parameters", 1)))),
		"EF.PROSE_GM_DISCOVERY": usim("4.4.8.12", parameters(tag(0x80, octets("user", 6).personal()), tag(0x81, octets("group", 3)), tag(0x82, octets("application group", rest)))),
		"EF.PROSE_RELAY":        usim("4.4.8.13", inNetwork(tag(0x81, flags("allowed", "act as a relay", "use a relay")))),
		"EF.PROSE_RELAY_DISCOVERY": usim("4.4.8.14", seq(octets("user", 6).personal(), objects(
			tag(0xA0, objects(tag(0x80, octets("service code", 3)), tag(0x81, octets("relay user", 6)),
				tag(0x82, enum("IP versions", names{1: "IPv4", 2: "IPv6", 3: "IPv4 and IPv6"})), tag(0x83, security)).named("remote UE")).many(),
			tag(0xA1, objects(tag(0x80, octets("service code", 3)), tag(0x81, enum("PDN type", versions)), tag(0x82, labels("APN").unjudged()),
				tag(0x83, octets("UE", 3)), tag(0x84, security)).named("relay")).many(),
		))),

		"EF.5G_PROSE_DD":    usim("4.4.13.3", fiveG),
		"EF.5G_PROSE_DC":    usim("4.4.13.4", fiveG),
		"EF.5G_PROSE_U2NRU": usim("4.4.13.5", fiveG),
		"EF.5G_PROSE_RU":    usim("4.4.13.6", fiveG),
		"EF.5G_PROSE_UIR":   usim("4.4.13.7", fiveG),
		"EF.5G_PROSE_U2URU": usim("4.4.13.8", fiveG.unjudged()),
		"EF.5G_PROSE_EU":    usim("4.4.13.9", fiveG.unjudged()),

		"EF.MCS_CONFIG": usim("4.6.4.2", objects(missionCritical...)),
		"EF.V2X_CONFIG": usim("4.6.5.3", objects(tag(0x80, document("configuration")))),
		"EF.V2XP_PC5": usim("4.6.5.4", v2xPolicy(map[tlv.Tag]string{
			0x80: "in coverage", 0x81: "out of coverage", 0x82: "transmission profiles", 0x83: "privacy", 0x84: "PC5 in E-UTRA", 0x85: "PC5 in NR",
		})),
		"EF.V2XP_Uu": usim("4.6.5.5", v2xPolicy(map[tlv.Tag]string{0x80: "PDU session parameters", 0x81: "networks"})),
	}
}
