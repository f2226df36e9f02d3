package card

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// HitFault is a way in which the hits of a search can be wrong.
type HitFault uint8

// The faults.
const (
	NoHitFault HitFault = iota
	MissedHit           // a matching record is not listed
	FalseHit            // a listed record does not match
	StrayHit            // a listed record is outside the range to search
)

// Hits is the comparison of a search's answer with the known records.
type Hits struct {
	Fault  HitFault
	Record int // that the fault concerns
}

// NoMatch reports a search that ended without a hit. Before Rel-13 a card
// could say so with an error.
func (s *Step) NoMatch() bool {
	if s.Result == Refused {
		return s.Status == decode.SWRecordNotFound && s.Obstacles == 0 && !s.RefusedAtHeader() &&
			(s.Record.Number > 0 && s.Doubts&NoRecord == 0 || s.Record.Mode == apdu.Absolute && s.P1 == 1)
	}
	// Under T=1, a command without Le gets no data even if there are hits.
	return s.Whole() && len(s.Response) == 0 && (s.Le != decode.NoLe || s.Card.usesT0 || s.Status == decode.SWEndReached)
}

func (s *Step) beginSearch() {
	search := apdu.ReadSearch(s.Exchange)
	length, _ := s.Records()
	s.address(search.Start)
	s.doubt(Malformed, search.Start == apdu.NoMode || search.Start.MovesPointer() && s.P1 != 0)
	s.doubt(WrongLength, len(search.Pattern) > length || !search.AfterValue && int(search.Position)+len(search.Pattern) > length)
	if search.Start.MovesPointer() && (s.Obstacles&NoRecord != 0 || s.Record.Wraps) {
		// From the end of the file there is nothing to search, which may or may not be an error.
		s.Obstacles, s.Doubts, s.Record.Number = s.Obstacles&^NoRecord, s.Doubts|NoRecord, 0
	}
	noMatch := s.NoMatch()
	s.mark(Failed, noMatch)
	if s.Record.Number > 0 && s.Doubts&Malformed == 0 && (noMatch || s.Whole() && len(s.Response) > 0) {
		s.compareHits(&search)
	}
	if s.Obstacles == NoRecord && search.Start == apdu.Current && s.Result != Uncertain {
		s.Shown.Pointer = agreement(len(s.Response) == 0 && s.Ending == decode.Complete)
	}
}

func (s *Step) compareHits(search *apdu.Search) {
	length, count := s.Records()
	start, step := s.Record.Number, 1
	if search.Backward {
		step = -1
	}
	for _, hit := range s.Response {
		number := int(hit)
		behind := (number-start)*step < 0 && s.Structure() == fcp.LinearFixed
		if number == 0 || count > 0 && number > count || behind {
			s.Shown.Data, s.Hits = Differs, Hits{StrayHit, number}
			return
		}
	}
	cut := s.Le != decode.NoLe && len(s.Response) >= s.Le
	for index := range s.File.Content.records {
		number := index + 1
		record := s.File.Content.Record(number)
		if record == nil || len(record.Data) != length || (number-start)*step < 0 {
			continue
		}
		listed := bytes.IndexByte(s.Response, byte(number)) >= 0
		switch found := matchRecord(search, record.Data); {
		case found == cannotMatch && listed:
			s.Hits = Hits{FalseHit, number}
		case found == mustMatch && !listed && !cut:
			s.Hits = Hits{MissedHit, number}
		}
		if s.Shown.Data, s.Expected = agreement(s.Hits.Fault == NoHitFault), record; s.Shown.Data == Differs {
			return
		}
	}
}

// InSearchOrder reports whether the hits are listed in the direction of the search.
func (s *Step) InSearchOrder() bool {
	backward := apdu.ReadSearch(s.Exchange).Backward
	for i := 1; i < len(s.Response); i++ {
		if s.Response[i] < s.Response[i-1] != backward {
			return false
		}
	}
	return true
}

func (c *Card) finishSearch(s *Step) {
	switch {
	case s.Shown.Data == Differs || s.Shown.Pointer == Differs:
		s.File.Content.forget()
		s.State.Pointer.forget()
	case s.Result == Refused || s.NoMatch() && s.Record.Mode != apdu.NoMode:
		s.State.Pointer.keep(s.Origin)
	case s.Whole() && len(s.Response) > 0 && s.Record.Mode != apdu.NoMode && s.InSearchOrder():
		s.State.Pointer.set(int(s.Response[0]), s.Origin)
	default:
		s.State.Pointer.forget()
	}
}

// match is how a record relates to a search.
type match uint8

// The standard does not say whether a pattern may match later than where the
// search starts, so such a record may be found or not.
const (
	mayMatch match = iota
	mustMatch
	cannotMatch
)

// matchRecord compares one record with the search.
func matchRecord(s *apdu.Search, record []byte) match {
	start := int(s.Position)
	if s.AfterValue {
		if start = bytes.IndexByte(record, s.Position) + 1; start == 0 {
			return cannotMatch
		}
	}
	switch {
	case start > len(record):
		return cannotMatch
	case bytes.HasPrefix(record[start:], s.Pattern):
		return mustMatch
	case bytes.Contains(record[start:], s.Pattern):
		return mayMatch
	}
	return cannotMatch
}
