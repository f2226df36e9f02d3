package diff

import (
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/gp"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/story"
)

func (c *comparer) compareFailures() {
	c.eachWay(func(own, other *Trace, add func(Difference, bool)) {
		for i := range own.failures {
			failure := &own.failures[i]
			if slices.ContainsFunc(other.failures, func(e story.Entry) bool { return e.Kind == failure.Kind && e.Cause == failure.Cause }) {
				c.countShared(Failure, own)
				continue
			}
			d := Difference{
				Kind: Failure, Subject: string(failure.Kind), Field: "outcome",
				A: "FAILED: " + failure.Message, AFrame: failure.Frame, B: "no such failure", minor: failure.Recovered,
			}
			if failure.Recovered {
				d.A += " (recovered)"
			}
			q, refusal, answer, asked := own.refusedIn(failure, other)
			if success := other.success(failure.Kind); success != nil {
				d.B, d.BFrame = success.Message, success.Frame
			}
			spared := !other.mayHide(failure.Kind, own) && (asked || other.tells(failure.Kind) || other.startsInFull(own))
			if add(d, spared); spared && asked {
				c.refusals = append(c.refusals, c.oriented(own, q.difference(refusal, answer)))
			}
		}
	})
}

func (t *Trace) tells(kind story.Kind) bool {
	return slices.ContainsFunc(t.entries, func(e story.Entry) bool { return e.Kind == kind })
}

// mayHide reports that a failure which another trace shows could have happened in this one too:
// unseen, or under another cause because the two inputs see different parts of it.
func (t *Trace) mayHide(kind story.Kind, other *Trace) bool {
	has := func(outcome story.Outcome) bool {
		return slices.ContainsFunc(t.entries, func(e story.Entry) bool { return e.Kind == kind && e.Outcome == outcome })
	}
	blind, otherBlind := t.blindTo(kind), other.blindTo(kind)
	return t.story.Omitted().Failures > 0 || has(story.Unknown) || blind != otherBlind && (blind || has(story.Failed))
}

func (t *Trace) blindTo(kind story.Kind) bool {
	return t.masked[kind] || (kind == story.ResetLoop || kind == story.Mute) && !t.Sight.Resets
}

// noteMasks keeps the kinds of failure that rest on what the logger has left out.
func (r *Recorder) noteMasks(s *card.Step, subject *card.File) {
	if !s.Masked.Any() && s.Ending != decode.Withheld {
		return
	}
	var kinds []story.Kind
	switch {
	case s.Command == decode.Authenticate && s.Status == 0:
		kinds = []story.Kind{story.Authentication}
	case s.Command.IsPIN() && s.Status == 0:
		kinds = []story.Kind{story.PIN}
	case s.Command == decode.ReadBinary && (subject.Is(spec.IMSI) || subject.Is(spec.ICCID)):
		kinds = []story.Kind{story.Identity}
	case s.Command == decode.UpdateBinary:
		kinds = []story.Kind{story.Registration}
	case s.Command == decode.Envelope || s.Command == decode.Fetch || s.Command == decode.TerminalResponse:
		kinds = []story.Kind{story.Toolkit, story.DataChannel, story.OTA, story.Refresh, story.Registration}
	case gp.IsStoreData(s.Header):
		kinds = []story.Kind{story.Profile}
	}
	if s.Status == 0 {
		kinds = append(kinds, story.Refusal, story.CardFault)
	}
	for _, kind := range kinds {
		r.masked[kind] = true
	}
}

// seesAsMuch reports that no command which another input shows can have passed this one by.
func (t *Trace) seesAsMuch(other *Trace) bool {
	return t.Sight.AllTraffic || t.Result.InputFormat == other.Result.InputFormat
}

// startsInFull reports a trace that shows a card from its start until it is in use.
func (t *Trace) startsInFull(other *Trace) bool {
	return t.seesAsMuch(other) && slices.ContainsFunc(t.story.Summary().List, func(s story.Session) bool {
		return t.seenFromStart(&s) && (s.Reached >= story.Initialised || s.Reached >= story.IMSIRead && idles(&s))
	})
}

// seenFromStart allows for an input without resets, where the terminal's profile marks a start-up.
func (t *Trace) seenFromStart(s *story.Session) bool {
	return s.FromReset || t.sheets[topic{kind: Terminal, subject: decode.TerminalProfile.String()}] != nil
}

// idles reports a session that ends with the terminal only polling the card.
func idles(s *story.Session) bool {
	const polls = 2
	return len(s.Last) >= polls && !slices.ContainsFunc(s.Last[len(s.Last)-polls:], func(x story.Exchange) bool { return x.Command != decode.GetStatus.String() })
}

// success is the last operation of a kind, if none of them failed.
func (t *Trace) success(kind story.Kind) (last *story.Entry) {
	for i, e := range t.entries {
		switch {
		case e.Kind != kind:
		case e.Outcome != story.OK:
			return nil
		default:
			last = &t.entries[i]
		}
	}
	return last
}

// startUp is the furthest that any session got.
type startUp struct {
	reached story.Stage
	frame   capture.Position
	// stopped: a session was seen from its start, got that far, and was not just cut off by the end of the trace.
	stopped bool
}

func (t *Trace) startUp() (best startUp) {
	summary := t.story.Summary()
	for _, run := range summary.Runs {
		if run.Furthest >= best.reached {
			best = startUp{reached: run.Furthest, frame: run.LastFrame}
		}
	}
	for _, s := range summary.List {
		if s.Reached < best.reached || best.stopped {
			continue
		}
		failed := slices.ContainsFunc(t.failures, func(e story.Entry) bool { return !e.Recovered && e.LastFrame >= s.Frame })
		// One short session before the last is the terminal trying a voltage or a speed.
		ended := s.ToReset && s.Number == summary.Count
		best = startUp{s.Reached, s.LastFrame, t.seenFromStart(&s) && (ended || idles(&s) || failed)}
	}
	return best
}

func (c *comparer) compareStartUp() {
	c.eachWay(func(own, other *Trace, add func(Difference, bool)) {
		less, more := own.startUp(), other.startUp()
		sees := own.seesAsMuch(other) && !own.masked[story.Authentication]
		if less.reached < more.reached && less.stopped && sees {
			add(Difference{Kind: StartUp, Subject: "start-up", Field: "reached", A: less.reached.String(), AFrame: less.frame, B: more.reached.String(), BFrame: more.frame}, true)
		}
	})
}
