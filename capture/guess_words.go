package capture

import (
	"bytes"

	"github.com/tracecheck/tracecheck/internal/wire"
)

// cue is what the words before some bytes say of them. Sending and receiving
// may be meant from either side, so a cue never overrules a shape.
type cue uint8

const (
	noCue    cue = iota
	someAPDU     // in either direction
	sent
	received
	dataCue
	statusCue
	atrCue
	otherCue // a value that is no traffic
)

var cueWords = func() map[string]cue {
	words := map[string]cue{}
	for meaning, list := range map[cue]string{
		someAPDU:  "apdu tpdu",
		sent:      "tx txd c cmd req snd send sent out",
		received:  "rx rxd r rsp res resp rcv rcvd recv read ret ans in got get gets gives says yields fails failed error back",
		dataCue:   "data payload body",
		statusCue: "sw status",
		atrCue:    "atr reset",
		otherCue:  "aid iccid imsi eid imei key hash sha md crc commit expected expect expecting expects should instead",
	} {
		for word := range bytes.FieldsSeq([]byte(list)) {
			words[string(word)] = meaning
		}
	}
	return words
}()

// cueStems also count inside a longer name. The first that fits decides.
var cueStems = []struct {
	stem    string
	meaning cue
}{
	{"statusword", statusCue}, {"respon", received}, {"rapdu", received}, {"recv", received}, {"receiv", received}, {"repl", received},
	{"answer", received}, {"result", received}, {"return", received}, {"incoming", received}, {"rsp", received},
	{"capdu", sent}, {"command", sent}, {"cmd", sent}, {"send", sent}, {"request", sent}, {"transmit", sent}, {"outgoing", sent}, {"writ", sent},
	{"apdu", someAPDU},
}

func cueOf(word []byte) cue {
	if meaning, found := cueWords[string(word)]; found || len(word) < len("txcmd") {
		return meaning
	}
	for _, s := range cueStems {
		if contains(word, s.stem) {
			return s.meaning
		}
	}
	return noCue
}

// readCue goes by the last word or arrow that says something, and starts from
// what was said before.
func readCue(label []byte, meaning cue) cue {
	if meaning == otherCue || meaning == atrCue {
		meaning = noCue
	}
	for i := 0; i < len(label); i++ {
		next := noCue
		switch c := label[i]; {
		case c == '<':
			next = received
			if n := wordLength(label[i+1:]); n > 0 && (hasPrefix(label[i+1+n:], ">") || hasPrefix(label[i+1:], "buffer ")) { // <dbg>, <Buffer 00>
				next, i = noCue, i+1+n
			}
		case c == '>' && meaning != received && meaning != statusCue && meaning != atrCue:
			next = sent
		case c-'a' <= 'z'-'a':
			start := i
			for i+1 < len(label) && label[i+1]-'a' <= 'z'-'a' {
				i++
			}
			next = cueOf(label[start : i+1])
		}
		if next != noCue && (next != someAPDU && next != dataCue || meaning != sent && meaning != received) {
			meaning = next
		}
	}
	return meaning
}

// wordingOf is the same for the lines that one statement of a program prints.
func wordingOf(label []byte) (hash uint32) {
	for _, c := range label {
		if c-'g' <= 'z'-'g' || c == '<' || c == '>' {
			hash = hash*31 + uint32(c)
		}
	}
	return hash
}

// isStatement holds for a line of a program or a test, whose status words are wishes.
func isStatement(text []byte) bool {
	last := text[len(text)-1]
	return (last == ';' || last == '{') && bytes.ContainsAny(text, "(=") || contains(text, " == ") || contains(text, " != ") ||
		hasPrefix(text, "assert") || hasPrefix(text, "#define") || hasPrefix(text, "case ")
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
