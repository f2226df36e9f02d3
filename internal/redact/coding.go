package redact

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
)

// Random bytes break a file's coding, so the copy marks them and the content rules
// pass them by. A private file with a content finding gets stand-ins instead: random
// bytes that have the same faults and pointers as the original.

const (
	maxStandIns = 1024
	// maxKept is the most bytes of a piece that may stay as they are: tags, lengths and pointers.
	maxKept      = 8
	triesPerByte = 24
)

type standInKey struct {
	file     fileKey
	original string
}

const inParts = -1

func (v *Survey) addSize(s *card.Step, file *card.File) {
	size := len(s.FileContent())
	if size == 0 || file.Spec == nil || len(v.sizes) >= maxSurveyedFiles && v.sizes[file.Path()] == 0 {
		return
	}
	if known := v.sizes[file.Path()]; known != 0 && known != size || card.Fits(s.Command, fcp.Transparent) && apdu.Offset(s.Header) > 0 {
		size = inParts
	}
	v.sizes[file.Path()] = size
}

// keepCoding reports whether the replaced content is coded like the original, after making it so where that is wanted.
func (r *Redactor) keepCoding(s *step, category Category) bool {
	file, replaced := fileOf(s.Step), s.FileContent()
	switch {
	case file == nil || len(replaced) == 0 || s.Masked.Any() || category == harmless:
		return false
	case category == ICCID || category == Subscriber: // digits have replaced digits
		return file.Spec.Name != "EF.SUPI_NAI"
	case !r.survey.miscoded[file.Path()]:
		return false
	}
	// Stand-ins are made for whole pieces, so they would not agree with parts or with a search.
	use := r.survey.use(keyOf(file))
	if use.doubted || use.increased || len(use.patterns) > 0 || r.survey.sizes[file.Path()] != len(replaced) {
		return false
	}
	original := r.response
	if len(s.Data) > 0 {
		original = r.data
	}
	key := standInKey{keyOf(file), string(original)}
	standIn, made := r.standIns[key]
	if !made && len(r.standIns) < maxStandIns && len(original) == len(replaced) {
		piece := content.Piece{Data: original}
		if description, known := file.FCP.Get(); known {
			if piece.Size = max(description.Size, 0); description.Structure.HasRecords() {
				piece.Size = description.RecordLength
			}
		}
		standIn = r.random.standIn(key.file, content.Of(file.Spec), piece, replaced)
		r.standIns[key] = standIn
	}
	copy(replaced, standIn)
	return standIn != nil
}

// standIn replaces the original byte by byte, each with the first value that changes nothing of
// its gist, starting from the usual replacement. It is nil if too many bytes have no such value.
func (r *randomiser) standIn(file fileKey, coding *content.Coding, piece content.Piece, usual []byte) []byte {
	r.stream.Seed(r.digest(domain{purpose: forRecord, file: file}, nil, piece.Data))
	wanted, kept := gist(coding.Read(piece)), 0
	piece.Data = bytes.Clone(piece.Data)
	for i, original := range piece.Data {
		replaced := usual[i] == original // padding, or a default that is kept anyway
		for try := 0; try < triesPerByte && !replaced; try++ {
			if piece.Data[i] = usual[i]; try > 0 {
				piece.Data[i] = r.like(original, try)
			}
			replaced = piece.Data[i] != original && piece.Data[i] != blank && gist(coding.Read(piece)) == wanted
		}
		if !replaced {
			if piece.Data[i], kept = original, kept+1; kept > maxKept {
				return nil
			}
		}
	}
	return piece.Data
}

// like draws in turn a letter, two digits with the same filler, and a byte of the same range.
func (r *randomiser) like(b byte, try int) byte {
	const letters, filler, topBits = 26, 0xF0, 0xC0
	switch try % 3 {
	case 1:
		return byte('a' + r.rand.IntN(letters))
	case 2:
		digits := byte(r.rand.IntN(10)<<4 | r.rand.IntN(10))
		if b&filler == filler {
			digits |= filler
		}
		return digits
	}
	return b&topBits | byte(r.rand.IntN(1<<6))
}

// gist is all that the content rules take from a private file.
func gist(reading content.Reading) string {
	var text strings.Builder
	for _, fault := range reading.Faults {
		fmt.Fprintln(&text, fault.Class, fault.Field)
		if fault.Marks&(content.Personal|content.Secret) == 0 {
			fmt.Fprintln(&text, fault.Want, fault.Found)
		}
	}
	for _, field := range reading.Fields {
		if fmt.Fprintln(&text, field.Name, field.Unused); field.Kind == content.Pointer {
			fmt.Fprintln(&text, field.Number)
		}
	}
	return text.String()
}
