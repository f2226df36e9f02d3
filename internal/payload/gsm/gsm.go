// Package gsm reads what a 2G SIM answers to SELECT and STATUS (TS 51.011 clauses 9.2.1 and 9.3).
package gsm

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// Offsets in every answer, in that for an EF, and in that for a directory.
const (
	sizeAt, idAt, typeAt = 2, 4, 6

	increaseAt, accessAt, statusAt, structureAt, recordLengthAt = 7, 8, 11, 13, 14

	characteristicsAt, directoriesAt, filesAt, codesAt = 13, 14, 15, 18
)

const typeMF, typeDF, typeEF = 0x01, 0x02, 0x04

// Answer describes a file or a directory. It may be cut short after the type: terminals ask for what they need.
type Answer []byte

// Read returns the response as an Answer, or nil if it is none.
func Read(response []byte) Answer {
	if len(response) <= typeAt {
		return nil
	}
	if kind := response[typeAt]; kind != typeMF && kind != typeDF && kind != typeEF {
		return nil
	}
	return response
}

// ID is the file's identifier.
func (a Answer) ID() fcp.FID { return fcp.ReadFID(a[idAt:]) }

func (a Answer) isEF() bool { return a[typeAt] == typeEF }

var structures = map[byte]fcp.Structure{0: fcp.Transparent, 1: fcp.LinearFixed, 3: fcp.Cyclic}

// Shape gives the structure and size as a UICC would.
func (a Answer) Shape() fcp.FCP {
	if !a.isEF() {
		return fcp.FCP{Structure: fcp.Directory, Size: fcp.NoSize}
	}
	f := fcp.FCP{Size: tlv.Uint(a[sizeAt:idAt])}
	if len(a) > structureAt {
		f.Structure = structures[a[structureAt]]
	}
	if f.Structure.HasRecords() && len(a) > recordLengthAt && a[recordLengthAt] > 0 {
		f.RecordLength = int(a[recordLengthAt])
		f.RecordCount = f.Size / f.RecordLength
	}
	return f
}

// characteristics is absent where the bytes that are specific to GSM are left blank, as in the MF of a
// card with several applications.
func (a Answer) characteristics() (value byte, given bool) {
	if len(a) <= characteristicsAt || a.isEF() {
		return 0, false
	}
	value = a[characteristicsAt]
	return value, value != 0xFF && (value != 0 || len(a) > codesAt && a[codesAt] != 0)
}

const voltageBits = 0x70

var voltages = map[byte]string{0x00: "5 V only", 0x10: "3 V", 0x30: "1.8 V"}

// Only5VNote is what a report says of such a SIM.
const Only5VNote = "the SIM says that it works at 5 V only; a terminal that supplies less, as today's do, will reject it"

// Only5V reports a directory that says that the SIM works at no lower voltage.
func (a Answer) Only5V() bool {
	value, given := a.characteristics()
	return given && value&voltageBits == 0
}

// State gives a directory's lowest voltage and CHV1, or says that an EF is invalidated.
func (a Answer) State() string {
	const valid = 0x01
	if a.isEF() && len(a) > statusAt && a[statusAt]&valid == 0 {
		return "invalidated"
	}
	value, given := a.characteristics()
	if !given {
		return ""
	}
	state := outline.Named(voltages, value&voltageBits, "voltage class") + ", CHV1 " + chv1(value)
	if len(a) > codesAt && a[codesAt]&initialised != 0 && (value&chv1Disabled == 0 || a[codesAt]&triesLeft == 0) {
		state += ", " + code(a[codesAt])
	}
	return state
}

const (
	chv1Disabled           = 0x80
	initialised, triesLeft = 0x80, 0x0F
)

func chv1(characteristics byte) string {
	if characteristics&chv1Disabled != 0 {
		return "disabled"
	}
	return "enabled"
}

func code(status byte) string {
	switch tries := status & triesLeft; {
	case status&initialised == 0:
		return "not initialised"
	case tries == 0:
		return "blocked"
	case tries == 1:
		return "1 try left"
	default:
		return fmt.Sprintf("%d tries left", tries)
	}
}

var conditions = map[byte]string{0x0: "always", 0x1: "CHV1", 0x2: "CHV2", 0x3: "RFU", 0xF: "never"}

func condition(level byte) string {
	if name, named := conditions[level]; named {
		return name
	}
	return fmt.Sprintf("ADM %X", level)
}

// Access lists an EF's access conditions, and is empty for a directory.
func (a Answer) Access() string {
	const mayIncrease = 0x40
	if !a.isEF() || len(a) < statusAt {
		return ""
	}
	levels := a[accessAt:statusAt]
	list := []string{"read " + condition(levels[0]>>4), "update " + condition(levels[0]&0x0F)}
	if a.Shape().Structure == fcp.Cyclic && a[increaseAt]&mayIncrease != 0 {
		list = append(list, "increase "+condition(levels[1]>>4))
	}
	return strings.Join(append(list, "invalidate "+condition(levels[2]&0x0F), "rehabilitate "+condition(levels[2]>>4)), ", ")
}

// The clock stop conditions, by bits 1, 3 and 4 of the characteristics.
var clockStops = map[byte]string{
	0x01: "allowed", 0x05: "allowed, high level preferred", 0x09: "allowed, low level preferred",
	0x00: "not allowed", 0x04: "only at high level", 0x08: "only at low level",
}

// Fields lists all that the answer holds but its Shape.
func (a Answer) Fields() []outline.Node {
	const usableWhenInvalid, fastClock, clockStopBits = 0x04, 0x02, 0x0D
	var o outline.Outline
	o.Add("file identifier", a.ID().String())
	if a.isEF() {
		o.Add("access", a.Access())
		o.Add("status", a.State())
		if len(a) > statusAt && a[statusAt]&usableWhenInvalid != 0 {
			o.Add("when invalidated", "still readable and updatable")
		}
		return o.Nodes
	}
	o.Add("free memory", plural.Count(tlv.Uint(a[sizeAt:idAt]), "byte"))
	value, given := a.characteristics()
	if !given {
		return o.Nodes
	}
	o.Add("lowest voltage", outline.Named(voltages, value&voltageBits, "class"))
	o.Add("clock stop", outline.Named(clockStops, value&clockStopBits, "bits"))
	o.Add("clock for authentication", map[byte]string{0: "13/8 MHz or more", fastClock: "13/4 MHz or more"}[value&fastClock])
	if len(a) > filesAt {
		o.Add("children", plural.Count(int(a[directoriesAt]), "DF")+", "+plural.Count(int(a[filesAt]), "EF"))
	}
	o.Add("CHV1 check", chv1(value))
	for i, name := range []string{"CHV1", "UNBLOCK CHV1", "CHV2", "UNBLOCK CHV2"} {
		if codesAt+i < len(a) {
			o.Add(name, code(a[codesAt+i]))
		}
	}
	return o.Nodes
}
