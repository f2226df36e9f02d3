package testcard

import "slices"

const (
	shareableBit = 0x40
	dataCoding   = 0x21
)

// fcp is the response to SELECT and STATUS (TS 102 221 clause 11.1.1.3).
func (c *Card) fcp(ch *channel, f *file) []byte {
	objects := [][]byte{c.descriptor(f), c.names(f), c.proprietary(f), c.lifeCycle(f), f.attributes}
	if f.isDirectory() {
		objects = append(objects, c.pinTemplate(ch, f), c.totalSize(f))
	} else {
		objects = append(objects, c.size(f), c.totalSize(f), c.shortID(f))
	}
	return template(0x62, c.spoilFCP(f, objects)...)
}

func (c *Card) descriptor(f *file) []byte {
	value := []byte{byte(f.structure) | either[byte](f.exclusive, 0, shareableBit), dataCoding}
	if f.hasRecords() {
		value = append(value, 0, byte(f.recordLength), byte(f.records()))
	}
	return object(0x82, value...)
}

func (c *Card) names(f *file) (objects []byte) {
	if f.id != 0 {
		objects = object(0x83, twoBytes(f.id)...)
	}
	if f.isADF() {
		objects = append(objects, object(0x84, f.owner.aid...)...)
	}
	return objects
}

func (c *Card) proprietary(f *file) []byte {
	const clockStopAllowed, terminalCapability = 0x01, 0x01
	var required, optional []byte
	characteristics := object(0x80, c.voltageClasses<<4|clockStopAllowed)
	freeMemory := object(0x83, 0x00, 0x01, 0x20, 0x00)
	switch {
	case f == c.mf:
		required = slices.Concat(characteristics, either(c.optionalObjects, freeMemory, nil), object(0x87, terminalCapability))
	case f.isADF() && c.has(MinimumClockTooHigh):
		required = object(0x82, 0x28)
	case f.isADF():
		optional = slices.Concat(characteristics, object(0x81, 0x02, 0x0A, 0x21), object(0x82, 0x1E))
	case f.isDirectory():
		optional = freeMemory
	case f.structure == berTLV:
		required = slices.Concat(object(0x83, twoBytes(objectSpace-f.used())...), object(0x84, 0x01),
			object(0x85, twoBytes(objectSpace)...))
		optional = object(0x86, twoBytes(objectSpace)...)
	default:
		optional = object(0xD0, 0x30)
	}
	if value := slices.Concat(required, either(c.optionalObjects, optional, nil)); len(value) > 0 {
		return object(0xA5, value...)
	}
	return nil
}

func (c *Card) lifeCycle(f *file) []byte {
	if *f.deactivated && !c.has(LifeCycleNotShown) {
		return object(0x8A, c.activatedAs&^0x01)
	}
	return object(0x8A, c.activatedAs)
}

func (c *Card) size(f *file) []byte {
	n := len(f.data) + f.used()
	if c.has(SizeNotProductOfRecords) && f.id == efFDN {
		n++
	}
	return object(0x80, twoBytes(n)...)
}

func (c *Card) totalSize(f *file) []byte {
	const overhead = 32
	if !c.optionalObjects || f.structure == berTLV {
		return nil
	}
	return object(0x81, twoBytes(either(f.isDirectory(), 0x4000, len(f.data)+overhead))...)
}

func (c *Card) shortID(f *file) []byte {
	switch {
	case f.sfi == noSFI:
		return object(0x88)
	case c.implicitSFI && f.sfi == byte(f.id&0x1F):
		return nil
	}
	return object(0x88, f.sfi<<3)
}

// pinTemplate is tag C6 (clause 9.5.2).
func (c *Card) pinTemplate(ch *channel, dir *file) []byte {
	var enabled byte
	var keys []byte
	for i, p := range c.pinsShownIn(dir) {
		if p.enabled || c.has(DisabledPINShownEnabled) {
			enabled |= 0x80 >> i
		}
		if p == c.universal {
			keys = append(keys, c.usageQualifier(ch)...)
		}
		keys = append(keys, object(0x83, byte(p.key))...)
	}
	return template(0xC6, object(0x90, enabled), keys)
}

func (c *Card) usageQualifier(ch *channel) []byte {
	switch {
	case c.has(UsageQualifierMissing):
		return nil
	case c.has(UsageQualifierInvalid):
		return object(0x95, 0x40)
	}
	return object(0x95, either[byte](c.usesUniversal(ch.application), 0x08, 0x00))
}

func (c *Card) pinsShownIn(dir *file) (pins []*pin) {
	for _, app := range c.concerned(dir.owner) {
		if !slices.Contains(pins, app.pin) {
			pins = append(pins, app.pin)
		}
	}
	return slices.DeleteFunc(append(pins, c.universal, c.localPIN(dir), c.adm), func(p *pin) bool { return p == nil })
}
