package session

import (
	"slices"
	"time"
)

// A session counts as cut short within these bounds.
const (
	shortDuration  = Seconds(time.Minute)
	shortExchanges = 1000
	minLoopResets  = 3
)

// history holds the sessions that have ended.
type history struct {
	count, runCount int
	list            []Session
	runs            []Run
	// The latest session and run are kept apart, so that they survive the limit.
	latest, runStart ended
	run              Run
}

func (h *history) clone() history {
	c := *h
	c.list, c.runs = slices.Clone(h.list), slices.Clone(h.runs)
	return c
}

func (s *Session) short() bool { return s.Duration < shortDuration && s.Exchanges < shortExchanges }

// continuedBy keeps a session that ran well apart from a loop that follows it.
// The session in which the trace ends joins only what has repeated already.
func (h *history) continuedBy(e *ended) bool {
	first := &h.runStart
	return h.count > 0 && (e.ToReset || h.run.Count > 1) && first.clue.sameCause(&e.clue) && first.short() == e.short() &&
		(first.Reached >= IMSIRead) == (e.Reached >= IMSIRead)
}

func (h *history) add(e ended) {
	if h.count > 0 && len(h.list) < MaxListed-1 {
		h.list = append(h.list, h.latest.written())
	}
	if !h.continuedBy(&e) {
		if h.count > 0 && len(h.runs) < MaxListed-1 {
			h.runs = append(h.runs, h.writtenRun())
		}
		h.runStart, h.run = e, Run{Shortest: e.Duration, Longest: e.Duration, Least: e.Reached}
		h.runCount++
	}
	h.run.extend(&e.Session)
	h.latest = e
	h.count++
}

func (r *Run) extend(s *Session) {
	r.Count++
	r.Exchanges += s.Exchanges
	r.LastFrame, r.Furthest = s.LastFrame, max(r.Furthest, s.Reached)
	if s.ToReset { // else it was the recording that stopped
		r.Resets++
		r.Shortest, r.Longest, r.Least = min(r.Shortest, s.Duration), max(r.Longest, s.Duration), min(r.Least, s.Reached)
	}
}

func (h *history) writtenRun() Run {
	run := h.run
	run.First = h.runStart.written()
	run.Loop = run.Resets >= minLoopResets && run.First.short()
	return run
}

func (h *history) summary() Summary {
	if h.count == 0 {
		return Summary{List: []Session{}, Runs: []Run{}}
	}
	s := Summary{Count: h.count, List: append(h.list, h.latest.written()), Runs: append(h.runs, h.writtenRun())}
	s.OmittedSessions, s.OmittedRuns = h.count-len(s.List), h.runCount-len(s.Runs)
	return s
}

// Members returns the sessions of a run, as far as they were kept.
func (s *Summary) Members(run *Run) []Session {
	index := func(number int) int {
		i, _ := slices.BinarySearchFunc(s.List, number, func(s Session, number int) int { return s.Number - number })
		return i
	}
	return s.List[index(run.First.Number):index(run.First.Number+run.Count)]
}

// Unfolded returns a run for each session, but leaves folded the runs whose
// sessions were not all kept.
func (s *Summary) Unfolded() (runs []Run) {
	for _, run := range s.Runs {
		members := s.Members(&run)
		if len(members) < run.Count {
			runs = append(runs, run)
			continue
		}
		for _, member := range members {
			single := Run{First: member, Loop: run.Loop, Shortest: member.Duration, Longest: member.Duration, Least: member.Reached}
			single.extend(&member)
			runs = append(runs, single)
		}
	}
	return runs
}
