package content

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
)

// seq lays parts end to end. One of them may have the size rest. Bytes that are left
// over are reserved, and whether a file or record is long enough is a matter of its FCP.
func seq(parts ...part) part {
	fixed, flexible, unbounded := 0, false, false
	for _, p := range parts {
		fixed, flexible, unbounded = fixed+p.size, flexible || p.size == rest, unbounded || p.size == rest && p.measure == nil
	}
	layout := part{walk: func(r *reader, s Span) {
		at, after := s.From, fixed
		for _, p := range parts {
			after -= p.size
			size, known := r.sizeOf(p, Span{at, s.To}, after)
			switch {
			case !known:
				r.missed++
				return
			case size < 0 || size > s.To-at:
				r.checkRoom(p, s, at-s.From+max(size, 0)+after)
				return
			}
			r.read(p, Span{at, at + size})
			at += size
		}
	}}
	if !flexible {
		layout.size = fixed
	} else if !unbounded {
		layout.measure = func(r *reader, from int) (total int, known bool) {
			for _, p := range parts {
				size, known := r.sizeOf(p, Span{from + total, open}, 0)
				if total += size; !known {
					return 0, false
				}
			}
			return total, true
		}
	}
	return layout
}

// checkRoom reports a part that does not fit its seq, if a length in the data is the cause.
func (r *reader) checkRoom(p part, s Span, needed int) {
	room := plural.Count(s.To-s.From, "byte")
	switch {
	case s.To == open || blank(r.bytes(s)):
	case p.measure != nil:
		r.fault(BadLength, r.here(), s, "a length that fits in "+room, "one that needs "+plural.Count(needed, "byte"))
	case r.measured:
		r.fault(BadLength, r.here(), s, "at least "+plural.Count(needed, "byte"), room)
	}
}

// sizeOf tells how much of the room a part takes, if so many bytes must be left after it.
func (r *reader) sizeOf(p part, room Span, after int) (size int, known bool) {
	switch {
	case p.measure != nil && room.From < room.To:
		return p.measure(r, room.From)
	case p.measure != nil:
		return 0, false
	case p.size != rest:
		return p.size, true
	case room.To == open && after > 0:
		return r.seen.To - room.From - after, r.seen.From == 0
	}
	return room.To - room.From - after, true
}

// group is a seq with a name, which comes before the names of its fields.
func group(name string, parts ...part) part { return seq(parts...).named(name) }

// overlay reads the same bytes as several fields, each with its own bits.
func overlay(parts ...part) part {
	return part{size: parts[0].size, walk: func(r *reader, s Span) {
		for _, p := range parts {
			r.read(p, s)
		}
	}}
}

// rfu skips reserved bytes, which no terminal may interpret (TS 102 221 clause 3.4).
func rfu(size int) part { return part{size: size} }

// repeat fills its room with entries, which it numbers from 1: "entry 1".
func repeat(entry part) part {
	return part{walk: func(r *reader, s Span) {
		at, n := s.From, 1
		if entry.measure == nil && r.seen.From > at {
			skipped := (r.seen.From - at + entry.size - 1) / entry.size
			at, n = at+skipped*entry.size, n+skipped
		}
		for ; at < min(s.To, r.seen.To); n++ {
			size, known := r.sizeOf(entry, Span{at, s.To}, 0)
			if known && size > s.To-at && s.To != open && (r.measured || entry.measure != nil) && !blank(r.bytes(Span{at, s.To})) {
				r.fault(BadLength, fmt.Sprintf("%s%s %d", r.prefix, entry.name, n), Span{at, s.To}, "an entry of "+plural.Count(size, "byte"), plural.Count(s.To-at, "byte"))
			}
			if !known || size > min(s.To, r.seen.To)-at {
				return
			}
			fields := len(r.Fields)
			r.read(entry.named(fmt.Sprintf("%s %d", entry.name, n)), Span{at, at + size})
			if entry.decode != nil && len(r.Fields) > fields {
				r.Fields[fields].Label = entry.name
			}
			at += size
		}
	}}.listing()
}

// counted is a part that follows a byte with its length. FF is taken for no value.
func counted(inner part) part { return prefixed(inner, lengthOf(1)) }

// lengthReader reads the length at the start of data, and tells how many bytes it takes.
type lengthReader func(data []byte) (length, width int, ok bool)

func lengthOf(width int) lengthReader {
	return func(data []byte) (int, int, bool) {
		if len(data) < width || blank(data[:width]) {
			return 0, width, len(data) >= width
		}
		return tlv.Uint(data[:width]), width, true
	}
}

func berLength(data []byte) (length, width int, ok bool) {
	length, after, err := tlv.ReadLength(data)
	return length, len(data) - len(after), err == nil
}

// prefixed is a part that follows its length. It must stand in a seq, which sees that it fits.
func prefixed(inner part, read lengthReader) part {
	return part{
		measure: func(r *reader, from int) (int, bool) {
			length, width, ok := read(r.bytes(Span{from, open}))
			return width + length, ok
		},
		walk: func(r *reader, s Span) {
			_, width, _ := read(r.bytes(s))
			r.readValue(inner, Span{s.From + width, s.To})
		},
	}
}

// choice picks a part by the number in an earlier field. Other numbers leave the bytes in hex.
func choice(label, name string, parts map[int]part) part {
	return part{walk: func(r *reader, s Span) {
		on, seen := r.earlier(label)
		chosen, known := parts[on.Number]
		if !seen || on.Unused || !known {
			chosen = padded(name)
		}
		if chosen.decode != nil {
			chosen.name = cmp.Or(chosen.name, name)
		}
		if size := s.To - s.From; chosen.size != rest && chosen.size != size && (size == 0 || !blank(r.bytes(s))) {
			r.fault(BadLength, r.prefix+name, Span{on.Span.From, s.To}, plural.Count(chosen.size, "byte")+" for "+on.Value, plural.Count(size, "byte"))
			return
		}
		r.read(chosen, s)
	}}
}

// picked chooses a part by the look of the bytes, where no field tells which coding they have.
func picked(pick func(seen []byte, size int) part) part {
	return part{walk: func(r *reader, s Span) { r.read(pick(r.bytes(s), s.To-s.From), s) }}
}

// filling lets a part that states its own size take all the room that is left.
func filling(p part) part { return part{walk: seq(p).walk} }
