package decode

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"os"

	"github.com/tracecheck/tracecheck/capture"
)

// maxSlots bounds the memory of Events. Modems have two or three slots.
const maxSlots = 256

// FileExchanges yields the exchanges of a trace file in any format that package
// capture detects. Each is valid until the next is asked for; Clone keeps one.
//
// An error comes with a nil exchange, after all that could be read, and ends
// the sequence. Lost or damaged traffic is no error and is passed over, as are
// resets: Events shows both.
func FileExchanges(path string) iter.Seq2[*Exchange, error] {
	return func(yield func(*Exchange, error) bool) {
		file, err := os.Open(path)
		if err != nil {
			yield(nil, err)
			return
		}
		defer func() { _ = file.Close() }() // it was only read
		source, err := capture.NewSource(file, capture.Auto)
		if err != nil {
			yield(nil, fmt.Errorf("%s: %w", path, err))
			return
		}
		for event, err := range Events(source) {
			if err != nil {
				yield(nil, fmt.Errorf("%s: %w", path, err))
				return
			}
			if event.Kind == ExchangeEvent && !yield(event.Exchange, nil) {
				return
			}
		}
	}
}

// Events yields the events of a source, which it uses up. Each event, and all
// it points to, is valid until the next is asked for.
//
// Every card slot is decoded on its own. The events of one slot are in order;
// those of several are mixed in the order in which they end. Damage that names
// no slot comes once, with Slot 0, and concerns them all.
//
// An error comes with a nil event, after all that could be read, and ends the
// sequence. Lost or damaged traffic is no error but a ProblemEvent.
func Events(source capture.Source) iter.Seq2[*Event, error] {
	return func(yield func(*Event, error) bool) {
		slots := slotDecoders{source: source, yield: yield}
		var err error
		for err == nil && !slots.stopped {
			err = slots.feedNext()
		}
		for _, decoder := range slots.decoders {
			decoder.Close()
		}
		if !slots.stopped && !errors.Is(err, io.EOF) {
			yield(nil, err)
		}
	}
}

// slotDecoders deals the frames of a source out to a decoder for each slot.
type slotDecoders struct {
	source   capture.Source
	decoders []*Decoder
	yield    func(*Event, error) bool
	stopped  bool // the loop was left; one frame may still give further events
}

func (s *slotDecoders) feedNext() error {
	frame, err := s.source.Next()
	if err != nil {
		return err
	}
	var own *Decoder
	for _, decoder := range s.decoders {
		if decoder.slot == frame.Slot {
			own = decoder
		} else if frame.Kind == capture.Damage && frame.Slot == 0 {
			decoder.interrupt()
		}
	}
	if own == nil {
		if len(s.decoders) == maxSlots {
			return fmt.Errorf("frame %d: more than the limit of %d card slots", frame.Position, maxSlots)
		}
		own = NewDecoder(s.source.Sight(), s.deliver)
		s.decoders = append(s.decoders, own)
	}
	own.Feed(frame)
	return nil
}

func (s *slotDecoders) deliver(event *Event) {
	s.stopped = s.stopped || !s.yield(event, nil)
}
