package rules

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// basicChannels are handed out before the others (TS 102 221 clause 11.1.17).
const basicChannels = 4

var channelRules = []rule{
	{
		ID:    "6.5.7.1/D1",
		How:   "If the card is declared without O_LOG_CHANS, or its ATR announces no further channel, none may open.",
		On:    commands(decode.ManageChannel),
		Topic: outcomeTopic,
		Check: noChannelOpens,
	},
	{
		ID:    "6.5.7.5/D1",
		How:   "Opening a channel from another, but for channel 0, must be refused while its directory is not shareable.",
		On:    commands(decode.ManageChannel),
		Topic: outcomeTopic,
		Check: func(c *check) {
			directory := c.State.Directory.Value()
			if description := c.Card.Description(directory); c.opensChannel() && c.Channel != 0 && description != nil && !description.Shareable {
				c.expectRefusal(func() fault {
					return fault{
						Message: "a channel opens from " + directory.Name() + ", which is not shareable", File: directory,
						Evidence: []Evidence{seen(directory.FCP.Origin, "FCP of %s", directory.Name())},
					}
				})
			}
		},
	},
	{
		ID:    "6.5.7.2/D1",
		How:   "A channel that opens must get a number that is free, from 1 to 3 first, and channel 0 must not close.",
		On:    commands(decode.ManageChannel),
		Topic: outcomeTopic,
		Check: channelNumberIsFree,
	},
	{
		ID:    "6.5.7.2/D1",
		How:   "A channel must work from its opening to its closing, and not otherwise. SELECT is exempt, since ISO/IEC 7816-4 lets it open one.",
		On:    everyCommand.only(onOtherChannel),
		Topic: outcomeTopic,
		Check: func(c *check) {
			open := &c.State.Open
			switch {
			case open.Is(false) && c.Command != decode.Select && c.Command != decode.ManageChannel:
				c.expectRefusal(func() fault {
					return fault{
						Message: fmt.Sprintf("channel %d works although it is closed", c.Channel), Cause: "closed", NoFile: true,
						Expected: c.inWords(0x6881), Evidence: []Evidence{seen(open.Origin, "closed by %s", eventAt(open.Origin))},
					}
				})
			case open.Is(true) && c.Command != decode.ManageChannel && c.Defect == nil && !c.holds(c.Claimed() != card.ClosedChannel):
				c.fail(fault{
					Message: fmt.Sprintf("channel %d does not work although it is open", c.Channel), Cause: "open", NoFile: true,
					Expected: "the command to be carried out", Observed: c.answer(), Evidence: []Evidence{seen(open.Origin, "channel open")},
				})
			}
		},
	},
	sharing("6.5.7.6/D1", false, "A file that is not shareable and is current on one channel must not be selectable on another."),
	sharing("6.5.7.6/D2", true, "A shareable file must not be refused with 6985 for being current on another channel."),
}

func (c *check) opensChannel() bool { return c.P1 == apdu.OpenChannel && c.Obstacles == 0 }

func noChannelOpens(c *check) {
	if !c.opensChannel() {
		return
	}
	f := fault{Message: "a channel opens on a card that is declared to have none", SelfEvident: true}
	if supported, declared := c.run.settings.card.Options.Get(spec.OptionLogChans); supported || !declared {
		answer, err := atr.Parse(c.Card.ATR)
		if count, stated := answer.Capabilities().Channels(); supported || err != nil || !stated || count > 1 {
			return
		}
		f = fault{Message: "a channel opens although the ATR announces none", Caveat: "the coding of that part of the ATR is from a secondary source"}
	}
	c.expectRefusal(func() fault { return f })
}

func channelNumberIsFree(c *check) {
	if c.P1 == apdu.CloseChannel && c.P2 == 0 && c.Channel == 0 {
		c.expectRefusal(func() fault { return fault{Message: "the card closes channel 0", Cause: "basic", SelfEvident: true} })
		return
	}
	if !c.opensChannel() || c.Result != card.Done {
		return
	}
	number, valid := c.Opened()
	f := fault{Observed: fmt.Sprintf("channel %d", number)}
	switch free := c.freeBasicChannel(); {
	case !valid:
		f = fault{
			Message: "MANAGE CHANNEL does not return a channel number", Cause: "number", SelfEvident: true,
			Expected: "one byte from 1 to 19", Observed: fmt.Sprintf("%d bytes: %.8X", len(c.Response), c.Response),
		}
	case !c.run.sight.Resets || !c.run.sight.AllTraffic: // which channels are open cannot be known
		return
	case c.Card.Channels[number].Open.Is(true):
		f.Message, f.Expected, f.Cause = "the card assigns a channel that is open already", "a free channel", "in use"
		f.Evidence = []Evidence{seen(c.Card.Channels[number].Open.Origin, "channel %d open", number)}
		if c.run.sight.MayDrop { // nothing else would show that loss
			f.Caveat = "the capture may have missed a reset, or the command that closed the channel"
		}
	case number >= basicChannels && free != 0:
		f.Message, f.Expected, f.Cause = "the card assigns a high channel while a low one is free", fmt.Sprintf("channel %d", free), "order"
	default:
		c.holds(true)
		return
	}
	c.fail(f)
}

func (c *check) freeBasicChannel() decode.Channel {
	for number := decode.Channel(1); number < basicChannels; number++ {
		if c.Card.Channels[number].Open.Is(false) {
			return number
		}
	}
	return 0
}

func sharing(id ID, shareable bool, how string) rule {
	return rule{ID: id, How: how, On: commands(decode.Select).only(currentElsewhere), Topic: outcomeTopic, Check: func(c *check) {
		// An application may limit itself to one channel, and the MF is current on every new one.
		if c.Description == nil || c.Description.Shareable != shareable || c.Obstacles != 0 || c.File == c.Card.MF ||
			shareable && c.File.Parent == nil {
			return
		}
		other := c.CurrentElsewhere(c.File)
		evidence := func() []Evidence {
			return []Evidence{seen(other.EF.Origin, "%s selected on channel %d", c.fileName(), other.EF.Channel)}
		}
		switch {
		case !shareable:
			c.expectRefusal(func() fault {
				return fault{Message: c.fileName() + " is not shareable but is selected on two channels", Expected: c.inWords(0x6985), Evidence: evidence()}
			})
		case !c.holds(c.Result == card.Done) && c.Status == 0x6985 && shareableAbove(c, c.File):
			c.fail(fault{
				Message:  c.fileName() + " is shareable but cannot be selected on a second channel",
				Expected: "9000", Observed: c.answer(), Evidence: evidence(),
			})
		}
	}}
}

// shareableAbove reports whether every directory above the file is known to be shareable.
func shareableAbove(c *check, file *card.File) bool {
	for file = file.Parent; file != nil && file != c.Card.MF; file = file.Parent {
		if description := c.Card.Description(file); description == nil || !description.Shareable {
			return false
		}
	}
	return true
}
