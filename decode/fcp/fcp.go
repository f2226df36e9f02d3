// Package fcp decodes file control parameters, the PIN status template and
// access rules (TS 102 221 clauses 9 and 11.1.1). It reads what is there,
// and does not check that an FCP has the objects that the standard asks for.
package fcp

import (
	"errors"
	"fmt"

	"github.com/tracecheck/tracecheck/decode/tlv"
)

// The tags of an FCP (TS 102 221 clause 11.1.1.3).
const (
	TagTemplate    tlv.Tag = 0x62
	TagSize        tlv.Tag = 0x80
	TagTotalSize   tlv.Tag = 0x81
	TagDescriptor  tlv.Tag = 0x82
	TagID          tlv.Tag = 0x83
	TagAID         tlv.Tag = 0x84
	TagOldSecurity tlv.Tag = 0x86 // dropped in Rel-6
	TagSFI         tlv.Tag = 0x88
	TagLifeCycle   tlv.Tag = 0x8A
	TagReferenced  tlv.Tag = 0x8B
	TagCompact     tlv.Tag = 0x8C
	TagProprietary tlv.Tag = 0xA5
	TagExpanded    tlv.Tag = 0xAB
	TagPINStatus   tlv.Tag = 0xC6
)

// The tags inside the proprietary information (TS 102 221 clause 11.1.1.4.6).
const (
	TagCharacteristics tlv.Tag = 0x80
	TagPower           tlv.Tag = 0x81
	TagMinimumClock    tlv.Tag = 0x82
	TagFreeMemory      tlv.Tag = 0x83
	TagFileDetails     tlv.Tag = 0x84
	TagReservedSize    tlv.Tag = 0x85
	TagMaximumSize     tlv.Tag = 0x86
)

var tagNames = map[tlv.Tag]string{
	TagSize: "file size", TagTotalSize: "total size", TagDescriptor: "file descriptor",
	TagID: "file identifier", TagAID: "AID", TagOldSecurity: "security attributes", TagSFI: "SFI",
	TagLifeCycle: "life cycle status", TagReferenced: "access rule reference",
	TagCompact: "compact access rule", TagProprietary: "proprietary information",
	TagExpanded: "expanded access rule", TagPINStatus: "PIN status",
}

var proprietaryTagNames = map[tlv.Tag]string{
	TagCharacteristics: "UICC characteristics", TagPower: "application power",
	TagMinimumClock: "minimum clock", TagFreeMemory: "free memory", TagFileDetails: "file details",
	TagReservedSize: "reserved size", TagMaximumSize: "maximum size", 0x87: "system commands",
	0x88: "environment class", 0x89: "secured toolkit", 0x8A: "test state", 0x8B: "test criterion",
}

// TagName names a tag inside the FCP template; it is empty for any other.
func TagName(tag tlv.Tag) string { return tagNames[tag] }

// ProprietaryTagName names a tag inside A5; it is empty for a private or unknown one.
func ProprietaryTagName(tag tlv.Tag) string { return proprietaryTagNames[tag] }

// ErrNotFCP is returned for data that does not start with tag 62.
var ErrNotFCP = errors.New("the data does not start with tag 62")

// NoSize is the Size of an FCP whose tag 80 is missing or empty.
const NoSize = -1

// FCP is the description of a file. A field whose object is missing or
// malformed is zero, except Size, which is then NoSize. Of a tag that comes
// twice, the fields hold the first.
type FCP struct {
	Raw         []byte       // all that was given to Parse; the other slices of bytes point into it
	Objects     []tlv.Object // in the card's order
	Proprietary []tlv.Object // inside A5, up to the first unreadable one

	Structure                 Structure
	Shareable                 bool
	RecordLength, RecordCount int // of a linear fixed or cyclic EF
	ID                        FID // an ADF need not have one
	AID                       []byte
	LifeCycle                 LifeCycle
	Size                      int // in bytes, from tag 80
	Security                  Security
	PINs                      []PINStatus
	// PINError says what is wrong with the PIN status template, if anything.
	PINError error
}

// Parse decodes an FCP from a copy of data, and ignores what follows the
// template. It fails with ErrNotFCP, or with an error of package tlv if the
// template or an object directly in it is unreadable. Faults further in are
// left in Security.Err and PINError.
func Parse(data []byte) (*FCP, error) {
	if len(data) == 0 || tlv.Tag(data[0]) != TagTemplate {
		return nil, ErrNotFCP
	}
	f := &FCP{Raw: append([]byte(nil), data...), Size: NoSize, Objects: make([]tlv.Object, 0, 8)}
	template, _, err := tlv.Read(f.Raw)
	if err == nil {
		err = tlv.Validate(template.Value)
	}
	if err != nil {
		return nil, err
	}
	for object := range tlv.All(template.Value) {
		if !f.Has(object.Tag) {
			f.read(object)
		}
		f.Objects = append(f.Objects, object)
	}
	return f, nil
}

func (f *FCP) read(object tlv.Object) {
	value := object.Value
	switch object.Tag {
	case TagDescriptor:
		f.readDescriptor(value)
	case TagID:
		if len(value) == 2 {
			f.ID = ReadFID(value)
		}
	case TagAID:
		f.AID = value
	case TagProprietary:
		for inner := range tlv.All(value) {
			f.Proprietary = append(f.Proprietary, inner)
		}
	case TagLifeCycle:
		if len(value) == 1 {
			f.LifeCycle = LifeCycle(value[0])
		}
	case TagSize:
		if len(value) > 0 {
			f.Size = tlv.Uint(value)
		}
	case TagReferenced, TagCompact, TagExpanded:
		f.Security = parseSecurity(object)
	case TagPINStatus:
		f.PINs, f.PINError = parsePINStatus(value)
	}
}

// readDescriptor follows TS 102 221 table 11.5.
func (f *FCP) readDescriptor(value []byte) {
	if len(value) == 0 {
		return
	}
	f.Shareable = value[0]&0x40 != 0
	switch value[0] &^ 0x40 {
	case 0x38:
		f.Structure = Directory
	case 0x39:
		f.Structure = BERTLV
	case 0x01, 0x09:
		f.Structure = Transparent
	case 0x02, 0x0A:
		f.Structure = LinearFixed
	case 0x06, 0x0E:
		f.Structure = Cyclic
	}
	if f.Structure.HasRecords() && len(value) == 5 {
		f.RecordLength, f.RecordCount = tlv.Uint(value[2:4]), int(value[4])
	}
}

func find(objects []tlv.Object, tag tlv.Tag) ([]byte, bool) {
	for _, object := range objects {
		if object.Tag == tag {
			return object.Value, true
		}
	}
	return nil, false
}

// Find returns the value of the first top-level object with the tag.
func (f *FCP) Find(tag tlv.Tag) (value []byte, found bool) { return find(f.Objects, tag) }

// FindProprietary returns the value of the first object inside A5 with the tag.
func (f *FCP) FindProprietary(tag tlv.Tag) (value []byte, found bool) {
	return find(f.Proprietary, tag)
}

// Has reports whether a top-level object is present.
func (f *FCP) Has(tag tlv.Tag) bool {
	_, found := f.Find(tag)
	return found
}

// SFI returns an EF's short identifier, or NoSFI. Without tag 88 it is the low
// five bits of the file identifier (TS 102 221 clause 11.1.1.4.8). An empty tag
// 88, a value that is not Valid and a directory all give NoSFI.
func (f *FCP) SFI() SFI {
	sfi := NoSFI
	switch value, found := f.Find(TagSFI); {
	case f.Structure == Directory:
	case !found:
		sfi = SFI(f.ID & 0x1F)
	case len(value) == 1:
		sfi = SFI(value[0] >> 3)
	}
	if !sfi.Valid() {
		return NoSFI
	}
	return sfi
}

// FID is a file identifier.
type FID uint16

// The reserved identifiers (TS 102 221 clause 8.6).
const (
	MF                 FID = 0x3F00
	CurrentApplication FID = 0x7FFF
)

// ReadFID reads the first two bytes of data, and panics if there are fewer.
func ReadFID(data []byte) FID { return FID(data[0])<<8 | FID(data[1]) }

func (id FID) String() string { return fmt.Sprintf("%04X", uint16(id)) }

// SFI is a short file identifier.
type SFI uint8

// NoSFI stands for a file without an SFI, and in a command for the current EF.
const NoSFI SFI = 0

// Valid reports whether a file can have this SFI.
func (s SFI) Valid() bool { return s >= 1 && s <= 30 }

func (s SFI) String() string { return fmt.Sprintf("%02X", uint8(s)) }
