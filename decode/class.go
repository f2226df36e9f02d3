package decode

// Class is the CLA byte (TS 102 221 clause 10.1.1).
type Class byte

// Channel is a logical channel, 0 to 19.
type Channel uint8

// Channels is the number of logical channels that a class byte can address.
const Channels = 20

// family groups the class bytes under which an instruction has one meaning.
type family uint8

const (
	otherFamily family = iota
	isoFamily          // 0X, 4X, 6X
	etsiFamily         // 8X, CX, EX
	gsmFamily          // A0, TS 51.011
	families
)

func (c Class) family() family {
	switch c & 0xF0 {
	case 0x00, 0x40, 0x60:
		return isoFamily
	case 0x80, 0xC0, 0xE0:
		return etsiFamily
	}
	if c.GSM() {
		return gsmFamily
	}
	return otherFamily
}

// GSM reports whether this is the class of a 2G SIM.
func (c Class) GSM() bool { return c == 0xA0 }

// Channel returns the logical channel that the class addresses.
func (c Class) Channel() Channel {
	if c&0x40 != 0 {
		return 4 + Channel(c&0x0F)
	}
	return Channel(c & 0x03)
}

// SecureMessaging reports whether the class announces secure messaging.
func (c Class) SecureMessaging() bool {
	if c&0x40 != 0 {
		return c&0x20 != 0
	}
	return c&0x0C != 0
}
