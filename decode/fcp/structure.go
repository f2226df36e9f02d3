package fcp

// Structure is the kind of a file.
type Structure uint8

// The structures (TS 102 221 clause 8.2).
const (
	UnknownStructure Structure = iota
	Directory                  // the MF, a DF or an ADF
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

// The states. Each operational one has a second coding, with b2 set, so test
// for them with IsActivated and IsDeactivated.
const (
	Creation       LifeCycle = 0x01
	Initialisation LifeCycle = 0x03
	Deactivated    LifeCycle = 0x04
	Activated      LifeCycle = 0x05
)

// IsActivated reports the operational, activated state.
func (l LifeCycle) IsActivated() bool { return l&^0x02 == Activated }

// IsDeactivated reports the operational, deactivated state.
func (l LifeCycle) IsDeactivated() bool { return l&^0x02 == Deactivated }

func (l LifeCycle) String() string {
	switch {
	case l == 0x00:
		return "not stated"
	case l == Creation:
		return "creation"
	case l == Initialisation:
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
