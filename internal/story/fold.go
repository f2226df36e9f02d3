package story

// fold is a run that may still grow. It has one cause, or two that take turns,
// as when a terminal tries each voltage class before it fails again.
type fold struct {
	run          Streak
	first, other ended
	looping      bool
}

// resembles keeps a session that ran well apart from a loop beside it.
func (e *ended) resembles(other *ended) bool {
	return e.short() == other.short() && (e.Reached >= IMSIRead) == (other.Reached >= IMSIRead)
}

func (e *ended) like(other *ended) bool { return e.clue.sameCause(&other.clue) && e.resembles(other) }

// takes lets the session in which the trace ends join only what has repeated already.
func (f *fold) takes(e *ended) bool {
	return (e.ToReset || f.run.Count > 1) && (f.first.like(e) || f.other.like(e))
}

// alternatesWith reports that this fold's cause is back after a brief turn of the next one's.
func (f *fold) alternatesWith(next *fold, e *ended) bool {
	const brief = 2
	return e.ToReset && e.short() && f.first.like(e) && f.first.resembles(&next.first) &&
		f.run.OtherCount == 0 && next.run.Count <= brief
}

func (f *fold) merge(next *fold) {
	r, n := &f.run, &next.run
	f.other, r.OtherCount = next.first, n.Count
	r.Count, r.Resets, r.Exchanges = r.Count+n.Count, r.Resets+n.Resets, r.Exchanges+n.Exchanges
	r.Resumed += n.Resumed
	r.Shortest, r.Longest = min(r.Shortest, n.Shortest), max(r.Longest, n.Longest)
	r.Least, r.Furthest = min(r.Least, n.Least), max(r.Furthest, n.Furthest)
}

func (f *fold) add(e *ended) {
	if f.run.extend(&e.Session); f.other.like(e) {
		f.run.OtherCount++
	}
	f.looping = f.looping || e.looping
}

// streakOf returns a run for the session to extend.
func streakOf(s *Session) Streak {
	return Streak{Shortest: s.Duration, Longest: s.Duration, Least: s.Reached}
}

func (r *Streak) extend(s *Session) {
	r.Count++
	r.Exchanges += s.Exchanges
	r.LastFrame, r.Furthest = s.LastFrame, max(r.Furthest, s.Reached)
	if s.Resumed {
		r.Resumed++
	}
	if s.ToReset { // else it was the recording that stopped
		r.Resets++
		r.Shortest, r.Longest, r.Least = min(r.Shortest, s.Duration), max(r.Longest, s.Duration), min(r.Least, s.Reached)
	}
}

func (f *fold) written() Streak {
	run := f.run
	run.First = f.first.written()
	run.Loop = run.Resets >= minLoopResets && f.looping
	if run.OtherCount > 0 {
		run.Other = new(f.other.written())
	}
	return run
}
