package redact

import (
	"bytes"
	"encoding/hex"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/bcd"
	"github.com/tracecheck/tracecheck/internal/payload/content"
)

const (
	imsiName = "EF.IMSI"

	// The keys under which the digits of the two numbers are permuted.
	iccidKey, firstIMSIKey fileKey = 0x2FE2, 0xF000

	iccidSize, imsiSize = 10, 9
	// iccidKept is the "89" that every ICCID starts with.
	iccidKept = 2
	mccDigits = 3
	// imsiLead is the nibbles of EF_IMSI before the first digit: length and parity.
	imsiLead = 3
	// naiLead is the tag and length in EF_SUPI_NAI.
	naiLead = 2

	// maxSpellings bounds the identities that are sought outside their own files.
	maxSpellings = 64
	maxIMSIs     = 8
)

// identities is what a trace shows of who the card and its subscriber are.
type identities struct {
	// longMNC: the network code has three digits, not two.
	longMNC bool
	imsis   []string
	// realmAt is where the realm of EF_SUPI_NAI starts, or 0.
	realmAt int
	// spellings are the ICCIDs and IMSIs in the codings that are in use.
	spellings [][]byte
}

func (ids *identities) add(s *card.Step) {
	const mncLengthOffset, longMNC = 3, 3
	if s.Command == decode.GetIdentity {
		suci, _ := aka.ParseSUCI(s.Response[headerSize(s.Response):])
		ids.longMNC = ids.longMNC || len(suci.MNC) == longMNC
	}
	if s.Command != decode.ReadBinary && s.Command != decode.UpdateBinary {
		return
	}
	offset, data, name := apdu.Offset(s.Header), s.Response, ""
	if s.Command == decode.UpdateBinary {
		data = s.Data
	}
	if file := fileOf(s); file != nil && file.Spec != nil {
		name = file.Spec.Name
	}
	switch at := mncLengthOffset - offset; {
	case name == "EF.AD" && at >= 0 && at < len(data):
		ids.longMNC = ids.longMNC || s.Command == decode.ReadBinary && data[at]&0x0F == longMNC
	case name == "EF.SUPI_NAI" && len(data) > naiLead && bytes.IndexByte(data[naiLead:], '@') >= 0:
		ids.realmAt = max(ids.realmAt, offset+naiLead+bytes.IndexByte(data[naiLead:], '@'))
	}
	if offset == 0 {
		ids.addNumber(data)
	}
}

// addNumber goes by shape, not by file: after a lost SELECT an identity seems
// to be the content of another file.
func (ids *identities) addNumber(data []byte) {
	const iccidDigits, fullIMSI = 18, 8 // without check digit and filler; the length byte
	switch {
	case len(data) == iccidSize && data[0] == 0x98:
		if digits, ok := bcd.Decimal(data[:iccidDigits/2]); ok && len(digits) == iccidDigits {
			unswapped, _ := hex.DecodeString(digits) // it cannot fail on digits
			ids.addSpellings(data[:iccidDigits/2], unswapped, []byte(digits))
		}
	case len(data) == imsiSize && data[0] == fullIMSI:
		if digits, ok := content.IMSI(data); ok {
			if !slices.Contains(ids.imsis, digits) && len(ids.imsis) < maxIMSIs {
				ids.imsis = append(ids.imsis, digits)
			}
			ids.addSpellings(data[1:], []byte(digits))
		}
	}
}

func (ids *identities) addSpellings(spellings ...[]byte) {
	for _, spelling := range spellings {
		known := slices.ContainsFunc(ids.spellings, func(s []byte) bool { return bytes.Equal(s, spelling) })
		if !known && len(ids.spellings) < maxSpellings {
			ids.spellings = append(ids.spellings, bytes.Clone(spelling))
		}
	}
}

// networkDigits is the length of MCC and MNC.
func (ids *identities) networkDigits() int {
	if ids.longMNC {
		return mccDigits + 3
	}
	return mccDigits + 2
}

// strayIdentities replaces ICCIDs and IMSIs in bytes that were taken to be
// harmless, such as a label in EF_DIR. Text stays text.
func (r *Redactor) strayIdentities(data []byte) (found bool) {
	for _, spelling := range r.survey.identities.spellings {
		for rest := data; ; rest = rest[len(spelling):] {
			at := bytes.Index(rest, spelling)
			if at < 0 {
				break
			}
			if found, rest = true, rest[at:]; len(spelling) > iccidSize {
				r.random.replaceText(0, rest[:len(spelling)])
			} else {
				r.random.scramble(rest[:len(spelling)])
			}
		}
	}
	return found
}

func (r *Redactor) iccid(offset int, data []byte) {
	r.random.replaceDigits(iccidKey, 2*offset, iccidKept, data)
}

func (r *Redactor) imsi(offset int, data []byte) {
	r.random.replaceDigits(r.imsiKey, 2*offset-imsiLead, r.survey.identities.networkDigits(), data)
}

// supi replaces the user name in EF_SUPI_NAI. The realm names the network, as
// MCC and MNC do.
func (r *Redactor) supi(offset int, data []byte) {
	if realmAt := r.survey.identities.realmAt; realmAt != 0 {
		data = data[:min(max(realmAt-offset, 0), len(data))]
	}
	lead := min(max(naiLead-offset, 0), len(data))
	r.random.replaceText(offset+lead-naiLead, data[lead:])
}
