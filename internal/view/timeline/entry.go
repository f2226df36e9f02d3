// Package timeline turns the events of a trace into annotated entries, and
// writes them as text or JSON lines.
package timeline

import (
	"fmt"
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/es10"
	"github.com/tracecheck/tracecheck/internal/view/describe"
	"github.com/tracecheck/tracecheck/internal/view/outline"
	"github.com/tracecheck/tracecheck/internal/view/secret"
	"github.com/tracecheck/tracecheck/rules"
)

// Entry is an event in words. It shares no memory with the trace, its secrets
// are masked, and its text is not escaped.
type Entry struct {
	Kind  decode.Kind
	Slot  capture.Slot
	Frame capture.Position
	Time  time.Time // zero if the input has none for this event
	// Elapsed counts from the first time in the trace; Timed reports that there was one.
	Elapsed time.Duration
	Timed   bool
	// Command also names a reset, a PPS and a capture problem.
	Command string
	outline.Outline
	// Data and Response are hex. They also hold the two parts of a PPS, and
	// Response the ATR.
	Data, Response string
	Findings       []rules.Finding

	// The rest is set only for an exchange.
	LastFrame capture.Position
	Channel   decode.Channel
	Header    string
	// File is a path; Key names the key of a PIN command.
	File, Key  string
	SW, Status string
	// Taken is how long the card took, or 0 if the input does not tell.
	Taken                time.Duration
	Failed, Masked, Idle bool
	TPDUs                []TPDU
	// Folded is the number of idle polls that Summary stands for.
	Folded int
}

// TPDU is one frame of an exchange, in hex.
type TPDU struct {
	Frame           capture.Position
	Command, Answer string
}

// Narrator makes the entries of one slot.
type Narrator struct {
	ShowSecrets bool
	// TPDUs says whether entries list theirs.
	TPDUs bool
	// Origin is when the trace began. If it is zero, the first time seen is taken.
	Origin time.Time
	es10   es10.Calls
}

var resetNames = map[capture.ResetKind]string{
	capture.UnknownReset: "RESET", capture.ColdReset: "COLD RESET", capture.WarmReset: "WARM RESET",
}

// Skip takes a step that needs no entry, but may bear on later ones.
func (n *Narrator) Skip(s *card.Step) {
	n.keepTime(s.Event)
	n.es10.Follow(s.Event)
}

func (n *Narrator) keepTime(event *decode.Event) {
	if n.Origin.IsZero() {
		n.Origin = event.Time
	}
}

// Entry describes a step.
func (n *Narrator) Entry(s *card.Step) Entry {
	event := s.Event
	e := Entry{Kind: event.Kind, Frame: event.Frame, LastFrame: event.Frame, Time: event.Time}
	n.keepTime(event)
	if e.Timed = !n.Origin.IsZero(); !event.Time.IsZero() {
		e.Elapsed = event.Time.Sub(n.Origin)
	}
	call := n.es10.Follow(event)
	switch event.Kind {
	case decode.ResetEvent:
		e.Command, e.Outline = resetNames[event.Reset.Kind], describe.ATR(event.Reset.ATR)
		e.Response = fmt.Sprintf("%X", event.Reset.ATR)
	case decode.PPSEvent:
		e.Command, e.Outline = "PPS", describe.PPS(event.PPS)
		e.Data, e.Response = fmt.Sprintf("%X", event.PPS.Request), fmt.Sprintf("%X", event.PPS.Response)
	case decode.ProblemEvent:
		e.Command, e.Summary = "CAPTURE PROBLEM", event.Problem
	case decode.ExchangeEvent:
		n.exchange(&e, s, call)
	}
	return e
}

func (n *Narrator) exchange(e *Entry, s *card.Step, call *es10.Call) {
	var hidden secret.Found
	if !n.ShowSecrets {
		hidden = secret.InStep(s)
	}
	e.Channel, e.Command, e.File = s.Channel, describe.CommandName(s.Command, s.Header), s.File.Path()
	e.Header, e.Data, e.Response = header(s.Header), hidden.Data.Hex(s.Data), hidden.Response.Hex(s.Response)
	e.Key = describe.Key(s)
	e.SW, e.Status = describe.Status(s.Status, s.Command, s.Ending)
	e.LastFrame, e.Failed, e.Masked = s.TPDUs[len(s.TPDUs)-1].Frame, describe.Failed(s.Exchange), hidden.Any()
	e.Idle = s.Command == decode.GetStatus && s.P1 == 0 && s.Status == 0x9000
	if !e.Time.IsZero() && s.End.After(e.Time) {
		e.Taken = s.End.Sub(e.Time)
	}
	if call != nil { // call.Download is the same for all blocks of one download
		e.Outline, e.Failed = call.Outline(), e.Failed || call.Failed()
	} else {
		e.Outline = describe.Exchange(s, hidden)
	}
	if n.TPDUs {
		e.listTPDUs(s.TPDUs)
	}
}

func header(h decode.Header) string {
	return fmt.Sprintf("%02X%02X%02X%02X", byte(h.Class), h.Instruction, h.P1, h.P2)
}

// listTPDUs cuts the TPDUs' data from the entry's own, which is masked already.
func (e *Entry) listTPDUs(tpdus []decode.TPDU) {
	response := e.Response
	for _, t := range tpdus {
		listed := TPDU{Frame: t.Frame, Command: fmt.Sprintf("%s %02X", header(t.Header), t.P3)}
		if len(t.Sent) > 0 {
			listed.Command += " " + e.Data
		}
		if size := min(2*len(t.Received), len(response)); size > 0 {
			listed.Answer, response = response[:size]+" ", response[size:]
		}
		if t.Status != 0 {
			listed.Answer += t.Status.String()
		}
		e.TPDUs = append(e.TPDUs, listed)
	}
}

// Bytes returns the entry's raw data as nodes.
func (e *Entry) Bytes() []outline.Node {
	var o outline.Outline
	switch e.Kind {
	case decode.ResetEvent:
		o.Add("ATR", e.Response)
	case decode.PPSEvent:
		o.Add("request", e.Data)
		o.Add("response", e.Response)
	}
	for _, t := range e.TPDUs {
		o.Add(">", t.Command)
		o.Add("<", t.Answer)
	}
	return o.Nodes
}

// Outcome is the status in words, after its status word unless that is 9000.
func (e *Entry) Outcome() string {
	if e.SW == "" || e.SW == "9000" {
		return e.Status
	}
	return e.SW + " " + e.Status
}
