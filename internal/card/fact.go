package card

import (
	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
)

// Origin is the event that established a fact, or the last one that could have
// changed it and must not have. Rules use it to name the requirement at stake.
type Origin struct {
	Frame capture.Position
	// Since is the oldest frame that the fact rests on, such as the SELECT that
	// tells which file was read. It moves on when the trace confirms the fact.
	Since capture.Position
	// Command is decode.UnknownCommand for a reset.
	Command decode.Command
	P1      byte
	Channel decode.Channel
	Mode    apdu.Mode
	Traits  Traits
}

// Traits are the circumstances of an exchange.
type Traits uint16

// The traits.
const (
	Failed        Traits = 1 << iota // refused, or a wrong PIN, or a search without a hit
	BySFI                            // the command named its file by SFI
	FromUnset                        // the record pointer was not set
	NoData                           // the command had no data
	Termination                      // SELECT ended an application's session
	Reselection                      // SELECT named the application that was active
	ToMF                             // SELECT named the MF
	ToApplication                    // SELECT named 7FFF
	Rotated                          // the record moved down in a cyclic EF
)

// IsReset reports whether the fact comes from a reset.
func (o Origin) IsReset() bool { return o.Command == decode.UnknownCommand }

// Has reports whether the exchange had any of the traits.
func (o Origin) Has(traits Traits) bool { return o.Traits&traits != 0 }

// Did reports a successful exchange of the command.
func (o Origin) Did(command decode.Command) bool { return o.Command == command && !o.Has(Failed) }

// Tried reports a failed exchange of the command.
func (o Origin) Tried(command decode.Command) bool { return o.Command == command && o.Has(Failed) }

// Fact is something about the card that is known, with its origin, or unknown.
// The zero value is unknown.
type Fact[T comparable] struct {
	Origin
	value T
	known bool
}

func learned[T comparable](value T, origin Origin) Fact[T] { return Fact[T]{origin, value, true} }

// Get returns the value and whether it is known.
func (f *Fact[T]) Get() (value T, known bool) { return f.value, f.known }

// Known reports whether the fact is known.
func (f *Fact[T]) Known() bool { return f.known }

// Is reports whether the fact is known to have the value.
func (f *Fact[T]) Is(value T) bool { return f.known && f.value == value }

// Value returns the value, which is zero if it is unknown.
func (f *Fact[T]) Value() T { return f.value }

// set copies field by field, since a copy of the whole stalls on the bytes just written.
func (f *Fact[T]) set(value T, o Origin) {
	f.Frame, f.Since, f.Command, f.P1, f.Channel, f.Mode, f.Traits = o.Frame, o.Since, o.Command, o.P1, o.Channel, o.Mode, o.Traits
	f.value, f.known = value, true
}

// confirm sets a value and keeps the origin of one that was known already.
func (f *Fact[T]) confirm(value T, origin Origin) {
	if !f.Is(value) {
		f.set(value, origin)
	}
	f.Since = max(f.Since, origin.Since)
}

// keep records that an exchange must have left the fact as it was.
func (f *Fact[T]) keep(origin Origin) {
	if f.known {
		origin.Since = min(origin.Since, f.Since)
	}
	f.Origin = origin
}

func (f *Fact[T]) forget() { *f = Fact[T]{} }

// Agreement is how an answer compares with what was known.
type Agreement uint8

// The agreements.
const (
	Untested Agreement = iota
	Agrees
	Differs
)

func agreement(same bool) Agreement {
	if same {
		return Agrees
	}
	return Differs
}

// Answer is yes, no or unknown.
type Answer uint8

// The answers.
const (
	Unknown Answer = iota
	Yes
	No
)
