package link

import (
	"fmt"
	"math"
	"time"

	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/wire"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const howTolerant = " The etu follows from the ATR, the PPS and --clock. " +
	"A time may be off by the input's last digit, a quarter of an etu and 1% of the limit."

var timingRules = []rule.Rule{
	// Characters come neither too soon nor too late (TS 102 221 clause 7.2.2.1).
	{
		ID:  "6.4.2.2/D1",
		How: "The time before each of the card's characters is compared with 12 etu and with 960 x WI x Fi clock cycles." + howTolerant,
		On:  rule.Transport(atr.T0), Needs: rule.NeedsWireBytes | rule.NeedsTiming, RestsOn: rule.OnOwnBytes,
		Check: timed(charactersKeepTime),
	},
	// A block has no pause longer than CWT (TS 102 221 clause 7.2.3.1.3).
	{
		ID:  "6.4.2.3.1.3/D1",
		How: "The time between the characters of each block from the card is compared with CWT." + howTolerant,
		On:  onBlock, Needs: rule.NeedsWireBytes | rule.NeedsTiming, RestsOn: rule.OnOwnBytes,
		Check: timed(blockKeepsTime),
	},
	// A reply starts between BGT and BWT (TS 102 221 clauses 7.2.3.1.4 and 7.2.3.1.5).
	{
		ID:  "6.4.2.3.1.4/D1",
		How: "The time before each block from the card is compared with 22 etu and with BWT, extended by any WTX." + howTolerant,
		On:  onBlock, Needs: rule.NeedsWireBytes | rule.NeedsTiming, RestsOn: rule.OnOwnBytes,
		Check: timed(replyKeepsTime),
	},
}

// Times in etu (TS 102 221 clauses 7.2.2.1 and 7.2.3.1).
const (
	characterTimeT0 = 12
	characterTimeT1 = 11
	blockGuardTime  = 22
	waitingUnit     = 960
)

// ruler measures the gaps of one command or block in etu.
type ruler struct {
	*rule.Check
	report *wire.Report
	etu    float64 // in seconds
}

func timed(judge func(r ruler)) func(*rule.Check) {
	return func(c *rule.Check) {
		report := c.Event.Wire
		if p := report.Parameters; p.Known && p.Speed.Valid() {
			judge(ruler{c, report, float64(p.Speed.F()) / float64(p.Speed.D()) / float64(c.ClockHz)})
		} else {
			c.Note("timing is not judged where the ATR or the PPS is missing, since the etu depends on them")
		}
	}
}

func (r ruler) inETU(d time.Duration) float64 { return d.Seconds() / r.etu }

// cycles converts clock cycles to etu.
func (r ruler) cycles(count float64) float64 {
	return count / float64(r.ClockHz) / r.etu
}

// tolerance allows for the input's rounding, for an analyser that takes only
// four samples of a bit, and for a clock that is slightly off.
func (r ruler) tolerance(limit float64) float64 {
	const sampling, clockError = 0.25, 0.01
	return r.inETU(r.report.Timing.Resolution) + sampling + clockError*limit
}

// pace returns the terminal's own character time as a multiple of the shortest
// allowed, or 1 if unknown. It is a check on the stated clock.
func (r ruler) pace() float64 {
	shortest := float64(characterTimeT0)
	if r.report.Protocol == atr.T1 {
		shortest = characterTimeT1
	}
	pace := r.report.Timing.TerminalPace
	if measured := r.inETU(pace.Length); pace.Measured && math.Abs(measured-shortest) > r.tolerance(shortest) {
		return measured / shortest
	}
	return 1
}

// atLeast judges a gap that must not be shorter than limit.
func (r ruler) atLeast(gap wire.Gap, limit float64, what, cause string) {
	measured, tolerance := r.inETU(gap.Length), r.tolerance(limit)
	switch {
	case !gap.Measured:
	case r.pace() < 1:
		r.Note("by the stated clock even the terminal's characters are too close together; check --clock")
	case measured+tolerance < limit:
		r.FailCard(r.describe(gap, what, cause, fmt.Sprintf("at least %.0f etu", limit)))
	case tolerance < 1 || measured-tolerance >= limit: // coarse times prove nothing about a gap near the limit
		r.Pass()
	}
}

// atMost judges a gap that must not be longer than limit. It returns the fault,
// if there is one, for the caller to report.
func (r ruler) atMost(gap wire.Gap, limit float64, what, cause string) (f rule.Fault, broken bool) {
	measured, tolerance := r.inETU(gap.Length), r.tolerance(limit)
	if !gap.Measured || measured-tolerance <= limit {
		if gap.Measured && (tolerance < limit/10 || measured+tolerance <= limit) {
			r.Pass()
		}
		return rule.Fault{}, false
	}
	f = r.describe(gap, what, cause, fmt.Sprintf("at most %.0f etu (%s)", limit, roundedTime(limit*r.etu)))
	if measured-tolerance <= limit*r.pace() {
		f.Caveat = "the terminal's characters are slow too, so the clock may be lower than stated"
	}
	return f, true
}

func (r ruler) describe(gap wire.Gap, what, cause, expected string) rule.Fault {
	return rule.Fault{
		Message: what, Cause: cause, Frame: positionOf(gap.Position), Expected: expected,
		Observed: fmt.Sprintf("%.1f etu (%s)", r.inETU(gap.Length), roundedTime(gap.Length.Seconds())),
		Evidence: []rule.Evidence{{Frame: positionOf(r.report.Parameters.ATR), Note: "the ATR, after which the speed is " + describeSpeed(r.report.Parameters.Speed)}},
	}
}

func roundedTime(seconds float64) string { return fmt.Sprintf("%.3f ms", seconds*1e3) }

func charactersKeepTime(r ruler) {
	p, timing := r.report.Parameters, &r.report.Timing
	r.atLeast(timing.Shortest[wire.Card], characterTimeT0, "the card sends a character too soon after the one before", "guard time")
	if p.WaitingInteger == 0 { // reserved
		return
	}
	wwt := r.cycles(float64(waitingUnit * p.WaitingInteger * max(p.Offered.F(), p.Speed.F())))
	longest := timing.Longest[wire.Card]
	if f, broken := r.atMost(longest, wwt, "the card is silent for longer than the work waiting time", "WWT"); broken {
		if f.Caveat == "" && p.UsesNulls && r.inETU(longest.Length) <= 2*wwt {
			f.Caveat = "the capture may have lost a NULL procedure byte"
		}
		r.FailCard(f)
	}
}

func blockKeepsTime(r ruler) {
	if b := &r.report.Block; b.From != wire.Card || b.Garbled() {
		return
	}
	cwt := float64(characterTimeT1 + int(1)<<r.report.Parameters.CWI)
	if f, broken := r.atMost(r.report.Timing.Longest[wire.Card], cwt, "the card pauses within a block for longer than CWT", "CWT"); broken {
		r.Fail(ofBlock(r.Check, f))
	}
}

func replyKeepsTime(r ruler) {
	b, previous, lead := &r.report.Block, &r.report.Link.Previous, r.report.Timing.Lead
	// An R-block after a long silence is the terminal's own, if nothing marks it as the card's.
	if b.From != wire.Card || b.Guessed || b.Garbled() || previous.From != wire.Terminal || previous.Garbled() {
		return
	}
	r.atLeast(lead, blockGuardTime, "the card replies before the block guard time has passed", "BGT")
	bwt := characterTimeT1 + r.cycles(math.Ldexp(waitingUnit*float64(atr.DefaultSpeed.F()), r.report.Parameters.BWI))
	if previous.PCB.IsResponse() && previous.PCB.Control() == wire.WTX {
		bwt *= float64(max(1, previous.Value))
	}
	if f, broken := r.atMost(lead, bwt, "the card replies after the block waiting time has run out", "BWT"); broken {
		r.Fail(ofBlock(r.Check, f))
	}
}
