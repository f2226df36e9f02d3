package content

import "strings"

// gsmFiles are those that only a 2G SIM has.
func gsmFiles() codings {
	title, icon := alpha("title", rest), group("icon", flag("use", 0x01, "replaces the name", "beside the name"), number("image", 1))
	return codings{
		// The languages of TS 23.038 clause 5.
		"EF.LP": sim("10.3.1", repeat(openEnum("language", names{
			0: "German", 1: "English", 2: "Italian", 3: "French", 4: "Spanish", 5: "Dutch", 6: "Swedish", 7: "Danish", 8: "Portuguese",
			9: "Finnish", 10: "Norwegian", 11: "Greek", 12: "Turkish", 13: "Hungarian", 14: "Polish", 15: "unspecified",
			0x20: "Czech", 0x21: "Hebrew", 0x22: "Arabic", 0x23: "Russian", 0x24: "Icelandic",
		}))),
		"EF.Phase": sim("10.3.19", openEnum("phase", names{0: "phase 1", 2: "phase 2", 3: "phase 2 with profile download"})),
		// The top bit of a toolkit tag is free.
		"EF.SUME": sim("10.3.34", objects(tag(0x05, title), tag(0x85, title), tag(0x1E, icon), tag(0x9E, icon)).says("{title}")),
	}
}

// gsmTwins are the files of DF.GSM that are coded as in a USIM, with their subclauses of TS 51.011 clause 10.3.
const gsmTwins = `IMSI:2 Kc:3 HPPLMN:5 ACMmax:6 ACM:8 GID1:9 GID2:10 SPN:11 PUCT:12 CBMI:13 ACC:15 FPLMN:16 LOCI:17 VGCS:20 VGCSS:21
	VBS:22 VBSS:23 eMLPP:24 AAeM:25 CBMID:26 CBMIR:28 DCK:29 CNL:30 NIA:31 KcGPRS:32 PLMNwAcT:35 OPLMNwAcT:36 HPLMNwAcT:37 CPBCCH:38
	InvScan:39 PNN:41 OPL:42 MBDN:43 MBI:44 MWIS:45 CFIS:46 EXT6:48 EXT7:49 SPDI:50`

func (all codings) addGSMTwins() {
	for twin := range strings.FieldsSeq(gsmTwins) {
		name, subclause, _ := strings.Cut(twin, ":")
		all["DF.GSM/EF."+name] = sim("10.3."+subclause, all["EF."+name].root)
	}
}
