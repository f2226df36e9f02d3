package describe

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

// Masked is the summary of content that holds secrets.
const Masked = "secret, masked"

// Redacted is the summary of content that redaction has made up.
const Redacted = "redacted"

// IsRedacted reports content that says nothing any more. A location keeps its network and status.
func IsRedacted(s *card.Step, file *card.File) bool {
	return s.Exchange != nil && s.Replaced && (file == nil || content.LocationIn(file.Name()) == nil)
}

// Content decodes a record, or a transparent file from its start.
func Content(file *card.File, data []byte, hidden secret.Spans) outline.Outline {
	return ContentAt(file, 0, data, hidden)
}

// ContentAt decodes a piece of a transparent file.
func ContentAt(file *card.File, offset int, data []byte, hidden secret.Spans) outline.Outline {
	if len(hidden) > 0 {
		return say(Masked)
	}
	return reading(file, offset, data).Outline
}

// Record is Content with the digits that a number has in its extension records.
func Record(file *card.File, data []byte, hidden secret.Spans) outline.Outline {
	if len(hidden) > 0 {
		return say(Masked)
	}
	r := reading(file, 0, data)
	r.Continue(func(target string, number int) []byte {
		if extensions := file.Beside(target); extensions != nil {
			if record := extensions.Content.SeenRecord(number); record != nil {
				return record.Data
			}
		}
		return nil
	})
	return r.Outline
}

func reading(file *card.File, offset int, data []byte) content.Reading {
	piece := content.Piece{Data: data, Offset: offset}
	if file == nil {
		return content.Of(nil).Read(piece)
	}
	if description := file.FCP.Value(); description != nil && description.RecordLength > len(data) {
		piece.Size = description.RecordLength
	}
	return content.Of(file.Spec).Read(piece)
}

// Access describes a file's access rules, or names the EF.ARR record that the
// trace has not shown. Of several security environments it takes SE01, in which
// the application's own PIN applies.
func Access(c *card.Card, file *card.File) outline.Outline {
	description, known := file.FCP.Get()
	if !known {
		return outline.Outline{}
	}
	if rules, _ := c.Rules(file, fcp.SE01); rules != nil {
		return content.AccessRules(rules, description.Structure)
	}
	record, refers := description.Security.Record(fcp.SE01)
	return say(when(refers, ruleReference(description.Security.ARR, record)+", not read"))
}

func fileCommand(s *card.Step, hidden secret.Found) outline.Outline {
	data, spans := s.Response, hidden.Response
	if s.Operation == fcp.Update {
		data, spans = s.Data, hidden.Data
	}
	if s.Operation == fcp.Read && s.Masked.Response { // filler would read as a shorter number or an empty file
		data = nil
	}
	size := when(len(data) > 0, plural.Count(len(data), "byte"))
	var o outline.Outline
	if IsRedacted(s, s.File) {
		return say(phrase(": ", when(s.Command == decode.ReadRecord || s.Command == decode.UpdateRecord, recordName(s)), Redacted))
	}
	switch s.Command {
	case decode.ReadBinary, decode.UpdateBinary:
		if offset := apdu.Offset(s.Header); offset > 0 {
			o = ContentAt(s.File, offset, data, spans)
			o.Summary = phrase(": ", phrase(" ", size, fmt.Sprintf("at offset %d", offset)), o.Summary)
			return o
		}
		o = Content(s.File, data, spans)
		o.Summary = cmp.Or(o.Summary, undecoded(data))
	case decode.ReadRecord, decode.UpdateRecord:
		o = Content(s.File, data, spans)
		o.Summary = phrase(": ", recordName(s), cmp.Or(o.Summary, undecoded(data)))
	case decode.SearchRecord:
		o.Summary = hits(s)
	case decode.Increase:
		o.Summary = when(len(s.Data) > 0, "by "+hex(s.Data))
	case decode.RetrieveData, decode.SetData:
		o.Summary = size
	}
	return o
}

// undecoded gives a few bytes in hex, and more by their number.
func undecoded(data []byte) string {
	const few = 10
	if len(data) <= few {
		return hex(data)
	}
	return plural.Count(len(data), "byte")
}

func recordName(s *card.Step) string {
	switch mode := apdu.RecordMode(s.Header); {
	case s.Record.Number > 0:
		return fmt.Sprintf("record %d", s.Record.Number)
	case mode == apdu.Absolute:
		return fmt.Sprintf("record %d", s.P1)
	default:
		return map[apdu.Mode]string{apdu.Current: "current record", apdu.Next: "next record", apdu.Previous: "previous record"}[mode]
	}
}

func hits(s *card.Step) string {
	switch len(s.Response) {
	case 0:
		return when(s.Whole() && s.Succeeded(), "no records returned")
	case 1:
		return fmt.Sprintf("matches record %d", s.Response[0])
	}
	return fmt.Sprintf("matches %d records from %d", len(s.Response), s.Response[0])
}
