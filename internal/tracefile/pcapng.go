package tracefile

import (
	"io"
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/gsmtap"
)

// maxPart is the most bytes of a frame in one packet. Only APDUs with extended
// lengths need more than one.
const maxPart = 60_000

var resetTexts = [...]string{
	capture.UnknownReset: "reset", capture.ColdReset: "cold reset", capture.WarmReset: "warm reset", capture.ToolReset: "reset by a tool",
}

type pcapngWriter struct {
	file              *Datagrams
	sight, masking    uint8
	payload, datagram []byte
	guessed           bool
}

// Pcapng is the Format of GSMTAP in pcapng, with a packet for each frame.
func Pcapng(w io.Writer, sight capture.Sight) Writer {
	return &pcapngWriter{
		file:    NewDatagrams(w),
		sight:   sightBits(sight),
		masking: uint8(sight.Masking),
		guessed: sight.Guessed,
	}
}

// WriteGap adds a capture problem to a recording of sniffers. It comes from
// gsmtap.RecorderPort, since any of them may have lost traffic.
func (d *Datagrams) WriteGap(at time.Time, problem string) error {
	defer d.From(d.host, d.port)
	d.From(1, gsmtap.RecorderPort)
	gap := pcapngWriter{file: d, sight: sightBits(capture.Sight{Transport: true, Resets: true, AllTraffic: true, MayDrop: true})}
	return gap.WriteFrame(&capture.Frame{Kind: capture.Damage, Time: at, Problem: problem})
}

func sightBits(s capture.Sight) uint8 {
	return gsmtap.Bits(s.Transport, s.Resets, s.PPS, s.AllTraffic, s.MayDrop)
}

func (p *pcapngWriter) WriteFrame(f *capture.Frame, comments ...string) error {
	m := p.message(f)
	rest, command := m.Payload, len(f.Data)
	for {
		size := min(len(rest), maxPart)
		m.Payload, rest = rest[:size], rest[size:]
		m.Note.Continued = len(rest) > 0
		if f.Kind == capture.Pair {
			m.Note.Split = uint16(min(command, size))
			command -= int(m.Note.Split)
		}
		p.datagram = m.Append(p.datagram[:0])
		if err := p.file.Write(f.Time, p.datagram, comments...); err != nil || len(rest) == 0 {
			return err
		}
		comments = nil
	}
}

func (p *pcapngWriter) message(f *capture.Frame) gsmtap.Message {
	m := gsmtap.Message{Slot: uint8(f.Slot), Note: gsmtap.Note{
		Kind: uint8(f.Kind), From: uint8(f.From), Reset: uint8(f.Reset), Sight: p.sight, Guessed: p.guessed,
		Withheld: f.Withheld, Untimed: !representable(f.Time),
		Masking: p.masking, Stalled: f.Stalled, MaskedData: f.Masked.Data, MaskedResponse: f.Masked.Response, Replaced: f.Replaced,
	}}
	if f.Relay != nil {
		m.Note.Relay = []byte(f.Relay.String())
	}
	if !f.AnswerTime.IsZero() {
		m.Note.AnswerTimed, m.Note.AnswerDelay = true, f.AnswerTime.Sub(f.Time)
	}
	p.payload = append(append(p.payload[:0], f.Data...), f.Response...)
	switch f.Kind {
	case capture.ATR:
		m.SubType = gsmtap.ATR
	case capture.PPS:
		m.SubType = gsmtap.PPSRequest
		if f.From == capture.Card {
			m.SubType = gsmtap.PPSResponse
		}
	case capture.Reset:
		m.Text, p.payload = true, append(p.payload[:0], resetTexts[f.Reset]...)
	case capture.PowerOff:
		m.Text, m.Note.Reset, p.payload = true, uint8(f.Supply), append(p.payload[:0], f.Supply.String()...)
	case capture.Damage:
		m.Text, p.payload = true, append(p.payload[:0], f.Problem[:min(len(f.Problem), maxCommentSize)]...)
	}
	m.Payload = p.payload
	return m
}
