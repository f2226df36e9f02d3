package card

import "github.com/tracecheck/tracecheck/internal/payload/es10"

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
