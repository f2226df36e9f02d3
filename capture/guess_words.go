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

func cueOfWholeWord(word []byte) cue {
	switch string(word) {
	case "apdu", "tpdu":
		return someAPDU
	case "tx", "txd", "c", "cmd", "req", "snd", "send", "sent", "out":
		return sent
	case "rx", "rxd", "r", "rsp", "res", "resp", "rcv", "rcvd", "recv", "read", "ret", "ans", "in",
		"got", "get", "gets", "gives", "says", "yields", "fails", "failed", "error", "back":
		return received
	case "data", "payload", "body", "dump":
		return dataCue
	case "sw", "status":
		return statusCue
	case "atr", "reset":
		return atrCue
	case "aid", "iccid", "imsi", "eid", "imei", "key", "hash", "sha", "md", "crc", "commit",
		"expected", "expect", "expecting", "expects", "should", "instead":
		return otherCue
	}
	return noCue
}

type cueStem struct {
	stem    string
	meaning cue
	letters letterSet
}

func stem(text string, meaning cue) cueStem { return cueStem{text, meaning, lettersOf([]byte(text))} }

// cueStems also count inside a longer name. The first that fits decides.
var cueStems = []cueStem{
	stem("statusword", statusCue), stem("respon", received), stem("rapdu", received), stem("recv", received), stem("receiv", received),
	stem("repl", received), stem("answer", received), stem("result", received), stem("return", received), stem("incoming", received),
	stem("rsp", received), stem("capdu", sent), stem("command", sent), stem("cmd", sent), stem("send", sent), stem("request", sent),
	stem("transmit", sent), stem("outgoing", sent), stem("writ", sent), stem("apdu", someAPDU),
}

// letterSet has a bit for each letter. It spares searching a word for most stems.
type letterSet uint32

func lettersOf(word []byte) (set letterSet) {
	for _, letter := range word {
		set |= 1 << (letter % 32)
	}
	return set
}

func cueOf(word []byte) cue {
	if meaning := cueOfWholeWord(word); meaning != noCue || len(word) < len("txcmd") {
		return meaning
	}
	letters := lettersOf(word)
	for i := range cueStems {
		if s := &cueStems[i]; s.letters&^letters == 0 && contains(word, s.stem) {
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
