package assume

import (
	"iter"

	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// Directories that phones visit often.
const (
	dfTelecom   fcp.FID = 0x7F10
	dfGSM       fcp.FID = 0x7F20
	dfPhoneBook fcp.FID = 0x5F3A
	df5GS       fcp.FID = 0x5FC0
)

// applications lists what 7FFF may stand for, the likeliest first. Phones keep
// the USIM on the basic channel and open another for the ISIM.
func (f *Files) applications(s *card.Step, current *selection) [3]*card.File {
	usim, isim := f.application(s.Card, spec.USIM), f.application(s.Card, spec.ISIM)
	switch {
	case current.application != nil && current.application.Spec == nil:
		return [3]*card.File{current.application}
	case s.Channel != 0:
		return [3]*card.File{current.application, isim, usim}
	}
	return [3]*card.File{current.application, usim, isim}
}

// directories lists those that may be current, the likeliest first.
func (f *Files) directories(s *card.Step, current *selection) iter.Seq[*card.File] {
	return func(yield func(*card.File) bool) {
		offer := func(directories ...*card.File) bool {
			for _, directory := range directories {
				if directory != nil && !yield(directory) {
					return false
				}
			}
			return true
		}
		if !offer(current.directory) || current.directorySettled && current.directory.Root().Placed {
			return
		}
		telecom := f.child(f.mf, dfTelecom)
		if s.Scope == card.GSM {
			offer(f.child(f.mf, dfGSM), telecom, f.mf)
			return
		}
		applications, usim := f.applications(s, current), f.application(s.Card, spec.USIM)
		if !offer(applications[:]...) || !offer(f.mf, telecom, f.child(usim, df5GS), f.child(telecom, dfPhoneBook)) {
			return
		}
		for _, parent := range [...]*card.File{usim, telecom} {
			for _, row := range parent.Spec.Children {
				if row.Structure == fcp.Directory && !yield(f.child(parent, row.ID)) {
					return
				}
			}
		}
	}
}

// choice keeps the candidate that fits an exchange best, and of equals the first.
type choice struct {
	file   *card.File
	misfit misfit
}

// consider reports whether a better candidate may still come.
func (c *choice) consider(file *card.File, m misfit) bool {
	if m < impossible && (c.file == nil || m < c.misfit) {
		*c = choice{file, m}
	}
	return c.file == nil || c.misfit > 0
}

// named finds the file that a SELECT names.
func (f *Files) named(s *card.Step, current *selection) *card.File {
	method, path := apdu.Method(s.P1), s.Data
	switch {
	case method == apdu.ByParent && current.directorySettled:
		return current.directory.Parent
	case method == apdu.ByAID || len(path) == 0 || len(path)%2 != 0:
		return nil
	}
	first := fcp.ReadFID(path)
	switch {
	case first == fcp.CurrentApplication || first&^0x0F == 0x7FF0: // ADFs usually get 7FFX
		return f.inApplication(s, current, path[2:])
	case method == apdu.FromMF || first == fcp.MF:
		return f.walk(f.mf, path)
	case len(path) == 2:
		return f.withID(s, current, first)
	}
	for directory := range f.directories(s, current) {
		if f.holds(directory, first) {
			return f.walk(directory, path)
		}
	}
	return nil
}

func (f *Files) walk(file *card.File, path []byte) *card.File {
	if len(path) > 2*maxDepth {
		return nil
	}
	for ; len(path) >= 2; path = path[2:] {
		if id := fcp.ReadFID(path); id != fcp.MF {
			file = f.child(file, id)
		}
	}
	return file
}

func (f *Files) inApplication(s *card.Step, current *selection, path []byte) *card.File {
	var best choice
	for _, application := range f.applications(s, current) {
		if application == nil {
			continue
		}
		if file := f.walk(application, path); file != nil && !best.consider(file, min(f.misfit(s, file), unlisted)) {
			break
		}
	}
	return best.file
}

// withID finds a file by its identifier alone.
func (f *Files) withID(s *card.Step, current *selection, id fcp.FID) *card.File {
	here := current.directory
	switch {
	case id>>8 == firstLevelDF || id>>8 == masterEF && (!current.directorySettled || s.Result == card.Done):
		return f.child(f.mf, id)
	case id == 0 || here != nil && id == here.ID:
		return here
	case id>>8 == secondLevelDF && here != nil && here.ID>>8 == secondLevelDF && here.Parent != nil:
		return f.child(here.Parent, id)
	case current.directorySettled && s.Result != card.Done:
		return f.child(here, id)
	}
	var best choice
	for directory := range f.directories(s, current) {
		if !f.holds(directory, id) {
			continue
		}
		if file := f.child(directory, id); !best.consider(file, f.misfit(s, file)) {
			break
		}
	}
	switch {
	case best.file != nil:
		return best.file
	case current.directorySettled && (here.ID>>8 != secondLevelDF || id>>8 != firstLevelEF):
		return f.child(here, id)
	case id>>8 == secondLevelEF && s.Scope == card.UICC && s.FCP != nil && s.FCP.Structure == fcp.LinearFixed:
		// The issuer chooses the identifiers of a phone book's files.
		if here == nil || here.ID != dfPhoneBook {
			here = f.child(f.child(f.mf, dfTelecom), dfPhoneBook)
		}
		return f.child(here, id)
	}
	return nil
}

func (f *Files) withSFI(s *card.Step, current *selection, sfi fcp.SFI) *card.File {
	var best choice
	if !sfi.Valid() {
		return nil
	}
	for directory := range f.directories(s, current) {
		if file := f.childWithSFI(directory, sfi); file != nil && !best.consider(file, f.misfit(s, file)) {
			break
		}
	}
	return best.file
}
