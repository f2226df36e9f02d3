package redact

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
)

const (
	maxTagSize = 3
	// maxHits is the most records that a search can list.
	maxHits = 254
)

// fileCommand replaces what a command carries of a file's content.
func (r *Redactor) fileCommand(s *step) Category {
	file := fileOf(s.Step)
	category := r.survey.category(s.named)
	content, other := s.Response, s.Data
	writes := s.Command == decode.UpdateBinary || s.Command == decode.UpdateRecord || s.Command == decode.SetData
	if writes {
		content, other = other, content
	}
	switch {
	case (category == harmless || category == ICCID || category == Subscriber) && s.secrets.Any(), // no part of it may stay
		category == harmless && writes && s.Result == card.Refused:
		// A refused write may have been meant for a file that the terminal failed to select.
		category = OtherFiles
		clear(other)
	case category == harmless:
		return harmless
	case s.Command == decode.SearchRecord:
		r.search(s, file)
		return category
	case s.Command == decode.Increase:
		r.increase(s, file)
		return category
	case s.Command == decode.RetrieveData && len(other) <= maxTagSize:
	default:
		clear(other)
	}
	switch {
	case s.Command == decode.RetrieveData || s.Command == decode.SetData:
		r.object(s, file)
	case s.Command == decode.ReadRecord || s.Command == decode.UpdateRecord:
		r.record(file, content)
	case file == nil:
		r.random.scramble(content)
	default:
		r.transparent(file, category, apdu.Offset(s.Header), content)
	}
	return category
}

func (r *Redactor) transparent(file *card.File, category Category, offset int, data []byte) {
	switch {
	case category == ICCID:
		r.iccid(offset, data)
	case category == Subscriber && file.Spec.Name == imsiName:
		r.imsi(offset, data)
	case category == Subscriber:
		r.supi(offset, data)
	default:
		r.random.replaceBeside(templates()[file.Name()], r.survey.use(keyOf(file)).kept, keyOf(file), offset, data)
	}
}

func (r *Redactor) scheme(file *card.File) *recordScheme {
	key := keyOf(file)
	if r.schemes[key] == nil {
		if len(r.schemes) == maxSurveyedFiles {
			clear(r.schemes)
		}
		r.schemes[key] = newRecordScheme(r.random, key, r.survey.use(key))
	}
	return r.schemes[key]
}

func (r *Redactor) record(file *card.File, record []byte) {
	if file == nil {
		r.random.scramble(record)
	} else {
		r.scheme(file).replaceRecord(record)
	}
}

func (r *Redactor) search(s *step, file *card.File) {
	const enhanced, indicationSize = 0x06, 2
	if len(s.Response) > maxHits {
		clear(s.Response)
	}
	search, pattern := apdu.ReadSearch(s.Exchange), s.Data
	if s.P2&0x07 == enhanced && !s.Class.GSM() {
		// The search indication stays, but for a byte to search for.
		kept := indicationSize
		if search.AfterValue {
			kept--
		}
		pattern = pattern[min(kept, len(pattern)):]
	}
	if file == nil || len(search.Pattern) == 0 {
		r.random.scramble(pattern)
	} else {
		r.scheme(file).replacePattern(pattern)
	}
}

// increase is for a file that is not known as a counter. Replaced records do not
// add up, so the command adds nothing, or all it can where it must overflow, and
// a right sum is from then on replaced like the record before it.
func (r *Redactor) increase(s *step, file *card.File) {
	if s.sum != nil && s.Result == card.Done {
		r.scheme(file).alias(s.sum, s.addedTo)
	}
	// The response is the new record, and then the added value again.
	split := max(len(s.Response)-len(s.Data), 0)
	echo := s.Response[split:]
	echoed := bytes.Equal(echo, s.Data)
	r.record(file, s.Response[:split])
	for i := range s.Data {
		if s.Data[i] = 0; s.Obstacles&card.Overflow != 0 {
			s.Data[i] = blank
		}
	}
	if echoed {
		copy(echo, s.Data)
	} else if r.random.scramble(echo); bytes.Equal(echo, s.Data) && len(echo) > 0 {
		echo[0] ^= 1
	}
}

// object keeps the tag and length of a data object, and a list of tags.
func (r *Redactor) object(s *step, file *card.File) {
	block, header := s.block, 0
	if apdu.BlockOf(s.Header) == apdu.FirstBlock || block.Known && block.Offset == 0 {
		header = headerSize(block.Data)
	}
	switch {
	case block.Known && block.Tag == card.TagList && s.Command == decode.RetrieveData:
	case block.Known && file != nil:
		r.random.replaceAt(domain{file: keyOf(file), tag: uint32(block.Tag)}, block.Offset+header, block.Data[header:])
	default:
		r.random.scramble(block.Data[header:])
	}
}

// headerSize is the size of the BER tag and length at the start of data, as far
// as they can be read.
func headerSize(data []byte) int {
	_, rest, err := tlv.ReadTag(data)
	if err != nil {
		return min(len(data), maxTagSize)
	}
	return len(data) - len(rest) + lengthSize(rest)
}

func lengthSize(data []byte) int {
	const maxLengthSize = 4
	if len(data) > 0 && data[0] > 0x80 && data[0] < 0x80+maxLengthSize {
		return min(len(data), 1+int(data[0]&0x7F))
	}
	return min(len(data), 1)
}
