package story

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/view/describe"
)

// Stage is a milestone of start-up, in the order of TS 31.102 clause 5.1.1.
type Stage uint8

// The stages.
const (
	Nothing Stage = iota
	AnsweredReset
	CommandAccepted
	ICCIDRead
	ApplicationSelected
	PINVerified
	IMSIRead
	Initialised
	Authenticated
)

func (s Stage) String() string {
	return [...]string{
		"nothing", "ATR", "first commands", "ICCID read", "application selected", "PIN verified", "IMSI read",
		"initialised", "authenticated",
	}[s]
}

// MarshalText writes the stage's name.
func (s Stage) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// stageOf returns the stage that an exchange with a file proves.
func stageOf(s *card.Step, file *card.File) Stage {
	const initialised = 0x01 // P1 of STATUS
	switch {
	case !s.Succeeded():
		// A logger may leave out the whole answer to the read of an identity.
		if s.Status == 0 && s.Ending == decode.Withheld && s.Relay == nil && s.Command == decode.ReadBinary && isIMSI(file) {
			return IMSIRead
		}
		return Nothing
	case s.Command == decode.Authenticate && !describe.Resynchronises(s.Exchange):
		return Authenticated
	case s.Scope == card.Foreign:
	case s.Command == decode.Select:
		if file.Is(spec.USIM) || file.Is(spec.DFGSM) {
			return ApplicationSelected
		}
	case s.Command == decode.ReadBinary && s.Ending != decode.Unfetched:
		if isIMSI(file) {
			return IMSIRead
		} else if file.Is(spec.ICCID) {
			return ICCIDRead
		}
	case s.Command == decode.VerifyPIN && s.Lc > 0:
		return PINVerified
	case s.Command == decode.GetStatus && s.P1 == initialised:
		return Initialised
	}
	return CommandAccepted
}
