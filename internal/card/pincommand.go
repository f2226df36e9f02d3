package card

import (
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// Code returns the PIN or unblock code that the step's command presents or asks about.
func (s *Step) Code() *Code {
	if s.Command == decode.UnblockPIN {
		return &s.PIN.Unblock
	}
	return &s.PIN.Code
}

// secretAt reads a value that has the form of a PIN, which one that a logger
// has blanked out does not.
func secretAt(data []byte, index int) (secret Secret, readable bool) {
	if len(data) < (index+1)*len(secret) {
		return secret, false
	}
	secret = Secret(data[index*len(secret):])
	digits := 0
	for digits < len(secret) && secret[digits] >= '0' && secret[digits] <= '9' {
		digits++
	}
	return secret, digits >= 4 && !slices.ContainsFunc(secret[digits:], func(b byte) bool { return b != 0xFF })
}

// HasPINForm reports that each value in the command's data has the form of a PIN.
func (s *Step) HasPINForm() bool {
	for index := range len(s.Data) / apdu.SecretSize {
		if _, readable := secretAt(s.Data, index); !readable {
			return false
		}
	}
	return true
}

// Presented returns whether the presented value is known to be the right one,
// and the fact that tells.
func (s *Step) Presented() (right Answer, basis Origin) {
	code := s.Code()
	switch secret, readable := secretAt(s.Data, 0); {
	case !readable:
	case code.Value.Is(secret):
		return Yes, code.Value.Origin
	case code.Value.known:
		return No, code.Value.Origin
	case code.Wrong.Is(secret):
		return No, code.Wrong.Origin
	}
	return Unknown, Origin{}
}

// StateAllows returns whether the PIN is enabled or disabled as the command needs it.
func (s *Step) StateAllows() Answer {
	enabled, known := s.PIN.Enabled.Get()
	switch {
	case s.Command == decode.UnblockPIN:
		return Yes
	case !known:
		return Unknown
	case enabled == (s.Command != decode.EnablePIN):
		return Yes
	}
	return No
}

func (c *Card) finishPINCommand(s *Step) {
	pin, code := s.PIN, s.Code()
	tries, counted := s.Status.Counter()
	if s.Lc > 0 && s.Result != Refused {
		c.pins.forgetTwins(pin)
		if s.Command == decode.DisablePIN || s.Command == decode.EnablePIN || s.Command == decode.UnblockPIN && !pin.Enabled.Is(true) {
			c.doubtEnvironments(s.State)
		}
	}
	switch {
	case s.Result == Refused && s.Status != decode.SWBlocked:
	case s.Defect != nil && s.Result == Refused:
	case s.Defect != nil || s.Result == Uncertain && !counted:
		c.pins.forgetAll()
	case s.Status == decode.SWBlocked:
		if !code.Tries.Is(0) && s.Command != decode.UnblockPIN {
			pin.Verified.forget()
		}
		if s.StateAllows() == No && s.Lc > 0 && !code.Tries.Is(0) {
			code.Tries.forget()
		} else {
			code.Tries.confirm(0, s.Origin)
		}
	case s.Lc == 0 && counted:
		code.Tries.confirm(tries, s.Origin)
	case s.Lc == 0: // ISO's way to say that no verification is needed
		if !pin.Verified.Is(true) {
			pin.Verified.forget()
		}
	case counted:
		c.wrongCode(s, tries)
	default:
		c.rightCode(s)
	}
}

func (c *Card) wrongCode(s *Step, tries int) {
	pin, code := s.PIN, s.Code()
	code.Tries.set(tries, s.Origin)
	if right, _ := s.Presented(); right == Yes {
		code.Value.forget()
	} else if secret, readable := secretAt(s.Data, 0); readable && s.StateAllows() == Yes {
		code.Wrong.set(secret, s.Origin)
	}
	switch s.Command {
	case decode.UnblockPIN:
		pin.Tries.keep(s.Origin)
		pin.Enabled.keep(s.Origin)
		return
	case decode.ChangePIN:
		code.Value.keep(s.Origin)
	case decode.DisablePIN, decode.EnablePIN:
		pin.Enabled.keep(s.Origin)
	}
	// Whether a wrong PIN undoes an earlier right one is not specified.
	if pin.Verified.Is(true) {
		pin.Verified.forget()
	}
	// Blocking a disabled PIN may enable it (TS 102 221 clause 11.1.12.1).
	if tries == 0 && !pin.Enabled.Is(true) {
		pin.Enabled.forget()
		pin.Replaced.forget()
	}
}

func (c *Card) rightCode(s *Step) {
	pin := s.PIN
	if pin.Key.Local() {
		c.pins.presentLocal(pin.directory.Root(), s.Origin)
	}
	if !pin.Key.IsPIN() {
		c.pins.unprivileged = false
		*pin = PIN{Key: pin.Key, Enabled: pin.Enabled, directory: pin.directory}
		if s.Command == decode.VerifyPIN {
			pin.Verified.set(true, s.Origin)
		} else {
			pin.Enabled.forget()
		}
		return
	}
	pin.Code = Code{Tries: learned(PINTries, s.Origin), Value: s.secret(0)}
	// Whether a right CHANGE, DISABLE or ENABLE also verifies is not specified.
	if !pin.Verified.Is(true) || s.Command != decode.ChangePIN {
		pin.Verified.forget()
	}
	switch s.Command {
	case decode.VerifyPIN:
		pin.Verified.set(true, s.Origin)
	case decode.ChangePIN:
		pin.Value = s.secret(1)
	case decode.DisablePIN:
		key, replaces := apdu.Replacement(s.Header)
		pin.Enabled.set(false, s.Origin)
		if pin.Replaced.set(replaces, s.Origin); replaces && key != fcp.UniversalPIN {
			pin.Replaced.forget()
		}
	case decode.EnablePIN:
		pin.Enabled.set(true, s.Origin)
		pin.Replaced.set(false, s.Origin)
	case decode.UnblockPIN:
		pin.Unblock, pin.Value = Code{Tries: learned(UnblockTries, s.Origin), Value: s.secret(0)}, s.secret(1)
		pin.Enabled.set(true, s.Origin)
		pin.Verified.set(true, s.Origin)
		pin.Replaced.forget()
	}
}

func (s *Step) secret(index int) Fact[Secret] {
	if secret, readable := secretAt(s.Data, index); readable {
		return learned(secret, s.Origin)
	}
	return Fact[Secret]{}
}
