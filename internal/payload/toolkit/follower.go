package toolkit

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/payload/ota"
)

// Move is the part that an exchange plays in the toolkit's dialogue.
type Move uint8

// The moves.
const (
	NoMove Move = iota
	// Asks: the terminal fetches a proactive command.
	Asks
	// Answers: a TERMINAL RESPONSE.
	Answers
	// Reports: an EVENT DOWNLOAD.
	Reports
	// Delivers: an SMS-PP DOWNLOAD.
	Delivers
	// Tells: any other ENVELOPE.
	Tells
)

// Turn is an exchange as a part of the dialogue. It is valid as long as the exchange.
type Turn struct {
	Move Move
	// Objects are those of the command, response or envelope.
	Objects Objects
	// Command is what is asked or answered. Its type is 0 if the trace does not show it.
	Command Command
	// Result is set in an answer, if HasResult.
	Result    Result
	HasResult bool
	Event     EventType
	// Channel is the data channel that is meant.
	Channel Channel
	// Dropped reports a link that went down before either side had finished with it.
	Dropped bool
	// Download is the message that is delivered, or that Receipt answers. It may be nil.
	Download *Download
	Receipt  *ota.Receipt

	exchange *decode.Exchange
	message  *Download // of which the exchange carries a part
}

// SendsReceipt reports a SEND SHORT MESSAGE with a receipt, or with a part of one.
func (t *Turn) SendsReceipt() bool { return t.Move == Asks && t.message != nil && t.message.isReceipt }

// Failed reports a refused proactive command, a dropped link, a failed TLS handshake, a
// bad receipt, or a message that the card did not take, for now or for good.
func (t *Turn) Failed() bool {
	switch {
	case t == nil:
		return false
	case t.Receipt != nil && !t.Receipt.Ciphered:
		return t.Receipt.Failed()
	case t.Move == Delivers:
		return t.Download.Refusal != 0 || t.exchange.Status == decode.SWToolkitBusy
	}
	return t.Dropped || t.HasResult && t.Result.Fails(t.Command) || TLSRecord(t.Objects.ChannelData()).FatalAlert() != ""
}

// Follower follows the toolkit's dialogue in one slot. It must see every exchange.
// Only short messages cost it an allocation. The zero value is ready.
type Follower struct {
	turn Turn
	// asked is the command that awaits its response, which does not repeat the channel.
	asked        Command
	askedChannel Channel
	// finished marks the channels that the card has closed, or whose TLS session has ended.
	finished               [Channels]bool
	downloads, submissions downloads
}

// Follow takes the next exchange, and returns nil if the toolkit has no part in it.
func (f *Follower) Follow(x *decode.Exchange) *Turn {
	switch {
	case x.Command == decode.Fetch && !x.Refused():
		f.fetch(x)
	case x.Command == decode.TerminalResponse:
		f.respond(x)
	case x.Command == decode.Envelope && len(x.Data) > 0:
		f.envelope(x)
	default:
		return nil
	}
	return &f.turn
}

func (f *Follower) fetch(x *decode.Exchange) {
	t := &f.turn
	*t = Turn{Move: Asks, exchange: x}
	if command, ok := fetched(x.Response); ok {
		t.Command, t.Objects = command, body(x.Response)
		t.Channel = t.Objects.channel()
	}
	f.asked, f.askedChannel = t.Command, t.Channel
	switch t.Command.Type {
	case CloseChannel:
		f.finished[t.Channel] = true
	case SendData:
		f.finished[t.Channel] = TLSRecord(t.Objects.ChannelData()).endsSession()
	case SendShortMessage:
		t.message = f.submissions.take(t.Objects.find(tpduTag), decode.SWSuccess)
		if t.SendsReceipt() && t.message.Whole() {
			packet := t.message.joined()
			t.Download = f.downloads.answeredBy(packet)
			f.readReceipt(packet)
		}
	}
}

func (f *Follower) respond(x *decode.Exchange) {
	t := &f.turn
	*t = Turn{Move: Answers, Objects: x.Data, exchange: x}
	if command, ok := t.Objects.Command(); ok {
		t.Command = command
		t.Result, t.HasResult = t.Objects.Result()
	}
	if t.Channel = t.Objects.channel(); t.Command.Type == f.asked.Type && f.askedChannel != 0 {
		t.Channel = f.askedChannel
	}
	f.asked, f.askedChannel = Command{}, 0
	if t.Command.Type == OpenChannel && t.Result.Done() {
		f.finished[t.Channel] = false
	} else if record := TLSRecord(t.Objects.ChannelData()); record.valid() { // the rest of it may follow in pieces
		f.finished[t.Channel] = record.endsSession()
	}
}

func (f *Follower) envelope(x *decode.Exchange) {
	t := &f.turn
	*t = Turn{Move: Tells, Objects: body(x.Data), exchange: x}
	if event, ok := ReadEvent(x.Data); ok {
		status, _ := event.ChannelStatus()
		t.Move, t.Event, t.Channel = Reports, event.Type, status.Channel()
		t.Dropped = event.Type == ChannelStatusEvent && status.Dropped() && !f.finished[t.Channel]
	} else if x.Data[0] == smsDownload {
		t.Move, t.Download = Delivers, f.downloads.take(t.Objects.find(tpduTag), x.Status)
		t.message = t.Download
		f.readReceipt(ota.InAnswer(x.Response))
	}
}

func (f *Follower) readReceipt(packet []byte) {
	var command *ota.Command
	if tar, _ := ota.ReceiptTAR(packet); f.turn.Download.isFor(tar) {
		command = f.turn.Download.Packet
	}
	if receipt, ok := ota.ReadReceipt(packet, command); ok {
		f.turn.Receipt = &receipt
		if f.turn.Download != nil {
			f.turn.Download.answered = !receipt.Status.Interim()
		}
	}
}

// Barred reports a call, message or data connection that the card's control did not allow.
func (t *Turn) Barred() bool {
	const notAllowed = 0x01
	return t.controls() && t.exchange.Response[0] == notAllowed
}

func (t *Turn) controls() bool {
	x := t.exchange
	return t.Move == Tells && len(x.Response) > 0 && (x.Data[0] == callControl || x.Data[0] == messageControl)
}

// Envelope names the kind of envelope of a turn that Tells.
func (t *Turn) Envelope() string { return oneOf("envelope", envelopeNames)(t.exchange.Data[0]) }
