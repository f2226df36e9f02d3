package story

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/internal/plural"
)

// Title says which sessions a run holds.
func (r *Streak) Title() string {
	first, frames := &r.First, fmt.Sprintf("frames %d to %d", r.First.Frame, r.LastFrame)
	switch {
	case r.Count == 1:
		return fmt.Sprintf("Session %d, %s", first.Number, frames)
	case r.Loop:
		return fmt.Sprintf("Reset loop: sessions %d to %d, %s", first.Number, first.Number+r.Count-1, frames)
	}
	return fmt.Sprintf("Sessions %d to %d, %s", first.Number, first.Number+r.Count-1, frames)
}

// Progress says how long the sessions ran and how far start-up got.
func (r *Streak) Progress() string {
	var parts []string
	switch shortest, longest := r.Shortest.String(), r.Longest.String(); {
	case r.Longest == 0:
	case r.Count == 1:
		parts = append(parts, longest)
	case shortest == longest:
		parts = append(parts, longest+" each")
	default:
		parts = append(parts, shortest+" to "+longest+" each")
	}
	exchanges := plural.Count(r.Exchanges, "exchange")
	if r.Count > 1 {
		exchanges += " in all"
	}
	text := strings.Join(append(parts, exchanges), ", ") + "; reached: " + r.Least.String()
	if r.Least != r.Furthest {
		text += ", at best " + r.Furthest.String()
	}
	return text
}

// SavesPower reports a run in which the terminal woke an idle card for each piece of work.
func (r *Streak) SavesPower() bool { return r.Resumed > 1 && r.Resumed >= r.Count-1 && !r.Loop }

// End says how the sessions ended, and leaves out why.
func (r *Streak) End() string {
	switch {
	case r.Count == 1:
		return r.First.end()
	case r.First.EndedBy == ByPowerOff && r.Other == nil:
		return plural.Count(r.Resets, "power-off")
	}
	return plural.Count(r.Resets, "reset")
}

// Ending says how the sessions ended and why.
func (r *Streak) Ending() string {
	if r.Count == 1 {
		return r.First.Ending()
	}
	resets := r.End()
	if r.SavesPower() {
		return resets + " of the idle card; the terminal went on without a new start-up, as modems do that save power"
	}
	if r.Other == nil {
		return resets + "; " + r.First.Cause.repeated()
	}
	return fmt.Sprintf("%s; in %s %s; in %d %s", resets,
		plural.Count(r.Count-r.OtherCount, "session"), r.First.Cause.repeated(), r.OtherCount, r.Other.Cause.repeated())
}

func (c Cause) repeated() string {
	if c.Frame == 0 {
		return c.Text
	}
	return fmt.Sprintf("%s, first at frame %d", c.Text, c.Frame)
}

// Telling is the session that says most about how those of the run ended.
func (r *Streak) Telling() *Session {
	if r.Other != nil && !r.First.Cause.Troubled() {
		return r.Other
	}
	return &r.First
}

// Troubled reports a cause other than an orderly end.
func (c Cause) Troubled() bool {
	return c.Kind != NoCause && c.Kind != Orderly && c.Kind != PowerRemoved
}

func (e Ender) deed() string {
	if e == ByPowerOff {
		return "the terminal removed its power"
	}
	return "the terminal restarted it"
}

func (e Ender) noun() string {
	switch e {
	case ByRestart:
		return "restart without an ATR"
	case ByPowerOff:
		return "power off"
	case ByEndOfTrace:
		return "the trace ends"
	}
	return "reset"
}

// Ending says how the session ended and why.
func (s *Session) Ending() string {
	text := s.Cause.Text
	if s.Cause.Frame != 0 {
		text += fmt.Sprintf(", frame %d", s.Cause.Frame)
	}
	switch {
	case !s.ToReset && s.Cause.Kind == NoCause, s.Cause.Kind == PowerRemoved:
		return text
	case !s.ToReset:
		return s.end() + " after " + text
	}
	return s.end() + "; " + text
}

func (s *Session) end() string {
	if s.ToReset && s.Quiet > 0 {
		return fmt.Sprintf("%s after %s of silence", s.EndedBy.noun(), s.Quiet)
	}
	return s.EndedBy.noun()
}

func (x Exchange) String() string {
	name := x.File[strings.LastIndexByte(x.File, '/')+1:]
	if x.SW == "9000" {
		x.SW = ""
	}
	return strings.TrimSpace(x.Command+" "+name) + ": " + strings.TrimSpace(x.SW+" "+x.Status)
}

func (r ResponseTime) String() string {
	return fmt.Sprintf("%s: mean %s, longest %s (frame %d)", r.Command, r.Mean, r.Longest, r.LongestFrame)
}

// Final is the session's last exchange, or "" if it has none.
func (s Session) Final() string {
	if len(s.Last) == 0 {
		return ""
	}
	return s.Last[len(s.Last)-1].String()
}
