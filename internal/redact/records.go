package redact

import (
	"math"
	"slices"
)

// recordScheme replaces the records of one file.
//
// A record is replaced as a whole, so that it stays the same wherever a cyclic
// EF moves it and tells nothing about a similar record. Two things must survive
// that: a read of only its start, and the hits of SEARCH RECORD. So it is
// replaced in segments that end where any read does, and the bytes that match a
// search pattern go through the same permutation as the patterns.
type recordScheme struct {
	random *randomiser
	file   fileKey
	use    *fileUse
	// searched is the permutation for patterns; fillers are the values for the
	// other bytes, which must not form a pattern by chance.
	searched shuffle
	fillers  []byte
	// aliases are records that are replaced like another.
	aliases map[string][]byte

	original []byte
	fixed    []bool
}

func newRecordScheme(random *randomiser, file fileKey, use *fileUse) *recordScheme {
	const enoughFillers = 16
	s := &recordScheme{random: random, file: file, use: use, aliases: map[string][]byte{}}
	s.searched = *random.shuffle(domain{purpose: forPattern, file: file}, span{1, blank - 1})
	// If the patterns use up the values, avoid at least those of the short ones.
	for _, longest := range []int{blank, 2, 1, 0} {
		if s.fillers = s.valuesUnusedBy(longest); len(s.fillers) >= enoughFillers {
			break
		}
	}
	return s
}

func (s *recordScheme) valuesUnusedBy(longestPattern int) (values []byte) {
	var used [256]bool
	for _, pattern := range s.use.patterns {
		for _, b := range pattern {
			used[s.searched[b]] = used[s.searched[b]] || len(pattern) <= longestPattern
		}
	}
	for value := 1; value < blank; value++ {
		if !used[value] {
			values = append(values, byte(value))
		}
	}
	return values
}

func (s *recordScheme) replacePattern(pattern []byte) {
	for i, b := range pattern {
		pattern[i] = s.searched[b]
	}
}

// alias has a record replaced like another of the same length.
func (s *recordScheme) alias(record, like []byte) {
	if earlier := s.aliases[string(like)]; earlier != nil {
		like = earlier
	}
	if s.random.aliases < maxAliases && len(record) <= math.MaxUint8 {
		s.aliases[string(record)] = like
		s.random.aliases++
	}
}

func (s *recordScheme) replaceRecord(record []byte) {
	copy(record, s.aliases[string(record)])
	if isBlank(record) {
		return
	}
	s.original = append(s.original[:0], record...)
	s.markFixed()
	start := 0
	for _, end := range s.use.lengths {
		if end < len(record) {
			s.replaceSegment(record, start, end)
			start = end
		}
	}
	s.replaceSegment(record, start, len(record))
}

// markFixed finds the bytes that are not drawn at random: padding, the 00 that
// marks a free record, and matches.
func (s *recordScheme) markFixed() {
	s.fixed = s.fixed[:0]
	for i, b := range s.original {
		s.fixed = append(s.fixed, b == blank || i == 0 && b == 0)
	}
	for _, pattern := range s.use.patterns {
		for at, b := range s.original {
			if b != pattern[0] {
				continue
			}
			for i := range s.matchLength(at, pattern) {
				s.fixed[at+i] = true
			}
		}
	}
}

// matchLength also counts a match that the end of a shorter read cuts off, or
// that read would be replaced otherwise than the whole record.
func (s *recordScheme) matchLength(at int, pattern []byte) int {
	size := 0
	for size < len(pattern) && at+size < len(s.original) && s.original[at+size] == pattern[size] {
		size++
	}
	if size == len(pattern) {
		return size
	}
	for _, end := range slices.Backward(s.use.lengths[:max(len(s.use.lengths)-1, 0)]) {
		if end > at && end <= at+size {
			return end - at
		}
	}
	return 0
}

func (s *recordScheme) replaceSegment(record []byte, start, end int) {
	segment, fixed, free := record[start:end], s.fixed[start:end], 0
	for _, isFixed := range fixed {
		if !isFixed {
			free++
		}
	}
	if free == 0 {
		s.replacePattern(segment)
		return
	}
	s.random.replace(domain{purpose: forRecord, file: s.file}, s.original[:start], segment, free <= maxShortValue, func() bool {
		for i, isFixed := range fixed {
			if segment[i] = s.searched[s.original[start+i]]; !isFixed {
				segment[i] = s.fillers[s.random.rand.IntN(len(s.fillers))]
			}
		}
		return true
	})
}
