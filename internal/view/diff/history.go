package diff

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

const (
	// maxValues of one part are kept: the first half and the latest.
	maxValues = 100
	// Past maxContentBytes a new value takes the place of the latest, and nothing else is added.
	maxContentBytes = 4 << 20
	// valueOverhead and stretchOverhead are about what these cost beside their bytes.
	valueOverhead, stretchOverhead = 256, 32
)

// part is a record, a data object or, if zero, a transparent file.
type part struct {
	record int
	tag    tlv.Tag
}

func (p part) String() string {
	switch {
	case p.record > 0:
		return fmt.Sprint("record ", p.record)
	case p.tag != 0:
		return "object " + p.tag.String()
	}
	return ""
}

func sortedParts(parts iter.Seq[part]) []part {
	return slices.SortedFunc(parts, func(a, b part) int {
		return cmp.Or(cmp.Compare(a.record, b.record), cmp.Compare(a.tag, b.tag))
	})
}

// sight is how a byte is known.
type sight uint8

const (
	unseen sight = iota
	seenOpen
	seenSecret
)

// stretch is the bytes that one exchange showed first.
type stretch struct {
	content.Span
	source
}

// sighting is what one exchange shows of a part.
type sighting struct {
	stretch
	data    []byte
	hidden  secret.Spans
	unknown bool // the bytes were written, but not with this data
	time    story.Seconds
	card    int
}

// value is one state of a part, as far as the trace shows it.
type value struct {
	source
	time story.Seconds
	card int
	// after is a write to the file since the value before, which may have moved the record.
	after capture.Position
	// size is that of the whole part, or 0 if it is not known.
	size      int
	data      []byte
	sight     []sight
	stretches []stretch
	// skipped counts the values before this one that were not kept.
	skipped int
}

// history is the values of a part, in order.
type history struct {
	values []*value
	// last is where the part was last seen, and end where a write that is under way would go on.
	last capture.Position
	end  int
}

func (r *Recorder) see(f *file, p part, seen sighting) {
	if len(seen.data) == 0 {
		return
	}
	seen.To = seen.From + len(seen.data)
	h, full := f.parts[p], r.contentBytes > maxContentBytes
	r.overflowed = r.overflowed || full
	if h == nil {
		if full {
			return
		}
		if h = new(history); f.parts == nil {
			f.parts = map[part]*history{}
		}
		f.parts[p] = h
	}
	if next := h.successor(&seen); next != nil {
		if len(h.values) > 0 && f.stirred > h.last && !seen.writes() {
			next.after = f.stirred
		}
		r.contentBytes += h.add(next, full)
	}
	v := h.values[len(h.values)-1]
	if !full || seen.To <= cap(v.data) || seen.From == 0 {
		r.contentBytes -= v.weight()
		v.put(&seen)
		r.contentBytes += v.weight()
	}
	v.size = cmp.Or(f.sizeOf(p, &seen), v.size)
	if h.last, h.end = seen.frame, 0; seen.writes() {
		h.end = seen.To
	}
}

func (f *file) sizeOf(p part, seen *sighting) int {
	switch {
	case p == part{}:
		return max(0, f.description.Size)
	case p.tag != 0 || seen.writes():
		return len(seen.data)
	}
	return f.description.RecordLength
}

// successor returns the value that a sighting begins, or nil if it belongs to the latest.
// A write leaves the other bytes as they were; after a read that differs, they may have changed too.
func (h *history) successor(seen *sighting) *value {
	var latest *value
	contradicts, adds := true, true
	if n := len(h.values); n > 0 && h.values[n-1].card == seen.card {
		latest = h.values[n-1]
		contradicts, adds = latest.against(seen)
	}
	switch {
	case latest == nil, contradicts && !seen.writes():
		return &value{source: seen.source, time: seen.time, card: seen.card}
	case !seen.writes(), !contradicts && !adds, seen.From > 0 && seen.From == h.end && latest.writes():
		return nil
	}
	return &value{
		source: seen.source, time: seen.time, card: seen.card, size: latest.size,
		data: slices.Clone(latest.data), sight: slices.Clone(latest.sight), stretches: slices.Clone(latest.stretches),
	}
}

// add returns by how much the history has grown.
func (h *history) add(v *value, full bool) (growth int) {
	growth, h.values = v.weight(), append(h.values, v)
	if n := len(h.values); n > maxValues || full && n > 1 {
		i := min(maxValues/2, n-2)
		growth -= h.values[i].weight()
		h.values[i+1].skipped += h.values[i].skipped + 1
		h.values = slices.Delete(h.values, i, i+1)
	}
	return growth
}

func (v *value) weight() int { return valueOverhead + 2*len(v.data) + stretchOverhead*len(v.stretches) }

// against reports whether a sighting changes known bytes, and whether it shows unknown ones.
func (v *value) against(seen *sighting) (contradicts, adds bool) {
	for i, b := range seen.data {
		if at := seen.From + i; v.has(at) {
			contradicts = contradicts || seen.unknown || v.data[at] != b
		} else {
			adds = adds || !seen.unknown
		}
	}
	return contradicts, adds
}

func (v *value) put(seen *sighting) {
	if contradicts, adds := v.against(seen); contradicts || adds {
		v.stretches = slices.DeleteFunc(v.stretches, func(s stretch) bool { return contradicts && seen.From <= s.From && s.To <= seen.To })
		if contradicts {
			v.stretches = slices.Insert(v.stretches, 0, seen.stretch)
		} else {
			v.stretches = append(v.stretches, seen.stretch)
		}
	}
	if missing := seen.To - len(v.data); missing > 0 {
		v.data, v.sight = append(v.data, make([]byte, missing)...), append(v.sight, make([]sight, missing)...)
	}
	for i, b := range seen.data {
		switch at := seen.From + i; {
		case seen.unknown:
			v.data[at], v.sight[at] = 0, unseen
		case seen.hidden.Covers(i):
			v.data[at], v.sight[at] = b, seenSecret
		case v.sight[at] == unseen || v.data[at] != b:
			v.data[at], v.sight[at] = b, seenOpen
		}
	}
}

func (v *value) has(at int) bool { return at < len(v.sight) && v.sight[at] != unseen }

// blind reports a value of which no byte was seen.
func (v *value) blind() bool {
	return !slices.ContainsFunc(v.sight, func(s sight) bool { return s != unseen })
}

// covers reports a span that was seen in full.
func (v *value) covers(s content.Span) bool {
	return s.To <= len(v.sight) && !slices.Contains(v.sight[s.From:s.To], unseen)
}

// complete reports that nothing of the part is missing.
func (v *value) complete() bool { return v.size > 0 && v.covers(content.Span{To: v.size}) }

// sourceOf is the exchange that showed a byte.
func (v *value) sourceOf(at int) source {
	for _, s := range v.stretches {
		if s.From <= at && at < s.To {
			return s.source
		}
	}
	return v.source
}

// spans returns the runs of positions below end that pass a test.
func spans(end int, test func(at int) bool) (runs []content.Span) {
	for at := range end {
		switch n := len(runs); {
		case !test(at):
		case n > 0 && runs[n-1].To == at:
			runs[n-1].To++
		default:
			runs = append(runs, content.Span{From: at, To: at + 1})
		}
	}
	return runs
}
