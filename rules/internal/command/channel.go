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

// channelRules judge how logical channels open and close.
var channelRules = []rule.Rule{
	// A card without logical channels has channel 0 alone (TS 102 221 clause 8.7).
	{
		ID:    "6.5.7.1/D1",
		How:   "If the card is declared without O_LOG_CHANS, or its ATR announces no further channel, none may open.",
		On:    rule.Commands(decode.ManageChannel),
		Topic: rule.OutcomeTopic,
		Check: noChannelOpens,
	},
	// A new channel would share the directory of the one that opens it (TS 102 221 clause 8.7).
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
	// The card hands out the numbers, and channel 0 is always there (TS 102 221 clause 11.1.17).
	{
		ID:    "6.5.7.2/D1",
		How:   "A channel that opens must get a number that is free, from 1 to 3 first, and channel 0 must not close.",
		On:    rule.Commands(decode.ManageChannel),
		Topic: rule.OutcomeTopic,
		Check: channelNumberIsFree,
	},
	// A channel stays open until it is closed (TS 102 221 clause 8.7).
	{
		ID:       "6.5.7.2/D1",
		How:      "A channel must work from its opening to its closing, and not otherwise. SELECT is exempt, since ISO/IEC 7816-4 lets it open one.",
		On:       rule.EveryCommand.Except(decode.ManageChannel),
		When:     rule.OnOtherChannel,
		Topic:    rule.OutcomeTopic,
		PassesIf: rule.Smooth,
		Check: func(c *rule.Check) {
			open := &c.State.Open
			switch {
			case open.Is(false) && c.Command != decode.Select:
				c.ExpectRefusal(func() rule.Fault {
					return rule.Fault{
						Message: fmt.Sprintf("channel %d works although it is closed", c.Channel), Cause: "closed", NoFile: true,
						Expected: c.InWords(decode.SWChannelNotSupported), Evidence: []rule.Evidence{rule.Seen(open.Origin, "closed by %s", rule.EventAt(open.Origin))},
					}
				})
			case open.Is(true) && c.Defect == nil:
				c.Expect(c.Claimed() != card.ClosedChannel, func() rule.Fault {
					return rule.Fault{
						Message: fmt.Sprintf("channel %d does not work although it is open", c.Channel), Cause: "open", NoFile: true,
						Expected: "the command to be carried out", Observed: c.Answer(), Evidence: []rule.Evidence{rule.Seen(open.Origin, "channel open")},
					}
				})
			}
		},
	},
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
	switch free := freeBasicChannel(c); {
	case !valid:
		c.Fail(rule.Fault{
			Message: "MANAGE CHANNEL does not return a channel number", Cause: "number", SelfEvident: true,
			Expected: "one byte from 1 to 19", Observed: fmt.Sprintf("%d bytes: %.8X", len(c.Response), c.Response),
		})
	case !c.Sight.Resets || !c.Sight.AllTraffic: // which channels are open cannot be known
	case c.Card.Channels[number].Open.Is(true):
		c.Fail(rule.Fault{
			Message: "the card assigns a channel that is open already", Cause: "in use",
			Expected: "a free channel", Observed: fmt.Sprintf("channel %d", number),
			Evidence:     []rule.Evidence{rule.Seen(c.Card.Channels[number].Open.Origin, "channel %d open", number)},
			UnlessMissed: "a reset, or the command that closed the channel",
		})
	default:
		c.Expect(number < basicChannels || free == 0, func() rule.Fault {
			return rule.Fault{
				Message: "the card assigns a high channel while a low one is free", Cause: "order",
				Expected: fmt.Sprintf("channel %d", free), Observed: fmt.Sprintf("channel %d", number),
			}
		})
	}
}

func freeBasicChannel(c *rule.Check) decode.Channel {
	for number := decode.Channel(1); number < basicChannels; number++ {
		if c.Card.Channels[number].Open.Is(false) {
			return number
		}
	}
	return 0
}
