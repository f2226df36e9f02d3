package card

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// finishLifeCycle follows TS 102 221 clauses 11.1.14 and 11.1.15.
func (c *Card) finishLifeCycle(s *Step) {
	ch := s.State
	switch {
	case s.Result == Refused:
		ch.Directory.keep(s.Origin)
		ch.EF.keep(s.Origin)
		ch.forgetPosition()
		return
	case s.File == nil || !s.File.Placed || s.Result == Uncertain || s.Defect != nil:
		c.reconfigure(s.Origin)
		if s.namesFile() {
			ch.forgetDirectory()
		}
		ch.forgetPosition()
		return
	}
	c.lifeCycleChanged = s.Frame
	state := fcp.Activated
	if s.Command == decode.DeactivateFile {
		state = fcp.Deactivated
	}
	s.File.LifeCycle.set(state, s.Origin)
	c.noteExistence(s.File, s.Origin)
	c.makeCurrent(s)
	ch.forgetPosition()
}

// LifeCycleHolds reports whether a file must still be in the state last seen.
// Any other file that was activated or deactivated since may be linked to it.
func (c *Card) LifeCycleHolds(file *File) bool {
	return c.Fresh(file.LifeCycle.Origin) && file.LifeCycle.Frame >= c.lifeCycleChanged
}

// inUse reports whether a file is known to be activated, and no directory above it not to be.
func (c *Card) inUse(file *File) bool {
	if !file.LifeCycle.value.IsActivated() || !c.LifeCycleHolds(file) {
		return false
	}
	return !outOfUse(file.Parent)
}

// outOfUse reports a file that is, or is below one that is, known not to be activated.
func outOfUse(file *File) bool {
	for ; file != nil; file = file.Parent {
		if state, known := file.LifeCycle.Get(); known && !state.IsActivated() {
			return true
		}
	}
	return false
}
