package rules

import (
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/wire"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const (
	// fetchHabit is how many responses a terminal must fetch for each that it
	// seems to leave behind, before the sniffer is the likelier cause.
	fetchHabit = 10
	// A capture drops frames throughout if it shows leastDrops signs of that, and
	// one for every dropsOneIn responses.
	leastDrops, dropsOneIn = 3, 300
	maxMisframed           = 64
)

// gap is a place where the capture lacks traffic, or may.
type gap struct {
	// frame shows it, and the facts from before end are on its far side.
	frame, end capture.Position
}

func (g gap) follows(fact capture.Position) bool { return fact < g.end }

// gaps keeps the latest gap of each kind: if any lies between a fact and the
// present, that one does.
type gaps struct {
	// lost is a capture problem. On an input that may drop frames without a
	// word, missed is an answer that lacks its follow-up, and restarted a
	// TERMINAL PROFILE that repeats another with no other sign of a restart.
	lost, missed, restarted      gap
	fetched, unfetched, problems int
	// selects counts the FCPs that came without their SELECT. The first was in the
	// session that began at selectsFrom, and the latest at selectsTo.
	selects                int
	selectsFrom, selectsTo capture.Position
	// misframed are the latest exchanges whose bytes may have slipped unnoticed.
	misframed []capture.Position
	// begun: a command has been seen; afterProblem: none since the latest problem.
	begun, afterProblem bool
}

// open notes the gaps that an event shows, before the rules see it.
func (g *gaps) open(step *card.Step, sight capture.Sight) {
	if step.Event.Kind == decode.ProblemEvent {
		g.lost, g.afterProblem = gap{step.Event.Frame, step.Event.Frame}, true
		g.problems++
	}
	if step.Exchange == nil || !sight.MayDrop {
		return
	}
	if step.Command == decode.TerminalProfile && step.Card.Running() {
		g.restarted = gap{step.Frame, step.Frame}
	}
	if g.damages(step) && step.Command == decode.GetResponse && len(step.Response) > 0 && step.Response[0] == byte(fcp.TagTemplate) {
		if g.selects++; g.selects == 1 {
			g.selectsFrom = step.Card.SessionStart
		}
		g.selectsTo = step.Frame
	}
	if open := &step.Card.LeftOpen; open.Known() {
		g.miss(open.Frame)
	}
	if len(step.TPDUs) < 2 {
		return
	}
	// An answer shorter than announced may be that of a later command.
	if first := step.TPDUs[0].Status; first.SW1() == rule.MoreData && step.Whole() && len(step.Response) < int(first.SW2()) {
		g.miss(step.Frame)
	} else {
		g.fetched++
	}
}

func (g *gaps) miss(frame capture.Position) {
	g.unfetched++
	g.missed = gap{frame, frame + 1}
}

// missesAreDrops reports that the terminal nearly always follows up an answer, so
// that a missing follow-up is the capture's doing.
func (g *gaps) missesAreDrops() bool { return g.unfetched > 0 && g.fetched >= fetchHabit*g.unfetched }

// dropsThroughout reports a sniffer that loses frames at random. Most such losses leave
// no sign, so they have no place. Capture problems alone never show this.
func (g *gaps) dropsThroughout() bool {
	signs := g.unfetched + g.problems
	// Where many frames go, about as many responses lack their command as commands their response.
	balanced := g.unfetched >= leastDrops && 2*g.problems >= g.unfetched && g.fetched > g.unfetched
	return (g.missesAreDrops() || balanced) && signs >= leastDrops && signs*dropsOneIn >= g.fetched
}

// dropsSelectsAround reports a sniffer that loses one SELECT after another, and not
// just in earlier or just in later sessions. One that it lost with its FCP left no sign.
func (g *gaps) dropsSelectsAround(at grounds) bool {
	return g.selects >= leastDrops && g.selects*dropsOneIn >= g.fetched && g.selectsFrom <= at.raisedAt && at.session <= g.selectsTo
}

// mayBeSpliced reports a fetched FCP that is not of the file asked for. So it looks
// if a GET RESPONSE is dropped together with the next SELECT.
func mayBeSpliced(step *card.Step) bool {
	if step.Exchange == nil || step.FCP == nil || len(step.TPDUs) < 2 {
		return false
	}
	return step.Shown.Identity == card.Differs || len(step.Response) < int(step.TPDUs[0].Status.SW2()) && step.TPDUs[0].Status.SW1() == rule.MoreData
}

// pass notes an exchange that the rules have seen.
func (g *gaps) pass(step *card.Step) {
	// If a recording starts in mid-command, a short P3 reads as the class of channel 1 to 3.
	startsOddly := !g.begun && step.Event.Wire != nil && step.Channel != 0 && len(step.Card.ATR) == 0
	if g.begun, g.afterProblem = true, false; startsOddly || mayBeMisframed(step) {
		g.misframed = append(g.misframed[max(0, len(g.misframed)+1-maxMisframed):], step.Frame)
	}
}

// damages reports an exchange whose own frame is a capture problem.
func (g *gaps) damages(step *card.Step) bool {
	return g.afterProblem && step.Exchange != nil && step.Frame == g.lost.frame
}

// misframes reports whether the step, or an exchange in the evidence, may be misframed.
func (g *gaps) misframes(step *card.Step, evidence []rule.Evidence) bool {
	return mayBeMisframed(step) || slices.ContainsFunc(evidence, func(e rule.Evidence) bool {
		return e.Note != "" && slices.Contains(g.misframed, e.Frame)
	})
}

// mayBeMisframed reports the damage that leaves T=0 framing intact: a NULL that
// takes the place of a lost byte of data, or a last byte of 60 that a surplus
// one turns into a NULL.
func mayBeMisframed(step *card.Step) bool {
	report := step.Event.Wire
	if report == nil || step.Exchange == nil || !report.Parameters.UsesNulls {
		return false
	}
	endsLikeNull := func(data []byte) bool { return len(data) > 0 && data[len(data)-1] == wire.Null }
	return endsLikeNull(step.Data) || endsLikeNull(step.Response) || report.Procedure.NullAfterData && step.FCPError != nil
}
