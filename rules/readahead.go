package rules

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
)

const (
	// directEvents are judged as they come: a short trace would not repay more goroutines.
	directEvents = 2048
	batchCount   = 8
)

// readAhead takes events from the decoders to their audiences. With Options.ReadAhead
// it passes them in batches down a line of goroutines: the reader's, the bystanders'
// if there are any, and the rules'.
type readAhead struct {
	enabled     bool
	direct      int
	filling     *batch
	full, empty chan *batch
	failure     atomic.Pointer[error]
}

func (q *readAhead) deliver(to *audience, event *decode.Event) {
	if q.filling == nil {
		if q.direct++; !q.enabled || q.direct <= directEvents {
			to.judge(event)
			to.show(event)
			return
		}
		q.start(to.bystander != nil)
	}
	if q.filling.add(to, event); q.filling.isFull() {
		q.full <- q.filling
		q.filling = <-q.empty
		q.filling.clear()
	}
}

func (q *readAhead) start(withBystanders bool) {
	q.filling, q.full = newBatch(), make(chan *batch, batchCount)
	toJudge := q.full
	if withBystanders {
		toJudge = q.stage(q.full, (*audience).show)
	}
	q.empty = q.stage(toJudge, (*audience).judge)
	for range batchCount - 1 {
		q.empty <- newBatch()
	}
}

// stage starts a goroutine that handles each event of a batch, and then passes the batch on.
func (q *readAhead) stage(in <-chan *batch, handle func(*audience, *decode.Event)) chan *batch {
	out := make(chan *batch, batchCount)
	go func() {
		defer close(out)
		for b := range in {
			if q.err() == nil {
				q.work(b, handle)
			}
			out <- b
		}
	}()
	return out
}

func (q *readAhead) work(b *batch, handle func(*audience, *decode.Event)) {
	event := new(decode.Event)
	room := event
	defer func() {
		if cause := recover(); cause != nil {
			q.failure.Store(new(internalError(event.Frame, cause)))
		}
	}()
	for chunk := range slices.Chunk(b.events, fetchEvents) {
		b.fetch(chunk)
		for i := range chunk {
			event = chunk[i].unpack(room)
			handle(chunk[i].to, event)
		}
	}
}

// err is the panic that stopped a stage, if any.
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
		for range q.empty { // it is closed when the last stage is done
		}
	}
	return q.err()
}

func internalError(frame capture.Position, cause any) error {
	return fmt.Errorf("internal error at frame %d: %v", frame, cause)
}
