package content

import (
	"iter"

	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// Piece is what a trace shows of a transparent file, a record or a data object.
type Piece struct {
	Data   []byte
	Offset int
	// Size is that of the whole file or record, or 0 if it is not known. A record
	// that is laid out from its end, such as a dialling number, then ends with Data.
	Size int
}

// Whole is a piece that lacks nothing.
func Whole(data []byte) Piece { return Piece{Data: data, Size: len(data)} }

// Span is a run of bytes, counted from 0 at the start of the file or record. To is not part of it.
type Span struct{ From, To int }

// Marks say how a field is to be treated.
type Marks uint8

// The marks of a field.
const (
	Personal Marks = 1 << iota // tells of the subscriber
	Secret                     // a key or password, which Value never shows
	Volatile                   // changes in normal use
)

// Kind tells which of a field's typed values mean something.
type Kind uint8

// The kinds of field.
const (
	Bytes   Kind = iota // Value is hex
	Words               // Value alone
	Text                // Text is the text without quotes
	Digits              // Text is the digits
	Number              // Number is a quantity, a code or a set of bits
	Network             // Text is MCC-MNC, with * for a wild digit
	Pointer             // Number is a record of the file Target, in the same directory
	Service             // Number is the service, On its state and Text its name
)

// None is the value of a field that is not in use.
const None = "none"

// Field is one value of a file or record.
type Field struct {
	// Name is stable, and unique in its reading: "MNC digits", "entry 3 network", "service 19".
	Name string
	// Label is the name without the entry or object around it: "network".
	Label string
	Value string // in words
	Span  Span
	Raw   []byte // the bytes of Span that were seen; they point into the piece
	Marks Marks
	Kind  Kind
	// Unused marks a field that is blank, a placeholder or switched off. It has no typed value.
	Unused bool
	// Cut marks a field whose value may go on in bytes that were not seen.
	Cut bool

	Number int
	On     bool
	Text   string
	Target string // such as "EF.PNN"
}

// Class is a kind of fault.
type Class string

// The classes of fault.
const (
	BadDigits     Class = "digits"
	BadFiller     Class = "filler"
	BadLength     Class = "length"
	ReservedValue Class = "reserved"
	BadStructure  Class = "structure"
	BadText       Class = "text"
)

// Fault is a break of the coding that the bytes seen prove. Want and Found quote nothing personal.
type Fault struct {
	Class       Class
	Field       string // a field's Name, or that of the entry or object whose structure is broken
	Span        Span
	Marks       Marks
	Want, Found string
}

// Reading is all that a piece says. It has no field that starts in bytes that were not seen.
type Reading struct {
	Outline outline.Outline
	Fields  []Field
	Faults  []Fault
	// Empty reports that the piece holds nothing: it is all FF, or none of its fields is in use.
	Empty bool
}

// Field finds a field by its name, whether it is in use or not.
func (r *Reading) Field(name string) (Field, bool) {
	for i := range r.Fields {
		if field := &r.Fields[i]; field.Name == name {
			return *field, true
		}
	}
	return Field{}, false
}

// Number returns the number in a field that was seen and is in use.
func (r *Reading) Number(name string) (int, bool) {
	field, found := r.Field(name)
	return field.Number, found && !field.Unused
}

// All yields the fields of a kind that are in use.
func (r *Reading) All(kind Kind) iter.Seq[Field] {
	return func(yield func(Field) bool) {
		for i := range r.Fields {
			if field := &r.Fields[i]; field.Kind == kind && !field.Unused && !yield(*field) {
				return
			}
		}
	}
}

// Service gives the state of a service in a service table, if its byte was seen.
func (r *Reading) Service(service spec.Service) (on, seen bool) {
	field := r.ServiceField(service)
	return field != nil && field.On, field != nil
}

// ServiceField returns a service's field in a service table, or nil.
// The services are a table's last fields, and are numbered without a gap.
func (r *Reading) ServiceField(service spec.Service) *Field {
	last := len(r.Fields) - 1
	if last < 0 || r.Fields[last].Kind != Service {
		return nil
	}
	if i := last - r.Fields[last].Number + int(service); i >= 0 && i <= last && r.Fields[i].Kind == Service {
		return &r.Fields[i]
	}
	return nil
}
