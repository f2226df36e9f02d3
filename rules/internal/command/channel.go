package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// basicChannels are handed out before the others (TS 102 221 clause 11.1.17).
const basicChannels = 4

var channelRules = []rule.Rule{
	{
		ID:    "6.5.7.1/D1",
		How:   "If the card is declared without O_LOG_CHANS, or its ATR announces no further channel, none may open.",
		On:    rule.Commands(decode.ManageChannel),
		Topic: rule.OutcomeTopic,
		Check: noChannelOpens,
	},
	{
		ID:    "6.5.7.5/D1",
		How:   "Opening a channel from another, but for channel 0, must be refused while its directory is not shareable.",
		On:    rule.Commands(decode.ManageChannel),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			directory := c.State.Directory.Value()
			if description := c.Card.Description(directory); opensChannel(c) && c.Channel != 0 && description != nil && !description.Shareable {
				c.ExpectRefusal(func() rule.Fault {
					return rule.Fault{
						Message: "a channel opens from " + directory.Name() + ", which is not shareable", File: directory,
						Evidence: []rule.Evidence{rule.Seen(directory.FCP.Origin, "FCP of %s", directory.Name())},
					}
				})
			}
		},
	},
	{
		ID:    "6.5.7.2/D1",
		How:   "A channel that opens must get a number that is free, from 1 to 3 first, and channel 0 must not close.",
		On:    rule.Commands(decode.ManageChannel),
		Topic: rule.OutcomeTopic,
		Check: channelNumberIsFree,
	},
	{
		ID:    "6.5.7.2/D1",
		How:   "A channel must work from its opening to its closing, and not otherwise. SELECT is exempt, since ISO/IEC 7816-4 lets it open one.",
		On:    rule.EveryCommand.Only(rule.OnOtherChannel),
		Topic: rule.OutcomeTopic,
		Check: func(c *rule.Check) {
			open := &c.State.Open
			switch {
			case open.Is(false) && c.Command != decode.Select && c.Command != decode.ManageChannel:
				c.ExpectRefusal(func() rule.Fault {
					return rule.Fault{
						Message: fmt.Sprintf("channel %d works although it is closed", c.Channel), Cause: "closed", NoFile: true,
						Expected: c.InWords(0x6881), Evidence: []rule.Evidence{rule.Seen(open.Origin, "closed by %s", rule.EventAt(open.Origin))},
					}
				})
			case open.Is(true) && c.Command != decode.ManageChannel && c.Defect == nil && !c.Holds(c.Claimed() != card.ClosedChannel):
				c.Fail(rule.Fault{
					Message: fmt.Sprintf("channel %d does not work although it is open", c.Channel), Cause: "open", NoFile: true,
					Expected: "the command to be carried out", Observed: c.Answer(), Evidence: []rule.Evidence{rule.Seen(open.Origin, "channel open")},
				})
			}
		},
	},
	sharing("6.5.7.6/D1", false, "A file that is not shareable and is current on one channel must not be selectable on another."),
	sharing("6.5.7.6/D2", true, "A shareable file must not be refused with 6985 for being current on another channel."),
}

func opensChannel(c *rule.Check) bool { return c.P1 == apdu.OpenChannel && c.Obstacles == 0 }

func noChannelOpens(c *rule.Check) {
	if !opensChannel(c) {
		return
	}
	f := rule.Fault{Message: "a channel opens on a card that is declared to have none", SelfEvident: true}
	if supported, declared := c.Options.Get(spec.OptionLogChans); supported || !declared {
		answer, err := atr.Parse(c.Card.ATR)
		if count, stated := answer.Capabilities().Channels(); supported || err != nil || !stated || count > 1 {
			return
		}
		f = rule.Fault{Message: "a channel opens although the ATR announces none", Caveat: "the coding of that part of the ATR is from a secondary source"}
	}
	c.ExpectRefusal(func() rule.Fault { return f })
}

func channelNumberIsFree(c *rule.Check) {
	if c.P1 == apdu.CloseChannel && c.P2 == 0 && c.Channel == 0 {
		c.ExpectRefusal(func() rule.Fault {
			return rule.Fault{Message: "the card closes channel 0", Cause: "basic", SelfEvident: true}
		})
		return
	}
	if !opensChannel(c) || c.Result != card.Done {
		return
	}
	number, valid := c.Opened()
	f := rule.Fault{Observed: fmt.Sprintf("channel %d", number)}
	switch free := freeBasicChannel(c); {
	case !valid:
		f = rule.Fault{
			Message: "MANAGE CHANNEL does not return a channel number", Cause: "number", SelfEvident: true,
			Expected: "one byte from 1 to 19", Observed: fmt.Sprintf("%d bytes: %.8X", len(c.Response), c.Response),
		}
	case !c.Sight.Resets || !c.Sight.AllTraffic: // which channels are open cannot be known
		return
	case c.Card.Channels[number].Open.Is(true):
		f.Message, f.Expected, f.Cause = "the card assigns a channel that is open already", "a free channel", "in use"
		f.Evidence = []rule.Evidence{rule.Seen(c.Card.Channels[number].Open.Origin, "channel %d open", number)}
		if c.Sight.MayDrop { // nothing else would show that loss
			f.Caveat = "the capture may have missed a reset, or the command that closed the channel"
		}
	case number >= basicChannels && free != 0:
		f.Message, f.Expected, f.Cause = "the card assigns a high channel while a low one is free", fmt.Sprintf("channel %d", free), "order"
	default:
		c.Holds(true)
		return
	}
	c.Fail(f)
}

func freeBasicChannel(c *rule.Check) decode.Channel {
	for number := decode.Channel(1); number < basicChannels; number++ {
		if c.Card.Channels[number].Open.Is(false) {
			return number
		}
	}
	return 0
}

func sharing(id rule.ID, shareable bool, how string) rule.Rule {
	return rule.Rule{ID: id, How: how, On: rule.Commands(decode.Select).Only(rule.CurrentElsewhere), Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		// An application may limit itself to one channel, and the MF is current on every new one.
		if c.Description == nil || c.Description.Shareable != shareable || c.Obstacles != 0 || c.File == c.Card.MF ||
			shareable && c.File.Parent == nil {
			return
		}
		other := c.CurrentElsewhere(c.File)
		evidence := func() []rule.Evidence {
			return []rule.Evidence{rule.Seen(other.EF.Origin, "%s selected on channel %d", c.FileName(), other.EF.Channel)}
		}
		switch {
		case !shareable:
			c.ExpectRefusal(func() rule.Fault {
				return rule.Fault{Message: c.FileName() + " is not shareable but is selected on two channels", Expected: c.InWords(0x6985), Evidence: evidence()}
			})
		case !c.Holds(c.Result == card.Done) && c.Status == 0x6985 && shareableAbove(c, c.File):
			c.Fail(rule.Fault{
				Message:  c.FileName() + " is shareable but cannot be selected on a second channel",
				Expected: "9000", Observed: c.Answer(), Evidence: evidence(),
			})
		}
	}}
}

// shareableAbove reports whether every directory above the file is known to be shareable.
func shareableAbove(c *rule.Check, file *card.File) bool {
	for file = file.Parent; file != nil && file != c.Card.MF; file = file.Parent {
		if description := c.Card.Description(file); description == nil || !description.Shareable {
			return false
		}
	}
	return true
}
