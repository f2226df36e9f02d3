package timeline

import (
	"slices"
	"time"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/assume"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/es10"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
	"github.com/tracecheck/tracecheck/internal/view/describe"
)

// Narrator makes the entries of one slot.
type Narrator struct {
	ShowSecrets bool
	// Hex says whether entries have their bytes, and Details whether they also have their TPDUs and nodes.
	Hex, Details bool
	// Origin is when the trace began. If it is zero, the first time seen is taken.
	Origin time.Time

	files    assume.Files
	calls    es10.Calls
	dialogue toolkit.Follower
	memo     describe.Memo
	// The reading at hand, and its step with the assumed file, are kept here to spare allocations.
	reading  Reading
	supposed card.Step
}

// Reading is a step with what a filter must know of it, and no words yet. It is
// valid as long as the step.
type Reading struct {
	step    *card.Step
	file    *card.File
	assumed bool
	call    *es10.Call
	turn    *toolkit.Turn
	// declined: the exchange itself went well, and carries news of a failure.
	failed, declined bool
}

// Read must take every event, whether or not it is then described.
func (n *Narrator) Read(s *card.Step) *Reading {
	n.keepTime(s.Event)
	r := &n.reading
	*r = Reading{}
	r.step, r.call = s, n.calls.Follow(s.Event)
	r.file, r.assumed = n.files.Of(s)
	if s.Event.Kind != decode.ExchangeEvent {
		return r
	}
	if turn := n.dialogue.Follow(s.Exchange); s.Scope != card.Opaque {
		r.turn = turn
	}
	reported := r.call.Failed() || r.turn.Failed() || r.reports(toolkit.NetworkRejectionEvent)
	r.failed, r.declined = reported || describe.Failed(s.Exchange), reported && s.Succeeded()
	return r
}

func (n *Narrator) keepTime(event *decode.Event) {
	if n.Origin.IsZero() {
		n.Origin = event.Steady(event.Time)
	}
}

// operationPart places an exchange that is one step of an operation.
func (r *Reading) operationPart() part {
	switch call := r.call; {
	case call != nil:
		over := call.Result.Outcome != es10.Pending
		prepares := call.Function == es10.PrepareDownload
		if prepares && call.Download != nil {
			over = call.Failed()
		}
		over = over || call.Download == nil && call.Last
		return part{fold: profileCalls, begins: !over, ends: over, number: call.Block - 1, download: call.Download != nil, prepares: prepares}
	case r.turn != nil && r.turn.Command.Type != 0:
		return part{fold: proactiveCommands, begins: r.turn.Move == toolkit.Asks, ends: r.turn.Move == toolkit.Answers, command: r.turn.Command.Type}
	}
	return part{}
}

// carries reports the FETCH or TERMINAL RESPONSE of one of the commands.
func (r *Reading) carries(commands ...toolkit.CommandType) bool {
	return r.turn != nil && slices.Contains(commands, r.turn.Command.Type)
}

// reports is true of an ENVELOPE with one of the events.
func (r *Reading) reports(events ...toolkit.EventType) bool {
	return r.turn != nil && r.turn.Move == toolkit.Reports && slices.Contains(events, r.turn.Event)
}
