package card

import (
	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/payload/gp"
)

// longestStartUp is how many exchanges a terminal may need from the MF to its TERMINAL PROFILE.
const longestStartUp = 100

// longestWindDown is how many exchanges a terminal may need before a restart that is due.
// If it goes on for longer, the restart was lost or never came.
const longestWindDown = 20

const iccidID fcp.FID = 0x2FE2

// startUp watches for a terminal that starts anew, for the logs that show no
// reset. It goes to the MF, reads the files there, and introduces itself with
// TERMINAL CAPABILITY or TERMINAL PROFILE, though it had done so before.
type startUp struct {
	// running: the terminal has introduced itself in this session.
	running bool
	// due: a REFRESH or a profile switch has asked for a restart.
	due bool
	// overdue counts the exchanges since.
	overdue int
	// visit is the latest stay in the MF, which may prove to be a start-up.
	visit visit
}

type visit struct {
	began capture.Position
	age   int // in exchanges; 0 if there is no visit
	// ended: the terminal has gone on to other work. identified: it has named EF.ICCID.
	ended, identified bool
	// paused: it has polled or asked another application, which it may do at any time.
	paused bool
}

// mayBeStartUp allows for the terminals that select their application before they send the profile.
func (v *visit) mayBeStartUp() bool {
	return v.age > 0 && v.age <= longestStartUp && (!v.ended || v.identified)
}

// Running reports that the terminal is known to be past its start-up.
func (c *Card) Running() bool { return c.startUp.running }

// RestartDue reports that a REFRESH or a profile switch has just ended the session, and the next has not begun.
func (c *Card) RestartDue() bool { return c.startUp.due && c.startUp.overdue <= longestWindDown }

func (c *Card) recogniseRestart(s *Step) {
	u := &c.startUp
	u.visit.follow(s)
	if u.overdue++; !u.due {
		u.overdue = 0
	}
	switch s.Command {
	case decode.TerminalCapability, decode.TerminalProfile:
		// For a REFRESH that is still to be answered, the terminal reads much the same without a reset.
		refreshing := c.Toolkit.effect != changesContents && s.Command == decode.TerminalProfile
		if u.visit.mayBeStartUp() && (u.due || u.running && !refreshing) {
			c.restart(s, u.visit.began)
		} else if u.due {
			c.restart(s, s.Frame)
		}
	default:
		if answersWithATR(s) {
			c.restart(s, s.Frame)
			c.showEmbedded(s.Origin)
		}
	}
}

// followStartUp notes the commands that belong to a running session.
func (c *Card) followStartUp(s *Step) {
	// A log that shows no start, and opens with other work than a start-up, begins in mid-session.
	if c.SessionStart == 0 && !c.LastReset.known && s.Scope != GSM && s.Command != decode.Select {
		c.startUp.running = c.startUp.running || c.startUp.visit.age == 0 || s.Command == decode.Authenticate
	}
	switch s.Command {
	case decode.TerminalProfile, decode.Fetch, decode.TerminalResponse, decode.Envelope:
		c.startUp.running = c.startUp.running || s.Result != Refused
		c.startUp.visit = visit{}
	case decode.Authenticate:
		c.startUp.visit = visit{}
	}
}

func (v *visit) follow(s *Step) {
	if v.age > 0 {
		v.age++
	}
	var target fcp.FID
	if s.Command == decode.Select && apdu.Method(s.P1) != apdu.ByAID && len(s.Data) >= 2 {
		target = fcp.ReadFID(s.Data[len(s.Data)-2:])
	}
	switch {
	case s.Command == decode.GetStatus || !s.isForProfile():
		v.paused = true
	case s.Channel != 0:
		v.ended = true
	case target == fcp.MF || target>>8 == masterEF || s.Command == decode.TerminalCapability:
		if !v.mayBeStartUp() || (v.ended || v.paused) && (target == iccidID || !v.identified) {
			*v = visit{began: s.Frame, age: 1}
		}
		v.identified = v.identified || target == iccidID
	case s.Command != decode.ReadBinary && s.Command != decode.ReadRecord && s.Command != decode.TerminalProfile:
		v.ended = true
	}
}

// answersWithATR reports the private STORE DATA with which some phones restart one profile of an eUICC.
func answersWithATR(s *Step) bool {
	const restartTag, directConvention, shortestATR = 0xE0, 0x3B, 6
	if !gp.IsStoreData(s.Header) || s.P2 != 0 || len(s.Data) == 0 || s.Data[0] != restartTag || !s.Whole() {
		return false
	}
	for rest := s.Response; len(rest) >= shortestATR; rest = rest[1:] {
		if rest[0] != directConvention {
			continue
		}
		if answer, err := atr.Parse(rest); err == nil && answer.Offers(atr.Global) && answer.ChecksumOK() {
			return true
		}
	}
	return false
}

// restart forgets what was known before a start-up began. Unlike a reset it
// teaches nothing, since no frame proves it.
func (c *Card) restart(s *Step, began capture.Position) {
	s.RestartedAt = began
	channels, identified, origin := c.Channels, c.startUp.visit.identified, Origin{Frame: began, Since: began}
	c.loseTrack(s.Origin)
	for i := range channels {
		if ch := &channels[i]; ch.Directory.known && ch.Directory.Since >= began {
			c.Channels[i].Directory, c.Channels[i].EF, c.Channels[i].speaks = ch.Directory, ch.EF, ch.speaks
		}
		if ch := &channels[i]; ch.Application.known && ch.Application.Since >= began {
			c.Channels[i].Application, c.Channels[i].speaks = ch.Application, ch.speaks
		}
	}
	if !identified {
		c.ResetSinceICCID.confirm(true, origin)
	}
	c.changesAtReset = false
	c.startSession(began)
}

func (c *Card) startSession(frame capture.Position) {
	c.SessionStart, c.startUp = frame, startUp{}
	if c.switching {
		c.ProfileStart, c.switching = frame, false
	}
}
