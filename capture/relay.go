package capture

import (
	"bytes"
	"fmt"
	"strings"
)

// Relay marks a Pair whose answer is the modem's word. A modem may answer from
// its cache, convert what the card said, or make a status up, so views show such
// an answer and rules do not judge it. A Relay stays valid after its frame.
type Relay struct {
	// Verbatim: the host wrote the command itself. Otherwise it only said what it
	// wanted, and the frame holds the command that stands for that.
	Verbatim bool
	// Application is the AID that the host named, if it did.
	Application []byte
	// Path is the identifier of the file that the host named, after those of any directories that it gave.
	Path []byte
	// Confirmed: the modem says that the command succeeded, and gives no status word.
	Confirmed bool
	// Refusal is set if the modem answered with an error of its own.
	Refusal Refusal
}

// The longest AID (TS 101 220 clause 4), and a path deeper than any in TS 31.102.
const maxAID, maxPath = 16, 16

// String gives the relay as the plain format writes it after MODEM.
func (r *Relay) String() string {
	var words []string
	for _, part := range []struct {
		present bool
		text    string
	}{
		{r.Verbatim, "verbatim"},
		{len(r.Application) > 0, fmt.Sprintf("application %X", r.Application)},
		{len(r.Path) > 0, fmt.Sprintf("file %X", r.Path)},
		{r.Confirmed, "confirms"},
		{r.Refusal != "", "refuses " + string(r.Refusal)},
	} {
		if part.present {
			words = append(words, part.text)
		}
	}
	if len(words) == 0 {
		return "answers"
	}
	return strings.Join(words, " ")
}

// parseRelay undoes String, in lower case. It returns nil for any other text.
func parseRelay(text []byte) *Relay {
	var relay Relay
	for word, rest := cutWord(text); ; word, rest = cutWord(rest) {
		switch string(word) {
		case "answers":
		case "verbatim":
			relay.Verbatim = true
		case "confirms":
			relay.Confirmed = true
		case "application":
			relay.Application, rest = cutBytes(rest, maxAID)
		case "file":
			if relay.Path, rest = cutBytes(rest, maxPath); len(relay.Path)%2 != 0 {
				return nil
			}
		case "refuses":
			relay.Refusal, rest = parseRefusal(rest), nil
		default:
			return nil
		}
		if len(rest) == 0 {
			return &relay
		}
	}
}

// cutBytes returns a copy of the packed bytes at the start of text, or nil if there are too many.
func cutBytes(text []byte, most int) (data, rest []byte) {
	word, rest := cutWord(bytes.TrimLeft(text, `"\ `))
	if data, more := appendHex(make([]byte, 0, len(word)/2), word); len(more) == 0 && len(data) > 0 && len(data) <= most {
		return data, rest
	}
	return nil, rest
}
