package timeline

import (
	"fmt"
	"time"

	"github.com/tracecheck/tracecheck/capture"
)

// folder passes on the first of a run of idle polls, and a count of the others.
type folder struct {
	Writer
	polls  int
	start  time.Time
	second capture.Position
	latest Entry
}

// FoldIdle wraps a text writer so that idle STATUS polling takes two lines.
func FoldIdle(w Writer) Writer { return &folder{Writer: w} }

func (f *folder) Write(e *Entry) {
	if !e.Idle || len(e.Findings) > 0 {
		f.flush()
		f.Writer.Write(e)
		return
	}
	switch f.polls++; f.polls {
	case 1:
		f.start = e.Time
		f.Writer.Write(e)
	case 2:
		f.second = e.Frame
	}
	f.latest = *e
}

func (f *folder) flush() {
	more, last := f.polls-1, &f.latest
	if more > 1 {
		last.Folded, last.Summary = more, fmt.Sprintf("... %d more idle STATUS polls, frames %d to %d", more, f.second, last.Frame)
		if !f.start.IsZero() && last.Time.After(f.start) {
			last.Summary += ", every " + interval(last.Time.Sub(f.start)/time.Duration(more))
		}
	}
	if more > 0 {
		f.Writer.Write(last)
	}
	f.polls = 0
}

func (f *folder) Close() {
	f.flush()
	f.Writer.Close()
}

func interval(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%d ms", d.Round(time.Millisecond).Milliseconds())
	}
	return fmt.Sprintf("%.1f s", d.Seconds())
}
