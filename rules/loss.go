package rules

import (
	"fmt"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// fetchHabit is how many responses a terminal must fetch for each that it
// seems to leave behind, before the sniffer is the likelier cause.
const fetchHabit = 10

// losses are the signs that a capture has lost traffic.
type losses struct {
	// damage is the first capture problem after some traffic. It is proven once
	// traffic follows: damage at either end can explain nothing in between.
	damage                       capture.Position
	trafficSeen, damaged, proven bool

	fetched, unfetched int
	firstUnfetched     capture.Position

	// restart is the first TERMINAL PROFILE that repeats another with no reset
	// in between. Some tools that write GSMTAP leave the ATRs out.
	restart            capture.Position
	profiled, restarts bool
}

func (l *losses) follow(step *card.Step) {
	if step.Event.Kind == decode.ProblemEvent {
		if l.trafficSeen && !l.damaged {
			l.damaged, l.damage = true, step.Event.Frame
		}
		return
	}
	l.trafficSeen, l.proven = true, l.damaged
	if step.Exchange == nil {
		l.profiled = l.profiled && step.Event.Kind != decode.ResetEvent
		return
	}
	if step.Command == decode.TerminalProfile {
		if l.profiled && !l.restarts {
			l.restarts, l.restart = true, step.Frame
		}
		l.profiled = true
	}
	if open := &step.Card.LeftOpen; open.Known() {
		l.miss(open.Frame)
	}
	if len(step.TPDUs) < 2 {
		return
	}
	// An answer shorter than announced may be that of a later command.
	if first := step.TPDUs[0].Status; first.SW1() == 0x61 && step.Whole() && len(step.Response) < int(first.SW2()) {
		l.miss(step.Frame)
	} else {
		l.fetched++
	}
}

func (l *losses) miss(frame capture.Position) {
	if l.unfetched++; l.unfetched == 1 {
		l.firstUnfetched = frame
	}
}

// suspected reports a GET RESPONSE that is missing where the terminal nearly
// always sends one.
func (l *losses) suspected() bool { return l.unfetched > 0 && l.fetched >= fetchHabit*l.unfetched }

// excuseFor says why a file may rightly be missing. The trace may show that only later.
func (r *run) excuseFor(missing *card.File) string {
	switch {
	case missing == nil:
	case r.card.Personalised.Known():
		return fmt.Sprintf("the terminal creates or deletes files (frame %d)", r.card.Personalised.Frame)
	case r.card.Embedded && rule.IsMasterFile(missing.Spec):
		return "an eUICC may have this file only while a profile is enabled"
	}
	return ""
}

// soften turns an error into a warning if something that the trace does not
// show could explain it. The terminal's habits are known only at the end.
func (r *run) soften(e *entry, atEnd bool) {
	if e.Severity != Error || e.restsOn == rule.OnOwnBytes {
		return
	}
	if excuse := r.excuseFor(e.missing); excuse != "" {
		e.Severity, e.Caveat = Warning, excuse
		return
	}
	var unseen string
	e.Doubted = r.losses.proven
	switch {
	case r.losses.proven:
		unseen = fmt.Sprintf("the capture lost traffic (frame %d)", r.losses.damage)
	case atEnd && r.check.Sight.MayDrop && r.losses.suspected():
		unseen = fmt.Sprintf("the capture seems to have lost traffic (nothing follows up the answer at frame %d)", r.losses.firstUnfetched)
	case r.check.Sight.MayDrop && r.losses.restarts && e.restsOn == rule.OnHistory:
		unseen = fmt.Sprintf("the capture seems to have missed a reset (the terminal starts anew at frame %d)", r.losses.restart)
	case !r.check.Sight.AllTraffic:
		unseen = "this input does not show all of the card's traffic"
	case !r.check.Sight.Resets && e.restsOn == rule.OnHistory:
		unseen = "this input does not show resets"
	default:
		return
	}
	e.Severity, e.Caveat = Warning, "it rests on earlier frames, and "+unseen
}
