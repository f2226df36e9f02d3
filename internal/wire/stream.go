package wire

import (
	"math/bits"
	"slices"
)

// stream holds the bytes that are not yet framed, and where each came from.
type stream struct {
	raw     []byte
	inverse []byte // raw read in the inverse convention, filled on demand
	sides   []Side // one for each byte of raw
	marks   []mark
	cursor  int // the mark last used

	byteOffsets bool
	// final: no bytes will follow those in raw.
	final bool
	// starved: a scan needed bytes that have not come yet, so its result is void.
	starved bool
}

// mark is the start of a chunk.
type mark struct {
	start int
	Place
}

func (s *stream) push(c *Chunk) {
	start := len(s.raw)
	s.marks = append(s.marks, mark{start, c.Place})
	s.raw = append(s.raw, c.Data...)
	s.sides = slices.Grow(s.sides, len(c.Data))[:len(s.raw)]
	added := s.sides[start:]
	if c.From == UnknownSide {
		clear(added)
		return
	}
	for i := range added {
		added[i] = c.From
	}
}

// discard drops the first n bytes.
func (s *stream) discard(n int) {
	if n == len(s.raw) {
		s.marks = s.marks[:0]
	} else {
		first := s.place(n)
		s.marks = s.marks[:copy(s.marks, s.marks[s.cursor:])]
		for i := range s.marks {
			s.marks[i].start -= n
		}
		s.marks[0] = mark{0, first}
	}
	s.raw = s.raw[:copy(s.raw, s.raw[n:])]
	s.sides = s.sides[:copy(s.sides, s.sides[n:])]
	s.inverse, s.cursor = s.inverse[:0], 0
}

func (s *stream) place(at int) Place {
	for s.marks[s.cursor].start > at {
		s.cursor--
	}
	for s.cursor+1 < len(s.marks) && s.marks[s.cursor+1].start <= at {
		s.cursor++
	}
	m := &s.marks[s.cursor]
	if s.byteOffsets {
		return Place{m.Position + int64(at-m.start), m.Time}
	}
	return m.Place
}

// reaches reports whether the stream holds all bytes before end.
func (s *stream) reaches(end int) bool {
	if end <= len(s.raw) {
		return true
	}
	s.starved = s.starved || !s.final
	return false
}

func (s *stream) endsAt(at int) bool { return !s.reaches(at + 1) }

// view returns the bytes as a receiver in the given convention reads them.
func (s *stream) view(inverse bool) []byte {
	if !inverse {
		return s.raw
	}
	for _, b := range s.raw[len(s.inverse):] {
		s.inverse = append(s.inverse, invert(b))
	}
	return s.inverse
}

// invert changes a byte's convention: levels and bit order are both reversed.
func invert(b byte) byte { return ^bits.Reverse8(b) }

func (s *stream) directed(at int) bool { return s.sides[at] != UnknownSide }

// mayBeFrom reports whether no byte in the range is marked as the other side's.
func (s *stream) mayBeFrom(side Side, start, end int) bool {
	return !s.directed(start) && !s.directed(max(start, end-1)) || !slices.Contains(s.sides[start:end], side.Other())
}

// turnEnd returns where the sender of a marked byte stops, looking no further
// than limit bytes.
func (s *stream) turnEnd(at, limit int) int {
	end := at + 1
	for end-at < limit && !s.endsAt(end) && s.sides[end] == s.sides[at] {
		end++
	}
	return end
}

// handsOver reports whether the marks show the other side taking over at end.
func (s *stream) handsOver(end int) bool {
	return s.directed(end-1) && !s.endsAt(end) && s.sides[end] == s.sides[end-1].Other()
}
