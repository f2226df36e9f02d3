package card

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/payload/es10"
)

// isForProfile leaves out the management of channels, and the applications that are not of 3GPP.
func (s *Step) isForProfile() bool {
	if s.Command == decode.Select && apdu.Method(s.P1) == apdu.ByAID {
		return Is3GPP(s.Data)
	}
	return s.Scope != Foreign && s.Command != decode.ManageChannel
}

// recogniseOtherProfile is for the phones that reach a profile of an eUICC on channel 4
// and above, while the channels below show another one or none.
func (c *Card) recogniseOtherProfile(s *Step) {
	const firstHigh = 4
	high := s.Channel >= firstHigh
	if high == c.onHighChannel || !s.isForProfile() {
		return
	}
	if c.onHighChannel = high; c.Embedded {
		c.reconfigure(s.Origin)
		c.pins.forgetAll()
		c.LastActive.forget()
	}
}

// followES10 follows a block of a call to an eUICC's profile manager (SGP.22 clause 5.7),
// and reports whether it is known to leave the enabled profile as it is.
func (c *Card) followES10(s *Step) (harmless bool) {
	switch call, application := c.call, s.State.Application.value; {
	case es10.MaySwitchProfile(s.Exchange) && !call.Failed():
		c.loseTrack(s.Origin)
		// The new profile takes over at once, or with the next start.
		c.ProfileStart, c.switching, c.switched, c.startUp.due = s.Frame, true, true, true
	case call == nil || application != nil && application.Name() != profileManager:
		return false
	case call.Masked:
		c.loseTrack(s.Origin) // it may have been a switch
	default:
		harmless = true
	}
	c.showEmbedded(s.Origin)
	return harmless
}

func (c *Card) showEmbedded(origin Origin) { c.Embedded, c.embeddedAt = true, origin.Frame }
