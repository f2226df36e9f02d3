package timeline

import (
	"math"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules"
)

// Writer takes entries in order.
type Writer interface {
	Write(*Entry)
	// Close writes what was held back.
	Close()
}

// Stream sends the entries of all slots to a writer while the trace is checked.
type Stream struct {
	Writer Writer
	Filter Filter
	// Narrator is copied for each slot.
	Narrator Narrator
	// Final are the results of an earlier pass over the same input. Without
	// them, a finding is shown where and as it is raised.
	Final []rules.Result
	// Raisings, if set, are those of that pass, and this one need not judge.
	Raisings map[capture.Slot]*Raisings
	// Joins marks the steps of an operation for Fold.
	Joins bool
	// WarnOnce moves a warning that was shown before to Entry.Again.
	WarnOnce bool

	// Written counts the entries that passed the filter.
	Written int
	// held waits for the next event, which tells where its own frames end.
	held   Entry
	holder *slotStream
}

type slotStream struct {
	*Stream
	slot     capture.Slot
	narrator Narrator
	carrier  Carrier
	findings []rules.Finding
	marks    *Marks // nil without an earlier pass
	replay   replay
	raised   []Identity
	warned   map[Identity]bool
	// unanswered are the FETCHes that the story calls failed.
	unanswered []capture.Position
}

// Observer returns the observer of a slot.
func (s *Stream) Observer(slot capture.Slot) rules.Observer {
	o := &slotStream{Stream: s, slot: slot, narrator: s.Narrator, warned: map[Identity]bool{}}
	if i := slices.IndexFunc(s.Final, func(r rules.Result) bool { return r.Slot == slot }); i >= 0 {
		o.findings = s.Final[i].Findings
		o.marks = NewMarks(o.findings)
		if noted := s.Raisings[slot]; noted != nil {
			o.replay = replay{identities: noted.identities, log: noted.log}
		}
	}
	for _, e := range s.Filter.stories[slot] {
		o.unanswered = append(o.unanswered, e.UnansweredFetches()...)
	}
	return o
}

func (o *slotStream) Observe(step *card.Step, raised []*rules.Finding) {
	raised, shown := o.carrier.Pass(step.Event, raised)
	if !shown {
		return
	}
	o.release(step.Event.Frame)
	o.raised = o.replay.next(o.raised[:0])
	o.Narrator.keepTime(step.Event)
	o.narrator.Origin = o.Narrator.Origin // one clock for all slots
	reading := o.narrator.Read(step)
	if reading.turn != nil && slices.Contains(o.unanswered, step.Frame) {
		reading.failed, reading.declined = true, true
	}
	picked, operation := o.Filter.picks(reading), part{}
	if o.Joins {
		operation = reading.operationPart()
	}
	if o.holder, o.held.Kind = o, 0; !picked && operation.fold == nil {
		o.held.LastFrame = 0
		return
	}
	o.narrator.Describe(&o.held, reading)
	if o.held.Slot, o.held.context = o.slot, !picked; operation.fold != nil {
		o.held.part = operation
	}
	for _, finding := range raised {
		if o.marks == nil {
			o.held.addRaised(*finding)
		} else {
			o.raised = append(o.raised, IdentityOf(finding))
		}
	}
	for _, identity := range o.raised {
		if mark, further := o.marks.Further(identity, step.Event.Frame); further {
			o.attach(mark)
		}
	}
}

func (e *Entry) addRaised(finding rules.Finding) {
	if finding.Count > 1 {
		finding.Frame = e.Frame
	}
	e.Findings = append(e.Findings, finding)
}

func (o *slotStream) attach(mark Mark) {
	finding := o.findings[mark.Finding]
	finding.Frame = mark.Frame
	o.held.Findings = append(o.held.Findings, finding)
}

// release writes the held entry, with the findings up to the next event's frame.
func (s *Stream) release(next capture.Position) {
	if s.holder == nil {
		return
	}
	if marks := s.holder.marks; marks != nil {
		for _, mark := range marks.Before(max(next, s.held.LastFrame+1)) {
			s.holder.attach(mark)
		}
	}
	if s.held.Kind != 0 {
		if !s.held.context {
			if s.Written++; len(s.held.Findings) > 0 {
				s.holder.shortenWarnings()
			}
		}
		s.Writer.Write(&s.held)
	}
	s.held.Kind, s.held.Findings = 0, nil
}

func (o *slotStream) shortenWarnings() {
	e := &o.held
	e.Findings = slices.DeleteFunc(e.Findings, func(f rules.Finding) bool {
		if !o.WarnOnce || f.Severity != rules.Warning {
			return false
		}
		again := o.warned[IdentityOf(&f)]
		if o.warned[IdentityOf(&f)] = true; again {
			e.Again = withAll(e.Again, []string{string(f.Rule)})
		}
		return again
	})
}

// Close writes the last entry.
func (s *Stream) Close() {
	s.release(math.MaxInt64)
	s.Writer.Close()
}
