package content

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
)

// object declares a BER-TLV data object.
type object struct {
	tag                tlv.Tag
	value              part
	repeats, mandatory bool
}

// anyTag stands for the tags that an issuer or terminal chooses. No object has it, as 00 is padding.
const anyTag = 0

func tag(t tlv.Tag, value part) object { return object{tag: t, value: value} }

// many numbers the object, which may come any number of times.
func (o object) many() object { o.repeats = true; return o }

// required is for an object that must be there if any is.
func (o object) required() object { o.mandatory = true; return o }

// objects reads data objects in any order, up to the padding. One that is not
// declared may be of a later release, and is shown in hex.
func objects(declared ...object) part { return someObjects(open, declared) }

// anyObject is a data object of any tag.
func anyObject(value part) part { return objects(tag(anyTag, value)) }

// opaque declares objects whose values another standard codes.
func opaque(titles map[tlv.Tag]string) (declared []object) {
	for t, title := range titles {
		declared = append(declared, tag(t, octets(title, rest)))
	}
	return declared
}

// wrapped is a value in the one object that its file or record is known to have.
func wrapped(t tlv.Tag, value part) part {
	return summedUpAs(value, objects(tag(t, value).required()))
}

// sole is wrapped where nothing but padding may follow.
func sole(t tlv.Tag, value part) part {
	return summedUpAs(value, someObjects(1, []object{tag(t, value).required()}))
}

func summedUpAs(value, layout part) part {
	if value.name != "" {
		return layout.says("{" + value.name + "}")
	}
	layout.listed, layout.summary, layout.fallback = value.listed, value.summary, value.fallback
	return layout
}

// leading gives a data object and the FF after it their room, before other parts of a seq.
func leading(p part) part {
	p.measure = func(r *reader, from int) (int, bool) {
		data := r.bytes(Span{from, open})
		_, after, err := tlv.Read(data)
		if err != nil {
			after = nil
		}
		for len(after) > 0 && after[0] == 0xFF {
			after = after[1:]
		}
		return len(data) - len(after), err == nil || from+len(data) == r.size
	}
	return p
}

func someObjects(most int, declared []object) part {
	return part{walk: func(r *reader, s Span) {
		var found []tlv.Tag
		counts := map[string]int{}
		end, sound := r.eachObject(s, most, func(t tlv.Tag, value Span) {
			found = append(found, t)
			i := slices.IndexFunc(declared, func(o object) bool { return o.tag == t || o.tag == anyTag })
			if i < 0 {
				r.readValue(r.undeclared(t), value)
				return
			}
			o := declared[i]
			name := cmp.Or(o.value.name, "object "+t.String())
			if counts[name]++; o.repeats || counts[name] > 1 {
				o.value.name = fmt.Sprintf("%s %d", name, counts[name])
			}
			r.readValue(o.value, value)
		})
		if !sound {
			return
		}
		r.parsed = true
		for _, o := range declared {
			if o.mandatory && len(found) > 0 && !slices.Contains(found, o.tag) {
				r.fault(BadStructure, r.here(), Span{s.From, end}, "a data object with tag "+o.tag.String(), "no such object")
				return
			}
		}
		// Many cards pad with 00.
		if i := slices.IndexFunc(r.bytes(Span{end, s.To}), func(b byte) bool { return b != 0xFF && b != 0 }); i >= 0 {
			r.fault(BadFiller, r.here(), Span{end + i, s.To}, "FF in the unused bytes", "other data among them")
		}
	}}
}

// undeclared names an object by its tag. The count is by full name, since a
// nameless template shares its prefix with the objects around it.
func (r *reader) undeclared(t tlv.Tag) part {
	if r.strays == nil {
		r.strays = map[string]int{}
	}
	name := "object " + t.String()
	r.strays[r.prefix+name]++
	if n := r.strays[r.prefix+name]; n > 1 {
		name = fmt.Sprintf("%s %d", name, n)
	}
	return octets(name, rest)
}

// eachObject visits the objects whose tag and length were seen. It returns where
// they end, and whether all were seen and fit their room.
func (r *reader) eachObject(s Span, most int, visit func(tlv.Tag, Span)) (end int, sound bool) {
	at := s.From
	for range most {
		data := r.bytes(Span{at, s.To})
		if len(data) == 0 || data[0] == 0xFF || data[0] == 0 {
			r.parsed = r.parsed || at > s.From
			if len(data) == 0 && at != s.To && (s.To != open || at != r.seen.To) {
				r.missed++
			}
			return at, len(data) > 0 || at == s.To
		}
		t, after, err := tlv.ReadTag(data)
		length := 0
		if err == nil {
			length, after, err = tlv.ReadLength(after)
		}
		from := at + len(data) - len(after)
		switch {
		case errors.Is(err, tlv.ErrMalformed) || err != nil && s.To <= r.seen.To:
			r.fault(BadStructure, r.here(), Span{at, min(s.To, at+2)}, "a tag and a length", "no valid tag and length")
		case err == nil && length <= s.To-from:
			at = from + length
			visit(t, Span{from, at})
			continue
		case err == nil && s.To != open:
			found := choose(r.marks&(Personal|Secret) != 0, "an object that runs past the end", fmt.Sprintf("tag %s with length %d", t, length))
			r.fault(BadStructure, r.here(), Span{at, from}, "a data object of at most "+plural.Count(s.To-from, "byte"), found)
		}
		r.missed++
		return at, false
	}
	return at, true
}

// readValue reads a part whose length the data gives. An empty value is unused.
func (r *reader) readValue(p part, s Span) {
	defer func(outer scope) { r.scope = outer }(r.scope)
	size := s.To - s.From
	r.measured = size > 0
	switch {
	case p.decode == nil || p.size == rest:
	case size == 0:
		p.size = rest
	case size < p.size:
		r.marks |= p.marks
		r.fault(BadLength, r.prefix+p.name, Span{s.From - 1, s.To}, plural.Count(p.size, "byte"), plural.Count(size, "byte"))
		return
	default:
		s.To = s.From + p.size
	}
	if size > 0 || p.decode != nil {
		r.read(p, s)
	}
}
