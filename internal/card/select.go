package card

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/spec"
)

func (c *Card) beginSelect(s *Step) {
	// Resolving may need the FCP, and parsing it is spared if the file is known.
	var likely *File
	if len(s.Data) >= 2 && apdu.Method(s.P1) == apdu.ByID {
		if likely = s.State.Directory.value.Child(fcp.ReadFID(s.Data)); likely == nil || !likely.Exists.Is(true) {
			likely = c.reachKnown(s)
		}
	} else {
		likely = c.resolve(s)
	}
	s.readFCP(likely)
	if s.File = likely; likely == nil {
		s.File = c.resolve(s)
	}
	if s.File == nil {
		s.Doubts |= NoFile
		return
	}
	s.mark(ToMF, s.File == c.MF && apdu.Method(s.P1) == apdu.ByID)
	s.mark(ToApplication, len(s.Data) == 2 && fcp.ReadFID(s.Data) == fcp.CurrentApplication)
	s.doubt(NoFile, s.beyondRequiredReach())
	if len(s.Data) >= 2 && fcp.ReadFID(s.Data) == fcp.CurrentApplication {
		s.showApplication(s.Origin.Has(ToApplication) && s.Doubts&NoFile == 0)
	}
	if s.FCP != nil {
		c.adoptApplication(s)
		s.Shown.Identity = s.File.describedBy(s.FCP)
	}
	c.compareLifeCycle(s)
	s.doubt(NoFile, !c.KnownToExist(s.File) && s.File != c.MF ||
		s.File.Root().IsApplication() && s.File.Root() != s.State.Application.value ||
		s.File.IsApplication() && !s.Origin.Has(ToApplication))
	s.doubt(Deactivated, outOfUse(s.File))
	// Under T=0, nothing tells whether the P3 of a SELECT of the parent was meant as Lc.
	s.doubt(WrongLength, apdu.Method(s.P1) == apdu.ByParent && s.TPDUs[0].P3 != 0)
}

// beyondRequiredReach reports a way of naming a file that a card need not
// follow, although the file exists (TS 102 221 clauses 8.4.1 and 8.4.2).
func (s *Step) beyondRequiredReach() bool {
	switch method, directory := apdu.Method(s.P1), s.State.Directory.value; {
	case method == apdu.ByID:
		// Table 8.1 gives an ADF no siblings.
		return s.File.Parent == s.Card.MF && directory.Root() != s.Card.MF
	case method.IsPath():
		for i := 0; i+2 <= len(s.Data); i += 2 {
			if id := fcp.ReadFID(s.Data[i:]); id == fcp.MF || id == fcp.CurrentApplication && (i > 0 || method != apdu.FromMF) {
				return true
			}
		}
	}
	return apdu.Method(s.P1) == apdu.ByChild
}

// reachKnown resolves the identifiers that need no FCP to be placed.
func (c *Card) reachKnown(s *Step) *File {
	if id := fcp.ReadFID(s.Data); len(s.Data) == 2 && (id == fcp.MF || id == fcp.CurrentApplication) {
		return c.reach(s, nil, id)
	}
	return nil
}

// showApplication compares the use of 7FFF with the channel's application.
func (s *Step) showApplication(selectsADF bool) {
	switch application, known := s.State.Application.Get(); {
	case !known || s.Obstacles != 0:
	case application == nil && s.Result != Uncertain:
		s.Shown.Application = agreement(s.Result == Refused)
	case application == nil || !selectsADF:
	case s.FCP != nil:
		s.Shown.Application = application.describedBy(s.FCP)
	case s.Status == decode.SWFileNotFound:
		s.Shown.Application = Differs
	}
}

// adoptApplication takes a directory that proves to be an ADF for that ADF.
func (c *Card) adoptApplication(s *Step) {
	anonymous := s.File.ID == fcp.CurrentApplication && s.File.AID == nil
	byOwnID := !s.File.IsApplication() && s.File.Spec == nil && s.File.ID == s.FCP.ID && isTabled(s.FCP.AID)
	if len(s.FCP.AID) > 0 && (anonymous || byOwnID) {
		if byOwnID && s.File.Parent != nil {
			s.File.Parent.disown(s.File.ID)
		}
		s.File = c.application(s.FCP.AID)
	}
}

func (c *Card) compareLifeCycle(s *Step) {
	s.Description = c.Description(s.File)
	was, known := s.File.LifeCycle.Get()
	switch {
	case !known || s.Shown.Identity == Differs || !c.LifeCycleHolds(s.File):
	case s.FCP != nil && s.FCP.Has(fcp.TagLifeCycle):
		s.Shown.LifeCycle = agreement(was.IsDeactivated() == s.FCP.LifeCycle.IsDeactivated())
	case s.Status == decode.SWFileInvalidated && !outOfUse(s.File.Parent):
		s.Shown.LifeCycle = agreement(was.IsDeactivated())
	}
}

func (c *Card) finishSelect(s *Step) {
	if s.Shown.Application == Differs {
		s.State.forgetSelection()
	}
	switch {
	case s.Result == Refused:
		c.noteAbsence(s)
		// Only a failed SELECT of one identifier is sure to leave all as it was.
		if apdu.Method(s.P1).IsPath() {
			s.State.forgetDirectory()
		}
	case s.Result == Uncertain || s.File == nil || s.Shown.Identity == Differs:
		s.State.forgetDirectory()
	default:
		s.File.Contradicted = false
		c.noteExistence(s.File, s.Origin)
		c.describe(s)
		c.makeCurrent(s)
	}
}

func (c *Card) makeCurrent(s *Step) {
	file, ch := s.File, s.State
	kind := file.Structure()
	if kind == fcp.UnknownStructure {
		kind = s.selectedKind(file.ID)
	}
	switch {
	case kind == fcp.Directory:
		ch.enter(file, s.Origin)
	case kind.IsEF():
		ch.selectEF(file, s.Origin)
		if apdu.Method(s.P1).IsPath() && file.Parent != nil {
			ch.Directory.keep(s.Origin)
		}
	default:
		ch.forgetDirectory()
	}
	root := file.Root()
	switch {
	case !root.IsApplication() && root.ID&^0x0F != usualADFs || root == ch.Application.value:
	case len(s.Data) >= 2 && fcp.ReadFID(s.Data) == fcp.CurrentApplication && root.AID != nil:
		ch.Application.set(root, s.Origin)
	default: // whether an ADF selected by its own identifier becomes active is not specified
		ch.Application.forget()
	}
}

func (c *Card) noteExistence(file *File, origin Origin) {
	for ; file != nil; file = file.Parent {
		if !file.Exists.Is(true) || !c.Fresh(file.Exists.Origin) {
			c.revise(file)
		}
		file.Exists.set(true, origin)
	}
}

func (c *Card) noteAbsence(s *Step) {
	file := s.File
	if file == nil || s.Status != decode.SWFileNotFound && s.Status != decode.SWGSMNotFound || s.Obstacles != 0 || file.Parent == nil {
		return
	}
	// A file beside the current directory may just be out of the card's reach.
	if apdu.Method(s.P1) == apdu.ByID && file.Parent != s.State.Directory.value {
		return
	}
	// A 2G session does not show all files.
	if s.Scope == GSM && file.Root().Find(spec.DFGSM) != file.Parent || s.beyondRequiredReach() {
		return
	}
	if file.Exists.Is(true) && c.Fresh(file.Exists.Origin) {
		file.Exists.forget()
		s.State.forgetDirectory()
		return
	}
	if !file.Exists.Is(false) || !c.Fresh(file.Exists.Origin) {
		c.revise(file)
	}
	if !file.Exists.Is(false) {
		c.index.addAbsent(file)
	}
	file.Exists.set(false, s.Origin)
	file.FCP.forget()
	c.dropSFI(file)
}
