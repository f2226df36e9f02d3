package content

import (
	"iter"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
)

// phoneBookKinds are the files that EF.PBR lists, from tag C0 on.
var phoneBookKinds = [...]string{
	"EF.ADN", "EF.IAP", "EF.EXT1", "EF.SNE", "EF.ANR", "EF.PBC", "EF.GRP", "EF.AAS", "EF.GAS", "EF.UID", "EF.EMAIL", "EF.CCP1", "EF.PURI",
}

const firstPhoneBookTag = 0xC0

// PhoneBookFiles yields the kind, such as "EF.ADN", and the identifier of each file in a record of EF.PBR.
func PhoneBookFiles(record []byte) iter.Seq2[string, fcp.FID] {
	return func(yield func(string, fcp.FID) bool) {
		for link := range tlv.All(record) {
			for entry := range tlv.All(link.Value) {
				kind := int(entry.Tag) - firstPhoneBookTag
				if kind >= 0 && kind < len(phoneBookKinds) && len(entry.Value) >= 2 && !yield(phoneBookKinds[kind], fcp.ReadFID(entry.Value)) {
					return
				}
			}
		}
	}
}

func phoneBookFiles() codings {
	// The SFI is left out where the file has none.
	member := picked(func(_ []byte, size int) part {
		if size > 2 {
			return seq(fileID("file"), code("SFI", 1))
		}
		return seq(fileID("file"))
	}).says("{file}", " (SFI {SFI})")
	var kinds []object
	for i, kind := range phoneBookKinds {
		kinds = append(kinds, tag(tlv.Tag(firstPhoneBookTag+i), member.named(kind)))
	}
	members := objects(kinds...)
	counter := func(name string, size int) part { return seq(code(name, size)).volatile() }
	return codings{
		"EF.PBR": usim("4.4.2.1", objects(tag(0xA8, members.named("type 1")).required(), tag(0xA9, members.named("type 2")), tag(0xAA, members.named("type 3"))).
			says("{type 1}")),
		"EF.IAP": usim("4.4.2.2", repeat(pointer("link", ""))),
		"EF.ADN": usim("4.4.2.3", diallingNumber("EF.CCP1", "EF.EXT1")),
		"EF.PBC": usim("4.4.2.5", seq(flag("state", 0x01, "", "modified"), numeric("hidden by", 1, func(v *value) string {
			return choose(v.Number == 0, "", "the application in EF.DIR record "+decimal(v))
		})).volatile()),
		"EF.GRP": usim("4.4.2.6", repeat(pointer("group", "EF.GAS"))),
		"EF.AAS": usim("4.4.2.7", alpha("name", rest).personal()),
		"EF.GAS": usim("4.4.2.8", alpha("name", rest).personal()),
		"EF.ANR": usim("4.4.2.9", seq(pointer("description", "EF.AAS"), phoneNumber("number"), pointer("capability", "EF.CCP1"), pointer("extension", "EF.EXT1"),
			entryLink()).says("{number}", ", {entry}", ", with {extension}")),
		"EF.SNE":   usim("4.4.2.10", linkedText("name")),
		"EF.EMAIL": usim("4.4.2.13", linkedText("address")),
		"EF.PURI":  usim("4.4.2.15", seq(leading(sole(0x80, text("URI"))), padded("entry")).says("{URI}").personal()),
		"EF.UID":   usim("4.4.2.12.1", seq(numeric("identifier", 2, func(v *value) string { return choose(v.Number == 0, "", decimal(v)) })).volatile()),
		"EF.PSC":   usim("4.4.2.12.2", counter("synchronisation counter", 4)),
		"EF.CC":    usim("4.4.2.12.3", counter("change counter", 2)),
		"EF.PUID":  usim("4.4.2.12.4", counter("previous identifier", 2)),
	}
}

// entryLink ends a record of a type 2 file. The SFI tells which of several EF.ADN is meant.
func entryLink() part {
	return group("entry", code("SFI", 1), number("record", 1)).says("entry {record}")
}

// linkedText is a text that ends in an entryLink if EF.PBR lists its file as type 2. The record
// shows that by itself: text does not go on after padding, and hardly ends in what could be an SFI.
func linkedText(name string) part {
	const largestSFI = 30
	alone := alpha(name, rest)
	return picked(func(data []byte, _ int) part {
		if n := len(data); n > 2 && (data[n-3] == 0xFF || data[n-2] == 0xFF || data[0] < 0x80 && data[n-2] <= largestSFI && data[n-1] != 0xFF) {
			return seq(alone, entryLink())
		}
		return seq(alone)
	}).says("{"+name+"}", ", {entry}").personal()
}
