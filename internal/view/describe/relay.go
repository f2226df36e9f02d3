package describe

import "github.com/tracecheck/tracecheck/capture"

// ModemsWord marks what a modem says of the card, and no rule has judged.
const ModemsWord = "the modem's word"

// Relayed is the answer of a modem that gives no status word, or else empty. relay may be nil.
func Relayed(relay *capture.Relay) string {
	switch {
	case relay == nil:
		return ""
	case relay.Refusal != "":
		return "refused by the modem: " + relay.Refusal.Explained()
	}
	return when(relay.Confirmed, "OK")
}
