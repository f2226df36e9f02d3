package decode

import (
	"bytes"
	"fmt"
	"time"

	"github.com/tracecheck/tracecheck/capture"
)

// The T=0 procedure bytes that stand where a status word would
// (TS 102 221 clause 7.2.2.3.1), and their 2G counterparts.
const (
	moreData         = 0x61
	wrongLe          = 0x6C
	gsmMoreData      = 0x9F
	gsmDownloadError = 0x9E
)

// maxChain bounds the TPDUs of one exchange; it allows for 256 KiB of response.
const (
	maxChain        = 1024
	maxResponseSize = maxChain * 256
)

// waiting is what the open exchange needs next.
type waiting uint8

const (
	nothingOpen     waiting = iota
	forGetResponse          // after 61xx
	forRepeat               // after 6Cxx
	perhapsResponse         // after a warning to a case 4 command
)

// joiner collects the TPDUs of one exchange (TS 102 221 clause 7.3.1.1).
type joiner struct {
	exchange  Exchange
	waiting   waiting
	warning   Status // the first warning, which stays the result
	started   bool   // something was seen, so the trace does not begin here
	unbroken  bool   // a reset was seen, and no problem since
	abandoned bool   // the terminal has left announced data unfetched
	sent      []byte
}

func (d *Decoder) join(u *unit, answered time.Time) {
	if !d.continues(u) {
		d.finishExchange()
		if d.isGap(u) {
			d.reportProblem(u.Frame, u.Time, d.explainGap(u))
		}
		d.begin(u)
	} else if len(d.exchange.TPDUs) == maxChain || len(d.exchange.Response) > maxResponseSize {
		d.reportProblem(u.Frame, u.Time, fmt.Sprintf(
			"a response chain is longer than the limit of %d TPDUs or %d bytes", maxChain, maxResponseSize))
		d.begin(u)
	}
	if jump := d.clock.shift - d.event.ClockShift; jump != 0 { // an exchange keeps the clock that it began with
		u.Time, answered = shiftedBack(u.Time, jump), shiftedBack(answered, jump)
	}
	d.add(u, answered)
	if d.exchange.Relay = u.relay; u.relay != nil { // the modem has followed up what there was
		d.waiting = nothingOpen
	}
	if d.waiting == nothingOpen {
		d.deliver()
	}
}

// continues reports whether the frame belongs to the open exchange.
func (d *Decoder) continues(u *unit) bool {
	j := &d.joiner
	if j.waiting == nothingOpen || u.relay != nil && !u.relay.Verbatim {
		return false
	}
	last := &j.exchange.TPDUs[len(j.exchange.TPDUs)-1]
	if j.waiting == forRepeat {
		if last.command() == GetResponse {
			return u.Header == last.Header
		}
		return u.Header == last.Header && (u.le == shortLength(last.Status.SW2()) || u.P3 == last.Status.SW2())
	}
	if u.command() != GetResponse || u.Class.Channel() != j.exchange.Channel {
		return false
	}
	// More than was announced is the response to a command that the sniffer lost.
	// A driver that hides the transport may fetch all the rest after 6100.
	return j.waiting == perhapsResponse || len(u.Received) <= shortLength(last.Status.SW2()) || last.Status.SW2() == 0 && !d.sight.Transport
}

// isGap reports a GET RESPONSE that is served although nothing is pending.
// Where nothing can be lost, that is the card's doing and a matter for the
// rules, unless the data itself tells of a command that is not there.
func (d *Decoder) isGap(u *unit) bool {
	if u.command() != GetResponse || len(u.Received) == 0 || u.Class.GSM() {
		return false
	}
	return d.started && (d.sight.MayDrop || !d.abandoned && (!d.unbroken || !d.sight.AllTraffic || d.answersUnseenCommand(u.Received)))
}

// answersUnseenCommand reports what starts like the response to SELECT, AUTHENTICATE
// or an eUICC's command, and is not that of the last exchange.
func (j *joiner) answersUnseenCommand(data []byte) bool {
	last := &j.exchange
	describesLast := last.Command == Select && len(last.Data) > 0 && bytes.Contains(data, last.Data)
	return bytes.IndexByte([]byte{0x62, 0x6F, 0xDB, 0xDC, 0xBF}, data[0]) >= 0 && !describesLast && !bytes.HasPrefix(last.Response, data)
}

func (d *Decoder) explainGap(u *unit) string {
	if d.sight.MayDrop && d.crossings.showTwoCards(u) {
		return capture.MixedCards
	}
	return "GET RESPONSE returns data that no command announced, so frames are missing"
}

func (d *Decoder) begin(u *unit) {
	j, x := &d.joiner, &d.exchange
	d.event.ClockShift = d.clock.shift
	d.crossings.exchanges++
	j.sent = append(j.sent[:0], u.Sent...)
	x.Frame, x.Header, x.Command, x.Channel = u.Frame, u.Header, u.command(), u.Class.Channel()
	x.Lc, x.Le, x.Extended, x.Data = u.lc, u.le, u.extended, j.sent
	x.Response, x.TPDUs, x.Status, x.Ending = x.Response[:0], x.TPDUs[:0], 0, Complete
	x.Masked, x.Stalled, x.Replaced = capture.Mask{Data: u.masked.Data && len(u.Sent) > 0}, u.stalled, u.replaced
	j.warning, j.started = 0, true
}

func (j *joiner) add(u *unit, answered time.Time) {
	x := &j.exchange
	fetching := len(x.TPDUs) > 0 && u.command() == GetResponse
	if !fetching && u.le != NoLe {
		x.Le = u.le
	}
	start := len(x.Response)
	x.Response = append(x.Response, u.Received...)
	u.Received = x.Response[start:]
	if len(u.Sent) > 0 {
		u.Sent = x.Data
	}
	x.TPDUs, x.End = append(x.TPDUs, u.TPDU), answered
	x.Masked.Response = x.Masked.Response || u.masked.Response && len(u.Received) > 0
	if u.withheld {
		x.Ending = Withheld
	}
	j.settle(u, fetching)
}

// settle takes the frame's status word and decides what may follow.
func (j *joiner) settle(u *unit, fetching bool) {
	x := &j.exchange
	j.waiting = nothingOpen
	switch sw1 := u.Status.SW1(); {
	case sw1 == moreData || u.Class.GSM() && (sw1 == gsmMoreData || sw1 == gsmDownloadError):
		j.waiting = forGetResponse
	case sw1 == wrongLe:
		j.waiting = forRepeat
		if fetching {
			return
		}
	case u.Status == 0:
		j.leaveUnanswered(fetching)
		return
	case fetching && j.warning == 0 && u.Status.Refusal() && len(u.Received) == 0:
		x.Ending = Unfetched
	case !fetching && mayHoldResponse(u):
		j.waiting, j.warning = perhapsResponse, u.Status
	}
	x.Status = u.Status
	if j.warning != 0 {
		x.Status = j.warning
	}
}

func (j *joiner) leaveUnanswered(fetching bool) {
	switch x := &j.exchange; {
	case x.Ending == Withheld:
		if !fetching {
			x.Status = 0
		}
	case fetching:
		x.Ending = Unfetched
	default:
		x.Status, x.Ending = 0, Unanswered
	}
}

// mayHoldResponse reports a case 4 command that ended in a warning or an
// application's status, after which the terminal may ask for the data
// (TS 102 221 clause 7.3.1.1.4).
func mayHoldResponse(u *unit) bool {
	return u.Status != SWSuccess && len(u.Received) == 0 && (len(u.Sent) > 0 || u.command() == Select) &&
		(u.Status.Warning() || u.Status.SW1()&0xF0 == 0x90)
}

// finishExchange delivers an exchange that will get no further frame.
func (d *Decoder) finishExchange() {
	x := &d.exchange
	switch d.waiting {
	case nothingOpen:
		return
	case forRepeat, forGetResponse:
		x.Ending = Unfetched
		if x.Status.SW1() == wrongLe {
			x.Ending = NotRepeated
		}
		if d.waiting == forGetResponse {
			d.crossings.leave(shortLength(x.TPDUs[len(x.TPDUs)-1].Status.SW2()))
		}
		d.abandoned = d.abandoned || x.Ending == Unfetched
	}
	d.waiting = nothingOpen
	d.deliver()
}

func (d *Decoder) deliver() {
	x := &d.exchange
	d.event.Kind, d.event.Frame, d.event.Time, d.event.Exchange = ExchangeEvent, x.Frame, x.TPDUs[0].Time, x
	x.Slot = d.slot
	d.findMasks()
	d.emit(&d.event)
}
