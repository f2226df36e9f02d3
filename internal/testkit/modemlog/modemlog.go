// Package modemlog writes a session as a modem's logger would have, for tests.
package modemlog

import (
	"bytes"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/tracecheck/tracecheck/decode"
)

// A Format writes one event.
type Format func(log *strings.Builder, event *decode.Event)

// Write returns the log of a session. Each exchange first passes through the edits.
func Write(format Format, events iter.Seq2[*decode.Event, error], edits ...func(*decode.Exchange)) (string, error) {
	var log strings.Builder
	for event, err := range events {
		if err != nil {
			return "", err
		}
		own := *event
		if event.Exchange != nil {
			own.Exchange = event.Exchange.Clone()
			for _, edit := range edits {
				edit(own.Exchange)
			}
		}
		format(&log, &own)
	}
	return log.String(), nil
}

func header(h decode.Header, p3 int) []byte {
	return []byte{byte(h.Class), h.Instruction, h.P1, h.P2, byte(p3)}
}

func statusWord(status decode.Status) []byte { return []byte{status.SW1(), status.SW2()} }

// QXDM writes 0x19B7 records: T=0 with its procedure bytes, GET RESPONSE and resets.
func QXDM(log *strings.Builder, event *decode.Event) {
	record := func(kind string, parts ...[]byte) {
		slot, data := max(1, event.Slot), slices.Concat(parts...)
		fmt.Fprintf(log, "[0x19B7]   %s   UIM APDU   %d   SLOT_%d Type =", event.Time.Format("15:04:05.000000"), slot, slot)
		switch len(data) {
		case 0:
		case 1:
			fmt.Fprintf(log, " %s = %02X", kind, data[0])
		default:
			fmt.Fprintf(log, " %s = { % X  }", kind, data)
		}
		log.WriteByte('\n')
	}
	if event.Kind == decode.ResetEvent {
		if record(""); len(event.Reset.ATR) > 0 {
			record("ATR RX DATA", event.Reset.ATR)
		}
	}
	x := event.Exchange
	if x == nil {
		return
	}
	const toCard, fromCard, getResponse, moreData, most = "TX Data", "RX Data", 0xC0, 0x61, 256
	h, response := x.Header, x.Response
	if x.Lc > 0 {
		record(toCard, header(h, x.Lc))
		if len(x.Data) > 0 {
			record(fromCard, []byte{h.Instruction})
			record(toCard, x.Data)
		}
		if len(response) > 0 {
			record(fromCard, []byte{moreData, byte(min(len(response), most))})
			h = decode.Header{Class: h.Class &^ 0x80, Instruction: getResponse}
		}
	} else if len(response) == 0 {
		record(toCard, header(h, max(0, x.Le)))
	}
	if len(response) == 0 && x.Status != 0 {
		record(fromCard, statusWord(x.Status))
	}
	for len(response) > 0 {
		part, ending := response[:min(len(response), most)], statusWord(x.Status)
		if response = response[len(part):]; len(response) > 0 {
			ending = []byte{moreData, byte(min(len(response), most))}
		}
		record(toCard, header(h, len(part)))
		record(fromCard, []byte{h.Instruction}, part, ending)
		h = decode.Header{Class: h.Class &^ 0x80, Instruction: getResponse}
	}
}

// MediaTek writes ELT lines: whole APDUs, and no resets.
func MediaTek(log *strings.Builder, event *decode.Event) {
	x := event.Exchange
	if x == nil {
		return
	}
	module := "SIM"
	if event.Slot > 1 {
		module = fmt.Sprint("SIM_", event.Slot)
	}
	clock := fmt.Sprintf("%s:%03d", event.Time.Format(time.TimeOnly), event.Time.Nanosecond()/1e6)
	lines := func(direction string, data []byte) {
		const perLine = 16
		for i, part := range slices.Collect(slices.Chunk(data, perLine)) {
			fmt.Fprintf(log, "PS\t1\t1\t%s\t%s\tAPDU_%s %d: % X\n", clock, module, direction, i, part)
		}
	}
	command := header(x.Header, max(0, x.Le))
	if x.Lc > 0 {
		if command = append(header(x.Header, x.Lc), x.Data...); len(x.Response) > 0 {
			command = append(command, 0)
		}
	}
	if lines("tx", command); x.Status != 0 {
		fmt.Fprintf(log, "PS\t1\t1\t%s\t%s\tAPDU_rx:len=%d\n", clock, module, len(x.Response)+len(statusWord(x.Status)))
		lines("rx", x.Response)
		lines("rx", statusWord(x.Status))
	}
}

// Mask hides what some builds hide behind FF: keys, locations, secured messages and STORE DATA.
func Mask(x *decode.Exchange) {
	const storeData, accepted, smsDownload = 0xE2, 0xDB, 0xD1
	hide := func(data []byte) { copy(data, bytes.Repeat([]byte{0xFF}, len(data))) }
	locationSized := func(data []byte) bool { return slices.Contains([]int{11, 14, 18, 20}, len(data)) }
	switch {
	case x.Instruction == storeData:
		hide(x.Data)
		hide(x.Response)
	case x.Command == decode.Authenticate && bytes.HasPrefix(x.Response, []byte{accepted}):
		hide(x.Response[1:])
	case x.Command == decode.UpdateBinary && locationSized(x.Data):
		hide(x.Data)
		x.Data[len(x.Data)-1] = 0
	case x.Command == decode.Envelope && bytes.HasPrefix(x.Data, []byte{smsDownload}):
		devices := []byte{0x02, 0x83, 0x81}
		_, rest, _ := bytes.Cut(x.Data, devices)
		hide(rest)
	}
}

// OmitReads leaves out the answer to every read, as one modem family does with many.
func OmitReads(x *decode.Exchange) {
	if (x.Command == decode.ReadBinary || x.Command == decode.ReadRecord) && x.Succeeded() {
		x.Response, x.Status = nil, 0
	}
}
