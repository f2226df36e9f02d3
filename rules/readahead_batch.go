package rules

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/wire"
)

const (
	batchEvents = 1024
	batchTPDUs  = 2 * batchEvents
	batchBytes  = 128 << 10
	fetchEvents = 32
)

// batch owns copies of events, which are otherwise valid only while they are
// delivered. If a store grows, what points into the old one stays right.
type batch struct {
	events     []addressedEvent
	exchanges  []decode.Exchange
	tpdus      []decode.TPDU
	reports    []wire.Report
	parameters []wire.Parameters
	bytes      []byte

	latestReport [256]*wire.Report // by instruction
	// fetched only keeps the compiler from dropping the reads of fetch.
	fetched int
}

type addressedEvent struct {
	to *audience
	decode.Event
}

func newBatch() *batch {
	return &batch{
		events: make([]addressedEvent, 0, batchEvents), exchanges: make([]decode.Exchange, 0, batchEvents),
		tpdus: make([]decode.TPDU, 0, batchTPDUs),
	}
}

func (b *batch) isFull() bool {
	return len(b.events) == batchEvents || len(b.tpdus) >= batchTPDUs || len(b.bytes) >= batchBytes
}

func (b *batch) clear() {
	*b = batch{
		events: b.events[:0], exchanges: b.exchanges[:0], tpdus: b.tpdus[:0],
		reports: b.reports[:0], parameters: b.parameters[:0], bytes: b.bytes[:0],
	}
}

func (b *batch) add(to *audience, event *decode.Event) {
	b.events = b.events[:len(b.events)+1]
	copied := last(b.events)
	copied.to, copied.Event = to, *event
	if event.Exchange != nil {
		copied.Exchange = b.copyExchange(event.Exchange)
	} else {
		b.keep(&copied.Reset.ATR)
		b.keep(&copied.PPS.Request)
		b.keep(&copied.PPS.Response)
	}
	if event.Wire != nil {
		copied.Wire = b.copyReport(*event.Wire)
	}
}

func (b *batch) copyExchange(original *decode.Exchange) *decode.Exchange {
	start := len(b.tpdus)
	b.exchanges, b.tpdus = append(b.exchanges, *original), append(b.tpdus, original.TPDUs...)
	x := last(b.exchanges)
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
	return x
}

// copyReport shares an equal copy, because each byte that moves between the cores
// costs time. Without byte times, T=0 reports differ in little but the instruction.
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
func (b *batch) fetch(events []addressedEvent) {
	const line = 64
	sum := 0
	for i := range events {
		e := &events[i]
		sum += int(e.Kind) + len(e.Reset.ATR) + len(e.Problem)
	}
	for i := range events {
		if x := events[i].Exchange; x != nil {
			sum += int(x.Frame) + len(x.Data) + len(x.Response) + len(x.TPDUs)
		}
	}
	for i := range events {
		if x := events[i].Exchange; x != nil {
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
