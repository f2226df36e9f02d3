package wire

// What real traffic looks like. These tables only weigh evidence for where a
// command begins; one that is not in them is still framed.

// family is a set of class bytes.
type family uint8

const (
	noFamily          family = 0
	interindustry     family = 1 // 0X, 4X, 6X
	proprietary       family = 2 // 8X, CX, EX
	gsm               family = 4 // A0
	anyFamily                = interindustry | proprietary | gsm
	fileCommandFamily        = interindustry | gsm
	toolkitFamily            = proprietary | gsm
)

func classFamily(cla byte) family {
	switch cla >> 4 {
	case 0x0, 0x4, 0x6:
		return interindustry
	case 0x8, 0xC, 0xE:
		return proprietary
	}
	if cla == 0xA0 {
		return gsm
	}
	return noFamily
}

// commonClass leaves out the classes with secure messaging, but for GlobalPlatform's.
func commonClass(cla byte) bool {
	if cla&0x40 != 0 {
		return cla&0x20 == 0
	}
	return cla&0x0C == 0 || cla == 0x84
}

// instructions covers TS 102 221, TS 51.011, TS 102 222 and GlobalPlatform.
// The sender of the data is unknown where it depends on the parameters.
var instructions = [256]struct {
	families family
	data     Side
}{
	0x04: {fileCommandFamily, Terminal}, // DEACTIVATE FILE
	0x10: {toolkitFamily, Terminal},     // TERMINAL PROFILE
	0x12: {toolkitFamily, Card},         // FETCH
	0x14: {toolkitFamily, Terminal},     // TERMINAL RESPONSE
	0x20: {fileCommandFamily, Terminal}, // VERIFY PIN
	0x24: {fileCommandFamily, Terminal}, // CHANGE PIN
	0x26: {fileCommandFamily, Terminal}, // DISABLE PIN
	0x28: {fileCommandFamily, Terminal}, // ENABLE PIN
	0x2C: {fileCommandFamily, Terminal}, // UNBLOCK PIN
	0x32: {toolkitFamily, Terminal},     // INCREASE
	0x44: {fileCommandFamily, Terminal}, // ACTIVATE FILE
	0x50: {proprietary, Terminal},       // opens a secure channel of GlobalPlatform
	0x70: {interindustry, Card},         // MANAGE CHANNEL
	0x73: {interindustry, UnknownSide},  // MANAGE SECURE CHANNEL
	0x75: {interindustry, UnknownSide},  // TRANSACT DATA
	0x76: {proprietary, Terminal},       // SUSPEND UICC
	0x78: {proprietary, UnknownSide},    // GET IDENTITY
	0x7A: {proprietary, UnknownSide},    // EXCHANGE CAPABILITIES
	0x7C: {proprietary, UnknownSide},    // MANAGE LSI
	0x82: {proprietary, Terminal},       // EXTERNAL AUTHENTICATE
	0x84: {interindustry, Card},         // GET CHALLENGE
	0x88: {fileCommandFamily, Terminal}, // AUTHENTICATE
	0x89: {interindustry, UnknownSide},  // AUTHENTICATE, odd
	0xA2: {fileCommandFamily, Terminal}, // SEARCH RECORD
	0xA4: {fileCommandFamily, Terminal}, // SELECT
	0xAA: {proprietary, Terminal},       // TERMINAL CAPABILITY
	0xB0: {fileCommandFamily, Card},     // READ BINARY
	0xB2: {fileCommandFamily, Card},     // READ RECORD
	0xC0: {anyFamily, Card},             // GET RESPONSE
	0xC2: {toolkitFamily, Terminal},     // ENVELOPE
	0xCA: {anyFamily, UnknownSide},      // GET DATA
	0xCB: {proprietary, UnknownSide},    // RETRIEVE DATA
	0xD6: {fileCommandFamily, Terminal}, // UPDATE BINARY
	0xD8: {proprietary, Terminal},       // PUT KEY
	0xDB: {proprietary, Terminal},       // SET DATA
	0xDC: {fileCommandFamily, Terminal}, // UPDATE RECORD
	0xE0: {interindustry, Terminal},     // CREATE FILE
	0xE2: {proprietary, Terminal},       // STORE DATA
	0xE4: {anyFamily, Terminal},         // DELETE
	0xE6: {proprietary, Terminal},       // INSTALL
	0xE8: {proprietary, Terminal},       // LOAD
	0xF2: {toolkitFamily, UnknownSide},  // STATUS; GET STATUS of GlobalPlatform
	0xFA: {gsm, Terminal},               // SLEEP
}

const statusInstruction = 0xF2

func familiarHeader(cla, ins byte) bool { return instructions[ins].families&classFamily(cla) != 0 }

// isSW1 reports whether a byte can open a status word.
func isSW1(b byte) bool { return b>>4 == 0x9 || b>>4 == 0x6 && b != Null }

func familiarStatus(sw1, sw2 byte) bool {
	switch sw1 {
	case 0x61, 0x67, 0x6C, 0x6F, 0x91, 0x9E, 0x9F:
		return true
	case 0x90, 0x64, 0x6B, 0x6D, 0x6E, 0x93:
		return sw2 == 0x00
	case 0x62, 0x63, 0x65, 0x68, 0x69, 0x6A:
		return sw2 == 0x00 || sw2 >= 0x80 && sw2 <= 0x89 || sw2&0xF0 == 0xC0 || sw2 >= 0xF1 && sw2 <= 0xF3
	case 0x92, 0x94:
		return sw2 <= 0x0F || sw2 == 0x40
	case 0x98:
		return sw2 <= 0x10 || sw2 == 0x40 || sw2 == 0x50 || sw2 >= 0x62 && sw2 <= 0x67
	}
	return false
}

// refusesHeader reports a status that a card can give without taking or
// sending the data that the header announced.
func refusesHeader(sw1 byte) bool { return sw1 >= 0x64 && sw1 <= 0x6F || sw1 >= 0x93 && sw1 <= 0x98 }

// disownsCommand reports the answers to an unknown class or instruction.
func disownsCommand(sw1, sw2 byte) bool {
	return (sw1 == 0x6D || sw1 == 0x6E || sw1 == 0x68) && familiarStatus(sw1, sw2)
}
