package redact

import (
	"bytes"
	"crypto/elliptic"
	"encoding/hex"
	"regexp"
	"sync"

	"github.com/tracecheck/tracecheck/internal/aka"
)

// The IMSI form of a SUCI (TS 24.501 clause 9.11.3.4).
const (
	suciMNCOffset    = 2
	suciSchemeOffset = 6
	suciOutputOffset = 8

	curve25519KeySize, p256KeySize = 32, 33
)

// The NAI form (TS 23.003 clause 28.7.3). Every field may be missing, so that a
// malformed NAI stays malformed in the same way.
var (
	naiFields = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?is)^(?:type\d{0,2}\.)?(?:rid\d{0,5}\.)?(?:schid\w{0,2}\.)?(?:hnkey\d{0,3}\.)?(userid)?(.*?)(?:@[^@]*)?$`)
	})
	eciesFields = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)^ecckey([0-9a-f]+)\.cip([0-9a-f]+)\.mac([0-9a-f]+)$`)
	})
)

// suci replaces the scheme output in the response to GET IDENTITY. A null-scheme
// output gets the same replacement as the IMSI or SUPI that it should show.
func (r *Redactor) suci(response []byte) {
	const identityTag = 0xA1
	if len(response) > 0 && response[0] == identityTag {
		response = response[headerSize(response):]
	}
	if len(response) == 0 {
		return
	}
	ofIMSI := aka.SUPIType(response[0]>>4&0x07) == aka.SUPIIMSI
	switch {
	case bytes.HasPrefix(bytes.ToLower(response[1:]), []byte("typ")):
		r.naiForm(response[1:], ofIMSI)
	case ofIMSI && response[0]&0x07 == 1:
		r.imsiForm(response)
	default:
		r.random.scramble(response[1:])
	}
}

func (r *Redactor) imsiForm(suci []byte) {
	if len(suci) <= suciOutputOffset {
		return
	}
	output := suci[suciOutputOffset:]
	switch scheme := aka.Scheme(suci[suciSchemeOffset] & 0x0F); {
	case scheme == aka.NullScheme:
		first := mccDigits + 3
		if suci[suciMNCOffset]>>4 == 0x0F {
			first--
		}
		r.random.replaceDigits(r.imsiKey, first, r.survey.identities.networkDigits(), output)
	case scheme == aka.ProfileA && len(output) > curve25519KeySize:
		r.ephemeralKey(output[:curve25519KeySize])
		r.random.scramble(output[curve25519KeySize:])
	case scheme == aka.ProfileB && len(output) > p256KeySize:
		r.ephemeralKey(output[:p256KeySize])
		r.random.scramble(output[p256KeySize:])
	default:
		r.random.scramble(output)
	}
}

// ephemeralKey replaces a point of P-256 by another, and what is none by none.
func (r *Redactor) ephemeralKey(key []byte) {
	if len(key) != p256KeySize {
		r.random.scramble(key)
		return
	}
	onCurve := func() bool {
		x, _ := elliptic.UnmarshalCompressed(elliptic.P256(), key)
		return x != nil
	}
	was := onCurve()
	r.random.replace(domain{purpose: forValue}, nil, key, false, func() bool {
		_, _ = r.random.stream.Read(key[1:]) // it never fails
		return onCurve() == was
	})
}

func (r *Redactor) naiForm(nai []byte, ofIMSI bool) {
	match := naiFields().FindSubmatch(nai)
	isNull, output := len(match[1]) > 0, match[2]
	switch parts := eciesFields().FindSubmatch(output); {
	case isNull && string(output) == "anonymous":
	case isNull && ofIMSI:
		r.msinText(output)
	case !isNull && parts != nil:
		r.hexText(parts[1], r.ephemeralKey)
		r.hexText(parts[2], r.random.scramble)
		r.hexText(parts[3], r.random.scramble)
	default:
		r.random.replaceText(0, output)
	}
}

func (r *Redactor) msinText(msin []byte) {
	ids := &r.survey.identities
	first := ids.networkDigits()
	if len(ids.imsis) > 0 {
		first = max(len(ids.imsis[0])-len(msin), 0)
	}
	for i, c := range msin {
		if c < '0' || c > '9' {
			r.random.replaceText(i, msin[i:i+1])
		} else if first+i >= ids.networkDigits() {
			msin[i] = '0' + r.random.digit(r.imsiKey, first+i, c-'0')
		}
	}
}

func (r *Redactor) hexText(text []byte, replace func([]byte)) {
	value, _ := hex.DecodeString(string(text)) // an odd digit at the end is left out
	replace(value)
	if written := hex.Encode(text, value); written < len(text) {
		text[written] = '0'
	}
}
