package secret

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// Fit says whether content can be that of the file which seems to be selected.
// Any log may lack a SELECT without a sign.
type Fit uint8

// The fits, from best to worst.
const (
	// Fits: the content is valid, or the file's own FCP vouches for it.
	Fits Fit = iota
	// Unsure: the content breaks the coding or has changed, and nothing proves whose it is.
	Unsure
	// Misfits: the content is taken for another file's, which may be a key file. It is secret.
	Misfits
)

// sighting is the content in a step, with what is known of its file.
type sighting struct {
	*card.Step
	data           []byte
	offset         int
	writes, record bool
	row            *spec.File
	// size is that of the file or its records by the FCP, or 0.
	size int
}

func sightingOf(s *card.Step) sighting {
	v := sighting{Step: s, data: s.FileContent()}
	if len(v.data) == 0 || s.File == nil || s.File.IsApplication() || s.Masked.Any() || isFiller(v.data) {
		return sighting{}
	}
	v.writes = s.Command == decode.UpdateBinary || s.Command == decode.UpdateRecord
	v.record, v.row = s.Command == decode.ReadRecord || s.Command == decode.UpdateRecord, s.File.Spec
	if !v.record {
		v.offset = apdu.Offset(s.Header)
	}
	if description := s.File.FCP.Value(); description != nil && v.record {
		v.size = description.RecordLength
	} else if description != nil {
		v.size = max(0, description.Size)
	}
	return v
}

// FitOf judges what a step reads from or writes to a transparent file or a record.
func FitOf(s *card.Step) Fit {
	switch v := sightingOf(s); {
	case v.Step == nil:
		return Fits
	case v.misfits():
		return Misfits
	case v.isRuleOrDirectoryEntry():
		return Fits
	case v.changed() || !v.whole() && v.faulty():
		return Unsure
	}
	return Fits
}

// misfits reads the coding only where something else is odd: most content is neither written nor changed.
func (v *sighting) misfits() bool {
	switch {
	case v.Step == nil || v.isRuleOrDirectoryEntry():
		return false
	case v.ruledOut(), v.couldBePartOfKey():
		return true
	case v.hasShapeOfKc():
		return !v.provenByDigits() && (v.writes || v.changed() || v.faulty() || !v.whole() && !v.isServiceTable())
	case v.writes && v.offset == 0 && isKeySize(len(v.data)):
		return v.faulty() || len(v.data) != cmp.Or(v.size, v.tableSize()) && !v.provenByDigits()
	case v.whole() || len(v.data)-bytes.Count(v.data, []byte{0xFF}) < aka.KcSize || len(v.data) > maxKeyFileSize:
		return false
	}
	return (v.writes || v.File.Updated || v.changed()) && v.faulty()
}

// ruledOut goes by the FCP and, without one, by the file table. A refused write of
// less than a key is only the terminal's mistake.
func (v *sighting) ruledOut() bool {
	const misfit = card.WrongStructure | card.BadOffset | card.WrongLength
	if v.Result == card.Refused && len(v.data) < aka.KcSize {
		return false
	}
	structure := v.File.Structure()
	size, end := cmp.Or(v.size, v.tableSize()), v.offset+len(v.data)
	if !v.writes && size > v.offset && end > size && isFiller(v.data[size-v.offset:]) { // the card has read on past the end
		return false
	}
	return structure != fcp.UnknownStructure && !card.Fits(v.Command, structure) || size > 0 && end > size ||
		v.Result == card.Done && v.Obstacles&misfit != 0
}

// couldBePartOfKey reports random-looking bytes, unless they are what the selection leads one to expect.
// Some codings take any bytes, so that they are valid proves little.
func (v *sighting) couldBePartOfKey() bool {
	size := len(v.data)
	whole := v.offset == 0 && size == cmp.Or(v.size, v.tableSize())
	changed := v.changed() || v.File.Contradicted
	if v.record || v.offset+size > maxKeyFileSize || whole && !changed && !isKeySize(size) || !looksRandom(v.data) {
		return false
	}
	part := !whole && (v.offset > 0 || v.writes || v.File.Updated || v.seenLonger())
	if changed || part && !v.repeatsWhole() {
		return !v.provenByDigits() && !v.isLocation()
	}
	return v.faulty()
}

// seenLonger reports that an earlier exchange has shown the byte after these.
func (v *sighting) seenLonger() bool { return v.File.Content.RunAt(v.offset+len(v.data)) != nil }

// repeatsWhole reports a part that agrees with what was read of the file in one piece.
func (v *sighting) repeatsWhole() bool {
	known := v.Expected
	return v.Shown.Data == card.Agrees && known.Command == decode.ReadBinary && known.Offset == 0 &&
		len(known.Data) >= max(v.size, v.offset+len(v.data)) && len(known.Data) > len(v.data)
}

// isLocation reports a valid piece of a location file with its network. Its temporary identity is as random as a key.
func (v *sighting) isLocation() bool {
	if content.LocationIn(v.File.Name()) == nil {
		return false
	}
	reading := v.reading()
	for range reading.All(content.Network) {
		return len(reading.Faults) == 0
	}
	return false
}

// looksRandom holds for all but about one in a hundred of the shortest keys, and seldom for
// texts, numbers, tables and lists: they are ASCII or BCD, repeat themselves or have much filler.
func looksRandom(data []byte) bool {
	for len(data) > aka.KcSize && data[len(data)-1] == 0xFF {
		data = data[:len(data)-1]
	}
	if len(data) < aka.KcSize {
		return false
	}
	var seen [256]bool
	var distinct, filler, unprintable int
	ascii, bcd := true, true
	for _, b := range data {
		switch {
		case b == 0 || b == 0xFF:
			filler++
		case !seen[b]:
			seen[b], distinct = true, distinct+1
			ascii, bcd = ascii && b < 0x80, bcd && b&0x0F <= 9 && (b>>4 <= 9 || b>>4 == 0x0F)
			if b < ' ' || b > '~' {
				unprintable++
			}
		}
	}
	return !ascii && !bcd && filler <= 1+len(data)/8 && 3*distinct >= 2*len(data) && 4*unprintable >= len(data)
}

// tableSize is the one size that the standard allows, or 0.
func (v *sighting) tableSize() int {
	if v.row == nil || !v.row.FixedSize {
		return 0
	}
	return v.row.MinSize
}

func (v *sighting) whole() bool { return v.offset == 0 && len(v.data) == v.size }

func (v *sighting) changed() bool { return v.Shown.Data == card.Differs && v.Record.Returned == 0 }

func (v *sighting) reading() content.Reading {
	return content.Of(v.row).Read(content.Piece{Data: v.data, Offset: v.offset, Size: v.size})
}

func (v *sighting) faulty() bool { return len(v.reading().Faults) > 0 }

// provenByDigits reports valid content that is mostly digits, as a key is not by chance.
func (v *sighting) provenByDigits() bool {
	reading, digits := v.reading(), 0
	for _, field := range reading.Fields {
		if field.Kind == content.Digits || field.Kind == content.Network {
			digits += len(field.Raw)
		}
	}
	return len(reading.Faults) == 0 && 2*digits > len(v.data)
}

// isServiceTable reports a file whose length varies and of which any bytes are valid, where no FCP tells its size.
func (v *sighting) isServiceTable() bool {
	fields := v.reading().Fields
	return v.size == 0 && len(fields) > 0 && fields[0].Kind == content.Service
}

// hasShapeOfKc takes bytes with much filler for no key.
func (v *sighting) hasShapeOfKc() bool {
	const mostFiller = 2
	if v.record || v.offset != 0 || len(v.data) != aka.KcSize+1 || v.data[aka.KcSize] > noKey {
		return false
	}
	key := v.data[:aka.KcSize]
	return bytes.Count(key, []byte{0})+bytes.Count(key, []byte{0xFF}) <= mostFiller
}

// isKeySize allows for the byte that programmable cards put before a key.
func isKeySize(size int) bool { return size == keySize || size == keySize+1 || size == 2*keySize }

// isRuleOrDirectoryEntry reports a record that is plainly from an EF_ARR or from
// EF_DIR, whichever was meant. Many findings rest on these files.
func (v *sighting) isRuleOrDirectoryEntry() bool {
	const accessMode, applicationTemplate = "\x80\x01", 0x61
	return v.record && (bytes.HasPrefix(v.data, []byte(accessMode)) || v.data[0] == applicationTemplate) && tlv.Validate(v.data) == nil
}

func isFiller(data []byte) bool { return isBlank(data) || slices.Max(data) == 0 }

func isBlank(data []byte) bool { return bytes.Count(data, []byte{0xFF}) == len(data) }
