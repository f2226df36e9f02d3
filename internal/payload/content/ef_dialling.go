package content

func diallingFiles() codings {
	return codings{
		"EF.ECC": usim("4.2.21", seq(dialled("code", 3), alpha("name", rest),
			flags("category", "police", "ambulance", "fire brigade", "marine guard", "mountain rescue", "manual eCall", "automatic eCall"),
		).byFirst().says("{code}", " {name}")),
		"DF.GSM/EF.ECC": sim("10.3.27", repeat(dialled("code", 3))),

		"EF.FDN":    usim("4.2.24", diallingNumber("EF.CCP2", "EF.EXT2")),
		"EF.MSISDN": usim("4.2.26", diallingNumber("EF.CCP2", "EF.EXT5")),
		"EF.SDN":    usim("4.2.29", diallingNumber("EF.CCP2", "EF.EXT3")),
		"EF.MBDN":   usim("4.2.60", diallingNumber("EF.CCP2", "EF.EXT6")),
		"EF.ADN":    usim("4.4.2.3", diallingNumber("EF.CCP1", "EF.EXT1")),
		"EF.AAS":    usim("4.4.2.7", alpha("name", rest).personal()),
		"EF.GAS":    usim("4.4.2.8", alpha("name", rest).personal()),
	}
}

// diallingNumber is the record of TS 31.102 clause 4.4.2.3, with what some files have after it.
func diallingNumber(capabilities, extensions string, more ...part) part {
	return seq(append([]part{
		alpha("name", rest).personal(), phoneNumber("number"), pointer("capability", capabilities), pointer("extension", extensions),
	}, more...)...).says("{number}", " {name}")
}
