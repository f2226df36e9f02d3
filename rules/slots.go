package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
)

// maxSlots is far above the two or three that modems have.
const maxSlots = 16

// intake decodes and counts the frames of one card slot for its run.
type intake struct {
	run     *run
	slot    capture.Slot
	decoder *decode.Decoder
	// wireBytes: the input's own chunks mean nothing, so its frames are its
	// ATRs, PPS messages, T=0 commands and T=1 blocks.
	wireBytes bool
	frames    int
	recording recording
}

func newIntake(to *audience, via *readAhead) *intake {
	r := to.run
	in := &intake{run: r, slot: r.slot, wireBytes: r.check.Sight.WireBytes}
	in.decoder = decode.NewDecoder(r.check.Sight, func(event *decode.Event) {
		if in.wireBytes && event.Kind != decode.ExchangeEvent && event.Kind != decode.ProblemEvent {
			in.frames += 1 + min(1, len(event.PPS.Response))
		}
		in.recording.follow(event)
		via.deliver(to, event)
	})
	return in
}

func (in *intake) feed(frame *capture.Frame) {
	if frame.Kind == capture.TPDU || frame.Kind == capture.Pair || frame.Kind != capture.Damage && !in.wireBytes {
		in.frames++
	}
	in.decoder.Feed(frame)
}

// slots deals the frames of a source out to a run for each card slot.
type slots struct {
	settings *Checker
	source   capture.Source
	observe  func(capture.Slot) Observer
	ahead    readAhead
	intakes  []*intake
	passed   []capture.Slot // those that Options.Slot left out
	// early is damage to the input as a whole that came before any slot was known.
	early []capture.Frame
}

func (s *slots) readAll() (err error) {
	var current *intake
	var position capture.Position
	defer func() {
		if cause := recover(); cause != nil {
			err = internalError(position, cause)
		}
		err = cmp.Or(s.ahead.finish(), err)
	}()
	for s.ahead.err() == nil {
		frame, err := s.source.Next()
		if err != nil {
			for _, in := range s.intakes {
				in.decoder.Close()
			}
			return err
		}
		position = frame.Position
		if frame.Kind == capture.Damage && frame.Slot == 0 {
			s.shareDamage(frame)
			continue
		}
		if current == nil || current.slot != frame.Slot {
			if current, err = s.intakeFor(frame); err != nil {
				return err
			}
		}
		if current != nil {
			current.feed(frame)
		}
	}
	return nil
}

// shareDamage gives damage that names no slot to all of them.
func (s *slots) shareDamage(frame *capture.Frame) {
	if len(s.intakes) == 0 && len(s.early) < maxProblems {
		s.early = append(s.early, capture.Frame{
			Kind: frame.Kind, Position: frame.Position, Time: frame.Time, Problem: frame.Problem,
		})
	}
	for _, in := range s.intakes {
		in.feed(frame)
	}
}

// intakeFor returns nil for a slot that is not wanted.
func (s *slots) intakeFor(frame *capture.Frame) (*intake, error) {
	for _, in := range s.intakes {
		if in.slot == frame.Slot {
			return in, nil
		}
	}
	// An input without slots has one card, which is the first.
	if wanted := s.settings.options.Slot; wanted != 0 && wanted != max(frame.Slot, 1) {
		if !slices.Contains(s.passed, frame.Slot) && len(s.passed) < maxSlots {
			s.passed = append(s.passed, frame.Slot)
		}
		return nil, nil
	}
	if len(s.intakes) == maxSlots {
		return nil, fmt.Errorf("frame %d: more than the limit of %d card slots", frame.Position, maxSlots)
	}
	var observer Observer
	if s.observe != nil {
		observer = s.observe(frame.Slot)
	}
	in := newIntake(newAudience(newRun(s.settings, frame.Slot, s.source.Sight()), observer), &s.ahead)
	s.intakes = append(s.intakes, in)
	for i := range s.early {
		in.feed(&s.early[i])
	}
	return in, nil
}

func (s *slots) results() []Result {
	var results []Result
	for _, in := range s.intakes {
		// Frames that are all damaged are still SIM traffic, and worth a report.
		if in.frames > 0 {
			result := in.run.result()
			result.Frames, result.InputFormat = in.frames, s.source.Format()
			in.recording.qualify(&result, in.run.check.Sight)
			results = append(results, result)
		}
	}
	slices.SortFunc(results, func(a, b Result) int { return cmp.Compare(a.Slot, b.Slot) })
	return results
}

func (s *slots) whyEmpty() error {
	switch {
	case len(s.passed) > 0:
		var present []string
		for _, slot := range slices.Sorted(slices.Values(s.passed)) {
			present = append(present, fmt.Sprint("slot ", max(slot, 1)))
		}
		return fmt.Errorf("%w in slot %d; the input has %s", ErrNoTraffic, s.settings.options.Slot, strings.Join(present, " and "))
	case len(s.early) > 0:
		return fmt.Errorf("%w; at frame %d, %s", ErrNoTraffic, s.early[0].Position, s.early[0].Problem)
	}
	return ErrNoTraffic
}
