package card

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// namesFile reports a DEACTIVATE FILE or ACTIVATE FILE that selects its own target.
func (s *Step) namesFile() bool { return s.Operation >= fcp.Deactivate && s.Lc > 0 }

func (c *Card) beginFileCommand(s *Step) {
	c.findTarget(s)
	if s.File == nil {
		s.Doubts |= ^Obstacle(0)
		return
	}
	c.recogniseICCID(s)
	if s.Description = c.Description(s.File); s.Description == nil || s.Description.Structure == fcp.UnknownStructure {
		s.Description = nil
		s.Doubts |= WrongStructure | WrongLength
	} else {
		s.obstruct(WrongStructure, !Fits(s.Command, s.Description.Structure))
	}
	s.doubt(Deactivated, !c.inUse(s.File) && s.Command != decode.ActivateFile)
	if s.Scope == UICC {
		s.Access = c.fileAccess(s)
		s.obstruct(Denied, s.Access.Granted == No)
	}
	s.doubt(Denied, s.Access.Granted == Unknown)
	if s.Obstacles&(WrongStructure|Malformed) != 0 {
		return
	}
	switch s.Command {
	case decode.ReadBinary, decode.UpdateBinary:
		s.beginBinary()
	case decode.ReadRecord, decode.UpdateRecord:
		s.beginRecord()
	case decode.SearchRecord:
		s.beginSearch()
	case decode.Increase:
		s.beginIncrease()
	case decode.RetrieveData, decode.SetData:
		s.beginObject()
	}
}

func (c *Card) findTarget(s *Step) {
	s.SFI = apdu.SFI(s.Command, s.Header)
	s.mark(BySFI, s.SFI != fcp.NoSFI)
	current, known := s.State.EF.Get()
	switch {
	case s.State.speaks == GSM && s.Scope != GSM:
	case s.namesFile():
		s.File = c.resolve(s)
		s.doubt(NoFile, !c.KnownToExist(s.File) || s.File.Parent != s.State.Directory.value && apdu.Method(s.P1) == apdu.ByID)
	case s.SFI != fcp.NoSFI:
		var shown bool
		s.File, shown = c.fileWithSFI(s.State.Directory.value, s.SFI)
		s.doubt(NoFile, !shown || c.Description(s.File) == nil)
	case !known:
	case current != nil:
		s.File = current
		if s.Obstacles == 0 && (s.Result == Done || s.Status == decode.SWNoEFSelected) {
			s.Shown.EF = agreement(s.Result == Done)
		}
		// Some cards call a deactivated EF not selected.
		if s.Shown.EF == Differs && !c.inUse(current) && current.LifeCycle.known && !current.LifeCycle.Did(decode.DeactivateFile) {
			s.Shown.EF = Untested
		}
	case s.Operation < fcp.Deactivate: // those two may also work on the current DF
		if s.Obstacles == 0 && s.Result != Uncertain {
			s.Shown.EF = agreement(s.Result == Refused)
		}
		s.Obstacles |= NoEF
	}
}

func (c *Card) finishFileCommand(s *Step) {
	c.settleAccess(s)
	if s.Operation >= fcp.Deactivate {
		c.finishLifeCycle(s)
		return
	}
	if s.Operation != fcp.Read && s.Result != Refused {
		c.noteWrite(s)
	}
	if !c.followTarget(s) {
		return
	}
	weight := c.weight(s.File)
	switch s.Command {
	case decode.ReadBinary, decode.UpdateBinary:
		c.finishBinary(s)
	case decode.ReadRecord, decode.UpdateRecord:
		c.finishRecord(s)
	case decode.SearchRecord:
		c.finishSearch(s)
	case decode.Increase:
		c.finishIncrease(s)
	case decode.RetrieveData, decode.SetData:
		c.finishObject(s)
	}
	if s.Masked.Data {
		s.File.Content.forget()
	}
	c.contentBytes += c.weight(s.File) - weight
}

// followTarget updates the current EF, and reports whether the exchange can
// teach anything about that file.
func (c *Card) followTarget(s *Step) bool {
	switch {
	case s.Shown.EF == Differs:
		s.State.forgetEF()
		return false
	case s.File == nil:
		return false
	case s.Result == Done && s.Obstacles&(Malformed|WrongStructure) != 0:
		s.File.Content.forget()
		s.State.forgetEF()
		return false
	case s.SFI == fcp.NoSFI:
	case s.Result == Done:
		s.State.selectEF(s.File, s.Origin)
	default: // whether a failed command has selected its file is not specified
		if s.Claimed() == NoFile && s.Unfounded() {
			c.dropSFI(s.File)
		}
		s.State.forgetEF()
		return false
	}
	return s.Obstacles&(Malformed|WrongStructure) == 0
}

// noteWrite forgets the contents that a write may have reached under another
// name: cards link files, and a file outside the tree may be any other.
func (c *Card) noteWrite(s *Step) {
	written := s.File
	if written == nil || written.ID == 0 || s.Shown.EF == Differs {
		// It may have been EF_ARR or a service table.
		c.Reconfigured.set(true, s.Origin)
		c.forgetContents()
		c.forgetCyclicPointers(s.State)
		return
	}
	// An EF_ARR may be linked to another.
	if written.ID&0xFF == arrID&0xFF && (!written.Placed || written.Spec != nil && written.Spec.Name == "EF.ARR") || written.ID == ustID && !written.Is(spec.UST) {
		c.Reconfigured.set(true, s.Origin)
	}
	written.Updated = true
	if s.Result == Uncertain {
		written.Content.forget()
	}
	c.forgetContentsOf(func(file *File) bool {
		other, known := file.FCP.Get()
		// Two standard files of one directory are never the same.
		apart := file.Parent == written.Parent && file.Spec != nil && written.Spec != nil && file.Placed && written.Placed
		return file != written && !apart && (!known || s.Description == nil || sameGeometry(other, s.Description))
	})
	if written.Structure() != fcp.LinearFixed && written.Structure() != fcp.Transparent {
		c.forgetCyclicPointers(s.State)
	}
}

// noteContent passes on news in the files that others are judged by.
func (c *Card) noteContent(file *File, unchangedSince Origin, unchanged bool) {
	if unchanged && c.Fresh(unchangedSince) || file.Spec == nil || !file.Placed {
		return
	}
	switch root := file.Root(); {
	case file.Is(spec.AD):
		c.revise(file)
	case file.Is(spec.UST):
		for _, absent := range c.index.onceAbsent {
			if !unchanged || c.Fresh(absent.Exists.Origin) {
				c.revise(absent)
			}
		}
		for _, path := range []spec.Path{spec.IMSI, spec.AD, spec.SUPINAI} {
			if identity := root.Find(path); identity != nil {
				c.revise(identity)
			}
		}
		if nonIMSI, _ := c.Service(root, NonIMSIService); nonIMSI == Yes {
			c.Proven.Set(spec.OptionNonIMSISUPI, true)
		}
	case file.Spec.Name == "EF.ARR":
		c.reviseReferrers(file, unchanged)
	case file.Spec.Name == "EF.PBR":
		c.namePhoneBook(file)
	}
}

// NonIMSIService marks a USIM whose SUPI is no IMSI (TS 31.102 annex N).
const NonIMSIService spec.Service = 130

// Fits reports whether a command works on files of a structure.
func Fits(command decode.Command, structure fcp.Structure) bool {
	switch command {
	case decode.ReadBinary, decode.UpdateBinary:
		return structure == fcp.Transparent
	case decode.ReadRecord, decode.UpdateRecord, decode.SearchRecord:
		return structure.HasRecords()
	case decode.Increase:
		return structure == fcp.Cyclic
	case decode.RetrieveData, decode.SetData:
		return structure == fcp.BERTLV
	}
	return true
}
