package redact

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/secret"
	"github.com/tracecheck/tracecheck/internal/tracefile"
)

var secretsReplaced = []string{"The PIN or keys in this exchange are made up; --show-secrets keeps the real ones."}

// SecretsEditor returns an editor for one slot that replaces only what the other
// outputs mask. Bytes cannot be masked in a capture, and one fixed value would
// make a wrong PIN look like the right one.
func (r *Redactor) SecretsEditor() tracefile.Editor {
	state := card.New()
	return func(event *decode.Event) []string {
		s := follow(state, event)
		if event.Kind != decode.ExchangeEvent {
			return nil
		}
		found := secret.Find(s.Exchange, secretFile(s.File))
		if len(found.Data)+len(found.Response) == 0 {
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

func secretFile(file *card.File) (f secret.File) {
	if file != nil {
		if f.ID, f.Located = file.ID, file.Placed; file.Spec != nil {
			f.Name = file.Spec.Name
		}
	}
	return f
}
