package card

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
)

// Suspension is the state that SUSPEND UICC saves (TS 102 221 clause 11.1.22).
type Suspension struct {
	// Saved is false once a command has discarded the state.
	Saved Fact[bool]
	// Token is nil if the trace does not show it.
	Token []byte
}

// suspendedState is what the latest suspension saved. It holds while Suspension.Saved does.
type suspendedState struct {
	channels [decode.Channels]Channel
	pins     []PIN
}

// follow discards the saved state on any command but the few that may come
// between the ATR and the resumption.
func (u *Suspension) follow(s *Step) {
	switch s.Command {
	case decode.ReadBinary, decode.ReadRecord, decode.TerminalCapability, decode.SuspendUICC, decode.GetResponse:
	case decode.Select:
		if apdu.Method(s.P1) != apdu.ByAID {
			return
		}
		fallthrough
	default:
		if u.Saved.Is(true) {
			*u = Suspension{}
			if s.Result == Done {
				u.Saved.set(false, s.Origin)
			}
		}
	}
}

func (c *Card) finishSuspend(s *Step) {
	const durationSize, tokenSize = 2, 8
	saved := c.Suspension
	c.Suspension = Suspension{}
	switch {
	case s.Result == Refused:
	case s.P1 == apdu.Suspend && s.Result == Done:
		c.Suspension.Saved.set(true, s.Origin)
		c.suspended.channels, c.suspended.pins = c.Channels, c.suspended.pins[:0]
		for _, pin := range c.pins.known {
			c.suspended.pins = append(c.suspended.pins, *pin)
		}
		if len(s.Response) == durationSize+tokenSize {
			c.Suspension.Token = bytes.Clone(s.Response[durationSize:])
		}
	case s.Result == Done && saved.Saved.Is(true) && bytes.Equal(s.Data, saved.Token):
		c.resume()
		c.Suspension.Saved.set(false, s.Origin)
	default:
		c.loseTrack(s.Origin)
	}
}

func (c *Card) resume() {
	c.Channels, c.channelsUsed = c.suspended.channels, decode.Channels-1
	for i := range c.Channels {
		c.Channels[i].Transfer = Transfer{}
	}
	c.GSMSession.forget()
	c.pins.forgetAll()
	for _, saved := range c.suspended.pins {
		pin := c.pins.take()
		*pin, c.pins.known = saved, append(c.pins.known, pin)
	}
}
