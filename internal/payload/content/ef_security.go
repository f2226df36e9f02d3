package content

import "fmt"

func securityFiles() codings {
	key := func(name string, size int) part { return octets(name, size).secret() }
	keys := seq(keySet(), key("CK", 16), key("IK", 16)).says("{key set}").volatile()
	gsmKey := seq(key("Kc", 8), keySet()).says("{key set}").volatile()
	start := func(name string) part { return number(name, 3).bits(0x0FFFFF) }
	algorithms := func(name string) part {
		return numeric(name, 1, func(v *value) string { return fmt.Sprintf("ciphering %d, integrity %d", v.Number>>4&7, v.Number&7) })
	}
	context := func(keyName string, more ...object) part {
		return wrapped(0xA0, objects(append(more, tag(0x80, keySet()).required(), tag(0x81, key(keyName, 32)),
			tag(0x82, code("uplink count", 4)), tag(0x83, code("downlink count", 4)), tag(0x84, algorithms("algorithms")))...).says("{key set}")).volatile()
	}
	fiveGContext := context("KAMF", tag(0x85, algorithms("EPS algorithms")), tag(0x86, plmn("network")))
	cipher := func(name string) part {
		return enum(name, names{0: "no ciphering", 1: "A5/1", 2: "A5/2", 3: "A5/3", 4: "A5/4", 5: "A5/5", 6: "A5/6", 7: "A5/7"})
	}
	groupCiphers := repeat(group("group", cipher("first key"), cipher("second key")).says("{first key}", " and {second key}"))
	rootKey := func(more ...part) part {
		return seq(append([]part{
			flag("descriptor", 0x01, "valid", ""), yesOrNo("authority"), enum("type", names{0: "WTLS", 1: "X.509", 2: "X9.68"}),
			fileID("file"), number("offset", 2), number("length", 2), counted(octets("key identifier", rest)),
		}, more...)...).byFirst()
	}
	return codings{
		"EF.Keys":      usim("4.2.3", keys),
		"EF.KeysPS":    usim("4.2.4", keys),
		"EF.Kc":        usim("4.4.3.1", gsmKey),
		"EF.KcGPRS":    usim("4.4.3.2", gsmKey),
		"EF.START-HFN": usim("4.2.51", seq(start("START CS"), start("START PS")).volatile()),
		"EF.THRESHOLD": usim("4.2.52", seq(start("largest START"))),
		"EF.Hiddenkey": usim("4.2.42", seq(key("hidden key", 4))),
		"EF.DCK":       usim("4.2.49", seq(key("network key", 4), key("subset key", 4), key("provider key", 4), key("corporate key", 4))),
		"EF.eAKA":      usim("4.2.114", seq(flag("enhanced SQN calculation", 0x01, "not supported", "supported"))),
		"EF.VGCSCA":    usim("4.2.77", groupCiphers),
		"EF.VBSCA":     usim("4.2.78", groupCiphers),

		"EF.EPSNSC":      usim("4.2.92", context("KASME")),
		"EF.5GS3GPPNSC":  usim("4.4.11.4", fiveGContext),
		"EF.5GSN3GPPNSC": usim("4.4.11.5", fiveGContext),
		"EF.5GAUTHKEYS": usim("4.4.11.6", objects(tag(0x80, key("KAUSF", 32)), tag(0x81, key("KSEAF", 32)), tag(0x82, key("KSEAF for non-3GPP access", 32)),
			tag(0x83, number("SOR counter", 2)), tag(0x84, number("parameter update counter", 2))).volatile()),
		"EF.WRI": usim("4.4.5.6", objects(tag(0x80, text("identity").unjudged().personal()), tag(0x81, key("master key", rest)),
			tag(0x82, octets("counter", rest))).volatile()),

		"EF.GBABP":      usim("4.2.79", seq(counted(octets("RAND", rest)), counted(text("B-TID").unjudged()), counted(text("key lifetime").unjudged())).personal().volatile()),
		"EF.GBANL":      usim("4.2.83", objects(tag(0x80, octets("NAF", rest)), tag(0x81, text("B-TID").unjudged())).personal().volatile()),
		"EF.NAFKCA":     usim("4.2.87", wrapped(0x80, text("address"))),
		"EF.AC_GBAUAPI": isim("4.2.22", wrapped(0x80, seq(counted(octets("AID", rest)), counted(octets("NAF", rest)))).unjudged()),
		"EF.MSK": usim("4.2.80", seq(octets("key domain", 3), number("keys", 1),
			repeat(group("key", octets("identifier", 4), code("time stamp", 4)).byFirst())).byFirst().volatile()),
		"EF.MUK": usim("4.2.81", objects(tag(0xA0, objects(tag(0x80, octets("IDr", rest)), tag(0x82, octets("IDi", rest)))),
			tag(0x81, octets("time stamp", rest))).personal().volatile()),

		"EF.ORPK":  usim("4.4.4.2", rootKey()),
		"EF.ARPK":  usim("4.4.4.3", rootKey()),
		"EF.TPRPK": usim("4.4.4.4", rootKey(counted(octets("certificate identifier", rest)))),
		"EF.TKCDF": usim("4.4.4.5", seq(padded("certificates"))),
		"EF.CERT":  usim("L.6.1.1", seq(padded("certificate"))),
		// The clause gives the serial number the tag of the common name.
		"EF.RNid":   usim("L.6.2.1", objects(tag(0x80, text("country")), tag(0x81, text("organisation")), tag(0x82, text("name")).many())),
		"EF.SCCmax": usim("L.6.2.2", seq(octets("largest counter", 8))),
	}
}

// keySet is a key set identifier or ciphering key sequence number.
func keySet() part {
	const noKey = 7
	return numeric("key set", 1, func(v *value) string { return choose(v.Number == noKey, "no keys", fmt.Sprint("key set ", v.Number)) }).bits(noKey)
}
