// Package story tells what happened in a trace, in one pass. A teller for each
// subject writes entries into a book, and leaves clues to why a session ends. The
// sessions say how long each ran and how far its start-up got.
package story

import (
	"math"
	"strconv"
	"time"

	"github.com/tracecheck/tracecheck/capture"
)

// MaxListed is the number of sessions, and of runs, that a summary holds: the
// first ones and the very last.
const MaxListed = 1000

// Summary is the sessions of one card slot.
type Summary struct {
	Count int       `json:"count"`
	List  []Session `json:"list"`
	// Runs fold neighbouring sessions that ended alike.
	Runs            []Streak       `json:"runs"`
	OmittedSessions int            `json:"omitted_sessions,omitempty"`
	OmittedRuns     int            `json:"omitted_runs,omitempty"`
	ResponseTimes   []ResponseTime `json:"response_times,omitempty"`
}

// Session is the traffic from a reset, a restart or the start of the trace to the
// next one, or until power is removed.
type Session struct {
	Number    int              `json:"number"`
	Frame     capture.Position `json:"frame"`
	LastFrame capture.Position `json:"last_frame"`
	// FromReset is false for a session that was under way when the trace began.
	FromReset bool `json:"from_reset"`
	// ToReset is false for a session that lasted until the trace ended.
	ToReset bool  `json:"to_reset"`
	EndedBy Ender `json:"ended_by"`
	// Start counts from the first time in the trace. Quiet is the pause between
	// the last exchange and the reset.
	Start     Seconds    `json:"start_s,omitzero"`
	Duration  Seconds    `json:"duration_s,omitzero"`
	Quiet     Seconds    `json:"quiet_s,omitzero"`
	Exchanges int        `json:"exchanges"`
	Reached   Stage      `json:"reached"`
	Cause     Cause      `json:"cause"`
	Last      []Exchange `json:"last_exchanges"`
	// Resumed: the terminal went on from an earlier start-up, did little and fell idle.
	Resumed bool `json:"resumed,omitempty"`
	// ByPhone: the terminal sent its toolkit profile or polled, which a tool seldom does.
	ByPhone bool `json:"-"`
}

// Ender is what ended a session.
type Ender string

// The ways a session ends.
const (
	ByReset Ender = "reset"
	// ByRestart: the terminal began its start-up anew, and the log shows no reset.
	ByRestart    Ender = "restart"
	ByPowerOff   Ender = "power-off"
	ByEndOfTrace Ender = "end-of-trace"
)

// Exchange is one of the last exchanges of a session.
type Exchange struct {
	Frame   capture.Position `json:"frame"`
	Command string           `json:"command"`
	File    string           `json:"file,omitempty"`
	SW      string           `json:"sw"`
	Status  string           `json:"status"`
}

// Streak is a stretch of sessions with the same cause, or with two in turn. JSON calls it a run.
type Streak struct {
	// First stands for them all, except for the OtherCount sessions that ended like Other.
	First      Session          `json:"first"`
	Other      *Session         `json:"other,omitempty"`
	OtherCount int              `json:"other_count,omitempty"`
	Count      int              `json:"count"`
	Resets     int              `json:"resets"` // the sessions that ended in one
	Exchanges  int              `json:"exchanges"`
	LastFrame  capture.Position `json:"last_frame"`
	// Resumed counts the sessions that went on from an earlier start-up.
	Resumed int `json:"resumed,omitempty"`
	// Loop marks a run of sessions that were each cut short.
	Loop     bool    `json:"loop"`
	Shortest Seconds `json:"shortest_s,omitzero"`
	Longest  Seconds `json:"longest_s,omitzero"`
	// Least and Furthest are how far start-up got.
	Least    Stage `json:"least_reached"`
	Furthest Stage `json:"furthest_reached"`
}

// ResponseTime is how long the card took over one kind of command.
type ResponseTime struct {
	Command      string           `json:"command"`
	Count        int              `json:"count"`
	Mean         Seconds          `json:"mean_s"`
	Longest      Seconds          `json:"longest_s"`
	LongestFrame capture.Position `json:"longest_frame"`
}

// Seconds is a span of time. It is 0 where the input has no times.
type Seconds time.Duration

const second = Seconds(time.Second)

// MarshalJSON writes a number of seconds.
func (s Seconds) MarshalJSON() ([]byte, error) {
	return strconv.AppendFloat(nil, math.Round(time.Duration(s).Seconds()*1e6)/1e6, 'f', -1, 64), nil
}

func (s Seconds) String() string {
	switch d := time.Duration(s); {
	case d < 10*time.Millisecond:
		return strconv.FormatFloat(d.Seconds()*1e3, 'f', 1, 64) + " ms"
	case d < time.Second:
		return strconv.FormatFloat(d.Seconds()*1e3, 'f', 0, 64) + " ms"
	case d < 2*time.Minute:
		return strconv.FormatFloat(d.Seconds(), 'f', 1, 64) + " s"
	case d < 2*time.Hour:
		return strconv.FormatFloat(d.Minutes(), 'f', 1, 64) + " min"
	default:
		return strconv.FormatFloat(d.Hours(), 'f', 1, 64) + " h"
	}
}
