package testcard

// P1 of MANAGE CHANNEL.
const (
	openChannelP1  = 0x00
	closeChannelP1 = 0x80
)

// basicChannels can be named by the first form of the class byte.
const basicChannels = 4

type channel struct {
	open        bool
	application *application
	directory   *file
	ef          *file
	record      int // 0 while the pointer is not set
	transfer    transfer
	// environment is shared with the channels that inherited it.
	environment *environment
}

// freshChannel is the state after the ATR.
func (c *Card) freshChannel() channel {
	return channel{open: true, directory: c.mf, environment: new(c.environmentOf(nil))}
}

// setEF changes the current EF, which resets both pointers.
func (ch *channel) setEF(ef *file) {
	ch.abortTransfer()
	ch.ef, ch.record = ef, 0
}

func (ch *channel) moveTo(f *file) {
	if f.isDirectory() {
		ch.directory = f
		ch.setEF(nil)
		return
	}
	ch.directory = f.parent
	ch.setEF(f)
}

// others calls visit for every other open channel.
func (c *Card) others(ch *channel, visit func(*channel)) {
	for i := range c.channels[:c.Channels] {
		if other := &c.channels[i]; other.open && other != ch {
			visit(other)
		}
	}
}

// heldElsewhere reports whether f, or the directory that selecting it would
// make current, is not shareable and current on another channel (clause 8.8).
func (c *Card) heldElsewhere(ch *channel, f *file) (held bool) {
	dir := either(f.isDirectory(), f, f.parent)
	c.others(ch, func(other *channel) {
		held = held || f.exclusive && other.ef == f || dir.exclusive && other.directory == dir
	})
	return held && !c.has(NonShareableFileShared)
}

func (c *Card) manageChannel(ch *channel, a *APDU) Response {
	switch {
	case c.Channels == 1:
		return refuse(c.statuses.noChannels)
	case len(a.Data) > 0:
		return refuse(swWrongLength)
	case a.P1 == openChannelP1 && a.P2 == 0:
		return c.openChannel(ch, a)
	case a.P1 == closeChannelP1 && a.P2 == 0 && c.has(BasicChannelCloses):
		return done(nil)
	case a.P1 != closeChannelP1 || a.P2 == 0 || int(a.P2) >= c.Channels || !c.channels[a.P2].open:
		return refuse(c.statuses.parameters)
	}
	closing := &c.channels[a.P2]
	c.endSession(closing)
	closing.setEF(nil)
	*closing = channel{}
	return done(nil)
}

func (c *Card) openChannel(from *channel, a *APDU) Response {
	inherits := from != &c.channels[0]
	number := c.freeChannel()
	switch {
	case a.Le == 0:
		return refuse(swWrongLength)
	case number == 0:
		return refuse(swUnsupported)
	case inherits && from.directory.exclusive && !c.has(OpensFromNonShareable):
		return refuse(swConditionsOfUse)
	case a.overasks(1):
		return refuse(swCorrectLength.with(1))
	}
	opened := c.freshChannel()
	if inherits && !c.has(ChannelInheritsNothing) || c.has(ChannelInheritsFromBasic) {
		opened.application, opened.directory, opened.environment = from.application, from.directory, from.environment
	}
	c.channels[number] = opened
	return done([]byte{byte(number)})
}

// freeChannel returns the lowest unused number, or 0.
func (c *Card) freeChannel() int {
	for n := 1; n < either(c.extendedChannels, c.Channels, min(c.Channels, basicChannels)); n++ {
		if !c.channels[n].open || c.has(OpenChannelAssignedAgain) {
			return n
		}
	}
	return 0
}

func (c *Card) terminalCapability(_ *channel, a *APDU) Response {
	switch {
	case a.P1 != 0 || a.P2 != 0:
		return refuse(c.statuses.parameters)
	case len(a.Data) == 0:
		return refuse(swWrongLength)
	case find(a.Data, 0xA9) == nil:
		return refuse(swWrongData)
	}
	c.extendedChannels = c.extendedChannels || find(a.Data, 0xA9, 0x81) != nil
	return done(nil)
}
