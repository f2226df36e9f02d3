package redact

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/tracefile"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

var (
	secretsReplaced = []string{"The PIN or keys in this exchange are made up; --show-secrets keeps the real ones."}
	surplusBlanked  = []string{"The bytes past the end are zeros here; --show-secrets keeps the real ones."}
)

// SecretsEditor returns an editor for one slot that replaces only what the other
// outputs mask. Bytes cannot be masked in a capture, and one fixed value would
// make a wrong PIN look like the right one.
func (r *Redactor) SecretsEditor() tracefile.Editor {
	slot := follower{state: card.New()}
	return func(event *decode.Event) []string {
		s := slot.follow(event)
		if event.Kind != decode.ExchangeEvent {
			if max(blankSurplus(event.Reset.ATR, secret.InATR), blankPPS(event.PPS)) != harmless {
				return surplusBlanked
			}
			return nil
		}
		found := s.secrets
		if !found.Any() {
			return nil
		}
		r.exchange(&s)
		inData, inResponse := found.Data.KeepOnly(s.Data, r.data), found.Response.KeepOnly(s.Response, r.response)
		if inData || inResponse {
			return secretsReplaced
		}
		return nil
	}
}
