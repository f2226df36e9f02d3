package story

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
	"github.com/tracecheck/tracecheck/internal/plural"
)

// dataChannels tells of the bearer independent protocol, from OPEN to CLOSE CHANNEL.
type dataChannels struct {
	// The channel at 0 has been asked for, and the trace has not shown its number.
	channels [toolkit.Channels]dataChannel
	// latest is the channel of the last command that named one.
	latest toolkit.Channel
	// refusal is the failure to open one, until the next is asked for. Cards tidy up after it in vain.
	refusal *page
}

type dataChannel struct {
	// wait spans the channel's life. It is doubted unless the trace shows all of that.
	wait
	state               channelState
	destination, remark string
	sent, received      int
	// failure stands for all else that goes wrong with the channel.
	failure *page
	// alerted: TLS has failed, so data that still goes through is no recovery.
	alerted bool
	// refreshed: the card has asked for a REFRESH meanwhile, for which a modem may end the link.
	refreshed bool
}

type channelState uint8

const (
	channelUnused channelState = iota
	channelAskedFor
	channelOpen
)

// The operations that a channel can fail in.
const (
	openingChannel = "open"
	usingChannel   = "use"
)

// neverAnswered is the cause of an OPEN CHANNEL without a response.
const neverAnswered = "unanswered"

const lookAtBearer = "check that the modem had packet service, and that its settings and the subscription allow this APN; then read the modem's own log"

func (d *dataChannels) isOpen(id toolkit.Channel) bool { return d.channels[id].state == channelOpen }

// named takes a response whose command is lost to be about the channel in use.
func (d *dataChannels) named(id toolkit.Channel) toolkit.Channel { return cmp.Or(id, d.latest, 1) }

// use returns the channel that traffic is seen on, whose opening the trace may have missed.
func (d *dataChannels) use(id toolkit.Channel, where span) *dataChannel {
	d.latest = d.named(id)
	c, unnumbered := &d.channels[d.latest], &d.channels[0]
	switch {
	case c.state == channelOpen:
	case unnumbered.state != channelUnused:
		*c, *unnumbered = *unnumbered, dataChannel{}
		c.state, c.polls = channelOpen, 0
	case c.failure == nil && d.refusal == nil:
		*c = dataChannel{span: where, doubted: true, state: channelOpen}
	}
	c.to = where.to
	return c
}

func (d *dataChannels) asks(b *book, s *card.Step, turn *toolkit.Turn) {
	switch turn.Command.Type {
	case toolkit.OpenChannel:
		d.end(b, 0, "")
		d.refusal = nil
	case toolkit.SendData:
		c := d.use(turn.Channel, spanOf(s))
		c.sent += len(turn.Objects.ChannelData())
		d.carry(b, c, turn, Card)
	case toolkit.CloseChannel:
		if d.channels[0].overdue() && !d.isOpen(turn.Channel) { // the card has tired of waiting
			d.end(b, 0, "")
		}
		d.use(turn.Channel, spanOf(s))
	case toolkit.ReceiveData:
		d.use(turn.Channel, spanOf(s))
	case toolkit.Refresh:
		for id := range d.channels {
			d.channels[id].refreshed = d.channels[id].state == channelOpen
		}
	}
}

func (d *dataChannels) answered(b *book, r *request, turn *toolkit.Turn) {
	if r.Type == toolkit.OpenChannel {
		d.opened(b, r, turn)
		return
	}
	const sendAtOnce = 0x01
	result := turn.Result
	worked := result.Done() && r.Type != toolkit.CloseChannel
	if id := d.named(turn.Channel); worked && !d.isOpen(id) { // opened again, unseen
		d.channels[id], d.refusal = dataChannel{}, nil
	}
	c := d.use(turn.Channel, r.span)
	if worked {
		b.succeeded(DataChannel, openingChannel, c.from)
	}
	switch {
	case result.Declined():
		who := modemOr(refuserOf(result))
		d.fail(b, c, happening{party: who.party, cause: commandCause(r.Command) + "/" + result.Code()}, words{
			message: fmt.Sprintf("%s refused %s on the card's data channel%s: %s", who.name, r.Type, howOften, result),
			next:    lookAtBearer,
		}).note(fmt.Sprintf("%s got %s", r.Type, resultWords(result)))
	case r.Type == toolkit.ReceiveData:
		c.received += len(turn.Objects.ChannelData())
		d.carry(b, c, turn, Server)
	case r.Type == toolkit.SendData && r.Qualifier&sendAtOnce != 0 && result.Done() && c.failure != nil && !c.alerted:
		b.succeeded(DataChannel, usingChannel, r.to)
		c.failure = nil
	}
	if r.Type == toolkit.CloseChannel {
		d.end(b, d.latest, "")
	}
}

// modemOr calls the terminal by the part of it that holds the bearer.
func modemOr(who refuser) refuser {
	if who.name == terminalCannot.name {
		who.name = "the modem"
	}
	return who
}

func (d *dataChannels) opened(b *book, r *request, turn *toolkit.Turn) {
	destination, result := r.objects.Destination(), turn.Result
	if asked := &d.channels[0]; asked.state == channelAskedFor { // other traffic came between
		r.from, destination, *asked = asked.from, asked.destination, dataChannel{}
	}
	if result.Done() {
		b.succeeded(DataChannel, openingChannel, r.to)
		d.end(b, turn.Channel, "the trace does not show its end")
		c := dataChannel{span: r.span, state: channelOpen, destination: destination}
		if asked, got := r.objects.BufferSize(), turn.Objects.BufferSize(); asked != 0 && got != 0 && got != asked {
			c.remark = fmt.Sprintf("the modem granted a buffer of %d bytes for the %d asked", got, asked)
		}
		if r.overdue() {
			c.remark = "OPEN CHANNEL was answered only after " + r.length()
		}
		d.channels[turn.Channel], d.latest, d.refusal = c, turn.Channel, nil
		return
	}
	who, outcome := modemOr(refuserOf(result)), Failed
	text := words{message: fmt.Sprintf("%s refused the card's data channel%s: %s", who.name, howOften, result), next: lookAtBearer}
	if !result.Declined() {
		outcome, text = Unknown, words{message: "the user did not confirm the card's data channel" + howOften}
	} else if general := result.General; general != toolkit.ChannelError && general != toolkit.ChannelUnableNow && general != toolkit.NetworkUnable {
		text.next = who.next
	}
	d.refusal = b.tell(happening{DataChannel, outcome, who.party, "refused/" + result.Code(), openingChannel, r.span}, func() words { return text })
	d.refusal.note(destination)
	d.refusal.note("OPEN CHANNEL got result " + result.Code())
}

func (d *dataChannels) unanswered(b *book, r *request) {
	if r.Type == toolkit.CloseChannel {
		d.end(b, d.latest, "")
		return
	}
	d.channels[0] = dataChannel{wait: r.wait, state: channelAskedFor, destination: r.objects.Destination()}
}

// carry looks at channel data from one side for the alert that ends a TLS handshake.
func (d *dataChannels) carry(b *book, c *dataChannel, turn *toolkit.Turn, from Party) {
	if alert := toolkit.TLSRecord(turn.Objects.ChannelData()).FatalAlert(); alert != "" {
		c.alerted = true
		d.fail(b, c, happening{party: from, cause: fmt.Sprintf("tls-alert/%s/%s", from, alert)}, words{
			message: fmt.Sprintf("the %s refused the TLS handshake on the data channel%s: %s", from, howOften, alert),
			next:    "look at the server's log, and the key, identity and cipher suites that card and server have for each other",
		})
	}
}

func (d *dataChannels) drop(b *book, s *card.Step, id toolkit.Channel) {
	d.fail(b, d.use(id, spanOf(s)), happening{party: UnknownParty, cause: "dropped"}, words{
		message: "the link of the card's data channel dropped" + howOften,
		next:    "see what came just before: a REFRESH, a loss of service, or the server closing the connection",
	})
}

// fail tells the first thing that goes wrong with a channel, and adds the rest to that.
func (d *dataChannels) fail(b *book, c *dataChannel, h happening, text words) *page {
	if known := cmp.Or(c.failure, d.refusal); known != nil && (c.failure != nil || c.state != channelOpen) {
		known.cover(span{c.to, c.to})
		return known
	}
	h.kind, h.outcome, h.operation, h.span = DataChannel, Failed, usingChannel, c.span
	c.failure = b.tell(h, func() words { return text })
	if c.describe(c.failure); c.refreshed {
		c.failure.note("the card had asked for a REFRESH with the channel open")
	}
	return c.failure
}

func (c *dataChannel) describe(p *page) {
	const mostMeasured = 3
	p.note(c.destination)
	p.note(c.remark)
	if c.sent+c.received > 0 && p.count <= mostMeasured {
		p.note(fmt.Sprintf("from frame %d: %s sent, %d received", c.from.frame, plural.Count(c.sent, "byte"), c.received))
	}
}

// end tells of a channel that has not failed. The card closed it, unless stillOpen says what happened instead.
func (d *dataChannels) end(b *book, id toolkit.Channel, stillOpen string) {
	c := &d.channels[id]
	h := happening{DataChannel, OK, Card, "closed", usingChannel, c.span}
	text := words{message: "the card used a data channel" + howOften + " and closed it"}
	switch {
	case c.state == channelUnused || c.failure != nil:
		c.state = channelUnused
		return
	case c.state == channelAskedFor && c.overdue():
		h.outcome, h.party, h.cause, h.operation = Failed, Terminal, neverAnswered, openingChannel
		text = words{message: "the modem never answered the card's request for a data channel", next: lookAtBearer}
		c.remark = "no TERMINAL RESPONSE to OPEN CHANNEL after " + c.length()
	case c.state == channelAskedFor:
		h.outcome, h.cause = Unknown, "no-result"
		text.message = "the card asked for a data channel" + howOften + ", and the trace shows no result"
	case stillOpen != "" || id == 0:
		h.cause, h.operation, text.message = "opened", "", "the card opened a data channel"+howOften
	case c.sent > 0 && c.received == 0 && !c.doubted:
		h.outcome, h.party, h.cause = Unknown, Server, "no-reply"
		text.message = "the card sent on a data channel" + howOften + " and closed it with nothing received"
	}
	p := b.tell(h, func() words { return text })
	if c.describe(p); c.state == channelOpen {
		p.note(stillOpen)
	} else if h.outcome == Failed {
		d.refusal = p
	}
	*c = dataChannel{}
}

func (d *dataChannels) interrupt(b *book, why interruption) {
	for id := range toolkit.Channel(toolkit.Channels) {
		switch why {
		case sessionEnded:
			d.end(b, id, "still open when the session ended")
			d.channels[id], d.refusal = dataChannel{}, nil
		case traceEnded:
			d.end(b, id, "still open where the trace ends")
		default:
			d.channels[id].doubted = true
		}
	}
}
