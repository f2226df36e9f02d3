package story

import (
	"time"

	"github.com/tracecheck/tracecheck/decode"
)

// instant is a steady time in nanoseconds, or 0 if the input has none. Only differences
// mean anything. Several are kept of every exchange, for which time.Time is too heavy.
type instant int64

// instantOf takes one of an event's times.
func instantOf(event *decode.Event, at time.Time) instant {
	const bias = 1 << 62 // captures do start at the Unix epoch
	if at.IsZero() {
		return 0
	}
	return instant(at.Unix()*int64(time.Second) + int64(at.Nanosecond()) - int64(event.ClockShift) + bias)
}

func (i instant) unknown() bool { return i == 0 }

// between is 0 unless both times are known and in order.
func between(from, to instant) Seconds {
	if from.unknown() || to.unknown() {
		return 0
	}
	return Seconds(max(0, to-from))
}
