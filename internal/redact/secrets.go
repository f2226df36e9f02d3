package redact

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/tracefile"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

var secretsReplaced = []string{"The PIN or keys in this exchange are made up; --show-secrets keeps the real ones."}

// SecretsEditor returns an editor for one slot that replaces only what the other
// outputs mask. Bytes cannot be masked in a capture, and one fixed value would
// make a wrong PIN look like the right one.
func (r *Redactor) SecretsEditor() tracefile.Editor {
	slot := follower{state: card.New()}
	return func(event *decode.Event) []string {
		s := slot.follow(event)
		if event.Kind != decode.ExchangeEvent {
			return nil
		}
		found := secret.InStep(s.Step)
		if !found.Any() {
			return nil
		}
		if r.exchange(&s) == harmless && r.survey.category(s.Step) == harmless {
			// It does not fit the file that it seems to be from.
			r.random.scramble(s.Data)
			r.random.scramble(s.Response)
		}
		inData, inResponse := found.Data.KeepOnly(s.Data, r.data), found.Response.KeepOnly(s.Response, r.response)
		if inData || inResponse {
			return secretsReplaced
		}
		return nil
	}
}
