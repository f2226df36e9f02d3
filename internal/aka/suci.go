package aka

import (
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/tracecheck/tracecheck/internal/payload/bcd"
)

// SUPIType is the kind of permanent identity that a SUCI stands for.
type SUPIType byte

// The SUPI formats of TS 24.501 clause 9.11.3.4.
const (
	SUPIIMSI SUPIType = iota
	SUPINetworkSpecific
	SUPIGlobalCable
	SUPIGlobalLine
)

// SUCI is a subscription concealed identifier (TS 23.003 clause 2.2B).
type SUCI struct {
	Type SUPIType
	// NAI is set for the text form, whose plaintext is a user name and whose home network is Realm.
	NAI              bool
	MCC, MNC         string
	Realm            string
	RoutingIndicator string
	Scheme           Scheme
	KeyID            byte
	Output           []byte // the scheme's output; in the IMSI form it shares the parsed bytes
}

const (
	identityTypeSUCI = 1
	imsiHeaderSize   = 8
)

// ParseSUCI reads the value that GET IDENTITY returns under tag A1 (TS 31.102 clause 7.5.2).
// Its errors never quote the identity.
func ParseSUCI(value []byte) (SUCI, error) {
	if len(value) == 0 || value[0]&0x07 != identityTypeSUCI {
		return SUCI{}, errors.New("the type of identity is not SUCI")
	}
	supiType := SUPIType(value[0] >> 4 & 0x07)
	if supiType > SUPIGlobalLine {
		return SUCI{}, fmt.Errorf("SUPI format %d is reserved", supiType)
	}
	parse := parseIMSIForm
	// The NSWO context gives an IMSI as text too. No MCC and MNC spell "typ", so the forms cannot be confused.
	if supiType != SUPIIMSI || strings.HasPrefix(string(value[1:]), "typ") {
		parse = parseNAIForm
	}
	suci, err := parse(value[1:])
	if err != nil {
		return SUCI{}, err
	}
	suci.Type = supiType
	return suci, suci.checkScheme()
}

func parseIMSIForm(b []byte) (SUCI, error) {
	if len(b) < imsiHeaderSize {
		return SUCI{}, errors.New("it ends before the scheme output")
	}
	suci := SUCI{Scheme: Scheme(b[5] & 0x0F), KeyID: b[6], Output: b[7:]}
	var ok bool
	if suci.MCC, ok = bcd.Decimal([]byte{b[0], b[1] | 0xF0}); !ok || len(suci.MCC) != 3 {
		return SUCI{}, errors.New("the MCC is not three digits")
	}
	if suci.MNC, ok = bcd.Decimal([]byte{b[2], b[1]>>4 | 0xF0}); !ok || len(suci.MNC) < 2 {
		return SUCI{}, errors.New("the MNC is not two or three digits")
	}
	// A card whose routing indicator was never personalised passes on its FF FF.
	if suci.RoutingIndicator, ok = bcd.Decimal(b[3:5]); !ok {
		return SUCI{}, errors.New("the routing indicator is not made of digits")
	}
	return suci, nil
}

// The NAI form, TS 23.003 clause 28.7.3.
var (
	naiPattern = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?is)^type\d\.rid(\d{1,4})\.schid([0-9a-f]|1[0-5])\.(?:hnkey(\d{1,3})\.)?(.+?)(?:@([^@]*))?$`)
	})
	eciesPattern = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)^ecckey([0-9a-f]+)\.cip([0-9a-f]+)\.mac([0-9a-f]+)$`)
	})
)

func parseNAIForm(b []byte) (SUCI, error) {
	match := naiPattern().FindStringSubmatch(string(b))
	if match == nil {
		return SUCI{}, errors.New("the NAI is not of the form type.rid.schid.output@realm")
	}
	suci := SUCI{NAI: true, RoutingIndicator: match[1], Realm: match[5]}
	base := 16
	if len(match[2]) > 1 {
		base = 10
	}
	scheme, schemeErr := strconv.ParseUint(match[2], base, 4)
	keyID, keyErr := strconv.ParseUint("0"+match[3], 10, 8)
	if schemeErr != nil || keyErr != nil {
		return SUCI{}, errors.New("the scheme or key identifier is out of range")
	}
	suci.Scheme, suci.KeyID = Scheme(scheme), byte(keyID)
	var err error
	suci.Output, err = naiOutput(suci.Scheme, match[4])
	return suci, err
}

func naiOutput(scheme Scheme, text string) ([]byte, error) {
	switch {
	case scheme == NullScheme:
		if user, found := strings.CutPrefix(text, "userid"); found {
			return []byte(user), nil
		}
	case scheme.IsECIES():
		if parts := eciesPattern().FindStringSubmatch(text); parts != nil {
			if output, err := hex.DecodeString(parts[1] + parts[2] + parts[3]); err == nil {
				return output, nil
			}
		}
	default:
		return []byte(text), nil
	}
	return nil, fmt.Errorf("the NAI lacks the fields of %s", scheme)
}

func (s SUCI) checkScheme() error {
	switch {
	case s.Scheme == NullScheme:
		if _, ok := s.Username(s.Output); !ok {
			return errors.New("the null-scheme output is not an MSIN")
		}
	case s.Scheme.IsECIES():
		ephemeral, _, _, err := s.Scheme.split(s.Output)
		if err != nil {
			return err
		}
		_, err = s.Scheme.publicKey(ephemeral)
		return err
	}
	return nil
}

// EphemeralKey is the public key that must be new in each SUCI of profile A or B, and nil for other schemes.
func (s SUCI) EphemeralKey() []byte {
	if !s.Scheme.IsECIES() || len(s.Output) < s.Scheme.ephemeralSize() {
		return nil
	}
	return s.Output[:s.Scheme.ephemeralSize()]
}

// Username reads a scheme's plaintext: the digits of the MSIN, or the user name of a NAI.
func (s SUCI) Username(plaintext []byte) (name string, ok bool) {
	// Even in the NAI form, an MSIN is encrypted as packed digits (TS 31.102 clause 7.5.1.2).
	if s.NAI && (s.Type != SUPIIMSI || s.Scheme == NullScheme) {
		return string(plaintext), true
	}
	name, ok = bcd.Decimal(plaintext)
	return name, ok && name != ""
}
