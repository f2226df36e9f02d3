package card

import "github.com/tracecheck/tracecheck/decode"

// Obstacle is a set of reasons for a card to refuse a command.
type Obstacle uint16

// The obstacles.
const (
	Malformed Obstacle = 1 << iota
	ClosedChannel
	NoFile // no file has that identifier or SFI
	NoEF   // no EF is selected
	WrongStructure
	Deactivated
	Denied
	NoRecord
	WrongMode // a cyclic EF is updated in another mode than PREVIOUS
	BadOffset
	WrongLength
	Overflow // the sum of an INCREASE does not fit
	NoObject
)

func (s *Step) obstruct(obstacle Obstacle, present bool) {
	if present {
		s.Obstacles |= obstacle
	}
}

func (s *Step) doubt(obstacle Obstacle, possible bool) {
	if possible {
		s.Doubts |= obstacle
	}
}

// Claimed returns the obstacle that a refusal names, or 0 for a status word
// that names none.
func (s *Step) Claimed() Obstacle {
	switch s.Status {
	case decode.SWChannelNotSupported:
		return ClosedChannel
	case decode.SWFileNotFound:
		return NoFile
	case decode.SWNoEFSelected:
		return NoEF
	case decode.SWWrongStructure:
		return WrongStructure
	case decode.SWDataInvalidated:
		return Deactivated
	case decode.SWSecurityNotSatisfied, decode.SWNotAllowed:
		return Denied
	case decode.SWRecordNotFound:
		return NoRecord
	case decode.SWMaximumReached:
		return Overflow
	case decode.SWDataNotFound:
		return NoObject
	}
	return 0
}

// Unfounded reports a refusal for which the trace rules out every reason.
func (s *Step) Unfounded() bool { return s.UnfoundedDespite(0) }

// UnfoundedDespite is Unfounded for a refusal that some doubts cannot explain.
func (s *Step) UnfoundedDespite(idle Obstacle) bool {
	doubts := s.Doubts &^ idle
	if s.Result != Refused || s.Obstacles != 0 {
		return false
	}
	switch s.Status {
	case decode.SWExecutionError, decode.SWConditionsNotSatisfied, decode.SWSecureChannelNotSatisfied, decode.SWToolkitBusy: // these may have causes that no trace shows
		return false
	case decode.SWSecurityNotSatisfied:
		return doubts&(Denied|Deactivated|NoFile|NoEF|ClosedChannel|Malformed) == 0
	case decode.SWNotAllowed:
		return doubts == 0
	}
	// Denied access has a status word of its own, so it explains no other.
	return doubts&^Denied == 0
}

// UnfoundedAddress reports an unfounded refusal that puts the blame on the
// record, offset or length, or names no cause.
func (s *Step) UnfoundedAddress() bool { return s.Claimed()&^NoRecord == 0 && s.Unfounded() }
