package capture

import "bytes"

// lpacStdioFormat shows the channel that lpac asks another program to open.
var lpacStdioFormat = logFormat{
	name:    "lpac-stdio",
	inJSON:  true,
	grammar: func() grammar { return lpacStdioGrammar{} },
}

// lpacStdioGrammar reads JSON lines of the type "apdu". A request has "func" and
// "param", and its answer "ecode" and "data".
type lpacStdioGrammar struct{}

func (lpacStdioGrammar) read(l *line, out *transcript) {
	if kind, _ := jsonValue(l.text, "type"); string(kind) != "apdu" {
		return
	}
	if function, found := jsonValue(l.text, "func"); found {
		parameter, _ := jsonValue(l.text, "param")
		readStdioRequest(function, parameter, out)
		return
	}
	code, found := jsonValue(l.text, "ecode")
	data, hasData := jsonValue(l.text, "data")
	switch {
	case !found || !out.awaiting && !hasData:
	case hasPrefix(code, "-"):
		out.refuse(driverErrors.refusal(code))
	case out.awaiting && out.newest().Relay != nil:
		out.giveUp().confirm()
	case !hasData:
		out.lose(unreadableLine)
	case out.awaiting || looksLikeHex(data):
		out.answerHex(data)
	}
}

func readStdioRequest(function, parameter []byte, out *transcript) {
	var relay *Relay
	switch string(function) {
	case "transmit":
		if len(parameter) == 0 {
			out.lose(unreadableLine)
		} else {
			out.commandHex(parameter)
		}
		return
	case "logic_channel_open":
		out.scratch, relay = openRequest(out.scratch[:0], parameter)
	case "logic_channel_close":
		out.scratch, relay = closeRequest(out.scratch[:0])
	default:
		if out.awaiting { // or it would get this request's answer
			out.lose(missingAnswer)
		}
		return
	}
	if relay == nil {
		out.lose(unreadableLine)
		return
	}
	out.command(out.scratch)
	out.newest().Relay = relay
}

// jsonValue returns the word or number that a key has, on one line and whatever
// the quotes. A value in which the line breaks off is not found.
func jsonValue(text []byte, key string) (value []byte, found bool) {
	for {
		if _, text, found = cut(text, key); !found {
			return nil, false
		}
		if rest, isKey := cutPrefix(bytes.TrimLeft(text, `\"' `), ":"); isKey {
			rest = bytes.TrimLeft(rest, `\"' `)
			end := bytes.IndexAny(rest, `\"',}`)
			return rest[:max(end, 0)], end >= 0
		}
	}
}
