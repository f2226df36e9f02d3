package card

import (
	"slices"

	"github.com/tracecheck/tracecheck/decode/fcp"
)

// Unchecked is a command that ran before the trace showed its file's access
// rule, kept so that it can be judged once the rule is read.
type Unchecked struct {
	Origin
	// Closed are the PINs that were enabled and not verified. No administrative
	// key had been presented either.
	Closed []fcp.Key
}

// MayHaveHad reports whether a key can have been satisfied at the time.
func (u *Unchecked) MayHaveHad(key fcp.Key) bool {
	return !key.IsADM() && !slices.Contains(u.Closed, key)
}

// noteUnchecked keeps the first such command for each operation.
func (c *Card) noteUnchecked(s *Step) {
	if s.Result != Done || s.Scope != UICC || s.Description == nil || !s.File.Placed || !c.pins.unprivileged {
		return
	}
	security, known := &s.Description.Security, s.File.Unchecked[s.Operation]
	if known != nil && c.Fresh(known.Origin) || security.Form != fcp.TagReferenced || security.ByEnvironment() || !c.inUse(s.File) {
		return
	}
	if rules, _ := c.Rules(s.File, fcp.AnyEnvironment); rules != nil {
		return
	}
	unchecked := &Unchecked{Origin: s.Origin}
	for _, pin := range c.pins.known {
		if pin.Enabled.Is(true) && pin.Verified.Is(false) && (!pin.Key.Local() || pin.directory == s.File.Parent) {
			unchecked.Closed = append(unchecked.Closed, pin.Key)
		}
	}
	s.File.Unchecked[s.Operation] = unchecked
}
