package apdu

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
)

// Search is what SEARCH RECORD asks for (TS 102 221 clause 11.1.7.2).
type Search struct {
	// Start addresses the first record to look at. It is NoMode for a
	// proprietary or malformed search.
	Start    Mode
	Backward bool
	Enhanced bool
	// Position is an offset in each record or, with AfterValue, the byte after
	// whose first occurrence the search starts.
	Position   byte
	AfterValue bool
	Pattern    []byte
}

const (
	enhancedSearch    = 0x06
	proprietarySearch = 0x07
)

// ReadSearch reads the parameters and data of SEARCH RECORD.
func ReadSearch(x *decode.Exchange) Search {
	search, direction := Search{Pattern: x.Data}, x.P2&0x07
	switch {
	case direction == proprietarySearch || x.Class.GSM():
		return Search{}
	case direction == enhancedSearch && (len(x.Data) < 2 || x.Data[0] > 0x0F):
		return Search{}
	case direction == enhancedSearch:
		direction = x.Data[0] & 0x07
		search = Search{Enhanced: true, AfterValue: x.Data[0]&0x08 != 0, Position: x.Data[1], Pattern: x.Data[2:]}
	}
	search.Backward = direction&0x01 != 0
	switch direction {
	case 0x04, 0x05:
		search.Start = numberedMode(x.P1)
	case 0x06:
		search.Start = Next
	case 0x07:
		search.Start = Previous
	}
	return search
}

// Match is how a record relates to a search.
type Match uint8

// The standard does not say whether a pattern may match later than where the
// search starts, so such a record may be found or not.
const (
	MayMatch Match = iota
	MustMatch
	CannotMatch
)

// Match compares one record with the search.
func (s *Search) Match(record []byte) Match {
	start := int(s.Position)
	if s.AfterValue {
		if start = bytes.IndexByte(record, s.Position) + 1; start == 0 {
			return CannotMatch
		}
	}
	switch {
	case start > len(record):
		return CannotMatch
	case bytes.HasPrefix(record[start:], s.Pattern):
		return MustMatch
	case bytes.Contains(record[start:], s.Pattern):
		return MayMatch
	}
	return CannotMatch
}
