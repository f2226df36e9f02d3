package content

func imsFiles() codings {
	servers := objects(tag(0x80, serverAddress("server")).many()).listing()
	return codings{
		"EF.IMPI":     isim("4.2.2", wrapped(0x80, text("identity")).personal()),
		"EF.DOMAIN":   isim("4.2.3", wrapped(0x80, text("domain"))),
		"EF.IMPU":     isim("4.2.4", wrapped(0x80, text("identity")).personal()),
		"EF.P-CSCF":   isim("4.2.8", servers),
		"EF.ePDGId":   usim("4.2.103", servers),
		"EF.ePDGIdEm": usim("4.2.104a", servers),
	}
}

// serverAddress is a type, then a name or an IP address.
func serverAddress(name string) part {
	return group(name,
		enum("type", names{0: "FQDN", 1: "IPv4", 2: "IPv6"}).unshown(),
		choice("type", "address", map[int]part{0: text(""), 1: ipAddress(4), 2: ipAddress(16)}),
	).says("{address}")
}
