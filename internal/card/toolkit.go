package card

import (
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
)

// proactivePending is SW1 of a card that has a proactive command to be fetched.
const proactivePending = 0x91

// eventDownload is the tag of the ENVELOPE that reports an event.
const eventDownload = 0xD6

// Toolkit is the state of the proactive session (TS 102 221 clause 7.4.2).
type Toolkit struct {
	// Announced is the first 91xx that no FETCH has followed yet, and Polls the
	// number of STATUS commands that have drawn it again since.
	Announced Fact[bool]
	Polls     int
	// LastStatus is the latest STATUS, which may set off an applet.
	LastStatus capture.Position
	// effect is that of the proactive command in progress.
	effect effect
}

// effect is the most that a proactive command may do to the card.
type effect uint8

const (
	changesContents effect = iota
	changesConfiguration
	// resets: the terminal is to reset the card.
	resets
	// restarts: as after a reset, but without one (TS 102 223 clause 6.4.7).
	restarts
)

// followToolkit forgets what the card's applets may have changed while they ran.
func (c *Card) followToolkit(s *Step) {
	t := &c.Toolkit
	switch s.Command {
	case decode.Fetch:
		t.Announced.forget()
		t.effect = effectOf(s.Response)
		c.changesAtReset = c.changesAtReset || t.effect != changesContents
		c.startUp.due = c.startUp.due || t.effect == resets
		c.appletsRan(s.Origin, t.effect != changesContents)
	case decode.TerminalResponse:
		c.appletsRan(s.Origin, t.effect != changesContents)
		if t.effect == restarts {
			c.loseTrack(s.Origin)
		}
		// A REFRESH that resets the card is answered only if the terminal declines.
		c.startUp.due = c.startUp.due && t.effect != resets
		t.effect = changesContents
	case decode.GetStatus:
		t.LastStatus = s.Frame
	case decode.TerminalProfile:
		c.appletsRan(s.Origin, false)
	case decode.Envelope:
		if len(s.Data) > 0 && s.Data[0] == eventDownload {
			c.AppletsRan.set(true, s.Origin)
			c.forgetContentsOf(func(file *File) bool { return !holdsCallsOrMessages(file) })
		} else {
			c.appletsRan(s.Origin, !isPlainEvent(s.Data))
		}
	}
	switch pending := s.Status.SW1() == proactivePending; {
	case s.Scope == Foreign:
	case pending && !t.Announced.known:
		t.Announced.set(true, s.Origin)
		t.Polls = 0
	case pending && s.Command == decode.GetStatus:
		t.Polls++
	}
}

func (c *Card) appletsRan(origin Origin, reconfigures bool) {
	c.AppletsRan.set(true, origin)
	if reconfigures {
		c.reconfigure(origin)
		return
	}
	c.forgetContents()
	c.forgetCyclicPointers(nil)
}

// holdsCallsOrMessages reports the user's own records. An applet that hears of a new
// location may rewrite the subscription, but has no cause to touch these.
func holdsCallsOrMessages(file *File) bool {
	return file.Spec != nil && (file.Spec.Structure == fcp.Cyclic ||
		slices.Contains([]string{"EF.SMS", "EF.SMSR", "EF.ADN", "EF.FDN", "EF.CCP1", "EF.CCP2"}, file.Spec.Name))
}

// isPlainEvent reports an ENVELOPE that tells applets of something at the terminal.
// Any other may carry a remote script (tags of TS 101 220 clause 7.2).
func isPlainEvent(envelope []byte) bool {
	const menuSelection, callControl, smsControl, timerExpiration, location = 0xD3, 0xD4, 0xD5, 0xD7, 0xDD
	return len(envelope) > 0 &&
		slices.Contains([]byte{menuSelection, callControl, smsControl, timerExpiration, location}, envelope[0])
}

// effectOf fears the worst of a proactive command that cannot be read. RECEIVE
// DATA may bring in a remote script (TS 102 223 clause 9.4).
func effectOf(proactive []byte) effect {
	const refresh, receiveData = 0x01, 0x42
	const uiccReset, applicationReset, sessionReset, profileStateChange = 0x04, 0x05, 0x06, 0x09
	command, _, err := tlv.Read(proactive)
	// The command details come first: tag, length, number, type, qualifier.
	switch details := command.Value; {
	case err != nil || len(details) < 5 || details[0]&0x7F != 0x01:
		return restarts
	case details[3] == refresh && (details[4] == applicationReset || details[4] == sessionReset || details[4] == profileStateChange):
		return restarts
	case details[3] == refresh && details[4] == uiccReset:
		return resets
	case details[3] == refresh || details[3] == receiveData:
		return changesConfiguration
	}
	return changesContents
}
