package card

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
	case 0x6881:
		return ClosedChannel
	case 0x6A82:
		return NoFile
	case 0x6986:
		return NoEF
	case 0x6981:
		return WrongStructure
	case 0x6984:
		return Deactivated
	case 0x6982, 0x6900:
		return Denied
	case 0x6A83:
		return NoRecord
	case 0x9850:
		return Overflow
	case 0x6A88:
		return NoObject
	}
	return 0
}

// Unfounded reports a refusal for which the trace rules out every reason.
func (s *Step) Unfounded() bool {
	if s.Result != Refused || s.Obstacles != 0 {
		return false
	}
	switch s.Status {
	case 0x6400, 0x6985, 0x6989, 0x9300: // these may have causes that no trace shows
		return false
	case 0x6982:
		return s.Doubts&(Denied|Deactivated|NoFile|NoEF|ClosedChannel|Malformed) == 0
	case 0x6900:
		return s.Doubts == 0
	}
	// Denied access has a status word of its own, so it explains no other.
	return s.Doubts&^Denied == 0
}

// UnfoundedAddress reports an unfounded refusal that puts the blame on the
// record, offset or length, or names no cause.
func (s *Step) UnfoundedAddress() bool { return s.Claimed()&^NoRecord == 0 && s.Unfounded() }
