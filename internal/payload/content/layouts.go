package content

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
)

// seq lays parts end to end. One of them may have the size rest. Bytes that are left
// over are reserved, and whether a file or record is long enough is a matter of its FCP.
func seq(parts ...part) part {
	fixed, flexible := 0, false
	for _, p := range parts {
		fixed, flexible = fixed+p.size, flexible || p.size == rest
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
				if (r.measured || p.measure != nil) && at <= r.seen.To && (!p.optional || at < s.To) {
					want := at - s.From + max(size, after)
					r.fault(BadLength, r.here(), s, "room for "+plural.Count(want, "byte"), plural.Count(s.To-s.From, "byte"))
				}
				return
			}
			if p.size == rest && p.measure == nil && after == 0 {
				r.read(p, Span{at, s.To})
			} else {
				r.read(p, Span{at, at + size})
			}
			at += size
		}
	}}
	if !flexible {
		layout.size = fixed
	}
	return layout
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
			if known && size > s.To-at && (r.measured || entry.measure != nil) && !blank(r.bytes(Span{at, s.To})) {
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
func counted(inner part) part {
	return part{
		measure: func(r *reader, from int) (int, bool) {
			length, seen := r.byteAt(from)
			return 1 + length%0xFF, seen
		},
		walk: func(r *reader, s Span) {
			r.measured = s.To > s.From+1
			r.read(inner, Span{s.From + 1, s.To})
		},
	}
}

// choice picks a part by the number in an earlier field. Other numbers leave the bytes in hex.
func choice(label, name string, parts map[int]part) part {
	return part{walk: func(r *reader, s Span) {
		on, seen := r.earlier(label)
		chosen, known := parts[on.Number]
		if !seen || on.Unused || !known {
			chosen = octets(name, rest)
		}
		r.readValue(chosen.named(cmp.Or(chosen.name, name)), s)
	}}
}

// object declares a BER-TLV data object.
type object struct {
	tag                tlv.Tag
	value              part
	repeats, mandatory bool
}

func tag(t tlv.Tag, value part) object { return object{tag: t, value: value} }

// many numbers the object, which may come any number of times.
func (o object) many() object { o.repeats = true; return o }

// required is for an object that must be there if any is.
func (o object) required() object { o.mandatory = true; return o }

// objects reads data objects in any order, up to the padding. One that is not
// declared may be of a later release, and is shown in hex.
func objects(declared ...object) part {
	return part{walk: func(r *reader, s Span) {
		counts := map[tlv.Tag]int{}
		end, sound := r.eachObject(s, func(t tlv.Tag, value Span) {
			o := tag(t, octets("object "+t.String(), rest))
			if i := slices.IndexFunc(declared, func(o object) bool { return o.tag == t }); i >= 0 {
				o = declared[i]
			}
			if counts[t]++; o.repeats || counts[t] > 1 {
				o.value.name = fmt.Sprintf("%s %d", cmp.Or(o.value.name, "object "+t.String()), counts[t])
			}
			r.readValue(o.value, value)
		})
		if !sound {
			return
		}
		r.checkPadding(Span{end, s.To})
		for _, o := range declared {
			if o.mandatory && counts[o.tag] == 0 && len(counts) > 0 {
				r.fault(BadStructure, r.here(), Span{s.From, end}, "a data object with tag "+o.tag.String(), "none")
			}
		}
	}}
}

// wrapped is a value that is the only object in its file or record.
func wrapped(t tlv.Tag, value part) part {
	layout := objects(tag(t, value).required())
	layout.listed, layout.summary, layout.fallback = value.listed, value.summary, value.fallback
	if value.decode != nil || value.name != "" {
		layout.listed, layout.summary = false, nil
		return layout.says("{" + value.name + "}")
	}
	return layout
}

// eachObject visits the objects whose tag and length were seen. It returns where
// they end, and whether all were seen and fit their room.
func (r *reader) eachObject(s Span, visit func(tlv.Tag, Span)) (end int, sound bool) {
	for at := s.From; ; {
		data := r.bytes(Span{at, s.To})
		if len(data) == 0 || data[0] == 0xFF || data[0] == 0 {
			return at, len(data) > 0 || at == s.To
		}
		t, after, err := tlv.ReadTag(data)
		length := 0
		if err == nil {
			length, after, err = tlv.ReadLength(after)
		}
		if err != nil {
			if errors.Is(err, tlv.ErrMalformed) || s.To <= r.seen.To {
				r.fault(BadStructure, r.here(), Span{at, min(s.To, at+2)}, "a tag and a length", "bytes that are neither")
			}
			return at, false
		}
		from := at + len(data) - len(after)
		if length > s.To-from {
			if s.To != open {
				r.fault(BadStructure, r.here(), Span{at, from}, "a data object of at most "+plural.Count(s.To-from, "byte"), fmt.Sprintf("tag %s with length %d", t, length))
			}
			return at, false
		}
		at = from + length
		visit(t, Span{from, at})
	}
}

// readValue reads a part whose length the data gives. An empty value is unused.
func (r *reader) readValue(p part, s Span) {
	defer func(outer scope) { r.scope = outer }(r.scope)
	size := s.To - s.From
	r.measured = size > 0 && s.To != open
	switch {
	case p.decode == nil || p.size == rest:
	case r.measured && size < p.size:
		r.marks |= p.marks
		r.fault(BadLength, r.prefix+p.name, Span{s.From - 1, s.To}, plural.Count(p.size, "byte"), plural.Count(size, "byte"))
		return
	case size > p.size:
		s.To = s.From + p.size
	}
	r.read(p, s)
}

// checkPadding wants nothing but FF, or the 00 that many cards have, after the last object.
func (r *reader) checkPadding(s Span) {
	if i := slices.IndexFunc(r.bytes(s), func(b byte) bool { return b != 0xFF && b != 0 }); i >= 0 {
		r.fault(BadFiller, r.here(), Span{s.From + i, s.To}, "FF in the unused bytes", "data after the padding has begun")
	}
}
