package capture

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

const secondLog = "a log in another format starts here and is not read; give it as a file of its own"

// noteSecondLog keeps one of two logs in a post from being passed over in silence.
// Left out are the plain format, whose comments may quote traffic, and dumps, any row of which may look like it.
func noteSecondLog(source Source, head *sample) Source {
	first, isLog := source.(*logSource)
	known := slices.IndexFunc(logs, func(log logFormat) bool { return isLog && log.name == first.name })
	if known < 0 || first.name == plainFormat.name || first.name == gsmtapDumpFormat.name || head.partial || len(head.bytes) >= headSize {
		return source
	}
	var from, to Position
	var seen [][]byte
	logs[known].try(head, func(f *Frame) {
		if to = f.Position; from == 0 {
			from = to
		}
		seen = append(seen, slices.Concat(f.Data, f.Response))
	})
	var other Position
	guessFormat.try(head, func(f *Frame) {
		if other != 0 || f.Position >= from && f.Position <= to+reachOfBareAnswer || f.Kind != Pair || !isSolidExchange(f.Data, f.Response) {
			return
		}
		// Another layer of the same program may print an exchange again, with a class byte of its own.
		if !slices.ContainsFunc(seen, func(whole []byte) bool { return len(whole) > 0 && bytes.HasPrefix(whole[1:], f.Data[1:]) }) {
			other = f.Position
		}
	})
	if other == 0 || from == 0 {
		return source
	}
	return &notedSource{Source: source, note: &Frame{Kind: Damage, Position: other, Problem: secondLog}, before: other < from}
}

// notedSource has one more frame before or after those of its source.
type notedSource struct {
	Source
	note, held *Frame
	before     bool
}

func (s *notedSource) Next() (*Frame, error) {
	if held := s.held; held != nil {
		s.held = nil
		return held, nil
	}
	frame, err := s.Source.Next()
	if note := s.note; note != nil && (s.before && err == nil || errors.Is(err, io.EOF)) {
		if s.note, s.held = nil, frame; frame != nil {
			note.Slot = frame.Slot
		}
		return note, nil
	}
	return frame, err
}
