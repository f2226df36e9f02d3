package rules

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// Doubt has a place: a fault knows the oldest fact that it rests on, and only
// what lies between that fact and the fault can explain it.

// standing is how well the trace proves one occurrence of a fault. A finding
// goes by its best occurrence.
type standing uint8

const (
	// void: the occurrence is no fault at all.
	void standing = iota
	// remark: the rule itself gives no more than a warning.
	remark
	// softened: something that the trace does not show could explain it.
	softened
	// spliced: its frames may be those of two exchanges, if the capture proves to drop any.
	spliced
	// suspect: an answer in between lacks its follow-up, which may prove to be the capture's doing.
	suspect
	// exposed: one frame dropped without a sign would explain it, if the capture proves to do that.
	exposed
	proven
)

// doubt is the standing of an occurrence, and the reason for it.
type doubt struct {
	standing
	caveat string
	// ofCapture: a fault of the recording is the reason.
	ofCapture bool
}

// grounds are what an occurrence of a fault rests on.
type grounds struct {
	basis rule.Basis
	// oldest is the frame of the oldest fact, and raisedAt the one that completed
	// the fault, which may be later than the fault's own.
	oldest, raisedAt capture.Position
	// session is the latest start of the card, and spansSessions says that the oldest fact is from before.
	session       capture.Position
	spansSessions bool
	// missing is set if the fault is that a file does not exist, and inProfile if its channel had an application of a profile then.
	missing   *card.File
	inProfile bool
	// needsEveryFrame: one frame lost without a sign may have made it up.
	needsEveryFrame bool
}

// groundsOf adds the facts that the step was read by, since a rule lists as
// evidence only what a reader needs.
func (r *run) groundsOf(f *rule.Fault) grounds {
	c := &r.check
	g := grounds{basis: c.Rule.RestsOn, oldest: c.Event.Frame, raisedAt: c.Event.Frame, session: r.card.SessionStart}
	g.needsEveryFrame = f.NeedsEveryFrame
	if f.SelfEvident {
		g.basis = rule.OnOwnBytes
	} else if f.RestsOnSelection {
		g.basis = rule.OnSelection
	}
	// After an unseen reset the MF is current, and no file below another directory is found.
	if file := c.Revised; file != nil && file.Exists.Is(false) {
		if g.missing, g.inProfile = file, c.State.Application.Value() != nil && c.State.Application.Value().Spec != nil; file.Parent != r.card.MF {
			g.basis = rule.OnHistory
		}
	}
	if g.basis == rule.OnOwnBytes {
		return g
	}
	g.oldest = card.Oldest(g.oldest, c.Origin)
	g.oldest = card.Oldest(g.oldest, f.Recalled...)
	if g.basis == rule.OnHistory && c.Revised == nil {
		g.oldest = min(g.oldest, c.OldestFact())
	}
	for _, e := range f.Evidence {
		if e.Note != "" {
			g.oldest = min(g.oldest, e.RestsOn())
		}
	}
	g.spansSessions = g.oldest < r.card.SessionStart
	return g
}

// weigh looks between a fault's grounds and the fault for what could explain it.
func (r *run) weigh(f *rule.Fault, g grounds) doubt {
	c, gaps := &r.check, &r.gaps
	switch {
	case gaps.damages(c.Step) && !f.Belated && c.Revised == nil, g.oldest < r.card.ProfileStart:
		return doubt{standing: void}
	case r.card.RestartDue() && c.Exchange != nil && c.Result == card.Refused && c.Rule.Party == rule.Card && g.basis != rule.OnOwnBytes:
		return doubt{standing: void} // the card may be between two profiles
	case f.Caveat != "" || c.Rule.Severity == rule.Warning:
		return doubt{standing: remark, caveat: f.Caveat}
	case c.Sight.Guessed:
		return doubt{softened, "the reading of this input was guessed", false}
	case gaps.misframes(c.Step, f.Evidence):
		return doubt{softened, "a byte lost or added by the capture may have mixed up data and procedure bytes", true}
	case c.Sight.MayDrop && f.UnlessMissed != "":
		return doubt{softened, "the capture may have missed " + f.UnlessMissed, false}
	}
	d := r.weighGrounds(f, g)
	if d.standing > spliced && c.Sight.MayDrop && mayBeSpliced(c.Step) {
		return doubt{spliced, "the capture drops frames, and this may be the answer to a later command", true}
	}
	return d
}

func (r *run) weighGrounds(f *rule.Fault, g grounds) doubt {
	if g.basis == rule.OnOwnBytes {
		return doubt{standing: proven}
	}
	const rests = "it rests on earlier frames, and "
	c, gaps := &r.check, &r.gaps
	history, excuse := g.basis == rule.OnHistory, r.whyMissing(g)
	switch {
	case excuse != "":
		return doubt{softened, excuse, false}
	case gaps.lost.follows(g.oldest):
		return doubt{softened, fmt.Sprintf(rests+"the capture lost traffic in between (frame %d)", gaps.lost.frame), true}
	case slices.ContainsFunc(f.Recalled, func(o card.Origin) bool { return !r.card.Fresh(o) }):
		return doubt{softened, fmt.Sprintf("the card may have been changed in between (frame %d)", r.card.Reconfigured.Frame), false}
	case !c.Sight.AllTraffic:
		return doubt{softened, rests + "this input does not show all of the card's traffic", false}
	case history && !c.Sight.Resets:
		return doubt{softened, rests + "this input does not show resets", false}
	case history && gaps.restarted.follows(g.oldest):
		return doubt{softened, fmt.Sprintf(rests+"the capture seems to have missed a reset (the terminal starts anew at frame %d)", gaps.restarted.frame), true}
	case gaps.missed.follows(g.oldest):
		return doubt{suspect, fmt.Sprintf(rests+"the capture seems to have lost traffic (nothing follows up the answer at frame %d)", gaps.missed.frame), true}
	case c.Sight.MayDrop && c.Rule.On.Kind != rule.DescriptionTrigger: // an FCP names its own file
		return doubt{exposed, rests + "the capture drops frames again and again without saying where", true}
	}
	return doubt{standing: proven}
}

// whyMissing says why this card may rightly lack a file, if it may.
func (r *run) whyMissing(g grounds) string {
	switch {
	case g.missing == nil:
	case r.card.Personalised.Known():
		return fmt.Sprintf("the terminal creates or deletes files (frame %d)", r.card.Personalised.Frame)
	case r.card.Embedded && !g.inProfile && rule.IsMasterFile(g.missing.Spec):
		return "an eUICC may have this file only while a profile is enabled"
	}
	return ""
}

// excuseMissingFiles is for a card that shows only late what kind it is.
func (r *run) excuseMissingFiles() {
	for _, e := range r.entries {
		if excuse := r.whyMissing(e.grounds); excuse != "" && e.standing > softened && e.raisedAt >= r.card.Inserted {
			e.take(doubt{softened, excuse, false})
		}
	}
}

// take gives a finding the severity that goes with a doubt.
func (e *entry) take(d doubt) {
	e.doubt, e.Severity, e.Caveat, e.Doubted = d, Error, "", false
	if d.standing <= softened {
		e.Severity, e.Caveat, e.Doubted = Warning, d.caveat, d.ofCapture
	}
}

// settleSuspicions waits for the end, when the terminal's habits are known.
func (r *run) settleSuspicions() {
	if r.gaps.dropsThroughout() {
		r.retract(func(e *entry) bool { return e.needsEveryFrame })
	}
	for _, e := range r.entries {
		if r.gaps.explain(e) {
			e.take(doubt{softened, e.caveat, true})
		}
	}
}

// explain reports whether the habits of the capture bear out what was suspected of a finding.
func (g *gaps) explain(e *entry) bool {
	switch {
	case e.standing <= softened || e.standing == proven:
		return false
	case e.standing == spliced && e.Count == 1 && g.selects > 0, e.standing <= suspect && g.missesAreDrops():
		return true
	}
	return g.dropsThroughout() || g.dropsSelectsAround(e.grounds)
}

// retract takes back the findings that the trace has since shown to be
// unfounded. One that had stood on other grounds before returns to those.
func (r *run) retract(unfounded func(*entry) bool) {
	r.flushFCPOutcomes()
	for key, e := range r.entries {
		for e.weaker != nil && unfounded(e) {
			*e = *e.weaker
		}
		if unfounded(e) {
			for _, state := range e.raisers {
				state.Checks-- // or the requirement would pass by it
			}
			delete(r.entries, key)
		}
	}
}
