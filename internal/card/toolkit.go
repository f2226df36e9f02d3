package card

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/tlv"
)

// proactivePending is SW1 of a card that has a proactive command to be fetched.
const proactivePending = 0x91

// Toolkit is the state of the proactive session (TS 102 221 clause 7.4.2).
type Toolkit struct {
	// Announced is the first 91xx that no FETCH has followed yet, and Polls the
	// number of STATUS commands that have drawn it again since.
	Announced Fact[bool]
	Polls     int
	// reconfigures: the proactive command in progress may change the card's configuration.
	reconfigures bool
}

// followToolkit forgets what the card's applets may have changed while they ran.
func (c *Card) followToolkit(s *Step) {
	t := &c.Toolkit
	switch s.Command {
	case decode.Fetch:
		t.Announced.forget()
		t.reconfigures = mayReconfigure(s.Response)
		c.changesAtReset = c.changesAtReset || t.reconfigures
		c.appletsRan(s.Origin, t.reconfigures)
	case decode.TerminalResponse:
		c.appletsRan(s.Origin, t.reconfigures)
		t.reconfigures = false
	case decode.TerminalProfile:
		c.appletsRan(s.Origin, false)
	case decode.Envelope:
		c.appletsRan(s.Origin, true)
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

// mayReconfigure reports a REFRESH, a RECEIVE DATA that may bring in a remote
// script, or a proactive command that cannot be read (TS 102 223 clause 9.4).
func mayReconfigure(proactive []byte) bool {
	const refresh, receiveData = 0x01, 0x42
	command, _, err := tlv.Read(proactive)
	// The command details come first: tag, length, number, type, qualifier.
	if details := command.Value; err == nil && len(details) >= 5 && details[0]&0x7F == 0x01 {
		return details[3] == refresh || details[3] == receiveData
	}
	return true
}
