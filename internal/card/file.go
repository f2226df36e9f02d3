package card

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/payload/gsm"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// File is a file or application that the trace has named. The fields that every
// exchange reads come first, so that they share cache lines.
type File struct {
	// Parent is nil for the MF, for an ADF, and where the trace does not show
	// in which directory the file is.
	Parent *File
	// Spec is the file's row in the file table, or nil.
	Spec *spec.File
	ID   fcp.FID // 0 if unknown
	// Placed is false if the file is not part of the card's tree: its place is
	// unknown, or the tree is full. It may then be the same as another File.
	Placed bool
	// Updated reports that the terminal has written to the file.
	Updated bool
	// Contradicted: since the file was last named, a read has differed from what was known
	// of it. Another file may be current, whose SELECT the trace lacks.
	Contradicted bool
	arr          *File // the EF_ARR that FCP refers to, once found

	LifeCycle Fact[fcp.LifeCycle]
	Exists    Fact[bool]
	// FCP is the latest description, however old. Card.Description returns it
	// only while it can be relied on.
	FCP     Fact[*fcp.FCP]
	AID     []byte // of an application; cut short if the trace never shows it whole
	Content Content
	// Unchecked holds, by operation, what ran before the access rule was known.
	Unchecked [spec.Operations]*Unchecked
	// GSM is the latest description that a 2G session gave, or nil. No rule reads it.
	GSM gsm.Answer

	name, path string
	// children are sorted, and childIDs are their identifiers.
	children []*File
	childIDs []fcp.FID
	bySFI    *[32]*File
	records  []int // under which the index lists it
}

// Name is the file's own name, such as "EF.UST", or its identifier.
func (f *File) Name() string { return f.name }

// Path is the file's full name, such as "ADF.USIM/EF.UST". It starts with "?"
// if the directory is unknown, and is empty for a nil file.
func (f *File) Path() string {
	switch {
	case f == nil:
		return ""
	case f.path != "":
	case f.Parent != nil:
		f.path = f.Parent.Path() + "/" + f.name
	case f.IsApplication() || f.ID == fcp.MF:
		f.path = f.name
	default:
		f.path = "?/" + f.name
	}
	return f.path
}

// Is reports whether the file is that row of the file table.
func (f *File) Is(path spec.Path) bool { return f != nil && f.Spec != nil && f.Spec.Path == path }

// IsApplication reports an ADF, or an application that has no file system.
func (f *File) IsApplication() bool { return f.AID != nil || f.ID == fcp.CurrentApplication }

// Root returns the MF or ADF that the file is in, as far as that is known.
func (f *File) Root() *File {
	for f != nil && f.Parent != nil {
		f = f.Parent
	}
	return f
}

// ServiceTable returns a USIM's EF.UST, if the trace has named it.
func (f *File) ServiceTable() *File {
	if table := f.Child(ustID); table.Is(spec.UST) {
		return table
	}
	return nil
}

// Child returns the file with that identifier in this directory, if the trace has named it.
func (f *File) Child(id fcp.FID) *File {
	if f == nil {
		return nil
	}
	if at, found := slices.BinarySearch(f.childIDs, id); found {
		return f.children[at]
	}
	return nil
}

// Children lists the files named in this directory, by identifier. The list is valid until the next step.
func (f *File) Children() []*File { return f.children }

func (f *File) adopt(child *File) {
	at, _ := slices.BinarySearch(f.childIDs, child.ID)
	f.children, f.childIDs = slices.Insert(f.children, at, child), slices.Insert(f.childIDs, at, child.ID)
}

func (f *File) disown(id fcp.FID) {
	if at, found := slices.BinarySearch(f.childIDs, id); found {
		f.children, f.childIDs = slices.Delete(f.children, at, at+1), slices.Delete(f.childIDs, at, at+1)
	}
}

// Find returns a file of the table below this MF or ADF, if the trace has named it.
func (f *File) Find(path spec.Path) *File { return f.findRow(spec.FileAt(path)) }

func (f *File) findRow(row *spec.File) *File {
	switch {
	case f == nil || row == nil:
		return nil
	case row == f.Spec:
		return f
	}
	return f.findRow(row.Parent).Child(row.ID)
}

// Structure is what the latest FCP says, or else the file table. It serves for
// naming and placing files; rules use Step.Description.
func (f *File) Structure() fcp.Structure {
	switch description, known := f.FCP.Get(); {
	case known:
		return description.Structure
	case f.Spec != nil:
		return f.Spec.Structure
	case f.IsApplication():
		return fcp.Directory
	}
	return f.structureByChildren()
}

// structureByChildren allows for a path that failed, which has named children too but proves nothing.
func (f *File) structureByChildren() fcp.Structure {
	for _, child := range f.children {
		if child.Exists.Is(true) {
			return fcp.Directory
		}
	}
	return fcp.UnknownStructure
}

// describedBy compares a directory with an FCP that is said to be its own.
func (f *File) describedBy(description *fcp.FCP) Agreement {
	switch {
	case len(f.AID) > 0 && len(description.AID) > 0:
		return agreement(sameApplication(f.AID, description.AID))
	case f.IsApplication():
		// The FCP has no AID: either it is faulty, or it is that of a DF.
		id, ownID := description.ID, f.ID != 0 && f.ID != fcp.CurrentApplication
		if id == fcp.MF || mayHold(f, id) || spec.FileAt(spec.MF).Child(id) != nil || ownID && id != 0 && id != f.ID {
			return Differs
		}
	case f.ID != 0 && description.ID != 0:
		return agreement(f.ID == description.ID)
	case f.Placed && (f.Spec != nil || f.FCP.known) && len(description.AID) > 0 && isTabled(description.AID):
		return Differs
	}
	return Untested
}

// sameApplication allows either AID to be cut short.
func sameApplication(a, b []byte) bool { return bytes.HasPrefix(a, b) || bytes.HasPrefix(b, a) }

// The AID prefixes of TS 101 220 annex E, and of some applications beside them.
const (
	rid3GPP  = "\xA0\x00\x00\x00\x87"
	rid3GPP2 = "\xA0\x00\x00\x03\x43"
)

var (
	knownApplications = []struct {
		prefix, name string
		row          spec.Path
	}{
		{rid3GPP + "\x10\x02", "ADF.USIM", spec.USIM},
		{rid3GPP + "\x10\x0B", "ADF.USIM", spec.USIM}, // without an IMSI
		{rid3GPP + "\x10\x04", "ADF.ISIM", spec.ISIM},
		{rid3GPP2 + "\x10\x02", "ADF.CSIM", ""},
		{"\xA0\x00\x00\x05\x59\x10\x10\xFF\xFF\xFF\xFF\x89\x00\x00\x01", profileManager, ""},
		{"\xA0\x00\x00\x05\x59\x10\x10\xFF\xFF\xFF\xFF\x89\x00\x00\x02", "ECASD", ""},
		{"\xA0\x00\x00\x01\x51ACL", "ARA-M", ""},
		{"\xA0\x00\x00\x01\x51\x00\x00", "ISD", ""},
		{"\xA0\x00\x00\x00\x63PKCS-15", "PKCS15", ""},
	}
)

// Is3GPP reports whether an AID belongs to a 3GPP application.
func Is3GPP(aid []byte) bool { return startsWith(aid, rid3GPP+"\x10") }

func startsWith(aid []byte, prefix string) bool {
	return len(aid) >= len(prefix) && string(aid[:len(prefix)]) == prefix
}

// usesUICCCommands reports an application that is known to be built on TS 102 221.
func usesUICCCommands(aid []byte) bool {
	return isTabled(aid) || startsWith(aid, rid3GPP2+"\x10\x02")
}

func identifyApplication(aid []byte) (name string, row spec.Path) {
	for _, application := range knownApplications {
		if startsWith(aid, application.prefix) {
			return application.name, application.row
		}
	}
	return "", ""
}

// isTabled reports an application that has a row in the file table.
func isTabled(aid []byte) bool {
	_, row := identifyApplication(aid)
	return row != ""
}

func newApplication(aid []byte) *File {
	name, row := identifyApplication(aid)
	if name == "" {
		name = fmt.Sprintf("ADF.%X", aid)
	}
	return &File{AID: append([]byte{}, aid...), Spec: spec.FileAt(row), name: name}
}

// newFile returns a file that is not part of the tree yet.
func newFile(parent *File, id fcp.FID) *File {
	file := &File{Parent: parent, ID: id}
	if parent != nil {
		file.Spec = parent.Spec.Child(id)
	}
	if file.Spec != nil {
		file.name = file.Spec.Name
	} else {
		file.name = id.String()
	}
	return file
}

// profileManager is the application that only an eUICC has.
const profileManager = "ISD-R"
