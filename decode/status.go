package decode

// Status is a status word, SW1 then SW2 (TS 102 221 clause 10.2.1).
type Status uint16

// SW1 returns the first byte.
func (s Status) SW1() byte { return byte(s >> 8) }

// SW2 returns the second byte.
func (s Status) SW2() byte { return byte(s) }

func (s Status) String() string {
	if s == SWSuccess { // nearly all are, and so cost no allocation
		return "9000"
	}
	const digits = "0123456789ABCDEF"
	return string([]byte{digits[s>>12], digits[s>>8&0xF], digits[s>>4&0xF], digits[s&0xF]})
}

// Success reports a normal ending. 61xx and the 2G 9Fxx count: the command ran
// and its data is waiting.
func (s Status) Success() bool {
	sw1 := s.SW1()
	return s == SWSuccess || sw1 == 0x91 || sw1 == 0x61 || sw1 == 0x9F
}

// Warning reports 62xx or 63xx.
func (s Status) Warning() bool { return s.SW1()&0xFE == 0x62 }

// Refusal reports an execution, checking or application error. 6Cxx is none:
// it only asks for the command again.
func (s Status) Refusal() bool {
	sw1 := s.SW1()
	return sw1 >= 0x64 && sw1 <= 0x6F && sw1 != 0x6C || sw1 >= 0x93 && sw1 <= 0x98
}

// Counter returns the x of 63Cx.
func (s Status) Counter() (count int, ok bool) { return int(s & 0x0F), s&0xFFF0 == SWNoTriesLeft }

// plausible reports whether the two bytes can be a status word at all.
func (s Status) plausible() bool {
	sw1 := s.SW1()
	return sw1&0xF0 == 0x90 || sw1&0xF0 == 0x60 && sw1 != 0x60
}
