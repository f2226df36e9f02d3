package wire_test

import (
	"bytes"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/tracecheck/tracecheck/internal/checksum"
)

// apdu is one exchange of a made-up session.
type apdu struct {
	header, data, response []byte
	status                 uint16
}

func (a apdu) String() string { return describe(a.header, a.data, a.response, a.status) }

func (a apdu) statusBytes() []byte { return []byte{byte(a.status >> 8), byte(a.status)} }

// randomData favours the bytes that mean something on the line.
func randomData(r *rand.Rand, length int) []byte {
	loaded := []byte{0x00, 0x00, 0xFF, 0xFF, 0x60, 0x61, 0x90, 0x3B, 0x3F, 0xA4, 0xB0, 0xC0, 0x80, 0x02}
	data, style := make([]byte, length), r.IntN(4)
	for i := range data {
		data[i] = byte(r.Uint32())
		if r.IntN(4) < style {
			data[i] = loaded[r.IntN(len(loaded))]
		}
	}
	return data
}

func randomAPDU(r *rand.Rand) apdu {
	channel, length := byte(r.IntN(4)), 1+r.IntN(40)
	if r.IntN(8) == 0 {
		length = 1 + r.IntN(255)
	}
	body := randomData(r, length)
	switch r.IntN(10) {
	case 0:
		return apdu{header: []byte{0x80 | channel, 0xF2, 0, 0x0C}, status: 0x9000}
	case 1:
		return apdu{header: []byte{channel, 0x20, 0, 1}, status: 0x63C3}
	case 2:
		return apdu{header: []byte{channel, 0xA4, 0, 4}, data: randomData(r, 2), status: 0x6A82}
	case 3:
		return apdu{header: []byte{channel, 0xD6, 0, byte(r.Uint32())}, data: body, status: 0x9000}
	case 4:
		return apdu{header: []byte{0x80, 0x14, 0, 0}, data: body, status: 0x9100 | uint16(length)}
	case 5:
		return apdu{header: []byte{channel, 0xB0, 0, 0}, response: randomData(r, 256), status: 0x9000}
	case 6:
		return apdu{header: []byte{channel, 0xB2, byte(length), 4}, response: body, status: 0x9000}
	case 7:
		return apdu{header: []byte{channel, 0x88, 0, 0x81}, data: randomData(r, 34), response: body, status: 0x9000}
	}
	return apdu{header: []byte{channel, 0xA4, 8, 4}, data: randomData(r, 4), response: body, status: 0x9000}
}

// turn is what one side sends before the other speaks.
type turn struct {
	fromCard bool
	bytes    []byte
}

// recording is a session rendered as the bytes of the line.
type recording struct {
	r         *rand.Rand
	t1        bool
	inverse   bool
	turns     []turn
	exchanges []string
	resets    int

	number [2]byte // next N(S) of the terminal and of the card
	size   [2]int  // the largest INF that each may send
}

func randomRecording(seed uint64, t1 bool, exchanges int) *recording {
	rec := &recording{r: rand.New(rand.NewPCG(seed, 1)), t1: t1, inverse: seed%4 == 3}
	rec.reset()
	for range exchanges {
		if rec.r.IntN(25) == 0 {
			rec.reset()
		}
		a := randomAPDU(rec.r)
		rec.exchanges = append(rec.exchanges, a.String())
		if t1 {
			rec.renderT1(a)
		} else {
			rec.renderT0(a)
		}
	}
	return rec
}

func (rec *recording) send(fromCard bool, b ...byte) {
	if last := len(rec.turns) - 1; last >= 0 && rec.turns[last].fromCard == fromCard {
		rec.turns[last].bytes = append(rec.turns[last].bytes, b...)
		return
	}
	rec.turns = append(rec.turns, turn{fromCard, slices.Clone(b)})
}

func (rec *recording) reset() {
	answer := []byte{0x3B, 0x97, 0x96, 0x80, 0xB1, 0x40, 0x45, 0x1F, 0xC7, 0x80, 0x31, 0xE0, 0x73, 0xFE, 0x21, 0x1B}
	answer = append(answer, checksum.XOR(answer[1:]))
	if !rec.t1 && rec.r.IntN(3) == 0 {
		answer = []byte{0x3B, 0x16, 0x94, 0x71, 0x01, 0x01, 0x06, 0x02, 0x00} // T=0 only, so no TCK
	}
	if rec.inverse {
		answer[0] = 0x3F
	}
	rec.send(true, answer...)
	rec.resets++
	rec.number, rec.size = [2]byte{}, [2]int{0x40, 32}
	if rec.t1 || rec.r.IntN(2) == 0 {
		pps := []byte{0xFF, 0x10, 0x94}
		if rec.t1 {
			pps[1] |= 1
		}
		pps = append(pps, checksum.XOR(pps))
		rec.send(false, pps...)
		rec.send(true, pps...)
	}
}

func (rec *recording) renderT0(a apdu) {
	switch {
	case len(a.data) > 0 && len(a.response) > 0:
		rec.tpdu(a.header, len(a.data), a.data, false, 0x61, byte(len(a.response)))
		rec.tpdu([]byte{a.header[0], 0xC0, 0, 0}, len(a.response), a.response, true, a.statusBytes()...)
	case len(a.response) > 0:
		if len(a.response) < 256 && rec.r.IntN(3) == 0 {
			rec.tpdu(a.header, 0, nil, true, 0x6C, byte(len(a.response)))
		}
		rec.tpdu(a.header, len(a.response), a.response, true, a.statusBytes()...)
	default:
		rec.tpdu(a.header, len(a.data), a.data, false, a.statusBytes()...)
	}
}

func (rec *recording) tpdu(header []byte, p3 int, data []byte, fromCard bool, status ...byte) {
	rec.send(false, append(slices.Clone(header), byte(p3))...)
	for singles := rec.r.IntN(8) / 7 * rec.r.IntN(6); len(data) > 0; singles-- {
		rec.nulls()
		ack, count := header[1], len(data)
		if singles > 0 {
			ack, count = ^ack, 1
		}
		rec.send(true, ack)
		rec.send(fromCard, data[:count]...)
		data = data[count:]
	}
	rec.nulls()
	rec.send(true, status...)
}

func (rec *recording) nulls() {
	if rec.r.IntN(10) == 0 {
		rec.send(true, bytes.Repeat([]byte{0x60}, 1+rec.r.IntN(3))...)
	}
}

const terminal, card = 0, 1

func block(pcb byte, inf ...byte) []byte {
	b := append([]byte{0, pcb, byte(len(inf))}, inf...)
	return append(b, checksum.XOR(b))
}

func (rec *recording) renderT1(a apdu) {
	switch rec.r.IntN(20) {
	case 0, 1:
		rec.size[card] = 16 + rec.r.IntN(239)
		rec.supervise(terminal, 0xC1, byte(rec.size[card]))
	case 2:
		rec.supervise(terminal, 0xC0)
		rec.number, rec.size[card] = [2]byte{}, min(32, rec.size[card])
	}
	command := slices.Clone(a.header)
	if len(a.data) > 0 {
		command = append(append(command, byte(len(a.data))), a.data...)
	}
	if len(a.response) > 0 {
		command = append(command, 0)
	}
	rec.chain(terminal, command)
	for rec.r.IntN(8) == 0 {
		rec.supervise(card, 0xC3, 2)
	}
	rec.chain(card, append(slices.Clone(a.response), a.statusBytes()...))
}

func (rec *recording) supervise(side int, request byte, inf ...byte) {
	rec.send(side == card, block(request, inf...)...)
	rec.send(side != card, block(request|0x20, inf...)...)
}

// chain sends an APDU, now and then with a block that its receiver asks for again.
func (rec *recording) chain(side int, rest []byte) {
	for len(rest) > 0 {
		count, pcb := min(len(rest), rec.size[side]), rec.number[side]<<6
		if count < len(rest) {
			pcb |= 0x20
		}
		b := block(pcb, rest[:count]...)
		if rec.r.IntN(15) == 0 {
			first := slices.Clone(b)
			first[len(first)-1] ^= byte(rec.r.IntN(2)) // the recorder may have seen it whole
			rec.send(side == card, first...)
			rec.send(side != card, block(0x81|rec.number[side]<<4)...)
		}
		rec.send(side == card, b...)
		rec.number[side] ^= 1
		if rest = rest[count:]; len(rest) > 0 {
			rec.send(side != card, block(0x80|rec.number[side]<<4)...)
		}
	}
}

// edited returns a copy with the byte at an offset replaced by others.
func (rec *recording) edited(offset int, edit func(b byte) []byte) *recording {
	changed := *rec
	changed.turns = slices.Clone(rec.turns)
	for i, t := range changed.turns {
		if offset < len(t.bytes) {
			changed.turns[i].bytes = slices.Concat(t.bytes[:offset], edit(t.bytes[offset]), t.bytes[offset+1:])
			break
		}
		offset -= len(t.bytes)
	}
	return &changed
}

// recorded returns a turn as a UART set to the direct convention reads it.
func (rec *recording) recorded(t turn) []byte {
	b := slices.Clone(t.bytes)
	for i := range b {
		if rec.inverse {
			b[i] = ^bits.Reverse8(b[i])
		}
	}
	return b
}

func (rec *recording) binary() (b []byte) {
	for _, t := range rec.turns {
		b = append(b, rec.recorded(t)...)
	}
	return b
}

func (rec *recording) hex() (text []byte) {
	for row := range slices.Chunk(rec.binary(), 16) {
		text = fmt.Appendf(text, "% X\n", row)
	}
	return text
}

func (rec *recording) directed() (text []byte) {
	for _, t := range rec.turns {
		if len(t.bytes) > 0 {
			text = fmt.Appendf(text, "%c % X\n", map[bool]rune{false: '>', true: '<'}[t.fromCard], rec.recorded(t))
		}
	}
	return text
}

// rows writes a line for each byte from its time in seconds and its value.
func (rec *recording) rows(header string, row func(seconds float64, b byte) string) []byte {
	text := []byte(header)
	for i, b := range rec.binary() {
		text = append(text, row(0.5+float64(i)*0.001337, b)+"\n"...)
	}
	return text
}

func (rec *recording) csv() []byte {
	return rec.rows("Time [s],Value,Parity Error,Framing Error\n", func(seconds float64, b byte) string {
		return fmt.Sprintf("%.15f,0x%02X,,", seconds, b)
	})
}
