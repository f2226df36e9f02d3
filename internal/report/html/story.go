package html

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/story"
)

// outcome is the class that colours an entry.
func outcome(e story.Entry) string {
	if e.Failure() && e.Recovered {
		return "recovered"
	}
	return string(e.Outcome)
}

// frames are the links of an entry: where its first repeats began, and where it ends.
type frames struct {
	ID     string
	Frames []capture.Position
	Until  capture.Position // 0 if that is the last of Frames
}

func place(id string, e story.Entry) frames {
	const most = 4
	f := frames{ID: id, Frames: starts(&e)}
	if f.Frames = f.Frames[:min(most, len(f.Frames))]; e.LastFrame > f.Frames[len(f.Frames)-1] {
		f.Until = e.LastFrame
	}
	return f
}

func starts(e *story.Entry) []capture.Position {
	return slices.Compact(slices.Sorted(slices.Values(append([]capture.Position{e.Frame}, e.Frames...))))
}

// storyLanes has a lane for each kind that is told. A bar spans an entry and leads
// to its words; a dot is where it began, or began again, and leads to that frame.
func (a *axis) storyLanes(entries []story.Entry) (lanes []lane) {
	for _, kind := range story.Kinds() {
		l := lane{Name: string(kind)}
		for _, failures := range []bool{false, true} { // which are drawn on top
			for i := range entries {
				if e := &entries[i]; e.Kind == kind && e.Failure() == failures {
					a.draw(&l, e, i)
				}
			}
		}
		if len(l.Dots) > 0 {
			lanes = append(lanes, l)
		}
	}
	return lanes
}

func (a *axis) draw(l *lane, e *story.Entry, index int) {
	from, class := a.place(e.Frame), outcome(*e)
	l.Bars = append(l.Bars, shape{
		X: from, Width: width(from, a.place(e.LastFrame)), Class: class, Label: e.Message, Target: fmt.Sprintf("story%d", index),
	})
	for _, frame := range starts(e) {
		l.Dots = append(l.Dots, shape{
			X: a.place(frame), Class: class, Label: fmt.Sprintf("frame %d: %s", frame, e.Message), Target: frameTarget(frame),
		})
	}
}
