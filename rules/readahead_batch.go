package rules

import (
	"time"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/wire"
)

const (
	batchEvents = 512
	batchTPDUs  = 2 * batchEvents
	batchBytes  = 64 << 10
	fetchEvents = 32
)

// batch owns copies of events, which are otherwise valid only while they are
// delivered. If a store grows, what points into the old one stays right.
type batch struct {
	events     []packedEvent
	others     []decode.Event
	tpdus      []decode.TPDU
	reports    []wire.Report
	parameters []wire.Parameters
	bytes      []byte

	latestReport [256]*wire.Report // by instruction
	// fetched only keeps the compiler from dropping the reads of fetch.
	fetched int
}

// packedEvent is an exchange with what little its event adds, since each byte
// that moves between the cores costs time. An event of another kind is kept whole.
type packedEvent struct {
	to         *audience
	other      *decode.Event
	wire       *wire.Report
	clockShift time.Duration
	exchange   decode.Exchange
}

// unpack returns the event, which it may build in room.
func (p *packedEvent) unpack(room *decode.Event) *decode.Event {
	if p.other != nil {
		return p.other
	}
	x := &p.exchange
	room.Kind, room.Frame, room.Time, room.Slot = decode.ExchangeEvent, x.Frame, x.TPDUs[0].Time, x.Slot
	room.ClockShift, room.Exchange, room.Wire = p.clockShift, x, p.wire
	return room
}

func newBatch() *batch {
	return &batch{events: make([]packedEvent, 0, batchEvents), tpdus: make([]decode.TPDU, 0, batchTPDUs)}
}

func (b *batch) isFull() bool {
	return len(b.events) == batchEvents || len(b.tpdus) >= batchTPDUs || len(b.bytes) >= batchBytes
}

func (b *batch) clear() {
	*b = batch{
		events: b.events[:0], others: b.others[:0], tpdus: b.tpdus[:0],
		reports: b.reports[:0], parameters: b.parameters[:0], bytes: b.bytes[:0],
	}
}

func (b *batch) add(to *audience, event *decode.Event) {
	b.events = b.events[:len(b.events)+1]
	packed := last(b.events)
	packed.to, packed.other, packed.wire, packed.clockShift = to, nil, nil, event.ClockShift
	if event.Wire != nil {
		packed.wire = b.copyReport(*event.Wire)
	}
	if event.Exchange != nil {
		b.copyExchange(&packed.exchange, event.Exchange)
		return
	}
	b.others = append(b.others, *event)
	packed.other = last(b.others)
	packed.other.Wire = packed.wire
	b.keep(&packed.other.Reset.ATR)
	b.keep(&packed.other.PPS.Request)
	b.keep(&packed.other.PPS.Response)
}

func (b *batch) copyExchange(x, original *decode.Exchange) {
	start := len(b.tpdus)
	*x, b.tpdus = *original, append(b.tpdus, original.TPDUs...)
	x.TPDUs = b.tpdus[start:len(b.tpdus):len(b.tpdus)]
	b.keep(&x.Data)
	b.keep(&x.Response)
	// What a TPDU sends is the command's data, and what they receive adds up to the response.
	rest := x.Response
	for i := range x.TPDUs {
		t := &x.TPDUs[i]
		n := len(t.Received)
		t.Received, rest = rest[:n:n], rest[n:]
		if len(t.Sent) > 0 {
			t.Sent = x.Data
		}
	}
}

// copyReport shares an equal copy. Without byte times, T=0 reports differ in little but the instruction.
func (b *batch) copyReport(report wire.Report) *wire.Report {
	if len(b.parameters) == 0 || *last(b.parameters) != *report.Parameters {
		b.parameters = append(b.parameters, *report.Parameters)
	}
	report.Parameters = last(b.parameters)
	latest := &b.latestReport[report.Procedure.Instruction]
	if *latest == nil || **latest != report {
		b.reports = append(b.reports, report)
		*latest = last(b.reports)
	}
	return *latest
}

// keep points a slice at a copy of its bytes.
func (b *batch) keep(data *[]byte) {
	if len(*data) > 0 {
		start := len(b.bytes)
		b.bytes = append(b.bytes, *data...)
		*data = b.bytes[start:len(b.bytes):len(b.bytes)]
	}
}

func last[T any](list []T) *T { return &list[len(list)-1] }

// fetch reads a word from each cache line of some events. They are in the other core's
// cache, and come over together here; the rules would wait for one line at a time.
func (b *batch) fetch(events []packedEvent) {
	const line = 64
	sum := 0
	for i := range events {
		x := &events[i].exchange
		sum += int(events[i].clockShift) + x.Lc + len(x.Response) + len(x.TPDUs)
	}
	for i := range events {
		if x := &events[i].exchange; events[i].other == nil {
			for j := range x.TPDUs {
				sum += int(x.TPDUs[j].Frame) + len(x.TPDUs[j].Sent) + int(x.TPDUs[j].Status)
			}
			for j := 0; j < len(x.Response); j += line {
				sum += int(x.Response[j])
			}
		}
	}
	b.fetched = sum
}
