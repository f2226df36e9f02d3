package diff

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/internal/view/describe"
)

// Changes are the files of one slot that were written, or had more than one value. Their text is not escaped.
type Changes struct {
	Files []Timeline `json:"changes"`
	// Unchanged counts the files that were read and always had one value.
	Unchanged int      `json:"unchanged"`
	LeftOut   []string `json:"left_out,omitempty"`
}

// Timeline is the values of a transparent file, a record or a data object.
type Timeline struct {
	Path   string  `json:"path"`
	Record int     `json:"record,omitempty"`
	Tag    string  `json:"tag,omitempty"`
	Values []Value `json:"values"`

	part part
}

// Value is a content from the frame on that first showed it.
type Value struct {
	Frame capture.Position `json:"frame"`
	// Time counts from the first time in the trace.
	Time story.Seconds `json:"time_s,omitzero"`
	// Written: the terminal wrote it. Otherwise it was read.
	Written bool `json:"written"`
	// AfterWrite is the frame of a write to the file that may have moved or changed the record.
	AfterWrite capture.Position `json:"after_write,omitempty"`
	OtherCard  bool             `json:"other_card,omitempty"`
	Assumed    bool             `json:"assumed,omitempty"`
	Summary    string           `json:"summary"`
	Hex        string           `json:"hex"`
	// Fields are those that differ from the last value listed that showed any bytes.
	Fields []FieldChange `json:"fields,omitempty"`
	// Skipped counts the values before this one that were not kept.
	Skipped int `json:"skipped,omitempty"`
}

// FieldChange is a field with its values before and after.
type FieldChange struct {
	Field string `json:"field"`
	Title string `json:"title,omitempty"`
	From  string `json:"from"`
	To    string `json:"to"`
}

// Changes lists the files by their first change.
func (r *Recorder) Changes(showSecrets bool) Changes {
	changes := Changes{Files: []Timeline{}}
	for _, path := range slices.Sorted(maps.Keys(r.files)) {
		f, listed := r.files[path], len(changes.Files)
		for _, p := range sortedParts(maps.Keys(f.parts)) {
			if t := f.timeline(p, showSecrets); len(t.Values) > 1 || t.Values[0].Written || t.Values[0].Skipped > 0 {
				changes.Files = append(changes.Files, t)
			}
		}
		if len(f.parts) > 0 && len(changes.Files) == listed {
			changes.Unchanged++
		}
	}
	slices.SortStableFunc(changes.Files, func(a, b Timeline) int { return cmp.Compare(a.firstChange(), b.firstChange()) })
	if r.overflowed {
		changes.LeftOut = []string{overflowNote}
	}
	return changes
}

func (t *Timeline) firstChange() capture.Position {
	if t.Values[0].Written {
		return t.Values[0].Frame
	}
	return t.Values[min(1, len(t.Values)-1)].Frame
}

func (f *file) timeline(p part, showSecrets bool) Timeline {
	t := Timeline{Path: f.path, Record: p.record, part: p}
	if p.tag != 0 {
		t.Tag = p.tag.String()
	}
	var before *reading
	for _, v := range f.parts[p].values {
		now := f.read(v, showSecrets)
		shown := Value{
			Frame: v.frame, Time: v.time, Written: v.writes(), AfterWrite: v.after, Assumed: v.assumed, Skipped: v.skipped,
			OtherCard: before != nil && before.card != v.card, Hex: now.hex(content.Span{To: len(v.data)}), Summary: now.brief(),
		}
		if before != nil {
			for _, c := range before.changes(now) {
				shown.Fields = append(shown.Fields, FieldChange{c.field, c.title, c.a, c.b})
			}
		}
		if shown.OtherCard && !shown.Written && shown.Fields == nil {
			continue
		}
		if t.Values = append(t.Values, shown); !v.blind() {
			before = now
		}
	}
	return t
}

func (r *reading) brief() string {
	switch {
	case r.blind():
		return "not shown"
	case !r.showSecrets && slices.Contains(r.sight, seenSecret):
		return describe.Masked
	}
	return r.summary
}

// Print writes the changes for people; verbose adds every field and all bytes.
func (c *Changes) Print(p console.Printer, verbose bool) {
	for _, t := range c.Files {
		p.Hang("", "", strings.TrimSpace(t.Path+" "+t.part.String()), console.Bold)
		for i := range t.Values {
			t.Values[i].print(p, i == 0, verbose)
		}
		fmt.Fprintln(p.Out)
	}
	if len(c.Files) == 0 {
		p.Hang("", "", "No file was written or read differently.", console.Normal)
	}
	p.Hang("", "", "Read, and always the same: "+plural.Count(c.Unchanged, "file"), console.Normal)
	for _, what := range c.LeftOut {
		p.Hang("Left out: ", "          ", what, console.Normal)
	}
}

func (v *Value) print(p console.Printer, first, verbose bool) {
	const shortHex, inner = 43, "      "
	if v.Skipped > 0 {
		p.Hang("  ", "  ", "... "+plural.Count(v.Skipped, "value")+" not kept", console.Dim)
	}
	when, how := fmt.Sprint("frame ", v.Frame), "read"
	if v.Time > 0 {
		when += fmt.Sprintf(" at %.3f s", time.Duration(v.Time).Seconds())
	}
	switch {
	case v.Written:
		how = "written by the terminal"
	case v.OtherCard:
		how = "read from another card or profile"
	case v.AfterWrite != 0:
		how = fmt.Sprint("read after the write at frame ", v.AfterWrite)
	case !first:
		how = "read, with no write in the trace"
	}
	if v.Assumed {
		how += " (file assumed)"
	}
	p.Hang("  ", "  ", when+", "+how+": "+cmp.Or(v.Summary, console.Truncate(v.Hex, shortHex)), console.Normal)
	shown := shownFields(len(v.Fields), verbose)
	for _, f := range v.Fields[:shown] {
		p.Hang(inner, inner+"  ", titled(f.Field, f.Title)+": "+abridge(f.From, verbose)+arrow+abridge(f.To, verbose), console.Normal)
	}
	if shown < len(v.Fields) {
		p.Hang(inner, inner, moreFields(len(v.Fields)-shown), console.Dim)
	}
	if verbose {
		p.Hang(inner+"hex  ", inner+"     ", v.Hex, console.Dim)
	}
}
