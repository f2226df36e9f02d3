package content

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// piece is a record, or a run of bytes of a transparent file, as last seen.
type piece struct {
	file           *file
	record, offset int
	// size is that of the whole record or file, or 0.
	size int
	data []byte
	// written marks the bytes that the terminal has put there.
	written []bool
	origin  card.Origin
	// confirmed counts the first bytes that were seen from the frame confirmedFrom on.
	confirmed     int
	confirmedFrom capture.Position
	// awaited: a relation has found it too old.
	awaited bool
	// loose: nothing but the SELECT before it shows that it is this file's.
	loose bool
	// echo: it was read back from a linked file, where the write has had its finding.
	echo bool
	// afterStrayWrite: before it was read, the terminal made a write that could not be placed.
	afterStrayWrite bool

	decoded *content.Reading
	// listed are the networks in decoded, once asked for.
	listed []field
	// judged are its faults when it was last judged, and cause is that of its finding.
	judged []content.Fault
	cause  string
}

func (p *piece) end() int { return p.offset + len(p.data) }

func (p *piece) reading() *content.Reading {
	if p.decoded == nil {
		p.decoded, p.listed = new(p.file.coding.Check(content.Piece{Data: p.data, Offset: p.offset, Size: p.size})), nil
	}
	return p.decoded
}

// networks lists the entries that are in use. Every start-up reads them again.
func (p *piece) networks() []field {
	if reading := p.reading(); p.listed == nil {
		p.listed = []field{}
		for entry := range reading.All(content.Network) {
			p.listed = append(p.listed, field{entry, p})
		}
	}
	return slices.Clip(p.listed)
}

// sound reports a piece whose fields can be believed. A garbled one has its one finding already.
func (p *piece) sound() bool { return len(p.reading().Faults) == 0 }

func (p *piece) blank() bool { return isBlank(p.data) }

// isBlank reports nothing but FF and 00.
func isBlank(data []byte) bool {
	return !slices.ContainsFunc(data, func(b byte) bool { return b != 0xFF && b != 0 })
}

func (p *piece) wrote(s content.Span) bool {
	from, to := max(s.From-p.offset, 0), min(s.To-p.offset, len(p.written))
	return from < to && slices.Contains(p.written[from:to], true)
}

func (p *piece) anyWritten() bool { return slices.Contains(p.written, true) }

// agrees compares data with the bytes that it overlaps.
func (p *piece) agrees(offset int, data []byte) bool {
	from, to := max(offset, p.offset), min(offset+len(data), p.end())
	return from >= to || bytes.Equal(data[from-offset:to-offset], p.data[from-p.offset:to-p.offset])
}

// confirm notes that the bytes from offset to end were seen.
func (p *piece) confirm(offset, end int, origin card.Origin, epoch capture.Position) {
	if p.confirmedFrom < epoch {
		p.confirmed, p.confirmedFrom = 0, origin.Frame
	}
	if offset <= p.offset+p.confirmed {
		p.confirmed = max(p.confirmed, end-p.offset)
	}
	p.origin = origin
}

// put lays data over the piece, which it must touch. A byte that stays the same keeps its author.
func (p *piece) put(offset int, data []byte, byTerminal bool) {
	for i, b := range data {
		switch at := offset - p.offset + i; {
		case at == len(p.data):
			p.data, p.written = append(p.data, b), append(p.written, byTerminal)
		case p.data[at] != b:
			p.data[at], p.written[at] = b, byTerminal
		}
	}
	p.decoded = nil
}

func (p *piece) cut(size int) {
	p.data, p.written, p.confirmed, p.decoded = p.data[:size], p.written[:size], min(p.confirmed, size), nil
}

func (p *piece) name() string {
	switch {
	case p.record > 0:
		return fmt.Sprintf("record %d of %s", p.record, p.file.Name())
	case p.file.structure.HasRecords():
		return "a record of " + p.file.Name()
	}
	return p.file.Name()
}

// blame completes a fault of the piece with its place, and the party that put the bytes there.
func (p *piece) blame(f rule.Fault, byTerminal bool, others ...*piece) rule.Fault {
	f.File, f.Frame, f.ByTerminal, f.NeedsEveryFrame = p.file.File, p.origin.Frame, byTerminal, p.loose
	for _, other := range others {
		if other != nil && other != p {
			f.Evidence = append(f.Evidence, rule.Seen(other.origin, "%s %s", other.name(), verbFor(other.origin)))
			f.NeedsEveryFrame = f.NeedsEveryFrame || other.loose
		}
	}
	switch {
	case byTerminal:
		f.Cause += writtenCause
	case p.file.isKeptByTerminal():
		f.Caveat = "a terminal may have written this before the trace began"
	case p.afterStrayWrite:
		f.Caveat = "the terminal may have written this: the trace does not prove where one of its writes went"
	}
	return f
}

// isKeptByTerminal reports a file that terminals write by themselves.
func (f *file) isKeptByTerminal() bool {
	name := f.Spec.Name
	return name == "EF.FPLMN" || name == "EF.LI" || name == "EF.PL" || f.coding.Marks()&content.Volatile != 0 && f.Spec.Access[fcp.Update] != "ADM"
}

// writtenCause keeps the terminal's findings apart from the card's.
const writtenCause = ", written"

func verbFor(origin card.Origin) string {
	if rule.IsWrite(origin.Command) {
		return "written"
	}
	return "read"
}
