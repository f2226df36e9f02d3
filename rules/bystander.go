package rules

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
)

// divisible is an Observer of which one part needs no findings.
type divisible interface {
	Divide() (withFindings, withoutFindings Observer)
}

// bystander follows a card of its own for an observer that needs no findings.
// It shares no state with the run, so the two can work at the same time.
type bystander struct {
	card     *card.Card
	observer Observer
}

func (b *bystander) handle(event *decode.Event) {
	if b == nil || event.Kind == decode.TransportEvent {
		return
	}
	step := b.card.Begin(event)
	b.card.Finish(step)
	b.observer.Observe(step, nil)
}

// audience is who gets the events of one slot.
type audience struct {
	run       *run
	bystander *bystander // or nil
}

func newAudience(r *run, observer Observer) *audience {
	a := &audience{run: r}
	if both, divides := observer.(divisible); divides && r.settings.options.ReadAhead {
		var apart Observer
		observer, apart = both.Divide()
		a.bystander = &bystander{card.New(), apart}
	}
	r.watchBy(observer)
	return a
}

func (a *audience) judge(event *decode.Event) { a.run.handle(event) }
func (a *audience) show(event *decode.Event)  { a.bystander.handle(event) }
