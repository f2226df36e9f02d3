package content

import "fmt"

func networkFiles() codings {
	networks := repeat(plmn("entry")).or("no networks")
	selector := repeat(group("entry", plmn("network"), numeric("technologies", 2, technologies).evenFF()).byFirst().
		says("{network}", " ({technologies})")).or("no networks")
	presentation := enum("presentation", names{0: "no preference", 1: "show the first available only", 2: "show all available"})
	wlanName := seq(counted(text("WSID").unjudged())).says("{WSID}") // any bytes are allowed
	return codings{
		"EF.PLMNwAcT":  usim("4.2.5", selector),
		"EF.OPLMNwAcT": usim("4.2.53", selector),
		"EF.HPLMNwAcT": usim("4.2.54", selector),
		"EF.FPLMN":     usim("4.2.16", networks), // not volatile: a new entry often tells why a phone has no service
		"EF.EHPLMN":    usim("4.2.84", networks),
		"EF.PLMNsel":   sim("10.3.4", networks),

		"EF.SPN": usim("4.2.12", seq(
			overlay(flag("network name at home", 0x01, "not required", "required").evenFF(), flag("provider name when roaming", 0x02, "required", "not required").evenFF()),
			alpha("name", rest),
		).says("{name}").or("no name")),
		"EF.PNN": usim("4.2.58", objects(tag(0x43, networkName("full name")).required(), tag(0x45, networkName("short name")),
			tag(0x80, alpha("additional information", rest))).says("{full name}")),
		"EF.OPL":   usim("4.2.59", operatorEntry(2)),
		"EF.OPL5G": usim("4.4.11.9", operatorEntry(3)),
		"EF.SPDI":  usim("4.2.66", wrapped(0xA3, wrapped(0x80, networks))),
		"EF.SPNI":  usim("4.2.88", objects(icons()...)),
		"EF.PNNI":  usim("4.2.89", objects(icons()...)),

		"EF.HPPLMN": usim("4.2.6", numeric("search period", 1, searchPeriod)),
		"EF.CNL": usim("4.2.50", repeat(group("entry", plmn("network"), digits("subset", 1), digits("provider", 1), digits("corporate", 1)).byFirst().
			says("{network}", " subset {subset}", " provider {provider}", " corporate {corporate}")).or("no networks")),
		"EF.EHPLMNPI": usim("4.2.85", presentation),
		"EF.LRPLMNSI": usim("4.2.86", enum("first choice", names{0: "last registered network first", 1: "home or last registered network first"})),

		"EF.UPLMNWLAN": usim("4.4.5.2", networks),
		"EF.OPLMNWLAN": usim("4.4.5.3", networks),
		"EF.UWSIDL":    usim("4.4.5.4", wlanName.personal()),
		"EF.OWSIDL":    usim("4.4.5.5", wlanName),
		"EF.HWSIDL":    usim("4.4.5.7", wlanName),
		"EF.WEHPLMNPI": usim("4.4.5.8", presentation),
		"EF.WHPI":      usim("4.4.5.9", enum("first choice", names{0: "last registered network first", 1: "home network first"})),
		"EF.WLRPLMN":   usim("4.4.5.10", plmn("network").volatile()),
		"EF.HPLMNDAI":  usim("4.4.5.11", enum("direct access", names{0: "direct access disabled", 1: "direct access enabled"})),
	}
}

// searchPeriod counts steps of 6 minutes, or of hours for NB-IoT, EC-GSM-IoT and category M1 (TS 23.122).
func searchPeriod(v *value) string {
	switch n := v.Number; {
	case n == 0:
		return "no search"
	case n <= 0x50:
		return fmt.Sprintf("search every %d minutes (IoT: %d hours)", 6*n, max(2*n, 4*n-80))
	}
	return fmt.Sprintf("search at the default period (%02X)", v.Number)
}

// icons are the links to an icon of TS 31.102 clause 4.2.88. The record is one of EF.IMG, under DF.GRAPHICS.
func icons() []object {
	use := enum("use", names{1: "replaces the name", 2: "beside the name"})
	return []object{
		tag(0x80, group("icon", use, text("link")).says("{link}", " ({use})")).many(),
		tag(0x81, group("icon", use, number("image", 1)).says("EF.IMG record {image}", " ({use})")).many(),
	}
}

// technologies follows TS 31.102 clause 4.2.5.
func technologies(v *value) string {
	if blank(v.Raw) {
		return "all technologies"
	}
	first, second := v.Raw[0], v.Raw[1]
	set := setBits(v.Raw, "satellite NB-S1", "satellite WB-S1", "satellite NG-RAN", "NG-RAN", "", "", "", "UTRAN")
	if first&0x40 != 0 {
		set = append(set, [4]string{"E-UTRAN", "E-UTRAN NB-S1", "E-UTRAN WB-S1", "E-UTRAN"}[first>>4&3])
	}
	if second&0x80 != 0 {
		set = append(set, [4]string{"GSM", "GSM without EC-GSM-IoT", "EC-GSM-IoT", "GSM"}[second>>2&3])
	}
	set = append(set, setBits([]byte{second >> 4}, "cdma2000 1xRTT", "cdma2000 HRPD", "GSM COMPACT")...)
	return listOr(set, "no access technology")
}

// operatorEntry is a record of EF.OPL or EF.OPL5G, which differ in the size of an area code.
func operatorEntry(areaSize int) part {
	return seq(
		wildPLMN("network"),
		group("areas", code("from", areaSize).evenFF(), code("to", areaSize).evenFF()).says("{from} to {to}"),
		pointer("name", "EF.PNN").or("name from elsewhere"),
	).byFirst().says("{network}", ": {name}")
}
