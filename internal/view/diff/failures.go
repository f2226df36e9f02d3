package diff

import (
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/story"
)

func (c *comparer) compareFailures() {
	c.eachWay(func(own, other *Trace, add func(Difference, bool)) {
		for i := range own.failures {
			failure := &own.failures[i]
			if slices.ContainsFunc(other.failures, func(e story.Entry) bool { return e.Kind == failure.Kind && e.Cause == failure.Cause }) {
				continue
			}
			d := Difference{
				Kind: Failure, Subject: string(failure.Kind), Field: "outcome",
				A: "failed: " + failure.Message, AFrame: failure.Frame, B: "no such failure", minor: failure.Recovered,
			}
			if failure.Recovered {
				d.A += " (recovered)"
			}
			q, refusal, answer, asked := own.refusedIn(failure, other)
			tried := asked
			switch failure.Kind {
			case story.Mute, story.CardFault, story.Refusal:
				d.BFrame = answer.frame
			case story.ResetLoop:
				tried = other.Sight.Resets || !own.Sight.Resets
			case story.Identity:
				tried = true
			default:
				if success := other.success(failure.Kind); success != nil {
					d.B, d.BFrame = success.Message, success.Frame
				}
				tried = other.knowsEveryOutcome(failure.Kind)
			}
			tried = tried && other.story.Omitted().Failures == 0
			if add(d, tried); tried && asked {
				c.refusals = append(c.refusals, c.oriented(own, q.difference(refusal, answer)))
			}
		}
	})
}

// knowsEveryOutcome reports that the trace shows such operations, and how each of them ended.
func (t *Trace) knowsEveryOutcome(kind story.Kind) bool {
	shows := func(unknown bool) bool {
		return slices.ContainsFunc(t.entries, func(e story.Entry) bool { return e.Kind == kind && e.Outcome == story.Unknown == unknown })
	}
	return shows(false) && !shows(true)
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
		began := s.FromReset || s.Reached >= story.ICCIDRead && s.Reached < story.Initialised
		idle := len(s.Last) > 1 && !slices.ContainsFunc(s.Last[len(s.Last)-2:], func(x story.Exchange) bool { return x.Command != decode.GetStatus.String() })
		failed := slices.ContainsFunc(t.failures, func(e story.Entry) bool { return !e.Recovered && e.LastFrame >= s.Frame })
		// One short session before the last is the terminal trying a voltage or a speed.
		ended := s.ToReset && s.Number == summary.Count
		best = startUp{s.Reached, s.LastFrame, began && (ended || idle || failed)}
	}
	return best
}

func (c *comparer) compareStartUp() {
	c.eachWay(func(own, other *Trace, add func(Difference, bool)) {
		less, more := own.startUp(), other.startUp()
		sees := (own.Sight.AllTraffic || own.Result.InputFormat == other.Result.InputFormat) && !own.hidesAuthentication
		if less.reached < more.reached && less.stopped && sees {
			add(Difference{Kind: StartUp, Subject: "start-up", Field: "reached", A: less.reached.String(), AFrame: less.frame, B: more.reached.String(), BFrame: more.frame}, true)
		}
	})
}
