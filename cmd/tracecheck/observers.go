package main

import (
	"runtime"

	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules"
)

// observers shows each step to several observers.
type observers []rules.Observer

func (all observers) Observe(step *card.Step, raised []*rules.Finding) {
	for _, observer := range all {
		observer.Observe(step, raised)
	}
}

// withStoryApart is for observers of which the first is the story's tracker. Telling the story beside
// the rules means following the card twice, which pays only while each of the traces has two cores.
func (all observers) withStoryApart(traces int) rules.Observer {
	if runtime.GOMAXPROCS(0) < 2*traces {
		return all
	}
	return storyApart{all}
}

// storyApart lets the checker run the first of its observers by itself.
type storyApart struct{ observers }

func (s storyApart) Divide() (withFindings, withoutFindings rules.Observer) {
	return s.observers[1:], s.observers[0]
}
