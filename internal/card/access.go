package card

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// Access is whether the security status allows a command.
type Access struct {
	Granted   Answer
	Condition fcp.Condition
	// PIN is the key that decides, or nil if none does. Replaced is the
	// application PIN for which it stands in, or nil.
	PIN, Replaced *PIN
	// Rule is where the condition was seen. FromTable reports that the trace
	// does not show the file's rule, and the file table's was taken.
	Rule      Origin
	FromTable bool
	// Environment is the one whose rule applies, or fcp.AnyEnvironment.
	Environment fcp.Environment
}

// applicationPIN returns the PIN of an application, or nil if the trace does not show which it is.
func (c *Card) applicationPIN(application *File) *PIN {
	switch {
	case application == nil:
		return nil
	case !application.FCP.known:
		// A card whose MF lists just key 01 has no other application PIN.
		if mf := c.MF.FCP.value; mf != nil && application.Spec != nil && !c.listsUniversalPIN && ApplicationPIN(mf) == fcp.PIN1 {
			return c.PIN(fcp.PIN1, nil)
		}
		return nil
	}
	if key := ApplicationPIN(application.FCP.value); key != 0 {
		return c.PIN(key, nil)
	}
	return nil
}

// environment follows TS 102 221 table 9.1.
func (c *Card) environment(application *File) fcp.Environment {
	pin := c.applicationPIN(application)
	switch {
	case pin == nil || !pin.Enabled.known || pin.Enabled.Did(decode.UnblockPIN):
		return fcp.AnyEnvironment
	case pin.Enabled.value:
		return fcp.SE01
	}
	switch universal := c.PIN(fcp.UniversalPIN, nil); {
	case universal.Enabled.Is(false) || pin.Replaced.Is(true):
		return fcp.SE00
	case universal.Enabled.Is(true) && pin.Replaced.Is(false):
		return fcp.SE01
	}
	return fcp.AnyEnvironment
}

func (c *Card) fileAccess(s *Step) Access {
	if s.Description == nil || s.Description.Security.Form == 0 {
		return c.tableAccess(s)
	}
	if !s.Description.Structure.IsEF() || !s.Description.LifeCycle.IsActivated() && !s.Description.LifeCycle.IsDeactivated() || outOfUse(s.File.Parent) {
		return Access{} // access rules do not hold before a file is operational
	}
	if !s.Description.Security.ByEnvironment() {
		return c.ruleAccess(s, fcp.AnyEnvironment)
	}
	if application := s.State.Application.value; application == s.File.Root() && s.State.environmentFollowsPINs {
		if environment := c.environment(application); environment != fcp.AnyEnvironment {
			return c.ruleAccess(s, environment)
		}
	}
	access := c.ruleAccess(s, fcp.SE01)
	if access.Environment = fcp.AnyEnvironment; access.Granted != c.ruleAccess(s, fcp.SE00).Granted {
		return Access{}
	}
	return access
}

func (c *Card) ruleAccess(s *Step, environment fcp.Environment) Access {
	rules, origin := c.Rules(s.File, environment)
	if rules == nil || !c.Fresh(origin) {
		return c.tableAccess(s)
	}
	access := Access{Condition: rules.For(s.Operation), Rule: origin, Environment: environment}
	access.Granted = c.evaluate(&access, access.Condition, s.File.Parent)
	if access.Granted == No && !c.pins.unprivileged && access.Condition.Kind != fcp.Never {
		access.Granted = Unknown
	}
	return access
}

// tableAccess falls back on the file table: whether a file's rule is wrong or
// is not enforced, a card that departs from the table is at fault.
func (c *Card) tableAccess(s *Step) Access {
	row := s.File.Spec
	if row == nil || row.Authority != spec.Binding || row.ID == 0 || row.SettledIn(spec.Conditions) != spec.Undeclared ||
		s.Operation > fcp.Increase || outOfUse(s.File) {
		return Access{}
	}
	root := s.File.Root()
	if row.Access[s.Operation] == "NEV" && c.pins.unprivileged {
		return Access{Granted: No, Condition: fcp.Condition{Kind: fcp.Never}, FromTable: true, Environment: fcp.AnyEnvironment}
	}
	if !root.Is(spec.USIM) || root != s.State.Application.value {
		return Access{}
	}
	// An optional file that was not seen may be absent, and its SFI another's.
	surelyThere := row.Mandatory || row.Path == spec.IMSI
	if !surelyThere && !s.File.Exists.Is(true) {
		return Access{}
	}
	var access Access
	switch row.Access[s.Operation] {
	case "ALW":
		access = Access{Granted: Yes, Condition: fcp.Condition{Kind: fcp.Always}, FromTable: true, Environment: fcp.AnyEnvironment}
	case "PIN":
		if s.State.environmentFollowsPINs || !c.listsUniversalPIN {
			access = c.ApplicationAccess(root)
		}
	case "PIN2":
		if pin := c.PIN(fcp.PIN2, s.File.Parent); c.pins.unprivileged && c.pins.localUnverified.known && pin.Enabled.Is(true) {
			condition := fcp.Condition{Kind: fcp.NeedsKey, Key: pin.Key}
			access = Access{Granted: No, Condition: condition, PIN: pin, FromTable: true, Environment: fcp.AnyEnvironment}
		}
	}
	// Issuers do close optional files; if the trace shows the rule, 7.1/CR8 says so.
	if access.Granted == Yes && !surelyThere {
		return Access{}
	}
	return access
}

// ApplicationAccess returns whether the PIN of an application is satisfied, as
// AUTHENTICATE and most of its files need.
func (c *Card) ApplicationAccess(application *File) Access {
	pin := c.applicationPIN(application)
	if pin == nil {
		return Access{}
	}
	access := Access{Condition: fcp.Condition{Kind: fcp.NeedsKey, Key: pin.Key}, FromTable: true, Environment: fcp.AnyEnvironment}
	if access.Granted = c.satisfied(&access, pin); access.Granted == No && !c.pins.unprivileged {
		access.Granted = Unknown
	}
	return access
}

func (c *Card) evaluate(access *Access, condition fcp.Condition, directory *File) Answer {
	switch condition.Kind {
	case fcp.Always:
		return Yes
	case fcp.Never:
		return No
	case fcp.NeedsKey:
		return c.satisfied(access, c.PIN(condition.Key, directory))
	case fcp.Opaque:
		return Unknown
	}
	decisive, result := Yes, No
	if condition.Kind == fcp.AllOf {
		decisive, result = No, Yes
	}
	var first Access
	for i, part := range condition.Parts {
		answer := c.evaluate(access, part, directory)
		// Beside other keys, the Universal PIN counts only where it is in use,
		// and a disabled key may lift the whole rule (TS 102 221 clause 11.1.11.1).
		if part.Kind == fcp.NeedsKey && answer == Yes {
			if part.Key == fcp.UniversalPIN {
				answer = Unknown
			} else if condition.Kind == fcp.AllOf && access.PIN.Enabled.Is(false) {
				return Unknown
			}
		}
		if part.Kind == fcp.NeedsKey && answer == No && access.Replaced != nil {
			answer = Unknown
		}
		if answer == decisive && (decisive == Yes || i == len(condition.Parts)-1) {
			return decisive
		}
		if answer == decisive || answer == Unknown && result != decisive {
			result = answer
		}
		if i == 0 || answer == decisive {
			first = *access
		}
	}
	*access = first
	return result
}

// satisfied notes the deciding key in access.
func (c *Card) satisfied(access *Access, pin *PIN) Answer {
	access.PIN, access.Replaced = pin, nil
	switch {
	case pin.Enabled.Is(false) && !pin.Key.IsPIN():
		// Cards list administrative keys as disabled and still ask for them.
	case pin.Enabled.Is(false) && (!pin.Key.IsApplicationPIN() || pin.Replaced.Is(false)):
		return Yes
	case pin.Enabled.Is(false) && pin.Replaced.Is(true):
		answer := c.satisfied(access, c.PIN(fcp.UniversalPIN, nil))
		access.Replaced = pin
		return answer
	case pin.Enabled.Is(false):
	case pin.Blocked() && pin.Enabled.Is(true):
		return No
	case pin.Verified.Is(true):
		return Yes
	case pin.Verified.Is(false) && (pin.Enabled.Is(true) || pin.Key.IsADM()):
		return No
	}
	return Unknown
}

// settleAccess lets the card's answer win over the deciding PIN's state.
func (c *Card) settleAccess(s *Step) {
	pin := s.Access.PIN
	switch {
	case s.Access.Granted == Unknown:
		c.noteUnchecked(s)
	case pin == nil:
	case s.Access.Granted == No && s.Result == Done:
		if pin.Verified.forget(); pin.Blocked() {
			pin.Enabled.forget()
		}
	case s.Access.Granted == Yes && s.Claimed() == Denied:
		pin.Verified.forget()
		if pin.Enabled.Is(false) {
			pin.Enabled.forget()
		}
	}
}
