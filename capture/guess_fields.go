package capture

import (
	"bytes"
	"slices"
	"time"

	"github.com/tracecheck/tracecheck/internal/wire"
)

// Headers and status words that a log spells out field by field.

// mayNameFields is false for most lines, and true for any with "cla", "p2" or "sw".
func mayNameFields(text []byte) bool {
	return bytes.IndexByte(text, 'w') >= 0 || bytes.IndexByte(text, 'l') >= 0 && contains(text, "cla") ||
		bytes.IndexByte(text, 'p') >= 0 && contains(text, "p2")
}

// cutField finds "name=value", "name: value" or `"name": "value"`.
func cutField(text []byte, name string) (value, rest []byte) {
	for {
		before, after, found := cut(text, name)
		if text = after; !found {
			return nil, nil
		}
		rest = bytes.TrimLeft(after, `=: "'(`)
		n := wordLength(rest)
		startsWord := len(before) == 0 || !isWordByte(before[len(before)-1]) || before[len(before)-1] == '_'
		if startsWord && len(rest) < len(after) && n > 0 && isHexDigit(rest[0]) {
			return bytes.TrimSuffix(rest[:n], []byte("h")), rest[n:]
		}
	}
}

// readStatusFields reads "sw1=90 sw2=00", in hex or decimal, and "sw=36864".
// It also returns the text around them.
func readStatusFields(text []byte) (status [statusWordLength]byte, before, after []byte, found bool) {
	before, _, found = cut(text, "sw")
	if !found {
		return status, nil, nil, false
	}
	first, rest := cutField(text, "sw1")
	second, after := cutField(rest, "sw2")
	for _, decimal := range []bool{false, true} {
		sw1, ok1 := parseByte(first, decimal)
		sw2, ok2 := parseByte(second, decimal)
		if ok1 && ok2 && wire.FamiliarStatus(sw1, sw2) {
			before, _, _ = cut(text, "sw1")
			return [statusWordLength]byte{sw1, sw2}, before, after, true
		}
	}
	whole, after := cutField(text, "sw")
	number, rest, _ := cutNumber(whole)
	status = [statusWordLength]byte{byte(number >> 8), byte(number)}
	return status, before, after, len(whole) == len("36864") && len(rest) == 0 && number <= 0xFFFF && endsInFamiliarStatus(status[:])
}

// appendHeaderFields reads "CLA=00 INS=A4 P1=04 P2=00", in hex or decimal, and any length after it.
func appendHeaderFields(dst, text []byte) (header, rest []byte) {
	if !contains(text, "p2") {
		return dst, nil
	}
	var words [tpduHeaderLength][]byte
	for i, names := range [...][]string{{"cla", "class"}, {"ins", "instruction", "command", "cmd"}, {"p1"}, {"p2"}, {"p3", "lc", "le"}} {
		for _, name := range names {
			if word, after := cutField(text, name); words[i] == nil && word != nil {
				if words[i] = word; i == tpduHeaderLength-2 {
					rest = after
				}
			}
		}
	}
	for _, decimal := range []bool{false, true} {
		header = dst
		for _, word := range words {
			value, ok := parseByte(word, decimal)
			if !ok {
				break
			}
			header = append(header, value)
		}
		if len(header) >= tpduHeaderLength-1 && isFamiliarHeader(header) {
			return header, rest
		}
	}
	return dst, nil
}

// readHeaderFields reports whether the text spells out a command.
func (g *guesser) readHeaderFields(text, written []byte, out *transcript) bool {
	command, rest := appendHeaderFields(g.header[:0], text)
	if len(command) == 0 {
		return false
	}
	// valueOf returns the bytes directly after a name, until the next call.
	valueOf := func(name string) []byte {
		_, value, _ := cut(rest, name)
		runs := g.scanner.scan(value, written[len(written)-len(value):])
		if len(runs) == 0 || len(bytes.Trim(runs[0].label, `=: "'[{(`)) > 0 || len(runs[0].data) > 0xFF {
			return nil
		}
		return runs[0].data
	}
	for _, name := range []string{"data", "cmd", "payload", "lc"} {
		data := valueOf(name)
		if name == "lc" && len(data) > 0 { // the bytes may follow their count
			data = data[1:]
		}
		if len(data) > 0 && wire.DataSender(command[1]) != wire.Card {
			command = append(append(command[:tpduHeaderLength-1], byte(len(data))), data...)
			break
		}
	}
	answer := valueOf("le")
	if len(command) == tpduHeaderLength && command[tpduHeaderLength-1] == 0 && len(answer) > 0 {
		command[tpduHeaderLength-1] = answer[0]
	}
	_, how := fitCommand(command, nil)
	g.begin(&cuedRun{byteRun: &byteRun{}, cue: sent, line: g.lines, own: true, last: true}, command, how, out)
	g.header, g.heading = command, noCue
	if len(answer) > 1 {
		g.open.takeRest(answer[1:], g.lines, out.time)
	}
	if status, _, _, found := readStatusFields(rest); found {
		g.open.takeStatus(status, g.lines, out.time)
	} else if status := valueOf("sw"); isStatus(status) {
		g.open.takeStatus([statusWordLength]byte(status), g.lines, out.time)
	}
	return true
}

// gatheredFields are lines of one field each, joined to be read as one.
type gatheredFields struct {
	text     []byte
	position Position
	time     time.Time
	follow   []string // the names that may still come
}

var (
	headerFieldNames = []string{"cla", "ins", "p1", "p2", "p3", "lc", "data", "le"}
	statusFieldNames = []string{"sw1", "sw2"}
)

// gatherFields reports whether it has kept the line for later.
func (g *guesser) gatherFields(l *line, out *transcript) bool {
	f := &g.fields
	has := func(name string) bool { value, _ := cutField(l.text, name); return value != nil }
	if i := slices.IndexFunc(f.follow, has); i >= 0 {
		f.text, f.follow = append(append(f.text, "; "...), l.text...), f.follow[i+1:]
		return true
	}
	g.readGathered(out)
	switch {
	case has("cla") && !has("p2"):
		f.follow = headerFieldNames[1:]
	case has("sw1") && !contains(l.text, "sw2"):
		f.follow = statusFieldNames[1:]
	default:
		return false
	}
	f.text, f.position, f.time = append(f.text, l.text...), out.position, out.time
	return true
}

func (g *guesser) readGathered(out *transcript) {
	f := &g.fields
	if len(f.text) == 0 {
		return
	}
	position, at := out.position, out.time
	out.position, out.time = f.position, f.time
	g.readText(f.text, f.text, noCue, out)
	out.position, out.time, f.text, f.follow = position, at, f.text[:0], nil
}
