package decode

import "encoding/binary"

type fileID uint16

const (
	// anApplication stands for an ADF, for DF.GSM and for a directory not yet shown.
	anApplication fileID = 0
	masterFile    fileID = 0x3F00
	gsmAccess     fileID = 0x5F3B
	fiveGS        fileID = 0x5FC0
)

// privateFile is a file whose content modems keep out of their logs.
type privateFile struct {
	directory, id fileID
	sfi           byte
	records       bool
	// identity: a blank one is a fault worth telling, so FF is not lightly excused.
	identity bool
}

// privateFiles follows TS 31.102 clause 4 and TS 51.011 clause 10.3.
var privateFiles = [...]privateFile{
	{directory: masterFile, id: 0x2FE2, sfi: 0x02, identity: true}, // ICCID
	{id: 0x6F07, sfi: 0x07, identity: true},                        // IMSI
	{id: 0x6F08, sfi: 0x08},                                        // Keys
	{id: 0x6F09, sfi: 0x09},                                        // KeysPS
	{id: 0x6F20},                                                   // Kc
	{id: 0x6F52},                                                   // KcGPRS
	{id: 0x6F53},                                                   // LOCIGPRS
	{id: 0x6F73, sfi: 0x0C},                                        // PSLOCI
	{id: 0x6F7E, sfi: 0x0B},                                        // LOCI
	{id: 0x6FE3, sfi: 0x1E},                                        // EPSLOCI
	{id: 0x6FE4, sfi: 0x18, records: true},                         // EPSNSC
	{directory: gsmAccess, id: 0x4F20, sfi: 0x01},                  // Kc
	{directory: gsmAccess, id: 0x4F52, sfi: 0x02},                  // KcGPRS
	{directory: fiveGS, id: 0x4F01, sfi: 0x01},                     // 5GS3GPPLOCI
	{directory: fiveGS, id: 0x4F02, sfi: 0x02},                     // 5GSN3GPPLOCI
	{directory: fiveGS, id: 0x4F03, sfi: 0x03, records: true},      // 5GS3GPPNSC
	{directory: fiveGS, id: 0x4F04, sfi: 0x04, records: true},      // 5GSN3GPPNSC
	{directory: fiveGS, id: 0x4F05, sfi: 0x05},                     // 5GAUTHKEYS
}

// selection is as much of a channel's state as the logger itself goes by.
type selection struct {
	directory, file fileID
}

// follow goes by the first byte of each identifier (TS 102 221 clause 8.2).
func (s *selection) follow(x *Exchange) {
	const byParent, byAID = 0x03, 0x04
	switch {
	case x.Refused():
		return
	case x.P1 == byParent || x.P1 == byAID:
		*s = selection{}
		return
	}
	for path := x.Data; len(path) >= 2; path = path[2:] {
		switch id := fileID(binary.BigEndian.Uint16(path)); path[0] {
		case 0x3F, 0x5F:
			*s = selection{directory: id}
		case 0x7F:
			*s = selection{}
		case 0x2F:
			*s = selection{masterFile, id}
		case 0x6F:
			*s = selection{anApplication, id}
		default:
			s.file = id
		}
	}
}

// target returns the private file that a read or an update works on, or nil.
func (s *selection) target(x *Exchange) *privateFile {
	records := x.Command == ReadRecord || x.Command == UpdateRecord
	var sfi byte
	if records {
		sfi = x.P2 >> 3
	} else if x.P1&0x80 != 0 {
		sfi = x.P1 & 0x1F
	}
	if sfi != 0 {
		s.file = 0
	}
	for i := range privateFiles {
		file := &privateFiles[i]
		if (file.id == s.file || sfi != 0 && file.sfi == sfi) && file.directory == s.directory && file.records == records {
			s.file = file.id
			return file
		}
	}
	return nil
}
