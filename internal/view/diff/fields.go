package diff

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/view/describe"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

// change is a field that has two values.
type change struct {
	field, title string
	a, b         string
	fromA, fromB source
	marks        content.Marks
	// span is where the field lies in a file; raw marks bytes that are no field.
	span content.Span
	raw  bool
}

// reading is a value with its fields.
type reading struct {
	*value
	fields      []content.Field
	summary     string
	marks       content.Marks // of the whole file
	showSecrets bool
}

func (f *file) read(v *value, showSecrets bool) *reading {
	coding := content.Of(f.row)
	r := &reading{value: v, marks: coding.Marks(), showSecrets: showSecrets}
	if f.cyclic() {
		r.marks |= content.Volatile
	}
	for _, run := range spans(len(v.data), v.has) {
		piece := coding.Read(content.Piece{Data: v.data[run.From:run.To], Offset: run.From, Size: v.size})
		if r.fields = append(r.fields, piece.Fields...); run.From == 0 {
			r.summary = piece.Outline.Summary
		}
	}
	return r
}

// marksOf joins the marks of the bytes in a span.
func (r *reading) marksOf(s content.Span) content.Marks {
	marks := r.marks &^ content.Secret
	for _, f := range r.fields {
		if f.Span.From < s.To && s.From < f.Span.To && !f.Unused {
			marks |= f.Marks
		}
	}
	if r.holdsSecret(s) {
		marks |= content.Secret
	}
	return marks
}

func (r *reading) holdsSecret(s content.Span) bool {
	return slices.Contains(r.sight[min(s.From, len(r.sight)):min(s.To, len(r.sight))], seenSecret)
}

// hex writes a span with secret.Mask for each secret byte, and two dots for one that was not seen.
func (r *reading) hex(s content.Span) string {
	masked := slices.Clone(r.sight)
	for _, f := range r.fields {
		for at := f.Span.From; f.Marks&content.Secret != 0 && !f.Unused && at < f.Span.To; at++ {
			masked[at] = seenSecret
		}
	}
	var text strings.Builder
	for at := s.From; at < s.To; at++ {
		switch {
		case !r.has(at):
			text.WriteString("..")
		case masked[at] == seenSecret && !r.showSecrets:
			text.WriteString(secret.Mask)
		default:
			fmt.Fprintf(&text, "%02X", r.data[at])
		}
	}
	return text.String()
}

// words is a field's value as it may be shown.
func (r *reading) words(f *content.Field) string {
	declared := f.Marks&content.Secret != 0
	switch {
	case f.Unused:
	case !r.showSecrets && (declared || r.holdsSecret(f.Span)):
		return describe.Masked
	case declared:
		return r.hex(f.Span)
	}
	return f.Value
}

// shows reports whether a value says anything about a field that lies in that span of another.
func (r *reading) shows(c *change) bool { return r.complete() || r.covers(c.span) }

// changes compares two values in the bytes that both show: by field, or else by byte.
func (r *reading) changes(other *reading) []change {
	unequal := spans(min(len(r.data), len(other.data)), func(at int) bool {
		return r.has(at) && other.has(at) && r.data[at] != other.data[at]
	})
	resized := r.complete() && other.complete() && r.size != other.size
	if len(unequal) == 0 && !resized {
		return nil
	}
	changes := r.fieldChanges(other)
	if len(changes) > 0 || resized && len(r.fields) > 0 {
		return changes
	}
	for _, s := range bridged(unequal) {
		name := fmt.Sprintf("bytes %d-%d", s.From+1, s.To)
		if s.To == s.From+1 {
			name = fmt.Sprint("byte ", s.To)
		}
		changes = append(changes, change{
			field: name, a: r.hex(s), b: other.hex(s), fromA: r.sourceOf(s.From), fromB: other.sourceOf(s.From),
			marks: r.marksOf(s) | other.marksOf(s), span: s, raw: true,
		})
	}
	return changes
}

// bridged joins spans that only a few bytes part.
func bridged(runs []content.Span) (joined []content.Span) {
	const few = 4
	for _, run := range runs {
		if n := len(joined); n > 0 && run.From-joined[n-1].To <= few {
			joined[n-1].To = run.To
		} else {
			joined = append(joined, run)
		}
	}
	return joined
}

func (r *reading) fieldChanges(other *reading) (changes []change) {
	unpaired := make(map[string]*content.Field, len(other.fields))
	for i := range other.fields {
		unpaired[other.fields[i].Name] = &other.fields[i]
	}
	note := func(a, b *content.Field) {
		f := cmp.Or(b, a)
		c := change{field: f.Name, a: content.None, b: content.None, marks: f.Marks | r.marks | other.marks, span: f.Span}
		if f.Kind == content.Service {
			c.title = f.Text
		}
		if c.fromA, c.fromB = r.sourceOf(cmp.Or(a, b).Span.From), other.sourceOf(f.Span.From); a != nil {
			c.a = r.words(a)
		}
		if b != nil {
			c.b = other.words(b)
		}
		changes = append(changes, c)
	}
	for i := range r.fields {
		a, b := &r.fields[i], unpaired[r.fields[i].Name]
		if delete(unpaired, a.Name); b != nil && differ(a, b) || b == nil && other.lacks(a) {
			note(a, b)
		}
	}
	for i := range other.fields {
		if b := &other.fields[i]; unpaired[b.Name] != nil && r.lacks(b) {
			note(nil, b)
		}
	}
	return changes
}

func differ(a, b *content.Field) bool {
	if shared := min(len(a.Raw), len(b.Raw)); (a.Cut || b.Cut) && bytes.Equal(a.Raw[:shared], b.Raw[:shared]) {
		return false
	}
	return a.Value != b.Value || a.Marks&content.Secret != 0 && !a.Unused && !bytes.Equal(a.Raw, b.Raw)
}

// lacks reports that a field which another value uses is sure to be missing here.
// Without a size, a value that ends in padding is taken to be whole.
func (r *reading) lacks(f *content.Field) bool {
	if f.Unused || f.Kind == content.Service && !f.On {
		return false
	}
	padded := r.size == 0 && r.covers(content.Span{To: max(f.Span.To, len(r.data))}) && r.data[len(r.data)-1] == 0xFF
	return r.complete() || padded
}
