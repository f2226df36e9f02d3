package card

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// Unset is the value of a record pointer that points nowhere.
const Unset = 0

// Channel is the state of one logical channel.
type Channel struct {
	Open Fact[bool]
	// Application and EF are known to be nil when there is none.
	Application, Directory, EF Fact[*File]
	Pointer                    Fact[int]
	Transfer                   Transfer

	speaks Scope // as far as the trace shows; 0 if it does not
	// environmentFollowsPINs: the security environment was set in view, and no other channel has
	// enabled or disabled a PIN since, which need not reach this one (TS 102 221 clause 9.3.2).
	environmentFollowsPINs bool
}

// start puts a channel in the state that follows an ATR (TS 102 221 clause 8.4.0).
func (ch *Channel) start(mf *File, origin Origin) {
	ch.Open.set(true, origin)
	ch.Application.set(nil, origin)
	ch.speaks = UICC
	ch.enter(mf, origin)
}

func (ch *Channel) close(origin Origin) {
	*ch = Channel{Open: learned(false, origin), Transfer: Transfer{Data: ch.Transfer.Data[:0]}}
}

func (ch *Channel) enter(directory *File, origin Origin) {
	ch.Directory.set(directory, origin)
	ch.EF.set(nil, origin)
	ch.forgetPosition()
}

func (ch *Channel) selectEF(file *File, origin Origin) {
	if file.Parent == nil {
		ch.Directory.forget()
	} else {
		ch.Directory.confirm(file.Parent, origin)
	}
	ch.EF.set(file, origin)
	ch.Pointer.set(Unset, origin)
	ch.Transfer.reset(NoTransfer, origin)
}

func (ch *Channel) forgetPosition() {
	ch.Pointer.forget()
	ch.Transfer.reset(UnknownTransfer, Origin{})
}

func (ch *Channel) forgetEF() {
	ch.EF.forget()
	ch.forgetPosition()
}

func (ch *Channel) forgetDirectory() {
	ch.Directory.forget()
	ch.forgetEF()
}

func (ch *Channel) forgetSelection() {
	ch.Application.forget()
	ch.environmentFollowsPINs = false
	ch.forgetDirectory()
}

// CurrentFile returns the current EF, or else the current directory, or nil.
func (ch *Channel) CurrentFile() *File {
	if ch.EF.Is(nil) {
		return ch.Directory.value
	}
	return ch.EF.value
}

// active returns the channels that may be open.
func (c *Card) active() []Channel { return c.Channels[:c.channelsUsed+1] }

// CurrentElsewhere returns another channel on which the file is current, or nil.
func (s *Step) CurrentElsewhere(file *File) *Channel {
	channels := s.Card.active()
	for i := range channels {
		if other := &channels[i]; other != s.State && file != nil && other.CurrentFile() == file {
			return other
		}
	}
	return nil
}

// OthersUsedSince reports whether another channel has carried a command since origin.
func (s *Step) OthersUsedSince(origin Origin) bool {
	for channel, frame := range s.Card.lastUsed[:s.Card.channelsUsed+1] {
		if frame > origin.Frame && decode.Channel(channel) != s.Channel {
			return true
		}
	}
	return false
}

// ActiveUSIM returns the activation of a USIM that is active on some channel, or nil.
func (c *Card) ActiveUSIM() *Fact[*File] {
	channels := c.active()
	for i := range channels {
		if application := &channels[i].Application; application.value.Is(spec.USIM) {
			return application
		}
	}
	return nil
}

// forgetCyclicPointers spares one channel. Whether a pointer follows its record
// when a cyclic EF rotates is not specified (TS 102 221 clause 8.7).
func (c *Card) forgetCyclicPointers(spared *Channel) {
	channels := c.active()
	for i := range channels {
		if ch := &channels[i]; ch != spared && ch.EF.value != nil && ch.EF.value.Structure() != fcp.LinearFixed {
			ch.Pointer.forget()
		}
	}
}

// doubtEnvironments spares the channel on which a PIN was enabled or disabled.
func (c *Card) doubtEnvironments(spared *Channel) {
	channels := c.active()
	for i := range channels {
		if ch := &channels[i]; ch != spared {
			ch.environmentFollowsPINs = false
		}
	}
}

func (c *Card) forgetChannels() {
	c.channelsUsed = decode.Channels - 1
	for i := range c.Channels {
		ch := &c.Channels[i]
		// A lost SELECT may have brought in any application, but channel 0 is the USIM's.
		if ch.speaks == UICC && i > 0 {
			ch.speaks = 0
		}
		ch.Open.forget()
		ch.forgetSelection()
	}
}

// Opened returns the channel that a successful MANAGE CHANNEL has opened.
func (s *Step) Opened() (channel decode.Channel, known bool) {
	number := s.P2
	if number == 0 && len(s.Response) == 1 {
		number = s.Response[0]
	}
	return decode.Channel(number), number >= 1 && number < decode.Channels
}

// manageChannel follows TS 102 221 clause 8.7.
func (c *Card) manageChannel(s *Step) {
	number, known := s.Opened()
	if s.P1 == apdu.CloseChannel && s.P2 == 0 {
		number, known = s.Channel, s.Channel != 0 // ISO's way to close the channel in use
	}
	switch {
	case s.Result == Refused:
		if s.P1 == apdu.CloseChannel && known {
			c.use(number).Open.forget()
		}
	case s.Result != Done || !known || s.P1 != apdu.OpenChannel && s.P1 != apdu.CloseChannel:
		basic := c.Channels[0]
		c.forgetChannels()
		c.Channels[0] = basic
	case s.P1 == apdu.CloseChannel:
		c.leaveApplication(c.use(number))
		c.Channels[number].close(s.Origin)
	default:
		c.openChannel(s, number)
	}
}

func (c *Card) use(number decode.Channel) *Channel {
	c.channelsUsed = max(c.channelsUsed, number)
	return &c.Channels[number]
}

func (c *Card) openChannel(s *Step, number decode.Channel) {
	c.Proven.Set(spec.OptionLogChans, true)
	if number > 1 {
		c.Proven.Set(spec.OptionLogChans34, true)
	}
	parent, opened := *s.State, c.use(number)
	opened.start(c.MF, s.Origin)
	if s.Channel == 0 {
		return
	}
	opened.speaks, opened.environmentFollowsPINs = parent.speaks, parent.environmentFollowsPINs
	opened.Application, opened.Directory = parent.Application, parent.Directory
	opened.Application.keep(s.Origin)
	opened.Directory.keep(s.Origin)
	if opened.speaks != UICC {
		opened.forgetEF() // the commands that could select one are not followed
	}
}
