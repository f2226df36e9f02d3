package timeline

import (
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
	// Hex says whether entries have their bytes, and TPDUs whether they also list their frames.
	Hex, TPDUs bool
	// Origin is when the trace began. If it is zero, the first time seen is taken.
	Origin time.Time

	files assume.Files
	calls es10.Calls
	// supposed is the step at hand with its assumed file, kept here to spare an allocation.
	supposed card.Step
}

// Reading is a step with what a filter must know of it, and no words yet. It is
// valid as long as the step.
type Reading struct {
	step    *card.Step
	file    *card.File
	assumed bool
	call    *es10.Call
	// proactive is the command that a FETCH brings or a TERMINAL RESPONSE answers.
	proactive   toolkit.Command
	isProactive bool
	// declined: the exchange itself went well, and carries news of a failure.
	failed, declined bool
}

// Read must take every event, whether or not it is then described.
func (n *Narrator) Read(s *card.Step) Reading {
	n.keepTime(s.Event)
	r := Reading{step: s, call: n.calls.Follow(s.Event)}
	r.file, r.assumed = n.files.Of(s)
	if s.Event.Kind != decode.ExchangeEvent {
		return r
	}
	switch s.Command {
	case decode.Fetch:
		r.proactive, r.isProactive = toolkit.Fetched(s.Response)
	case decode.TerminalResponse:
		r.proactive, r.isProactive = toolkit.Fetched(append([]byte{0xD0, 12}, s.Data...))
		r.declined = toolkit.Declined(s.Data)
	}
	r.failed = describe.Failed(s.Exchange)
	r.declined = !r.failed && (r.declined || r.call.Failed())
	r.failed = r.failed || r.declined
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
	case r.isProactive:
		fetch := r.step.Command == decode.Fetch
		return part{fold: proactiveCommands, begins: fetch && !r.failed, ends: !fetch, command: r.proactive}
	}
	return part{}
}
