package testcard

import (
	"bytes"
	"slices"
)

// condition is what an operation requires. PIN and PIN2 are those of the file's
// application, or of the USIM for a file outside any.
type condition uint8

const (
	never condition = iota
	always
	needPIN
	needPIN2
	needADM
	needPINOrADM
	needPINAndADM
)

type operation uint8

const (
	reading operation = iota
	updating
	increasing
	deactivating
	activating
	operations
)

// modeBits are the bits of the access mode byte. INCREASE has none.
var modeBits = [operations]byte{reading: 0x01, updating: 0x02, deactivating: 0x08, activating: 0x10}

type rule [operations]condition

func access(read, update condition) rule { return rule{read, update, never, needADM, needADM} }

var (
	userData   = access(needPIN, needPIN)
	issuerData = access(needPIN, needADM)
	// In a directory the bits for reading and updating stand for deleting and
	// creating a child.
	directoryRule = rule{needPINAndADM, needADM, never, never, never}
)

// ruleForm is the coding of a security attribute (TS 102 221 clause 9.2).
type ruleForm uint8

const (
	referenced ruleForm = iota
	expanded
	compact
)

// environment is a security environment (TS 102 221 clause 9.3).
type environment byte

const (
	se00 environment = 0
	se01 environment = 1
)

// environmentOf applies table 9.1 to an application, or to none.
func (c *Card) environmentOf(app *application) environment {
	if c.universal == nil {
		return se01
	}
	disabled := slices.ContainsFunc(c.concerned(app), func(a *application) bool { return !a.pin.enabled })
	if disabled && (!c.universal.enabled || c.usesUniversal(app)) {
		return se00
	}
	return se01
}

// usesUniversal gives the Universal PIN's usage qualifier (clause 9.5.2).
func (c *Card) usesUniversal(app *application) bool {
	used := false
	for _, a := range c.concerned(app) {
		if !a.pin.enabled && !a.pin.replaced {
			return false
		}
		used = used || a.pin.replaced
	}
	return used
}

func (c *Card) concerned(app *application) []*application {
	if app == nil {
		return c.applications
	}
	return []*application{app}
}

// keysOf gives the PINs that a file's rule names in an environment.
func (c *Card) keysOf(f *file, se environment) (first, second *pin) {
	app := either(f.owner != nil, f.owner, c.usim)
	if se == se00 && f.form == referenced {
		return c.universal, app.pin2
	}
	return app.pin, app.pin2
}

func (c *Card) permits(ch *channel, f *file, op operation) bool {
	first, second := c.keysOf(f, *ch.environment)
	switch f.rule[op] {
	case always:
		return true
	case needPIN:
		return c.satisfied(first)
	case needPIN2:
		return c.satisfied(second)
	case needADM:
		return c.adm.verified
	case needPINOrADM:
		// Clause 11.1.11: disabling one of several global keys opens the file.
		return !first.enabled || first.verified || c.adm.verified
	case needPINAndADM:
		return c.satisfied(first) && c.adm.verified
	}
	return false
}

func (c *Card) satisfied(p *pin) bool {
	switch {
	case p.enabled:
		return p.verified || c.has(UniversalPINAlwaysCounts) && p.key == keyPIN && c.universal.verified
	case p.replaced:
		return !c.universal.enabled || c.universal.verified
	}
	return !c.has(DisabledPINStillNeeded)
}

const arrRecordLength = 64

func newARR(id fileID, sfi byte) *file {
	return newRecords(id, linear, sfi, access(always, needADM), arrRecordLength, 0).asDefining()
}

// writeAttributes codes a file's rule, adding it to EF_ARR if it is referenced.
func (c *Card) writeAttributes(f *file) {
	switch f.form {
	case compact:
		f.attributes = object(0x8C, c.compactRule(f)...)
	case expanded:
		f.attributes = object(0xAB, c.expandedRule(f, se01)...)
	case referenced:
		arr := c.arrOf(f)
		reference := twoBytes(arr.id)
		if c.MultiVerification {
			reference = append(reference, byte(se00), arr.holdRule(c.expandedRule(f, se00)), byte(se01))
		}
		f.attributes = object(0x8B, append(reference, arr.holdRule(c.expandedRule(f, se01)))...)
	}
}

// arrOf finds the nearest EF_ARR above a file (clause 9.2.7).
func (c *Card) arrOf(f *file) *file {
	for dir := f.parent; dir != nil; dir = dir.parent {
		if arr := dir.child(efARR); arr != nil {
			return arr
		}
	}
	return c.mf.child(efRootARR)
}

// holdRule returns the number of the record with a rule, appending one if needed.
func (b *body) holdRule(coded []byte) byte {
	coded = padded(coded, b.recordLength)
	for n := 1; n <= b.records(); n++ {
		if bytes.Equal(b.record(n), coded) {
			return byte(n)
		}
	}
	b.data = append(b.data, coded...)
	return byte(b.records())
}

func (c *Card) compactRule(f *file) []byte {
	coded := []byte{0}
	for _, op := range []operation{activating, deactivating, updating, reading} {
		securityByte := either[byte](f.rule[op] == always, 0x00, 0x90)
		if f.rule[op] == never {
			if !c.explicitNever {
				continue
			}
			securityByte = 0xFF
		}
		coded[0] |= modeBits[op]
		coded = append(coded, securityByte)
	}
	return coded
}

func (c *Card) expandedRule(f *file, se environment) (coded []byte) {
	var written byte
	for op, needed := range f.rule {
		mode := modeBits[op]
		if mode == 0 || written&mode != 0 || needed == never && !c.explicitNever {
			continue
		}
		for other := range f.rule {
			if c.mergedModes && f.rule[other] == needed {
				mode |= modeBits[other]
			}
		}
		written |= mode
		coded = slices.Concat(coded, object(0x80, mode), c.conditionObjects(f, needed, se))
	}
	if needed := f.rule[increasing]; needed != never {
		coded = slices.Concat(coded, object(0x84, insIncrease), c.conditionObjects(f, needed, se))
	}
	return coded
}

func (c *Card) conditionObjects(f *file, needed condition, se environment) []byte {
	verify := func(p *pin) []byte { return template(0xA4, object(0x83, byte(p.key)), object(0x95, 0x08)) }
	first, second := c.keysOf(f, se)
	switch needed {
	case always:
		return object(0x90)
	case needPIN:
		return verify(first)
	case needPIN2:
		return verify(second)
	case needADM:
		return verify(c.adm)
	case needPINOrADM:
		return template(0xA0, verify(first), verify(c.adm))
	case needPINAndADM:
		return slices.Concat(verify(first), verify(c.adm))
	}
	return object(0x97)
}
