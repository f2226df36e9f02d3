package rules

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
)

const (
	// directEvents are judged as they come: a short trace would not repay a second goroutine.
	directEvents = 2048
	batchCount   = 4
)

// readAhead takes events from the decoders to their runs. With Options.ReadAhead it
// hands them to a second goroutine, so that one core reads while another judges.
type readAhead struct {
	enabled     bool
	direct      int
	filling     *batch
	full, empty chan *batch
	judged      chan struct{}
	failure     atomic.Pointer[error]
}

func (q *readAhead) deliver(to *run, event *decode.Event) {
	if q.filling == nil {
		if q.direct++; !q.enabled || q.direct <= directEvents {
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

func (q *readAhead) start() {
	q.full, q.empty, q.judged = make(chan *batch, batchCount), make(chan *batch, batchCount), make(chan struct{})
	for range batchCount {
		q.empty <- newBatch()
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

func (q *readAhead) judge(b *batch) {
	var event *addressedEvent
	defer func() {
		if cause := recover(); cause != nil {
			err := internalError(event.Frame, cause)
			q.failure.Store(&err)
		}
	}()
	for chunk := range slices.Chunk(b.events, fetchEvents) {
		b.fetch(chunk)
		for i := range chunk {
			event = &chunk[i]
			event.to.handle(&event.Event)
		}
	}
}

// err is the panic that stopped the second goroutine, if any.
func (q *readAhead) err() error {
	if err := q.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// finish returns once every event is judged.
func (q *readAhead) finish() error {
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
