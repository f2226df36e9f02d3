package rules

import (
	"fmt"
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/wire"
)

const guessedNote = "the reading was guessed: no known format fits, so commands and answers were found by their shape, and findings are only warnings. " +
	"To check it, compare `tracecheck decode` of this input with the lines it names; for errors, rewrite the log as lines of \"> hex\" and \"< hex\""

// recording is what the readers have found out about a slot's trace as a whole.
type recording struct {
	mixed bool
	// unpowered is set if the terminal never got as far as a reset.
	unpowered capture.Supply
	// agreed is the speed of the latest PPS response.
	agreed atr.Speed

	clockShift time.Duration
	jumps      int
	firstJump  capture.Position
}

func (r *recording) follow(event *decode.Event) {
	switch event.Kind {
	case decode.TransportEvent: // comes ahead of its exchange
		return
	case decode.ProblemEvent:
		r.mixed = r.mixed || event.Problem == capture.MixedCards
	case decode.PPSEvent:
		if pps, err := atr.ParsePPS(event.PPS.Response); err == nil {
			r.agreed = pps.Speed()
		}
	case decode.PowerOffEvent:
		r.unpowered = event.Supply
	}
	if event.ClockShift != r.clockShift {
		if r.jumps++; r.jumps == 1 {
			r.firstJump = event.Frame
		}
		r.clockShift = event.ClockShift
	}
}

func (r *recording) qualify(result *Result, sight capture.Sight) {
	if sight.Guessed {
		result.Notes = append(result.Notes, guessedNote)
	}
	if r.jumps > 0 {
		result.Notes = append(result.Notes, fmt.Sprintf("the recording's clock makes %s, starting at frame %d; no duration counts the time skipped",
			plural.Count(r.jumps, "jump"), r.firstJump))
	}
	switch {
	case r.mixed:
		withdraw(result)
	case result.Exchanges > 0 || result.Incomplete == "":
	case r.unpowered != capture.PowerRemoved:
		result.Incomplete = "no command was judged: " + r.unpowered.String()
	case sight.WireBytes && wire.ChangesRate(r.agreed): // a UART that is far too slow reads not even noise
		result.Incomplete = "no command was judged: " + wire.UnfollowedRate(r.agreed)
	}
}

// withdraw takes back every verdict on two cards that were taken for one.
func withdraw(result *Result) {
	result.Findings, result.Omitted.Findings, result.Judged = []Finding{}, 0, 0
	result.Incomplete = capture.MixedCards
	for i, verdict := range result.Verdicts {
		if verdict.Outcome == Fail || verdict.Outcome == Warn || verdict.Outcome == Pass {
			result.Verdicts[i] = Verdict{Rule: verdict.Rule, Outcome: NotObservable, Reason: "the recording mixes two cards"}
		}
	}
}
