package testcard

import (
	"bytes"
	"slices"
)

type fileID uint16

// The files that commands and procedures name.
const (
	masterFile fileID = 0x3F00
	currentADF fileID = 0x7FFF

	dfTelecom   fileID = 0x7F10
	dfGSM       fileID = 0x7F20
	dfIssuer    fileID = 0x7F41
	dfExclusive fileID = 0x7F42
	dfPhonebook fileID = 0x5F3A
	dfGSMAccess fileID = 0x5F3B
	df5GS       fileID = 0x5FC0

	efDIR     fileID = 0x2F00
	efRootARR fileID = 0x2F06
	efICCID   fileID = 0x2FE2
	efADN     fileID = 0x4F3A
	efSUPINAI fileID = 0x4F09
	efARR     fileID = 0x6F06
	efIMSI    fileID = 0x6F07
	efUST     fileID = 0x6F38
	efACM     fileID = 0x6F39
	efFDN     fileID = 0x6F3B
	efSMS     fileID = 0x6F3C
	efSPN     fileID = 0x6F46
	efCCP2    fileID = 0x6F4F
	efACL     fileID = 0x6F57
	efFPLMN   fileID = 0x6F7B
	efLOCI    fileID = 0x6F7E
	efICI     fileID = 0x6F80
	efAD      fileID = 0x6FAD
	efECC     fileID = 0x6FB7
	efObjects fileID = 0x6F10 // in dfIssuer
)

// structure is the file descriptor byte without its shareable bit.
type structure byte

const (
	transparent structure = 0x01
	linear      structure = 0x02
	cyclic      structure = 0x06
	directory   structure = 0x38
	berTLV      structure = 0x39
)

// noSFI marks a file without a short identifier, and "current EF" in a command.
const noSFI = 0

type file struct {
	id        fileID
	structure structure
	sfi       byte
	exclusive bool // not shareable
	// defining marks a file that describes the card itself, so that a sensible
	// terminal does not overwrite or deactivate it.
	defining bool

	rule       rule
	form       ruleForm
	attributes []byte // tag 8B, 8C or AB

	parent   *file
	children []*file
	owner    *application // nil outside an ADF

	// Linked files share these.
	*body
	deactivated *bool
}

type body struct {
	data         []byte // a transparent file, or all records in order
	recordLength int
	objects      []*dataObject
}

type application struct {
	aid       []byte
	label     string
	adf       *file
	pin, pin2 *pin
	// acceptedSQN is the freshest sequence number for each index (TS 33.102 annex C.3.2).
	acceptedSQN [sqnIndexes]uint64
}

func newFile(id fileID, s structure, sfi byte, r rule) *file {
	return &file{id: id, structure: s, sfi: sfi, rule: r, body: &body{}, deactivated: new(bool)}
}

func newDirectory(id fileID, children ...*file) *file {
	return newFile(id, directory, noSFI, directoryRule).add(children...)
}

func newTransparent(id fileID, sfi byte, r rule, size int, start []byte) *file {
	f := newFile(id, transparent, sfi, r)
	f.data = padded(start, size)
	return f
}

// newRecords makes a file of count records, the first of which begin as given.
func newRecords(id fileID, s structure, sfi byte, r rule, length, count int, starts ...[]byte) *file {
	f := newFile(id, s, sfi, r)
	f.recordLength, f.data = length, padded(nil, length*count)
	for i, start := range starts {
		copy(f.record(i+1), start)
	}
	return f
}

func (f *file) add(children ...*file) *file {
	for _, child := range children {
		child.parent = f
	}
	f.children = append(f.children, children...)
	return f
}

func (f *file) remove(id fileID) {
	f.children = slices.DeleteFunc(f.children, func(child *file) bool { return child.id == id })
}

func (f *file) asDefining() *file {
	f.defining = true
	return f
}

func (f *file) inForm(form ruleForm) *file {
	f.form = form
	return f
}

func (f *file) isDirectory() bool { return f.structure == directory }

func (f *file) isADF() bool { return f.owner != nil && f.owner.adf == f }

func (f *file) hasRecords() bool { return f.structure == linear || f.structure == cyclic }

func (f *file) child(id fileID) *file {
	return f.firstChild(func(child *file) bool { return child.id == id })
}

func (f *file) childWithSFI(sfi byte) *file {
	return f.firstChild(func(child *file) bool { return child.sfi == sfi })
}

func (f *file) firstChild(matches func(*file) bool) *file {
	if i := slices.IndexFunc(f.children, matches); i >= 0 {
		return f.children[i]
	}
	return nil
}

// walk visits f and everything below it, parents first.
func (f *file) walk(visit func(*file)) {
	visit(f)
	for _, child := range f.children {
		child.walk(visit)
	}
}

// path leads to f from the MF, through 7FFF for a file of an application.
func (f *file) path() []fileID {
	switch {
	case f.isADF():
		return []fileID{currentADF}
	case f.parent == nil:
		return nil
	}
	return append(f.parent.path(), f.id)
}

func (b *body) records() int {
	if b.recordLength == 0 {
		return 0
	}
	return len(b.data) / b.recordLength
}

func (b *body) record(n int) []byte { return b.data[(n-1)*b.recordLength : n*b.recordLength] }

// rotate drops the oldest record of a cyclic file and makes newest record 1.
func (b *body) rotate(newest []byte) {
	copy(b.data[b.recordLength:], b.data)
	copy(b.data, newest)
}

func repeated(b byte, n int) []byte { return bytes.Repeat([]byte{b}, n) }
