package timeline

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/capture"
)

type frameList struct {
	frames  []capture.Position
	crashAt capture.Position
	closed  bool
}

func (l *frameList) Write(e *Entry) {
	if e.Frame == l.crashAt {
		panic("out of order")
	}
	l.frames = append(l.frames, e.Frame)
}

func (l *frameList) Close() { l.closed = true }

func writeFrames(w Writer, count capture.Position) {
	var e Entry
	for e.Frame = 1; e.Frame <= count; e.Frame++ {
		w.Write(&e)
	}
	w.Close()
}

func TestInBackgroundWritesEveryEntryInOrder(t *testing.T) {
	for _, count := range []capture.Position{0, directEntries, directEntries + 1, directEntries + batchEntries, 20_000} {
		var got, want frameList
		writeFrames(InBackground(&got), count)
		writeFrames(&want, count)
		assert.Equal(t, want, got, "%d entries", count)
	}
}

func TestAPanicInTheBackgroundReachesTheCaller(t *testing.T) {
	const count = 20_000
	for _, at := range []capture.Position{directEntries + 1, count} {
		assert.PanicsWithValue(t, "out of order", func() { writeFrames(InBackground(&frameList{crashAt: at}), count) })
	}
}
