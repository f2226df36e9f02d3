package assume

import (
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// Bounds on the files that are remembered beside the card's own.
const maxSupposed, maxDepth = 2048, 8

// tree is the card's tree with the files that are only supposed to be in it.
type tree struct {
	mf         *card.File
	usim, isim *card.File // stand in until the trace selects one by its AID
	supposed   map[place]*card.File
	bySFI      map[shortPlace]*card.File
	described  map[*card.File]*fcp.FCP
}

type place struct {
	directory *card.File
	id        fcp.FID
}

type shortPlace struct {
	directory *card.File
	sfi       fcp.SFI
}

// The starts of the AIDs (TS 101 220 annex E).
const (
	usimAID = "\xA0\x00\x00\x00\x87\x10\x02"
	isimAID = "\xA0\x00\x00\x00\x87\x10\x04"
)

// application returns the card's USIM or ISIM.
func (t *tree) application(c *card.Card, path spec.Path) *card.File {
	for _, application := range c.Applications {
		if application.Is(path) && application.Exists.Is(true) {
			return application
		}
	}
	if t.usim == nil {
		t.usim, t.isim = card.SupposedApplication([]byte(usimAID)), card.SupposedApplication([]byte(isimAID))
	}
	if path == spec.ISIM {
		return t.isim
	}
	return t.usim
}

func (t *tree) child(directory *card.File, id fcp.FID) *card.File {
	if file := directory.Child(id); file != nil {
		return file
	}
	return t.suppose(directory, id)
}

func (t *tree) suppose(directory *card.File, id fcp.FID) *card.File {
	file := t.supposed[place{directory, id}]
	if file == nil {
		t.makeRoom()
		file = card.Supposed(directory, id)
		t.supposed[place{directory, id}] = file
	}
	return file
}

func (t *tree) makeRoom() {
	if t.supposed == nil || len(t.supposed)+len(t.bySFI)+len(t.described) > 3*maxSupposed {
		t.supposed, t.bySFI, t.described = map[place]*card.File{}, map[shortPlace]*card.File{}, map[*card.File]*fcp.FCP{}
	}
}

// holds reports whether the file table or the trace puts a file in a directory.
func (t *tree) holds(directory *card.File, id fcp.FID) bool {
	if file := directory.Child(id); file != nil && file.Exists.Known() {
		return file.Exists.Is(true)
	}
	supposed := t.supposed[place{directory, id}]
	return directory.Spec.Child(id) != nil || supposed != nil && (supposed.Spec != nil || t.described[supposed] != nil)
}

// childWithSFI returns the EF to which an FCP, or else the file table, gives an SFI; or nil.
func (t *tree) childWithSFI(directory *card.File, sfi fcp.SFI) *card.File {
	if file := directory.FileWithSFI(sfi); file != nil {
		return file
	}
	if file := t.bySFI[shortPlace{directory, sfi}]; file != nil {
		return file
	}
	if row := directory.Spec.ChildWithSFI(sfi); row != nil && row.ID != 0 && t.holds(directory, row.ID) {
		file := t.child(directory, row.ID)
		if description := t.description(file); description == nil || description.SFI() == sfi {
			return file
		}
	}
	return nil
}

// learn notes the FCP, if there is one, of an assumed file.
func (t *tree) learn(file *card.File, description *fcp.FCP) {
	if description == nil {
		return
	}
	t.makeRoom()
	t.described[file] = description
	if sfi := description.SFI(); sfi != fcp.NoSFI {
		t.bySFI[shortPlace{file.Parent, sfi}] = file
	}
}

// description is a file's FCP, however old, or nil.
func (t *tree) description(file *card.File) *fcp.FCP {
	if description, known := file.FCP.Get(); known {
		return description
	}
	return t.described[file]
}

// isDirectory goes by the FCP, the file table or the identifier (TS 102 221 clause 8.6).
func isDirectory(file *card.File, description *fcp.FCP) bool {
	structure := file.Structure()
	if description != nil && description.Structure != fcp.UnknownStructure {
		structure = description.Structure
	}
	if structure == fcp.UnknownStructure && (file.ID>>8 == firstLevelDF || file.ID>>8 == secondLevelDF) {
		return true
	}
	return structure == fcp.Directory || file.Parent == nil
}

// The first bytes of identifiers (TS 102 221 clause 8.6).
const (
	masterEF      = 0x2F
	firstLevelDF  = 0x7F
	firstLevelEF  = 0x6F
	secondLevelDF = 0x5F
	secondLevelEF = 0x4F
)

func tooDeep(file *card.File) bool {
	for depth := 0; file != nil; file = file.Parent {
		if depth++; depth > maxDepth {
			return true
		}
	}
	return false
}
