package testcard

import (
	"bytes"
	"slices"
)

// The search modes of P2 and of an enhanced search's first data byte.
const (
	forwardFromP1        recordMode = 0x04
	backwardFromP1       recordMode = 0x05
	enhanced             recordMode = 0x06 // in P2
	forwardFromNext      recordMode = 0x06
	backwardFromPrevious recordMode = 0x07
	// afterValue says that the second data byte is a value to look for, not an offset.
	afterValue = 0x08
)

// search is a SEARCH RECORD command (TS 102 221 clause 11.1.7).
type search struct {
	mode       recordMode
	afterValue bool
	start      byte
	pattern    []byte
}

func (s *search) forward() bool { return s.mode == forwardFromP1 || s.mode == forwardFromNext }

// matches looks anywhere from the start position on, as the test procedure of
// TS 31.122 clause 6.8.1.7 requires.
func (s *search) matches(record []byte) bool {
	if s.afterValue {
		_, rest, found := bytes.Cut(record, []byte{s.start})
		return found && bytes.Contains(rest, s.pattern)
	}
	return bytes.Contains(record[min(int(s.start), len(record)):], s.pattern)
}

func (c *Card) parseSearch(t *target, a *APDU) search {
	_, mode := splitP2(a.P2)
	s := search{mode: mode, pattern: a.Data}
	switch {
	case mode == enhanced && len(a.Data) < 2:
		s.pattern = nil
	case mode == enhanced:
		s = search{recordMode(a.Data[0] &^ afterValue), a.Data[0]&afterValue != 0, a.Data[1], a.Data[2:]}
		t.raise(badParameters, s.mode < forwardFromP1 || s.mode > backwardFromPrevious, swWrongData)
		t.raise(badParameters, s.mode >= forwardFromNext && a.P1 != 0 && !c.ignoresSearchP1, c.statuses.parameters)
	case mode != forwardFromP1 && mode != backwardFromP1:
		t.raise(badParameters, true, c.statuses.parameters)
	}
	t.raise(badLength, len(s.pattern) == 0, swWrongLength)
	return s
}

func (c *Card) searchRecord(ch *channel, a *APDU) Response {
	sfi, _ := splitP2(a.P2)
	t, refusal := c.aim(ch, sfi, reading, linear, cyclic)
	if refusal != 0 {
		return refuse(refusal)
	}
	s := c.parseSearch(t, a)
	var from int
	switch {
	case !t.hasRecords():
	case s.mode >= forwardFromNext:
		from = step(c.pointer(t), t.records(), s.forward(), t.structure == cyclic && c.cyclicSearchWraps)
	default:
		from = c.numbered(t, a.P1)
	}
	if refusal := c.admit(t); refusal != 0 {
		return refuse(refusal)
	}
	var hits []byte
	for n := from; n != 0; n = step(n, t.records(), s.forward(), false) {
		if s.matches(t.record(n)) {
			hits = append(hits, byte(n))
		}
	}
	return c.searchResult(ch, hits)
}

func (c *Card) searchResult(ch *channel, hits []byte) Response {
	switch {
	case c.has(SearchMissesFirstRecord):
		hits = slices.DeleteFunc(hits, func(n byte) bool { return n == 1 })
	case c.has(SearchAlwaysAscends):
		slices.Sort(hits)
	}
	if len(hits) == 0 {
		return Response{Status: either(c.has(NoMatchIsAnError), swRecordNotFound, c.statuses.noMatch)}
	}
	ch.record = int(hits[either(c.has(SearchPointsAtLastHit), len(hits)-1, 0)])
	return done(hits)
}
