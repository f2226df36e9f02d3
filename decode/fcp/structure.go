package fcp

// Structure is the kind of a file.
type Structure uint8

// The structures (TS 102 221 clause 8.2).
const (
	UnknownStructure Structure = iota
	Directory
	Transparent
	LinearFixed
	Cyclic
	BERTLV
)

func (s Structure) String() string {
	return [...]string{"unknown", "directory", "transparent", "linear fixed", "cyclic", "BER-TLV"}[s]
}

// HasRecords reports a linear fixed or cyclic EF.
func (s Structure) HasRecords() bool { return s == LinearFixed || s == Cyclic }

// IsEF reports any structure of an elementary file.
func (s Structure) IsEF() bool { return s > Directory }

// LifeCycle is the life cycle status integer (TS 102 221 clause 11.1.1.4.9).
type LifeCycle byte

// The operational states, as the commands leave them.
const (
	Deactivated LifeCycle = 0x04
	Activated   LifeCycle = 0x05
)

// IsActivated reports the operational, activated state.
func (l LifeCycle) IsActivated() bool { return l&^0x02 == Activated }

// IsDeactivated reports the operational, deactivated state.
func (l LifeCycle) IsDeactivated() bool { return l&^0x02 == Deactivated }

// IsUnfinished reports the creation and initialisation states.
func (l LifeCycle) IsUnfinished() bool { return l == 0x01 || l == 0x03 }

func (l LifeCycle) String() string {
	switch {
	case l == 0x00:
		return "not stated"
	case l == 0x01:
		return "creation"
	case l == 0x03:
		return "initialisation"
	case l.IsActivated():
		return "activated"
	case l.IsDeactivated():
		return "deactivated"
	case l&^0x03 == 0x0C:
		return "terminated"
	case l >= 0x10:
		return "proprietary"
	}
	return "reserved"
}
