package rules

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
)

// maxSlots is far above the two or three that modems have.
const maxSlots = 16

// slots deals the frames of a source out to a run for each card slot.
type slots struct {
	settings *Checker
	source   capture.Source
	observe  func(capture.Slot) Observer
	runs     []*run
	passed   []capture.Slot // those that Options.Slot left out
	// early is damage to the input as a whole that came before any slot was known.
	early []capture.Frame
}

func (s *slots) readAll() (err error) {
	var current *run
	var position capture.Position
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error at frame %d: %v", position, cause)
		}
	}()
	for {
		frame, err := s.source.Next()
		if err != nil {
			for _, r := range s.runs {
				r.decoder.Close()
			}
			return err
		}
		position = frame.Position
		if frame.Kind == capture.Damage && frame.Slot == 0 {
			s.shareDamage(frame)
			continue
		}
		if current == nil || current.slot != frame.Slot {
			if current, err = s.runFor(frame); err != nil {
				return err
			}
		}
		if current != nil {
			current.feed(frame)
		}
	}
}

// shareDamage gives damage that names no slot to all of them.
func (s *slots) shareDamage(frame *capture.Frame) {
	if len(s.runs) == 0 && len(s.early) < maxProblems {
		s.early = append(s.early, capture.Frame{
			Kind: frame.Kind, Position: frame.Position, Time: frame.Time, Problem: frame.Problem,
		})
	}
	for _, r := range s.runs {
		r.feed(frame)
	}
}

// runFor returns nil for a slot that is not wanted.
func (s *slots) runFor(frame *capture.Frame) (*run, error) {
	for _, r := range s.runs {
		if r.slot == frame.Slot {
			return r, nil
		}
	}
	// An input without slots has one card, which is the first.
	if wanted := s.settings.options.Slot; wanted != 0 && wanted != max(frame.Slot, 1) {
		if !slices.Contains(s.passed, frame.Slot) && len(s.passed) < maxSlots {
			s.passed = append(s.passed, frame.Slot)
		}
		return nil, nil
	}
	if len(s.runs) == maxSlots {
		return nil, fmt.Errorf("frame %d: more than the limit of %d card slots", frame.Position, maxSlots)
	}
	r := newRun(s.settings, frame.Slot, s.source.Sight())
	if s.observe != nil {
		r.observer = s.observe(frame.Slot)
	}
	s.runs = append(s.runs, r)
	for i := range s.early {
		r.feed(&s.early[i])
	}
	return r, nil
}

func (s *slots) results() []Result {
	var results []Result
	for _, r := range s.runs {
		// Frames that are all damaged are still SIM traffic, and worth a report.
		if r.frames > 0 {
			result := r.result()
			result.InputFormat = s.source.Format()
			results = append(results, result)
		}
	}
	slices.SortFunc(results, func(a, b Result) int { return cmp.Compare(a.Slot, b.Slot) })
	return results
}

func (s *slots) whyEmpty() error {
	switch {
	case len(s.passed) > 0:
		return fmt.Errorf("%w in slot %d; the input has slot %d", ErrNoTraffic, s.settings.options.Slot, max(s.passed[0], 1))
	case len(s.early) > 0:
		return fmt.Errorf("%w; at frame %d, %s", ErrNoTraffic, s.early[0].Position, s.early[0].Problem)
	}
	return ErrNoTraffic
}
