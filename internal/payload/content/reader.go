package content

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// rest is the size of a part that takes the room which the others leave.
const rest = 0

// open is the end of a span in a file of unknown size.
const open = math.MaxInt32

// part declares some bytes: a field, which has decode, or a layout of further parts, which has walk.
type part struct {
	name   string
	size   int
	marks  Marks
	kind   Kind
	decode func(*value)
	walk   func(*reader, Span)
	// measure gives the size of a part that states its own.
	measure func(r *reader, from int) (size int, known bool)

	mask      int
	condition *condition
	summary   summariser
	fallback  string

	countsFF, quiet, keyed, listed, lenient bool
}

// condition makes a part depend on the number in an earlier field.
type condition struct {
	label string
	holds func(int) bool
}

func (p part) named(name string) part { p.name = name; return p }
func (p part) sized(size int) part    { p.size = size; return p }
func (p part) personal() part         { p.marks |= Personal; return p }
func (p part) secret() part           { p.marks |= Secret; return p }
func (p part) volatile() part         { p.marks |= Volatile; return p }

// bits narrows a number to some of its bits.
func (p part) bits(mask int) part { p.mask = mask; return p }

// evenFF is for a field in which FF is a value like any other.
func (p part) evenFF() part { p.countsFF = true; return p }

// unshown keeps a field out of the outline, as its meaning shows in the others.
func (p part) unshown() part { p.quiet = true; return p }

// byFirst is for a layout that is unused if its first field is, whatever the others hold.
func (p part) byFirst() part { p.keyed = true; return p }

// unjudged is for a coding that is known at second hand only, or that sound content need not follow, and so gives no faults.
func (p part) unjudged() part { p.lenient = true; return p }

// when leaves a part unused unless the number in an earlier field passes a test.
func (p part) when(label string, holds func(int) bool) part {
	p.condition = &condition{label, holds}
	return p
}

func bitSet(mask int) func(int) bool   { return func(n int) bool { return n&mask != 0 } }
func bitClear(mask int) func(int) bool { return func(n int) bool { return n&mask == 0 } }

// reader holds a piece against a declaration.
type reader struct {
	Reading
	data   []byte
	seen   Span
	size   int // of the file or record, or 0
	nodes  []outline.Node
	missed int // how many fields were not seen
	// parsed reports data objects or their padding, which may be all that a piece holds.
	parsed bool
	strays map[string]int // how often each undeclared object has come
	scope

	withoutOutline bool
	value          value // the field that is being decoded
}

// scope is what a part inherits from those around it.
type scope struct {
	prefix   string
	marks    Marks
	off      bool // every field is unused
	lenient  bool // no fault is reported
	measured bool // a length in the data, and not the size of the file, gave the room
}

// bytes returns what was seen of a span from its start on.
func (r *reader) bytes(s Span) []byte {
	if s.From < r.seen.From || s.From >= r.seen.To {
		return nil
	}
	return r.data[s.From-r.seen.From : max(s.From, min(s.To, r.seen.To))-r.seen.From]
}

// earlier finds the latest field with a label.
func (r *reader) earlier(label string) (Field, bool) {
	for _, field := range slices.Backward(r.Fields) {
		if field.Label == label {
			return field, true
		}
	}
	return Field{}, false
}

func (r *reader) fault(class Class, field string, s Span, want, found string) {
	if !r.off && !r.lenient {
		s.To = min(s.To, r.seen.To)
		r.Faults = append(r.Faults, Fault{Class: class, Field: field, Span: s, Marks: r.marks, Want: want, Found: found})
	}
}

// here names the entry or object that is being read.
func (r *reader) here() string {
	if r.prefix == "" {
		return "content"
	}
	return r.prefix[:len(r.prefix)-1]
}

func (r *reader) read(p part, s Span) {
	defer func(outer scope) { r.scope = outer }(r.scope)
	r.marks, r.lenient = r.marks|p.marks, r.lenient || p.lenient
	if p.condition != nil {
		on, seen := r.earlier(p.condition.label)
		if !seen {
			r.missed++
			return
		}
		r.off = r.off || on.Unused || !p.condition.holds(on.Number)
	}
	switch {
	case p.decode != nil:
		r.readField(p, s)
	case p.walk != nil:
		r.readLayout(p, s)
	}
}

func (r *reader) readField(p part, s Span) {
	data := r.bytes(s)
	whole := len(data) == s.To-s.From
	if !whole && (p.size != rest || len(data) == 0) || s.From < r.seen.From || s.From > r.seen.To {
		r.missed++
		return
	}
	v := &r.value
	*v = value{reader: r, mask: p.mask, Field: Field{
		Name: r.prefix + p.name, Label: p.name, Span: Span{s.From, s.From + len(data)}, Raw: data, Marks: r.marks, Kind: p.kind, Cut: !whole,
	}}
	if !r.off && len(data) > 0 && (p.countsFF || !blank(data)) {
		faults := len(r.Faults)
		if p.decode(v); v.Value == "" && len(r.Faults) > faults {
			v.Value = fmt.Sprintf("miscoded: %X", data)
		}
	}
	switch {
	case v.Value == "":
		v.Unused, v.Value, v.Number = true, None, 0
	case r.marks&Secret != 0:
		v.Value, v.Text, v.Number = maskedValue, "", 0
	}
	r.Fields = append(r.Fields, v.Field)
	if !p.quiet && (!v.Unused || p.fallback != "" && !r.off) {
		r.show(outline.Node{Name: p.name, Value: choose(v.Unused, p.fallback, v.Value)})
	}
}

func (r *reader) show(nodes ...outline.Node) {
	if !r.withoutOutline {
		r.nodes = append(r.nodes, nodes...)
	}
}

// readLayout folds the nodes of a named layout into one. Those of a nameless one join its neighbours.
func (r *reader) readLayout(p part, s Span) {
	fields, faults, nodes, missed := len(r.Fields), len(r.Faults), len(r.nodes), r.missed
	if p.name != "" {
		r.prefix += p.name + " "
	}
	p.walk(r, s)
	if p.keyed && !r.off && len(r.Fields) > fields {
		switch first := r.Fields[fields]; {
		case first.Span.From != s.From: // whether the rest means anything is not known
			r.Fields, r.Faults, r.nodes = r.Fields[:fields], r.Faults[:faults], r.nodes[:nodes]
		case first.Unused:
			r.Fields, r.Faults, r.nodes, r.off = r.Fields[:fields], r.Faults[:faults], r.nodes[:nodes], true
			p.walk(r, s)
		}
	}
	if inner := r.nodes[nodes:]; p.name != "" && len(inner) > 0 {
		node := outline.Node{Name: p.name, Value: p.summarise(inner, r.missed == missed)}
		if len(inner) > 1 && (p.summary == nil || p.listed) || len(inner[0].Children) > 0 {
			node.Children = slices.Clone(inner)
		}
		r.nodes = append(r.nodes[:nodes], node)
	}
}

// Read decodes and checks a piece. A nil coding tells only whether it is blank.
func (c *Coding) Read(piece Piece) Reading { return c.read(piece, false) }

// Check is Read without the outline.
func (c *Coding) Check(piece Piece) Reading { return c.read(piece, true) }

func (c *Coding) read(piece Piece, withoutOutline bool) Reading {
	if len(piece.Data) == 0 || piece.Offset < 0 {
		return Reading{}
	}
	var root part
	if c != nil {
		root = c.root
	}
	r := reader{data: piece.Data, size: piece.Size, seen: Span{piece.Offset, piece.Offset + len(piece.Data)}, withoutOutline: withoutOutline}
	r.off = blank(piece.Data) && !root.countsFF
	end := open
	if piece.Size >= r.seen.To {
		end = piece.Size
	}
	if root.decode != nil && root.size != rest {
		end = root.size
	}
	r.read(root, Span{0, end})

	r.Empty = r.off || (len(r.Fields) > 0 || r.parsed) && len(r.Faults) == 0 && r.missed == 0 &&
		!slices.ContainsFunc(r.Fields, func(f Field) bool { return !f.Unused })
	if !withoutOutline {
		r.Outline = r.outline(root)
	}
	return r.Reading
}

func (r *reader) outline(root part) (o outline.Outline) {
	switch {
	case r.off:
		o.Summary = Empty
	case r.Empty && len(r.nodes) == 0 || r.Empty && root.summary != nil:
		o.Summary = cmp.Or(root.fallback, Empty)
	case len(r.Fields) > 0:
		o.Summary = root.summarise(r.nodes, r.missed == 0)
		o.List = root.listed && (len(r.nodes) > 1 || root.countsFF)
		// A single value is its own summary.
		if len(r.nodes) != 1 || root.summary != nil || len(r.nodes[0].Children) > 0 {
			o.Nodes = r.nodes
		}
	}
	if o.Summary == "" && len(r.Faults) > 0 {
		o.Summary = "not as the standard codes it: " + r.Faults[0].Found
	}
	return o
}
