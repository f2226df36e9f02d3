package card

import (
	"bytes"
	"slices"

	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// masterEF starts the identifier of an EF in the MF (TS 102 221 clause 8.6).
const masterEF = 0x2F

// resolve finds the file that SELECT, DEACTIVATE FILE or ACTIVATE FILE names.
// It returns a file outside the tree where the trace does not show its place,
// and nil where it shows nothing.
func (c *Card) resolve(s *Step) *File {
	method, directory := apdu.Method(s.P1), s.State.Directory.value
	if s.State.speaks == GSM && s.Scope != GSM {
		directory = nil
	}
	switch {
	case method == apdu.ByParent && directory != nil:
		return directory.Parent // nil for an ADF, whose place is not specified
	case method == apdu.ByID && s.Lc == 0:
		return c.MF
	case len(s.Data) == 0 || len(s.Data)%2 != 0:
		return nil
	case method == apdu.FromMF:
		return c.follow(s, c.MF, s.Data)
	case method == apdu.FromHere:
		return c.follow(s, directory, s.Data)
	case len(s.Data) != 2:
		return nil
	case method == apdu.ByChild:
		return c.follow(s, directory, s.Data)
	case method == apdu.ByID:
		return c.reach(s, directory, fcp.ReadFID(s.Data))
	}
	return nil
}

func (c *Card) follow(s *Step, file *File, path []byte) *File {
	for ; len(path) > 0; path = path[2:] {
		id := fcp.ReadFID(path)
		var application *File
		if file == c.MF && id>>8 == 0x7F && id != fcp.CurrentApplication {
			application = c.applicationWithID(id)
		}
		switch {
		case id == fcp.MF:
			file = c.MF
		case id == fcp.CurrentApplication:
			file = s.currentApplication()
		case file == nil || id == file.ID, id>>8 == masterEF && file != c.MF && len(s.Data) == 2: // an unseen reset may have made the MF current
			file = newFile(nil, id)
		case application != nil:
			file = application
		default:
			file = c.child(file, id)
		}
	}
	return file
}

func (s *Step) currentApplication() *File {
	if application := s.State.Application.value; application != nil {
		return application
	}
	return newFile(nil, fcp.CurrentApplication)
}

// usualADFs are the identifiers 7FFX, which cards commonly give their ADFs.
const usualADFs fcp.FID = 0x7FF0

// applicationWithID returns the ADF that has an identifier of its own, or nil.
// Where several have it, or it is of the kind that ADFs usually get, the trace
// does not show which is meant.
func (c *Card) applicationWithID(id fcp.FID) (found *File) {
	for _, application := range c.Applications {
		if application.ID == id && id != 0 {
			if found != nil {
				return newFile(nil, id)
			}
			found = application
		}
	}
	if found == nil && id&^0x0F == usualADFs {
		return newFile(nil, id)
	}
	return found
}

// reach searches as the card does: children, then the parent, then the
// parent's children (TS 102 221 clause 8.4.1).
func (c *Card) reach(s *Step, directory *File, id fcp.FID) *File {
	switch {
	case id == fcp.MF:
		return c.MF
	case id == fcp.CurrentApplication:
		return s.currentApplication()
	case directory == nil:
		return newFile(nil, id)
	}
	child := directory.Child(id)
	if child != nil && child.Exists.Is(true) {
		return child
	}
	above := directory.Parent
	if directory.IsApplication() {
		above = c.MF
	}
	beside := mayHold(above, id)
	switch application := c.applicationWithID(id); {
	case id == directory.ID:
		return directory
	case above != nil && id == above.ID:
		return above
	case application != nil:
		return application
	case mayHold(directory, id) && !beside:
		return c.child(directory, id)
	case beside && !mayHold(directory, id) && c.child(above, id).Structure() == fcp.Directory:
		return c.child(above, id)
	case s.Result != Done || mayHold(directory, id) || !beside && s.mustBeChild(directory, id):
		return c.child(directory, id)
	}
	return newFile(nil, id)
}

// mayHold reports whether the trace or the file table puts a file in the directory.
func mayHold(directory *File, id fcp.FID) bool {
	if directory == nil {
		return false
	}
	if file := directory.Child(id); file != nil && (file.Exists.known || file.Spec != nil) {
		return !file.Exists.Is(false)
	}
	return directory.Spec.Child(id) != nil
}

// mustBeChild reports whether an unknown file that was selected can only be in
// the directory itself. A DF could also be beside it.
func (s *Step) mustBeChild(directory *File, id fcp.FID) bool {
	const firstLevelEF, secondLevelDF = 0x6F, 0x5F
	// Some cards also search the parent for an EF.
	if id>>8 == masterEF && directory.ID != fcp.MF || id>>8 == firstLevelEF && directory.ID>>8 == secondLevelDF {
		return false
	}
	return s.selectedKind(id).IsEF() || directory.ID == fcp.MF ||
		id>>8 == secondLevelDF && directory.Placed && directory.ID>>8 != secondLevelDF
}

// selectedKind tells a directory from an EF by the answer or, without an FCP,
// by the identifier's first byte (TS 102 221 clause 8.6). Any EF counts as transparent.
func (s *Step) selectedKind(id fcp.FID) fcp.Structure {
	if s.FCP != nil && s.FCP.Structure != fcp.UnknownStructure {
		return s.FCP.Structure
	}
	switch id >> 8 {
	case 0x2F, 0x4F, 0x6F:
		return fcp.Transparent
	case 0x3F, 0x5F, 0x7F:
		return fcp.Directory
	}
	return fcp.UnknownStructure
}

// application returns the application with that AID, adding it if need be. A
// partial AID has an entry of its own, since any application that matches may answer.
func (c *Card) application(aid []byte) *File {
	if known := c.knownApplication(aid); known != nil {
		return known
	}
	return c.addApplication(newApplication(aid))
}

func (c *Card) knownApplication(aid []byte) *File {
	for _, application := range c.Applications {
		if bytes.Equal(application.AID, aid) {
			return application
		}
	}
	return nil
}

// CutsShort reports whether an AID is the start of a longer one that the trace has shown.
func (c *Card) CutsShort(aid []byte) bool {
	return slices.ContainsFunc(c.Applications, func(application *File) bool {
		return len(application.AID) > len(aid) && bytes.HasPrefix(application.AID, aid) && application.Exists.Is(true)
	})
}

func (c *Card) addApplication(application *File) *File {
	// Half of the room is kept for the applications that are judged.
	if room := MaxApplications - len(c.Applications); room <= 0 || room <= MaxApplications/2 && application.Spec == nil {
		c.FilesLeftOut = true
		return application
	}
	application.Placed, c.Applications = true, append(c.Applications, application)
	return application
}

// fileWithSFI returns the EF that an SFI stands for in a directory. shown is
// false if only the file table says so, or nothing does.
func (c *Card) fileWithSFI(directory *File, sfi fcp.SFI) (file *File, shown bool) {
	if directory != nil {
		if file := directory.FileWithSFI(sfi); file != nil {
			return file, true
		}
		if row := directory.Spec.ChildWithSFI(sfi); row != nil && row.ID != 0 {
			// An SFI that the table leaves optional may belong to another file.
			if file := c.child(directory, row.ID); !file.FCP.known && !file.Exists.Is(false) &&
				(row.SFI.Required || directory == c.MF) {
				return file, false
			}
		}
	}
	return &File{Parent: directory, name: "SFI " + sfi.String()}, false
}

// FileWithSFI returns the EF whose FCP has shown an SFI in this directory, or nil.
func (f *File) FileWithSFI(sfi fcp.SFI) *File {
	if f == nil || f.bySFI == nil {
		return nil
	}
	return f.bySFI[sfi]
}
