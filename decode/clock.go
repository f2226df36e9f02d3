package decode

import (
	"time"

	"github.com/tracecheck/tracecheck/capture"
)

// A step beyond these is the clock being set, as a modem's is by the network.
// Smaller steps back occur between the interfaces of one capture.
const (
	longestStepBack = 2 * time.Second
	longestSilence  = 24 * time.Hour
)

// clock finds the jumps in the times of one slot.
type clock struct {
	last  time.Time
	shift time.Duration
}

func isJump(from, to time.Time) bool {
	if seconds := to.Unix() - from.Unix(); seconds == 0 || seconds == 1 { // spares the hot path a subtraction
		return false
	}
	step := to.Sub(from)
	return (step < -longestStepBack || step > longestSilence) && !from.IsZero() && !to.IsZero()
}

// follow returns the time of a frame's events. A loss has no time of its own,
// so it neither makes a jump nor crosses one.
func (c *clock) follow(frame *capture.Frame) time.Time {
	at := frame.Time
	switch jumped := isJump(c.last, at); {
	case frame.Kind == capture.Damage && jumped:
		return c.last
	case frame.Kind == capture.Damage || at.IsZero():
		return at
	case jumped:
		c.shift += at.Sub(c.last)
	}
	c.last = at
	return at
}

func shiftedBack(at time.Time, shift time.Duration) time.Time {
	if shift == 0 || at.IsZero() {
		return at
	}
	return at.Add(-shift)
}
