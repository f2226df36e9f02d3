package story

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/ota"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
)

// securedMessages tells of short messages for the card. Each is held back until its
// parts, its receipt and its effect have had time to come.
type securedMessages struct{ held []*securedMessage }

const mostHeldMessages = 8

type securedMessage struct {
	*toolkit.Download
	span
	// since is the wait since the latest envelope.
	since wait
	// effect is what the card did next, the only sign of one without a receipt.
	effect string
	// unanswered: the trace lacks the card's answer. interim is a receipt that announced another.
	unanswered bool
	interim    string
	// replaced: the card has since taken another message for the same application.
	replaced bool
}

func (m *securedMessages) deliver(b *book, s *card.Step, turn *toolkit.Turn) {
	message := m.find(turn.Download)
	if message == nil {
		m.settle(b, (*securedMessage).finished)
		if len(m.held) == mostHeldMessages {
			m.held[0].tell(b)
			m.held = slices.Delete(m.held, 0, 1)
		}
		message = &securedMessage{Download: turn.Download, span: spanOf(s)}
		m.held = append(m.held, message)
	}
	message.span, message.since, message.unanswered = message.through(s), wait{span: spanOf(s)}, s.Status == 0
	if message.Whole() && message.Refusal == 0 && !message.unanswered && !turn.Failed() {
		b.succeeded(OTA, takingOperation(message.application()), message.to)
		for _, old := range m.held {
			old.replaced = old.replaced || old != message && old.application() == message.application()
		}
	}
	if turn.Receipt != nil {
		m.receive(b, message, turn.Receipt)
	}
}

func (m *securedMessages) find(download *toolkit.Download) *securedMessage {
	if i := slices.IndexFunc(m.held, func(held *securedMessage) bool { return held.Download == download }); i >= 0 {
		return m.held[i]
	}
	return nil
}

// asks takes a proactive command, which may be a receipt or the latest message's effect.
func (m *securedMessages) asks(b *book, s *card.Step, turn *toolkit.Turn) {
	if turn.Receipt != nil {
		message := cmp.Or(m.find(turn.Download), &securedMessage{Download: &toolkit.Download{}, span: spanOf(s)})
		message.span = message.through(s)
		m.receive(b, message, turn.Receipt)
		return
	}
	if len(m.held) == 0 {
		return
	}
	latest, asked := m.held[len(m.held)-1], turn.Command.Type
	if (asked == toolkit.OpenChannel || asked == toolkit.Refresh) && latest.Whole() && latest.effect == "" && latest.since.polls == 0 && !latest.since.doubted {
		latest.effect = fmt.Sprintf("the card then asked for %s", turn.Command)
	}
}

func (m *securedMessages) poll(b *book) {
	for _, message := range m.held {
		message.since.poll(b)
	}
	m.settle(b, (*securedMessage).finished)
}

func (m *securedMessages) interrupt(b *book, why interruption) {
	if why == traceEnded {
		m.settle(b, func(*securedMessage) bool { return true })
	}
	// The network sends a message again after a reset, so the end of a session settles nothing.
	for _, message := range m.held {
		message.since.doubted = message.since.doubted || why != sessionEnded
	}
}

// settle tells of the messages that are due, without a receipt.
func (m *securedMessages) settle(b *book, due func(*securedMessage) bool) {
	m.held = slices.DeleteFunc(m.held, func(message *securedMessage) bool {
		if !due(message) {
			return false
		}
		message.tell(b)
		return true
	})
}

// finished reports a message of which nothing more is to be learnt.
func (m *securedMessage) finished() bool {
	mayGetReceipt := m.Packet != nil && m.Packet.SPI.Receipt() != ota.NoReceipt
	return (m.Whole() || m.Refusal != 0) && (!mayGetReceipt || m.since.polls >= patientPolls)
}

// abandoned reports that the terminal has gone on without trying again.
func (m *securedMessage) abandoned(now moment) bool {
	const usualTries = 3
	if m.since.doubted {
		return m.since.overdue()
	}
	return m.since.polls >= 2 || m.since.polls == 1 && m.Busy >= usualTries || between(m.to.time, now.time) >= Seconds(time.Minute)
}

func (m *securedMessage) application() string {
	if m.Packet == nil {
		return ""
	}
	return m.Packet.TAR.Hex()
}

func takingOperation(application string) string { return "take " + application }

func (m *securedMessage) tell(b *book) {
	h := happening{OTA, Unknown, Card, "accepted", takingOperation(m.application()), m.span}
	noun := "a secured SMS"
	if m.Packet == nil {
		noun = "an SMS for its applets"
	}
	text := words{message: "the card accepted " + noun + howOften}
	seen, total := m.Parts()
	detail := ""
	switch {
	case m.Refusal != 0:
		h.outcome, h.cause = Failed, "refused/"+m.Refusal.String()
		text = words{
			message: fmt.Sprintf("the card refused %s%s with %s", noun, howOften, m.Refusal),
			next:    "look at the sending platform's log, which has the delivery error, and its keys, counter and TAR for this card",
		}
		if detail = "this status word reports an error to the sender"; m.Refusal.Refusal() {
			detail = m.Refusal.Meaning(decode.Envelope)
		}
	case m.PutOff():
		h.cause, detail = "busy", fmt.Sprintf("%d of the envelopes got %s", m.Busy, decode.SWToolkitBusy)
		text.message = "the card's toolkit was too busy for " + noun + howOften + ", and the trace shows no more of it"
		if m.abandoned(b.now) {
			h.outcome = Failed
			text = words{
				message: "the card never took " + noun + howOften + ": its toolkit was busy",
				next:    "look for a proactive command before it that was not fetched or not answered, which keeps the toolkit busy",
			}
		}
	case !m.Whole():
		h.cause, h.party, detail = "incomplete", UnknownParty, fmt.Sprintf("%d of %d parts", seen, total)
		text.message = "the trace shows only some parts of " + noun + howOften
	case m.unanswered:
		h.cause, text.message = "no-answer", "the trace shows no answer to "+noun+howOften
	case m.Masked:
		h.cause, text.message = "masked", "the card accepted an SMS"+howOften+" whose content the log does not show"
	case m.Packet == nil:
		h.cause = "not-secured"
	default:
		wish := m.Packet.SPI.Receipt()
		h.cause = fmt.Sprintf("accepted/%s/%d", m.application(), wish)
		text.message += "; " + cmp.Or(missingReceipts[wish], wish.String())
	}
	p := b.tell(h, func() words { return text })
	m.describe(p)
	p.note(detail)
	p.recovered = h.outcome == Failed && m.replaced
}

var missingReceipts = map[ota.ReceiptWish]string{
	ota.ReceiptAlways:  "the trace does not show the receipt that was asked for",
	ota.ReceiptOnError: "a receipt was asked for only on error, and none came",
}

func (m *securedMessage) describe(p *page) {
	if m.Packet != nil {
		p.note(m.Packet.TAR.String())
		p.note(m.Packet.SPI.Protection())
		if script := m.Packet.Script.Describe(false).Summary; script != "" && m.Whole() {
			p.note("content: " + script)
		}
	}
	if _, total := m.Parts(); total > 1 && m.Whole() {
		p.note(fmt.Sprintf("in %d parts", total))
	}
	if m.Busy > 0 && !m.PutOff() {
		p.note("taken only after the card had answered that its toolkit was busy")
	}
	p.note(m.interim)
	p.note(m.effect)
}

// receiptAdvice says where to look for the reason of a status code.
var receiptAdvice = map[ota.Status]string{
	ota.Accepted:       "look at that command of the script in decode -v, the file it names, and what this TAR may access",
	ota.ChecksumFailed: "check the key and algorithm that the sending platform has for this card's KID",
	ota.CounterLow:     "check the sending platform's counter for this card and key set, which must be above the card's",
	ota.CounterHigh:    "check the sending platform's counter for this card and key set, which must be just one above the card's",
	ota.CounterBlocked: "use another key set: this one's counter has reached its end",
	ota.CipheringError: "check the key and algorithm that the sending platform has for this card's KIc",
	ota.NoMemory:       "check the size of the message against the card's buffer for joining parts",
	ota.UnknownTAR:     "check whether the application with this TAR is installed in the profile",
	ota.SecurityTooLow: "check the SPI against the minimum security level of the application",
}

func (m *securedMessages) receive(b *book, message *securedMessage, receipt *ota.Receipt) {
	if !receipt.Ciphered && receipt.Status.Interim() {
		message.interim = "a first receipt said: " + receipt.Status.String()
		return
	}
	if receipt.Ciphered && message.Refusal != 0 { // the status word says more
		return
	}
	m.held = slices.DeleteFunc(m.held, func(held *securedMessage) bool { return held == message })
	application := receipt.TAR.Hex()
	h := happening{OTA, Failed, Card, "", "receipt " + application, message.span}
	text := words{next: cmp.Or(receiptAdvice[receipt.Status], "check the sending platform's keys and settings for this card")}
	switch {
	case receipt.Ciphered:
		h.outcome, h.cause = Unknown, "ciphered"
		text = words{message: "the card answered a secured SMS" + howOften + " with a ciphered receipt"}
	case receipt.Script.Failed():
		h.cause = "script/" + cmp.Or(receipt.Script.Fault, receipt.Script.Last.String())
		text.message = fmt.Sprintf("the script in a secured SMS failed%s: %s", howOften, receipt.Script.Reason())
	case receipt.Failed():
		h.cause = fmt.Sprintf("status-%02X", byte(receipt.Status))
		text.message = fmt.Sprintf("the card rejected a secured SMS%s: %s", howOften, receipt.Status)
		text.details = []string{fmt.Sprintf("receipt with status %02X", byte(receipt.Status))}
	default:
		h.outcome, h.cause = OK, "receipt"
		text = words{message: "the card accepted a secured SMS" + howOften + " with a good receipt"}
	}
	h.cause += "/" + application
	p := b.tell(h, func() words { return text })
	p.note(receipt.TAR.String())
	message.describe(p)
	p.note(receipt.Script.String())
	if packet := message.Packet; packet != nil && !packet.SPI.Ciphered() && (receipt.Status == ota.CounterLow || receipt.Status == ota.CounterHigh) {
		p.note(fmt.Sprintf("the message had counter %d", packet.Counter))
	}
}
