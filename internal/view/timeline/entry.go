// Package timeline turns the events of a trace into annotated entries, and
// writes them as text or JSON lines.
package timeline

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/assume"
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

	// These are set only for an exchange.
	LastFrame capture.Position
	Channel   decode.Channel
	Header    string
	// File is a path; Key names the key of a PIN command.
	File, Key  string
	SW, Status string
	// Taken is how long the card took, or 0 if the input does not tell.
	Taken        time.Duration
	Masked, Idle bool
	// Assumed: the trace does not prove File. Waiting: the status announces a proactive command.
	Assumed, Waiting bool
	// Relayed: the answer is the modem's word.
	Relayed bool
	// Declined is a failure that comes with a good status word, in a toolkit or ES10 message.
	Failed, Declined bool
	TPDUs            []TPDU

	// The rest serves the text.

	// Again are the rules of the warnings that were spelt out earlier.
	Again []string
	// Reply is how the operation ended that the entry stands for.
	Reply string
	// Folded is the number of idle polls that Summary stands for.
	Folded int
	part   part
	// context marks an entry that is shown only with a part of its operation that the filter picks.
	context bool
}

// TPDU is one frame of an exchange, in hex.
type TPDU struct {
	Frame           capture.Position
	Command, Answer string
}

var resetNames = map[capture.ResetKind]string{
	capture.UnknownReset: "RESET", capture.ColdReset: "COLD RESET", capture.WarmReset: "WARM RESET", capture.ToolReset: "RESET",
}

// Describe puts a reading in words, in place of what the entry held.
func (n *Narrator) Describe(e *Entry, r *Reading) {
	event := r.step.Event
	*e = Entry{Kind: event.Kind, Frame: event.Frame, LastFrame: event.Frame, Time: event.Time}
	if e.Timed = !n.Origin.IsZero(); !event.Time.IsZero() {
		e.Elapsed = event.Steady(event.Time).Sub(n.Origin)
	}
	switch event.Kind {
	case decode.ResetEvent:
		e.Command, e.Outline = resetNames[event.Reset.Kind], n.memo.ATR(event.Reset.ATR)
		e.Response = n.hex(event.Reset.ATR, secret.InATR)
	case decode.PPSEvent:
		e.Command, e.Outline = "PPS", describe.PPS(event.PPS)
		e.Data, e.Response = n.hex(event.PPS.Request, secret.InPPS), n.hex(event.PPS.Response, secret.InPPS)
	case decode.ProblemEvent:
		e.Command, e.Summary = "CAPTURE PROBLEM", event.Problem
	case decode.PowerOffEvent:
		e.Command, e.Summary = "POWER OFF", event.Supply.String()
	case decode.ExchangeEvent:
		n.exchange(e, r)
	}
}

func (n *Narrator) hex(data []byte, secrets func([]byte) secret.Spans) string {
	if n.ShowSecrets {
		return fmt.Sprintf("%X", data)
	}
	return secrets(data).Hex(data)
}

func (n *Narrator) exchange(e *Entry, r *Reading) {
	s := r.step
	var hidden secret.Found
	if !n.ShowSecrets {
		hidden = assume.Secrets(s, r.file)
	}
	e.Channel, e.Command, e.File, e.Assumed, e.Key = s.Channel, s.CommandName(), r.file.Path(), r.assumed, describe.Key(s)
	if e.SW, e.Status = describe.Status(s.Status, s.Command, s.Ending, describe.EmptyFetches(s.Exchange)); s.Stalled {
		e.Status = describe.Stalled
	}
	if words := describe.Relayed(s.Relay); words != "" {
		e.SW, e.Status = "", words
	}
	e.Relayed = s.Relay != nil && s.Relay.Refusal == ""
	e.LastFrame, e.Masked = s.TPDUs[len(s.TPDUs)-1].Frame, hidden.Any()
	e.Failed, e.Declined, e.Waiting = r.failed, r.declined, strings.HasPrefix(e.Status, waitingWords)
	e.Idle = s.Relay == nil && s.Command == decode.GetStatus && s.P1 == 0 && (s.Status == decode.SWSuccess || e.Waiting)
	if !e.Time.IsZero() && s.End.After(e.Time) {
		e.Taken = s.End.Sub(e.Time)
	}
	if r.assumed {
		n.supposed = assume.Step(s, r.file)
		s = &n.supposed
	}
	switch {
	case r.call != nil:
		e.Outline = r.call.Outline()
	case r.turn != nil:
		e.Outline = r.turn.Describe(n.ShowSecrets)
	case n.Details:
		e.Outline = describe.Exchange(s, hidden)
	default:
		e.Summary = n.memo.Summary(s, hidden)
	}
	e.part = runPart(e, s)
	if n.Hex {
		e.Header, e.Data, e.Response = header(s.Header), hidden.Data.Hex(s.Data), hidden.Response.Hex(s.Response)
	}
	if n.Details {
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

// Subject is the key or the file of an exchange.
func (e *Entry) Subject() string {
	if e.Assumed {
		return e.File + " (assumed)"
	}
	return cmp.Or(e.Key, e.File)
}

// waitingWords are those of 91xx, which a line has no room for.
var waitingWords = decode.Status(0x9100).Meaning(decode.GetStatus)

// Outcome is the status in words, after its status word unless that is 9000.
func (e *Entry) Outcome() string {
	outcome := string(e.appendOutcome(nil, ", command waiting"))
	if e.Relayed {
		return outcome + " (" + describe.ModemsWord + ")"
	}
	return outcome
}

// appendOutcome puts a mark for the words of 91xx.
func (e *Entry) appendOutcome(text []byte, mark string) []byte {
	switch {
	case e.Declined:
		text = append(text, "FAILED"...)
	case e.Waiting:
		text = append(text, "OK"...)
	case e.SW == "" || e.SW == "9000":
		return append(text, e.Status...)
	default:
		return append(append(append(text, e.SW...), ' '), e.Status...)
	}
	if e.Waiting {
		text = append(append(text, mark...), e.Status[len(waitingWords):]...)
	}
	return text
}
