package filetree

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/internal/view/describe"
	"github.com/tracecheck/tracecheck/internal/view/outline"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

// Part is a record, a data object, or a run of bytes in a transparent file.
type Part struct {
	Record int              `json:"record,omitempty"`
	Tag    string           `json:"tag,omitempty"`
	Offset int              `json:"offset,omitempty"`
	Frame  capture.Position `json:"frame"`
	Hex    string           `json:"hex"`
	// Partial: the file or record is known to be longer.
	Partial bool `json:"partial,omitempty"`
	outline.Outline
	// Extent says how much was seen, where that may not be all.
	Extent string `json:"-"`
}

// measure holds the part against the size of its file or record, or 0, and the least that the standard allows.
func (p *Part) measure(size, least int) {
	seen := len(p.Hex) / 2
	p.Partial = p.Tag == "" && (p.Offset > 0 || seen < cmp.Or(size, least))
	switch {
	case p.Partial && size > seen:
		p.Extent = fmt.Sprintf("only %d of %d bytes seen", seen, size)
	case p.Partial:
		p.Extent = "only " + plural.Count(seen, "byte") + " seen"
	case size == 0 && p.List && p.Record == 0 && p.Tag == "": // its summary counts what may be only the start
		p.Extent = plural.Count(seen, "byte") + " seen, size unknown"
	}
}

// qualified adds the extent to the words for the part.
func (p *Part) qualified(words string) string {
	if p.Extent == "" {
		return words
	}
	return words + " (" + p.Extent + ")"
}

func (b builder) parts(f *card.File) (parts []Part) {
	identity := secret.FileOf(f)
	add := func(part Part, piece *card.Piece, hidden secret.Spans) {
		if b.showSecrets {
			hidden = nil
		} else if b.secretive[f.Path()] && (b.assumed || len(hidden) == 0 && !identity.HoldsKeys()) {
			// What is left of a secret may no longer look like one, and an assumed file may be another.
			hidden = secret.Whole(piece.Data)
		}
		part.Frame, part.Hex = piece.Frame, hidden.Hex(piece.Data)
		if part.Record > 0 {
			part.Outline = describe.Record(f, piece.Data, hidden)
		} else {
			part.Outline = describe.ContentAt(f, part.Offset, piece.Data, hidden)
		}
		if b.redacted[f.Path()] && part.Summary != content.Empty {
			part.Outline = outline.Outline{Summary: describe.Redacted}
		}
		parts = append(parts, part)
	}
	for _, run := range joined(f.Content.Runs(), identity) {
		add(Part{Offset: run.Offset}, &run, secret.InBinary(identity, run.Offset, run.Data))
	}
	for i, record := range f.Content.Records() {
		if record.Data != nil {
			add(Part{Record: i + 1}, &record, secret.InRecord(identity, record.Data))
		}
	}
	for _, object := range f.Content.Objects() {
		if object.Data != nil {
			add(Part{Tag: object.Tag.String()}, &object.Piece, secret.InRecord(identity, object.Data))
		}
	}
	return parts
}

// joined puts together a file that was read in several pieces. The pieces of an
// unidentified file stay apart, as their sizes decide what is masked.
func joined(runs []card.Piece, identity secret.File) (whole []card.Piece) {
	for _, run := range runs {
		if n := len(whole) - 1; n >= 0 && identity.ID != 0 && whole[n].Offset+len(whole[n].Data) == run.Offset {
			whole[n].Data = append(whole[n].Data, run.Data...)
			continue
		}
		whole = append(whole, card.Piece{Origin: run.Origin, Offset: run.Offset, Data: append([]byte{}, run.Data...)})
	}
	return whole
}

// shortHex is how much of undecoded content is shown in brief.
const shortHex = 43

// contentNodes folds neighbouring records that are the same.
func contentNodes(parts []Part, full bool) (nodes []outline.Node) {
	for len(parts) > 0 {
		part, n := &parts[0], 1
		for n < len(parts) && part.Record > 0 && parts[n].Record == part.Record+n && part.sameAs(&parts[n]) {
			n++
		}
		nodes, parts = append(nodes, part.node(n, full)), parts[n:]
	}
	return nodes
}

func (p *Part) sameAs(other *Part) bool {
	return p.Hex == other.Hex || p.Summary == content.Empty && other.Summary == content.Empty && p.Extent == other.Extent
}

func (p *Part) node(records int, full bool) outline.Node {
	node := outline.Node{Name: "content", Value: cmp.Or(p.Summary, p.Hex)}
	switch {
	case records > 1:
		node.Name = fmt.Sprintf("records %d-%d", p.Record, p.Record+records-1)
	case p.Record > 0:
		node.Name = fmt.Sprintf("record %d", p.Record)
	case p.Tag != "":
		node.Name = "object " + p.Tag
	case p.Offset > 0:
		node.Name = fmt.Sprintf("at offset %d", p.Offset)
	}
	switch {
	case p.Summary == "" && !full:
		node.Value = console.Truncate(p.Hex, shortHex)
	case full && p.Summary != "" && p.Summary != content.Empty:
		node.Children = append(append(node.Children, p.Nodes...), outline.Node{Name: "hex", Value: p.Hex})
	case p.List:
		node.Children = p.Nodes
	}
	node.Value = p.qualified(node.Value)
	return node
}
