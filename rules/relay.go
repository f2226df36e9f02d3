package rules

import (
	"fmt"
	"sync/atomic"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/wire"
)

const (
	// directEvents are judged as they come: a short trace would not repay a second goroutine.
	directEvents = 2048
	batchEvents  = 1024
	batchBytes   = 256 << 10
	batchCount   = 4
)

// relay takes events from the decoders to their runs. With Options.ReadAhead it
// hands them to a second goroutine, so that one core reads while another judges.
type relay struct {
	readAhead   bool
	direct      int
	filling     *batch
	full, empty chan *batch
	judged      chan struct{}
	failure     atomic.Pointer[error]
}

func (q *relay) deliver(to *run, event *decode.Event) {
	if q.filling == nil {
		if q.direct++; !q.readAhead || q.direct <= directEvents {
			to.handle(event)
			return
		}
		q.start()
	}
	if q.filling.add(to, event); q.filling.isFull() {
		q.full <- q.filling
		q.filling = <-q.empty
	}
}

func (q *relay) start() {
	q.full, q.empty, q.judged = make(chan *batch, batchCount), make(chan *batch, batchCount), make(chan struct{})
	for range batchCount {
		q.empty <- &batch{events: make([]copiedEvent, 0, batchEvents)}
	}
	q.filling = <-q.empty
	go func() {
		defer close(q.judged)
		for b := range q.full {
			if q.err() == nil {
				q.judge(b)
			}
			b.clear()
			q.empty <- b
		}
	}()
}

func (q *relay) judge(b *batch) {
	var event *copiedEvent
	defer func() {
		if cause := recover(); cause != nil {
			err := internalError(event.Frame, cause)
			q.failure.Store(&err)
		}
	}()
	for i := range b.events {
		event = &b.events[i]
		event.to.handle(&event.Event)
	}
}

// err is the panic that stopped the second goroutine, if any.
func (q *relay) err() error {
	if err := q.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// finish returns once every event is judged.
func (q *relay) finish() error {
	if q.filling != nil {
		q.full <- q.filling
		close(q.full)
		<-q.judged
	}
	return q.err()
}

func internalError(frame capture.Position, cause any) error {
	return fmt.Errorf("internal error at frame %d: %v", frame, cause)
}

// batch owns copies of events, which are otherwise valid only while they are
// delivered. If a store grows, what points into the old one stays right.
type batch struct {
	events []copiedEvent
	tpdus  []decode.TPDU
	wires  []copiedReport
	bytes  []byte
}

type copiedEvent struct {
	to *run
	decode.Event
	exchange decode.Exchange
}

type copiedReport struct {
	wire.Report
	parameters wire.Parameters
}

func (b *batch) isFull() bool {
	return len(b.events) == batchEvents || len(b.tpdus) >= 2*batchEvents || len(b.bytes) >= batchBytes
}

func (b *batch) clear() {
	b.events, b.tpdus, b.wires, b.bytes = b.events[:0], b.tpdus[:0], b.wires[:0], b.bytes[:0]
}

func (b *batch) add(to *run, event *decode.Event) {
	b.events = b.events[:len(b.events)+1]
	copied := &b.events[len(b.events)-1]
	copied.to, copied.Event = to, *event
	if event.Exchange != nil {
		copied.Exchange, copied.exchange = &copied.exchange, *event.Exchange
		b.keepExchange(copied.Exchange)
	} else {
		b.keep(&copied.Reset.ATR)
		b.keep(&copied.PPS.Request)
		b.keep(&copied.PPS.Response)
	}
	if event.Wire != nil {
		b.wires = append(b.wires, copiedReport{*event.Wire, *event.Wire.Parameters})
		report := &b.wires[len(b.wires)-1]
		copied.Wire, report.Parameters = &report.Report, &report.parameters
	}
}

func (b *batch) keepExchange(x *decode.Exchange) {
	b.keep(&x.Data)
	b.keep(&x.Response)
	start := len(b.tpdus)
	b.tpdus = append(b.tpdus, x.TPDUs...)
	x.TPDUs = b.tpdus[start:len(b.tpdus):len(b.tpdus)]
	for i := range x.TPDUs {
		b.keep(&x.TPDUs[i].Sent)
		b.keep(&x.TPDUs[i].Received)
	}
}

// keep points a slice at a copy of its bytes.
func (b *batch) keep(data *[]byte) {
	if len(*data) > 0 {
		start := len(b.bytes)
		b.bytes = append(b.bytes, *data...)
		*data = b.bytes[start:len(b.bytes):len(b.bytes)]
	}
}
