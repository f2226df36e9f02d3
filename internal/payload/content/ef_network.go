package content

func networkFiles() codings {
	networks := repeat(plmn("entry")).or("no networks")
	selector := repeat(group("entry", plmn("network"), numeric("technologies", 2, technologies).evenFF()).byFirst().
		says("{network}", " ({technologies})")).or("no networks")
	return codings{
		"EF.PLMNwAcT":  usim("4.2.5", selector),
		"EF.OPLMNwAcT": usim("4.2.53", selector),
		"EF.HPLMNwAcT": usim("4.2.54", selector),
		"EF.FPLMN":     usim("4.2.16", networks.volatile()),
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
	}
}

// technologies follows TS 31.102 clause 4.2.5.
func technologies(v *value) string {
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
