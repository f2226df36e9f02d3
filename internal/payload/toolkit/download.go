package toolkit

import (
	"bytes"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/payload/ota"
	"github.com/tracecheck/tracecheck/internal/payload/sms"
)

// Download is a short message for the card, joined from the parts seen so far. The
// card's own messages are joined in the same way.
type Download struct {
	// Masked: the trace does not show the message.
	Masked bool
	// Packet is the command packet, once its first part has come; nil if there is none.
	Packet *ota.Command
	// Refusal is the status word with which the card refused a part or reported an error, or 0.
	Refusal decode.Status
	// Busy counts how often the card answered that its toolkit was busy.
	Busy int

	reference int
	sender    string
	parts     []part
	// answered: its receipt has come. isReceipt: it is one, sent by the card.
	answered, isReceipt bool
}

type part struct {
	data  []byte
	text  string
	state partState
}

type partState uint8

const (
	unseen partState = iota
	putOff
	taken
)

// Parts returns how many parts have reached the card, and how many there are.
func (d *Download) Parts() (seen, total int) { return d.count(taken), len(d.parts) }

// Whole reports whether every part has reached the card.
func (d *Download) Whole() bool { return d.count(taken) == len(d.parts) }

// PutOff reports a part that the busy card has not taken yet.
func (d *Download) PutOff() bool { return d.count(putOff) > 0 }

func (d *Download) count(state partState) (n int) {
	for _, p := range d.parts {
		if p.state == state {
			n++
		}
	}
	return n
}

func (d *Download) isFor(tar ota.TAR) bool { return d != nil && d.Packet != nil && d.Packet.TAR == tar }

// lacks reports whether the message is a part of this one. A part that differs from the
// one already seen begins another message under the same reference.
func (d *Download) lacks(m *sms.Message, sender string) bool {
	if d.Whole() || d.Refusal != 0 || d.reference != m.Part.Reference || len(d.parts) != m.Part.Total || d.sender != sender {
		return false
	}
	p := d.parts[m.Part.Number-1]
	return p.state == unseen || bytes.Equal(p.data, m.Data)
}

// downloads are the latest messages, oldest first.
type downloads []*Download

const mostDownloads = 8

// take adds a TPDU, which the card answered with that status word, to its message.
func (ds *downloads) take(tpdu []byte, status decode.Status) *Download {
	m, readable := sms.Read(tpdu)
	sender := ""
	if readable {
		sender = m.Peer()
	} else {
		m.Part = sms.Part{Total: 1, Number: 1}
	}
	d := ds.latest(func(d *Download) bool { return d.lacks(&m, sender) })
	if d == nil {
		d = &Download{Masked: !readable, reference: m.Part.Reference, sender: sender, parts: make([]part, m.Part.Total)}
		*ds = append(slices.Delete(*ds, 0, max(0, len(*ds)+1-mostDownloads)), d)
	}
	p := &d.parts[m.Part.Number-1]
	p.data, p.state = slices.Clone(m.Data), taken
	p.text, _ = m.Text()
	d.isReceipt = d.isReceipt || m.Packet == sms.ResponsePacket
	const gsmErrorReport = 0x9E
	if status == decode.SWToolkitBusy {
		p.state = putOff
		d.Busy++
	} else if status.Refusal() || status.Warning() || status.SW1() == gsmErrorReport {
		d.Refusal = status
	}
	if m.Packet == sms.CommandPacket && m.Part.Number == 1 {
		d.readPacket(p.data)
	}
	if d.Packet != nil && len(d.parts) > 1 && d.Whole() {
		d.readPacket(d.joined())
	}
	return d
}

func (d *Download) joined() (data []byte) {
	for _, p := range d.parts {
		data = append(data, p.data...)
	}
	return data
}

func (d *Download) joinedText() string {
	var text strings.Builder
	for _, p := range d.parts {
		text.WriteString(p.text)
	}
	return text.String()
}

func (d *Download) readPacket(data []byte) {
	if packet, ok := ota.ReadCommand(data); ok {
		d.Packet = &packet
	}
}

func (ds downloads) latest(matches func(*Download) bool) *Download {
	for _, d := range slices.Backward(ds) {
		if matches(d) {
			return d
		}
	}
	return nil
}

// answeredBy returns the message that a receipt sent as a message of its own is for, or nil.
func (ds downloads) answeredBy(receipt []byte) *Download {
	tar, _ := ota.ReceiptTAR(receipt)
	if d := ds.latest(func(d *Download) bool { return d.isFor(tar) && !d.answered }); d != nil {
		return d
	}
	if n := len(ds); n > 0 && ds[n-1].Packet == nil && !ds[n-1].answered {
		return ds[n-1] // its header is masked or lost
	}
	return nil
}
