package content

// mediaFiles hold images and what is needed to receive television.
func mediaFiles() codings {
	return codings{
		"EF.IMG": usim("4.6.1.1", seq(number("instances", 1), repeat(group("instance",
			number("width", 1), number("height", 1), enum("coding", names{0: "", 0x11: "black and white", 0x21: "colour", 0x22: "colour with transparency"}),
			fileID("file"), number("offset", 2), number("length", 2),
		).byFirst().says("{width}x{height}", " {coding}", " in file {file}")))),
		"EF.IIDF":         usim("4.6.1.2", seq(padded("image data"))),
		"EF.ICE_graphics": usim("4.6.1.3", anyObject(octets("JPEG image", rest)).personal()),
		"EF.TVCONFIG": usim("4.2.108", seq(plmn("network"), objects(
			tag(0xA0, repeat(group("TMGI", octets("service", 3), plmn("network"), fileID("description file"), flags("type", "announcement", "user service")))),
			tag(0xA1, repeat(number("EARFCN", 4))),
		)).byFirst()),
		"EF.TVUSD": usim("4.4.10.2", objects(tag(0xA0, octets("service description", rest)))),
	}
}
