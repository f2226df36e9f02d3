package wire

import "time"

// coarsestResolution is assumed until a time shows a finer digit.
const coarsestResolution = time.Millisecond

// stopwatch measures the gaps between characters.
type stopwatch struct {
	Timing
	last    time.Time // of the previous character; zero after a loss
	started bool      // the first character of the piece has been seen
}

func (w *stopwatch) start() {
	w.Timing = Timing{TerminalPace: w.TerminalPace, Resolution: w.Resolution}
	w.started = false
}

func (w *stopwatch) character(place Place, from Side) {
	gap := Gap{Position: place.Position}
	if !w.last.IsZero() {
		gap.Length = place.Time.Sub(w.last)
		gap.Measured = gap.Length > 0 // rows that are out of order say nothing
	}
	w.last = place.Time
	for w.Resolution > 1 && gap.Length%w.Resolution != 0 {
		w.Resolution /= 10
	}
	switch {
	case !w.started:
		w.Lead, w.started = gap, true
	case gap.Measured:
		if shortest := &w.Shortest[from]; !shortest.Measured || gap.Length < shortest.Length {
			*shortest = gap
		}
		if gap.Length > w.Longest[from].Length {
			w.Longest[from] = gap
		}
	}
}

// notePace records the terminal's characters so far as its pace.
func (w *stopwatch) notePace() { w.TerminalPace = w.Shortest[Terminal] }

// time passes a range of characters to the stopwatch.
func (f *Framer) time(start, end int, from Side) {
	for at := start; at < end; at++ {
		f.watch.character(f.place(at), from)
	}
}
