package story

import "slices"

// history holds the sessions that have ended.
type history struct {
	count, runCount int
	list            []Session
	runs            []Streak
	// The latest session and runs are kept apart, so that they survive the limit.
	latest            ended
	previous, current fold
}

func (h *history) clone() *history {
	c := *h
	c.list, c.runs = slices.Clone(h.list), slices.Clone(h.runs)
	return &c
}

func (h *history) add(e *ended) {
	e.Number = h.count + 1
	if h.count > 0 && len(h.list) < MaxListed-1 {
		h.list = append(h.list, h.latest.written())
	}
	switch {
	case h.current.takes(e):
	case h.previous.alternatesWith(&h.current, e):
		h.previous.merge(&h.current)
		h.previous, h.current = fold{}, h.previous
		h.runCount--
	default:
		h.retirePrevious()
		h.previous, h.current = h.current, fold{first: *e, run: streakOf(&e.Session)}
		h.runCount++
	}
	h.current.add(e)
	h.latest = *e
	h.count++
}

func (h *history) retirePrevious() {
	if h.previous.run.Count > 0 && len(h.runs) < MaxListed-1 {
		h.runs = append(h.runs, h.previous.written())
	}
}

func (h *history) summary() Summary {
	if h.count == 0 {
		return Summary{List: []Session{}, Runs: []Streak{}}
	}
	h.retirePrevious()
	s := Summary{Count: h.count, List: append(h.list, h.latest.written()), Runs: append(h.runs, h.current.written())}
	s.OmittedSessions, s.OmittedRuns = h.count-len(s.List), h.runCount-len(s.Runs)
	return s
}

// Members returns the sessions of a run, as far as they were kept.
func (s *Summary) Members(run *Streak) []Session {
	index := func(number int) int {
		i, _ := slices.BinarySearchFunc(s.List, number, func(s Session, number int) int { return s.Number - number })
		return i
	}
	return s.List[index(run.First.Number):index(run.First.Number+run.Count)]
}

// Unfolded returns a run for each session, but leaves folded the runs whose
// sessions were not all kept.
func (s *Summary) Unfolded() (runs []Streak) {
	for _, run := range s.Runs {
		members := s.Members(&run)
		if len(members) < run.Count {
			runs = append(runs, run)
			continue
		}
		for _, member := range members {
			single := streakOf(&member)
			single.First, single.Loop = member, run.Loop
			single.extend(&member)
			runs = append(runs, single)
		}
	}
	return runs
}
