package redact

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/tracefile"
	"github.com/tracecheck/tracecheck/internal/view/secret"
	"github.com/tracecheck/tracecheck/rules"
)

// Note tells the reader of an output that it is redacted.
const Note = "redacted: the identities, numbers, areas and messages shown are made up"

// Watch is checker.Watch with observers that see the trace redacted, under its own frame
// numbers and times. The rules judge the original, as no finding quotes what is private.
func (r *Redactor) Watch(checker *rules.Checker, source capture.Source, observe func(capture.Slot) rules.Observer) ([]rules.Result, error) {
	results, err := checker.Watch(source, func(slot capture.Slot) rules.Observer {
		return &screen{observer: observe(slot), edit: r.Editor(), state: card.New()}
	})
	for i := range results {
		r.summary(&results[i])
	}
	return results, err
}

// screen stands before an observer, and shows it a second card that has only seen redacted events.
type screen struct {
	observer rules.Observer
	edit     tracefile.Editor
	state    *card.Card
}

func (s *screen) Observe(original *card.Step, raised []*rules.Finding) {
	event := *original.Event
	event.Reset.ATR = bytes.Clone(event.Reset.ATR)
	event.PPS = decode.PPS{Request: bytes.Clone(event.PPS.Request), Response: bytes.Clone(event.PPS.Response)}
	if event.Exchange != nil {
		event.Exchange = event.Exchange.Clone()
	}
	if s.edit(&event); event.Exchange != nil {
		tracefile.Spread(event.Exchange)
	}
	step := s.state.Begin(&event)
	s.state.Finish(step)
	s.observer.Observe(step, raised)
}

// summary replaces what a result says of the card, and any numbers in the words for damage.
func (r *Redactor) summary(result *rules.Result) {
	iccid := []byte(result.Card.ICCID)
	for place := iccidKept; place < len(iccid); place++ {
		if digit := iccid[place] - '0'; digit <= 9 {
			iccid[place] = '0' + r.random.digit(iccidKey, place, digit)
		}
	}
	result.Card.ICCID = string(iccid)
	shown, _, _ := bytes.Cut([]byte(result.Card.ATR), []byte(secret.Mask))
	answer, _ := hex.DecodeString(string(shown)) // it was written as hex
	r.answerToReset(answer)
	result.Card.ATR = fmt.Sprintf("%X%s", answer, result.Card.ATR[len(shown):])
	for i := range result.CaptureProblems {
		problem := &result.CaptureProblems[i]
		problem.Message = withoutNumbers(problem.Message)
	}
	result.Notes = append(slices.Clip(result.Notes), Note)
}
