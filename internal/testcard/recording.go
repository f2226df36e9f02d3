package testcard

import (
	"bufio"
	"errors"
	"io"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/tracefile"
)

// Format is the input format that the sources of this package claim.
const Format capture.Format = "testcard"

// Recording is a session held in memory.
type Recording struct {
	Sight  capture.Sight
	Frames []capture.Frame
}

// Record reads a source to its end.
func Record(source capture.Source) (Recording, error) {
	var frames []capture.Frame
	err := forEach(source, func(f *capture.Frame) error {
		kept := *f
		kept.Data, kept.Response = slices.Clone(f.Data), slices.Clone(f.Response)
		frames = append(frames, kept)
		return nil
	})
	return Recording{source.Sight(), frames}, err
}

func forEach(source capture.Source, visit func(*capture.Frame) error) error {
	for {
		f, err := source.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = visit(f)
		}
		if err != nil {
			return err
		}
	}
}

// Cut returns the frames from start up to end, as if only they had been captured.
func (r Recording) Cut(start, end int) Recording { return Recording{r.Sight, r.Frames[start:end]} }

// Source replays the recording.
func (r Recording) Source() capture.Source { return &replay{r} }

type replay struct{ rest Recording }

func (r *replay) Format() capture.Format { return Format }

func (r *replay) Sight() capture.Sight { return r.rest.Sight }

func (r *replay) Next() (*capture.Frame, error) {
	if len(r.rest.Frames) == 0 {
		return nil, io.EOF
	}
	f := &r.rest.Frames[0]
	r.rest.Frames = r.rest.Frames[1:]
	return f, nil
}

// Write writes a session in a format, tracefile.Plain or tracefile.Pcapng.
func Write(w io.Writer, format tracefile.Format, source capture.Source) error {
	buffer := bufio.NewWriter(w)
	out := format(buffer, source.Sight())
	if err := forEach(source, func(f *capture.Frame) error { return out.WriteFrame(f) }); err != nil {
		return err
	}
	return buffer.Flush()
}
