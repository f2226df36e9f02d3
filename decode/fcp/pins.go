package fcp

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/tracecheck/tracecheck/decode/tlv"
)

// Key is a key reference (TS 102 221 table 9.3).
type Key byte

// The keys of a single-verification card, and the Universal PIN.
const (
	PIN1         Key = 0x01
	PIN2         Key = 0x81
	UniversalPIN Key = 0x11
)

// Local reports a key that belongs to an application or DF.
func (k Key) Local() bool { return k&0x80 != 0 }

// IsApplicationPIN reports the keys 01 to 08.
func (k Key) IsApplicationPIN() bool { return k >= 0x01 && k <= 0x08 }

// IsSecondPIN reports the keys 81 to 88.
func (k Key) IsSecondPIN() bool { return k >= 0x81 && k <= 0x88 }

// IsPIN reports a key that the user holds: an application PIN, a second PIN or
// the Universal PIN.
func (k Key) IsPIN() bool { return k.IsApplicationPIN() || k.IsSecondPIN() || k == UniversalPIN }

// IsADM reports an administrative key: 0A to 0E, or 8A to 8E.
func (k Key) IsADM() bool { return k&0x7F >= 0x0A && k&0x7F <= 0x0E }

func (k Key) String() string {
	switch {
	case k == PIN1:
		return "PIN"
	case k == PIN2:
		return "PIN2"
	case k == UniversalPIN:
		return "Universal PIN"
	case k.IsApplicationPIN():
		return fmt.Sprintf("PIN %02X", byte(k))
	case k.IsSecondPIN():
		return fmt.Sprintf("PIN2 %02X", byte(k))
	case k.IsADM() && k.Local():
		return "ADM" + strconv.Itoa(int(k-0x8A+6))
	case k.IsADM():
		return "ADM" + strconv.Itoa(int(k-0x0A+1))
	}
	return fmt.Sprintf("key %02X", byte(k))
}

// Qualifier is a usage qualifier.
type Qualifier byte

// The usage qualifiers of a PIN (TS 102 221 table 9.4).
const (
	DoNotUse       Qualifier = 0x00
	UseForUserAuth Qualifier = 0x08
)

// PINStatus is one key of the PIN status template.
type PINStatus struct {
	Key          Key
	Enabled      bool
	Qualifier    Qualifier // means nothing without HasQualifier
	HasQualifier bool
}

const (
	tagEnabledBits tlv.Tag = 0x90
	tagKey         tlv.Tag = 0x83
	tagQualifier   tlv.Tag = 0x95
)

// parsePINStatus follows TS 102 221 clause 9.5.2.
func parsePINStatus(template []byte) ([]PINStatus, error) {
	if err := tlv.Validate(template); err != nil {
		return nil, err
	}
	bits, rest, err := tlv.Read(template)
	if err != nil || bits.Tag != tagEnabledBits {
		return nil, errors.New("it does not start with tag 90")
	}
	var pins []PINStatus
	var next PINStatus
	for object := range tlv.All(rest) {
		switch {
		case object.Tag == tagQualifier && len(object.Value) == 1:
			next.Qualifier, next.HasQualifier = Qualifier(object.Value[0]), true
		case object.Tag != tagKey:
		case len(object.Value) != 1:
			return nil, errors.New("a key reference is not one byte long")
		case len(pins) >= 8*len(bits.Value):
			return nil, errors.New("it lists more keys than tag 90 has bits")
		default:
			next.Key = Key(object.Value[0])
			next.Enabled = bits.Value[len(pins)/8]&(0x80>>(len(pins)%8)) != 0
			pins, next = append(pins, next), PINStatus{}
		}
	}
	return pins, nil
}

// PIN returns the template's entry for a key.
func (f *FCP) PIN(key Key) (status PINStatus, listed bool) {
	for _, pin := range f.PINs {
		if pin.Key == key {
			return pin, true
		}
	}
	return PINStatus{}, false
}
