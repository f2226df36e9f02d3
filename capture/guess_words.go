package capture

import "bytes"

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
		dataCue:   "data payload body dump",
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
	compares := bytes.IndexByte(text, '=') >= 0 && (contains(text, " == ") || contains(text, " != "))
	return (last == ';' || last == '{') && bytes.ContainsAny(text, "(=") || compares ||
		hasPrefix(text, "assert") || hasPrefix(text, "#define") || hasPrefix(text, "case ")
}
