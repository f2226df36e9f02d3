package story

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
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

// stageOf returns the stage that a successful exchange proves.
func stageOf(s *card.Step) Stage {
	const initialised = 0x01 // P1 of STATUS
	switch {
	case s.Scope == card.Foreign:
	case s.Command == decode.Select:
		if s.File.Is(spec.USIM) || s.File.Is(spec.DFGSM) {
			return ApplicationSelected
		}
	case s.Command == decode.ReadBinary:
		if s.File.Is(spec.IMSI) || s.File.Is(spec.DFGSM+"/6F07") {
			return IMSIRead
		} else if s.File.Is(spec.ICCID) {
			return ICCIDRead
		}
	case s.Command == decode.VerifyPIN && s.Lc > 0:
		return PINVerified
	case s.Command == decode.GetStatus && s.P1 == initialised:
		return Initialised
	}
	return CommandAccepted
}
