package main

import (
	"runtime"

	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/rules"
)

// observers shows each step to several observers.
type observers []rules.Observer

func (all observers) Observe(step *card.Step, raised []*rules.Finding) {
	for _, observer := range all {
		observer.Observe(step, raised)
	}
}

// withStory adds a tracker to the observers of one of several traces. Telling the story beside
// the rules means following the card twice, which pays only while each trace has two cores.
func withStory(tracker *story.Tracker, others observers, traces int) rules.Observer {
	all := append(observers{tracker}, others...)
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
