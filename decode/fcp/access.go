package fcp

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/tracecheck/tracecheck/decode/tlv"
)

// Operation is something done to an EF that an access rule governs.
type Operation uint8

// The operations. Read covers SEARCH RECORD and RETRIEVE DATA, Update covers SET DATA.
const (
	Read Operation = iota
	Update
	Increase
	Deactivate
	Activate
	operations // their number
)

var operationTable = [operations]struct {
	name         string
	mode         Mode
	instructions []byte
}{
	Read:       {"read", 0x01, []byte{0xB0, 0xB2, 0xA2, 0xCB}},
	Update:     {"update", 0x02, []byte{0xD6, 0xDC, 0xDB}},
	Increase:   {"increase", 0, []byte{0x32}},
	Deactivate: {"deactivate", 0x08, []byte{0x04}},
	Activate:   {"activate", 0x10, []byte{0x44}},
}

func (o Operation) String() string { return operationTable[o].name }

// Mode is an access mode byte (ISO/IEC 7816-4): a bit for each group of commands.
// AccessRules.For reads it for an EF.
type Mode byte

// ProprietaryMode is the bit that gives b7 to b4 a meaning that only the card knows.
const ProprietaryMode Mode = 0x80

// The tags of the expanded form (TS 102 221 clause 9.2.6).
const (
	tagMode            tlv.Tag = 0x80
	tagInstructionOnly tlv.Tag = 0x84
	tagLastHeader      tlv.Tag = 0x8F
	tagProprietaryMode tlv.Tag = 0x9C
	tagAlways          tlv.Tag = 0x90
	tagNever           tlv.Tag = 0x97
	tagConditionByte   tlv.Tag = 0x9E
	tagAnyOf           tlv.Tag = 0xA0
	tagAuthentication  tlv.Tag = 0xA4
)

// AccessRule is one access mode with its condition. It has either a Mode or,
// if Command.Tag is not 0, an object that describes command headers.
type AccessRule struct {
	Mode      Mode
	Command   tlv.Object
	Condition Condition
}

// AccessRules are the rules of one file; meeting any one that covers an
// operation is enough. They are made by Parse and ParseExpanded.
type AccessRules struct {
	List       []AccessRule
	conditions [operations]Condition
}

// For returns the condition of an operation on an EF. It is Never if no rule covers
// the operation, and Opaque for a rule that may cover it, or only some of its
// commands. The compact form cannot name Increase, which is Opaque there.
func (r *AccessRules) For(operation Operation) Condition { return r.conditions[operation] }

func newAccessRules(list []AccessRule) *AccessRules {
	rules := &AccessRules{List: list}
	for operation := range operations {
		parts := make([]Condition, len(list))
		for i, rule := range list {
			parts[i] = rule.conditionFor(operation)
		}
		rules.conditions[operation] = combine(AnyOf, parts)
	}
	return rules
}

// conditionFor is Never if the rule does not cover the operation, and Opaque
// if it may.
func (r AccessRule) conditionFor(operation Operation) Condition {
	row := operationTable[operation]
	if r.Command.Tag == 0 {
		switch {
		case r.Mode&ProprietaryMode != 0 && operation >= Increase:
			return Condition{Kind: Opaque}
		case r.Mode&row.mode != 0:
			return r.Condition
		}
		return Condition{Kind: Never}
	}
	for _, instruction := range row.instructions {
		switch covered := r.mayCover(instruction); {
		case covered && r.Command.Tag == tagInstructionOnly && len(row.instructions) == 1:
			return r.Condition
		case covered:
			return Condition{Kind: Opaque}
		}
	}
	return Condition{Kind: Never}
}

// mayCover reads a header description: the low tag bits say which of CLA, INS,
// P1 and P2 each entry holds.
func (r AccessRule) mayCover(instruction byte) bool {
	const hasClass, hasInstruction = 0x08, 0x04
	tag := r.Command.Tag
	if tag == tagProprietaryMode || tag&hasInstruction == 0 {
		return true
	}
	first := 0
	if tag&hasClass != 0 {
		first = 1
	}
	for i := first; i < len(r.Command.Value); i += bits.OnesCount8(uint8(tag & 0x0F)) {
		if r.Command.Value[i] == instruction {
			return true
		}
	}
	return false
}

// parseCompact reads groups of a mode byte and one condition byte for each of
// its bits from b7 down (TS 102 221 clause 9.2.5).
func parseCompact(value []byte) (*AccessRules, error) {
	var list []AccessRule
	var modes Mode
	for len(value) > 0 {
		mode := Mode(value[0])
		modes |= mode
		value = value[1:]
		for bit := Mode(0x40); bit != 0; bit >>= 1 {
			if mode&bit == 0 {
				continue
			}
			// Cards that use the proprietary bit may give it a condition byte too.
			if len(value) == 0 && modes&ProprietaryMode != 0 {
				return newAccessRules([]AccessRule{{Mode: ^Mode(0), Condition: Condition{Kind: Opaque}}}), nil
			}
			if len(value) == 0 {
				return nil, fmt.Errorf("access mode %02X has too few condition bytes", byte(mode))
			}
			list = append(list, AccessRule{Mode: bit | mode&ProprietaryMode, Condition: conditionByte(value[0])})
			value = value[1:]
		}
	}
	rules := newAccessRules(list)
	rules.conditions[Increase] = Condition{Kind: Opaque} // this form has no way to name it
	return rules, nil
}

func conditionByte(b byte) Condition {
	switch b {
	case 0x00:
		return Condition{Kind: Always}
	case 0xFF:
		return Condition{Kind: Never}
	}
	return Condition{Kind: Opaque}
}

// ParseExpanded reads the value of tag AB or a record of EF_ARR. The rules
// point into value.
func ParseExpanded(value []byte) (*AccessRules, error) {
	if err := tlv.Validate(value); err != nil {
		return nil, err
	}
	var list []AccessRule
	var conditions [][]Condition
	for object := range tlv.All(value) {
		switch {
		case object.Tag == tagMode && len(object.Value) != 1:
			return nil, errors.New("an access mode is not one byte long")
		case object.Tag == tagMode:
			list, conditions = append(list, AccessRule{Mode: Mode(object.Value[0])}), append(conditions, nil)
		case object.Tag > tagMode && object.Tag <= tagLastHeader || object.Tag == tagProprietaryMode:
			list, conditions = append(list, AccessRule{Command: object}), append(conditions, nil)
		case len(list) == 0:
			return nil, fmt.Errorf("tag %s comes before any access mode", object.Tag)
		default:
			conditions[len(list)-1] = append(conditions[len(list)-1], parseCondition(object, 0))
		}
	}
	// Modes in a row share the conditions that follow the last of them.
	shared := Condition{Kind: Opaque}
	for i := len(list) - 1; i >= 0; i-- {
		if len(conditions[i]) > 0 {
			shared = combine(AllOf, conditions[i])
		}
		list[i].Condition = shared
	}
	return newAccessRules(list), nil
}

// maxDepth is how deep nested conditions are followed.
const maxDepth = 16

// parseCondition leaves the AND and NOT templates opaque: TS 102 221 gives
// neither tag, and implementations disagree on them.
func parseCondition(object tlv.Object, depth int) Condition {
	switch {
	case object.Tag == tagAlways:
		return Condition{Kind: Always}
	case object.Tag == tagNever:
		return Condition{Kind: Never}
	case object.Tag == tagConditionByte && len(object.Value) == 1:
		return conditionByte(object.Value[0])
	case object.Tag == tagAuthentication:
		key, _ := tlv.Find(object.Value, tagKey)
		qualifier, _ := tlv.Find(object.Value, tagQualifier)
		if len(key) == 1 && (len(qualifier) == 0 || Qualifier(qualifier[0]) == UseForUserAuth) {
			return Condition{Kind: NeedsKey, Key: Key(key[0])}
		}
	case object.Tag == tagAnyOf && depth < maxDepth && len(object.Value) > 0 && tlv.Validate(object.Value) == nil:
		var parts []Condition
		for inner := range tlv.All(object.Value) {
			parts = append(parts, parseCondition(inner, depth+1))
		}
		return combine(AnyOf, parts)
	}
	return Condition{Kind: Opaque}
}
