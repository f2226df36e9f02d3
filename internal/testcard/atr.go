package testcard

import "slices"

// TA1 and PPS1 for the pairs (F, D).
const (
	speedDefault = 0x11
	speed512by8  = 0x94
	speed512by16 = 0x95
	speed512by32 = 0x96
	speed512by64 = 0x97
)

// line is the state of the transmission protocol.
type line struct {
	protocol, speed byte
	specific        bool // no PPS is possible
	// waiting is response data for GET RESPONSE, with the status that ends it.
	waiting Response
	// fetchClass is the class byte with which it can be fetched.
	fetchClass byte
}

// Reset resets the card and returns its ATR (TS 102 221 clauses 6.3 and 6.5).
func (c *Card) Reset(warm bool) []byte {
	c.clearSession()
	if c.suspended != nil {
		c.suspended.poweredOff = true
	}
	if warm && c.Type2 && c.line.speed != 0 {
		c.line = line{protocol: c.line.protocol, speed: c.line.speed, specific: true}
	} else {
		c.line = line{speed: speedDefault}
	}
	historical := c.historicalBytes()
	const ta1AndTD1Follow = 0x90
	body := slices.Concat([]byte{ta1AndTD1Follow | byte(len(historical))}, c.interfaceBytes(warm), historical)
	return slices.Concat([]byte{0x3B}, withCheckByte(body))
}

func (c *Card) interfaceBytes(warm bool) []byte {
	const anyClockStop = 0xC0
	b := []byte{c.fastestSpeed, 0x80}
	if c.line.specific || !warm && c.has(ColdResetInSpecificMode) {
		b = []byte{c.line.speed, 0x90, c.line.protocol}
	}
	if c.T1 {
		b = append(b, 0xB1, 0xFE, either[byte](c.has(CharacterWaitingTooLong), 0x47, 0x45))
	}
	indicator := anyClockStop | c.voltageClasses
	switch c.fault {
	case OneVoltageClass:
		indicator = anyClockStop | 0x02
	case VoltageClassGap:
		indicator = anyClockStop | 0x05
	case NoClockStop:
		indicator = c.voltageClasses
	case NoGlobalBytes:
		return []byte{c.fastestSpeed, 0x80, 0x31, 0xFE, 0x45}
	}
	if c.optionalObjects {
		return append(b, 0x3F, indicator, 0x00)
	}
	return append(b, 0x1F, indicator)
}

func (c *Card) historicalBytes() []byte {
	const partialName, cardAssignsChannels = 0x40, 0x10
	partial := either[byte](c.supportsPartialAID(), partialName, 0)
	channels := either(c.Channels > 1, cardAssignsChannels|byte(min(c.Channels-1, 7)), 0)
	service, capabilities := []byte{0x31, 0xA0 | partial}, []byte{0x73, 0xBE | partial, dataCoding, channels}
	if c.has(HistoricalBytesOutOfOrder) {
		service, capabilities = capabilities, service
	}
	return slices.Concat([]byte{0x80}, service, capabilities, []byte("\x54TEST"))
}

func withCheckByte(b []byte) []byte {
	var check byte
	for _, x := range b {
		check ^= x
	}
	return append(b, check)
}

// negotiate answers a PPS request for a protocol and a speed that the ATR offers.
func (c *Card) negotiate(protocol, speed byte) []byte {
	c.line.protocol = protocol
	if c.has(RequiredSpeedDeclined) && speed == speed512by32 {
		return withCheckByte([]byte{0xFF, protocol})
	}
	c.line.speed = speed
	return ppsMessage(protocol, speed)
}

func ppsMessage(protocol, speed byte) []byte {
	const pps1Follows = 0x10
	return withCheckByte([]byte{0xFF, pps1Follows | protocol, speed})
}
