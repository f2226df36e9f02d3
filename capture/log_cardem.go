package capture

import "github.com/tracecheck/tracecheck/decode/atr"

// cardemFormat does not show the card's transport: the program makes the
// procedure bytes itself and reaches the card through PC/SC.
var cardemFormat = logFormat{
	name:    "simtrace2-cardem",
	sight:   Sight{Resets: true, AllTraffic: true, Masking: NeverMasks},
	grammar: func() grammar { return &cardemGrammar{} },
}

type cardemGrammar struct {
	response []byte // waits for its status word
	atr      []byte // set once, and sent to the phone after each reset
	// dataDue: the program has acknowledged a header and waits for the phone's data.
	dataDue bool

	contacts, everSeen cardemFlags
	lastStatus         Position // of the latest line about the contacts
}

// cardemFlags is the state of the contacts, as the firmware reports it.
type cardemFlags uint8

const (
	vccPresent cardemFlags = 1 << iota
	clockActive
)

func (g *cardemGrammar) read(l *line, out *transcript) {
	if _, rest, found := cut(l.text, "=> data: flags="); found {
		g.readFromPhone(rest, out)
	} else if _, call, found := cut(l.text, "cardem_request_"); found {
		g.readToPhone(call, out)
	} else if _, flags, found := cut(l.text, "status: flags=0x"); found {
		g.readContacts(flags, out)
	} else if before, _, found := cut(l.text, "resetting card in reader"); found {
		g.reset(before, out)
	} else if out.awaiting {
		out.unwrap(l.text)
	}
}

func (g *cardemGrammar) readContacts(text []byte, out *transcript) {
	digits, _ := cutWord(text)
	flags, ok := readHexByte(digits)
	if !ok {
		return
	}
	had := g.contacts
	// An excerpt may begin with traffic, which shows that there was power.
	if g.lastStatus == 0 && out.tally.commands > 0 {
		had = vccPresent
	}
	g.contacts, g.lastStatus = cardemFlags(flags), out.position
	g.everSeen |= g.contacts
	if had&^g.contacts&vccPresent != 0 && out.newest() != nil {
		g.abandon(out)
		out.powerOff(PowerRemoved)
	} else {
		out.tally.traffic++
	}
}

// abandon ends a command whose data the phone still owes.
func (g *cardemGrammar) abandon(out *transcript) {
	if g.dataDue && out.awaiting && len(out.newest().Data) == tpduHeaderLength {
		out.giveUp().Stalled = true
	}
	g.dataDue = false
}

// flush tells why a log with the state of the contacts has no traffic.
func (g *cardemGrammar) flush(out *transcript) {
	if g.lastStatus == 0 || out.newest() != nil || g.everSeen&vccPresent != 0 && g.everSeen&clockActive != 0 {
		return
	}
	supply := NeverPowered
	if g.everSeen&vccPresent != 0 {
		supply = NeverClocked
	}
	out.powerOff(supply)
	out.newest().Position = g.lastStatus
	out.tally.answers++ // as sure a sign of this format as an answer
}

// readFromPhone reads "0x01 (HDR ), bytes", or "1, bytes" from older versions.
func (g *cardemGrammar) readFromPhone(text []byte, out *transcript) {
	flags, value, found := cut(text, "),")
	if !found {
		flags, value, _ = cut(text, ",")
	}
	data, ok := out.hex(bytesBeforeColon(value))
	flags, _ = cutWord(flags)
	switch {
	case !ok:
	case len(flags) > 0 && hexClass[flags[len(flags)-1]]&1 != 0: // bit 0 marks a header
		if out.newest() == nil {
			g.showATR(out)
		}
		g.response, g.dataDue = g.response[:0], false
		out.command(data)
	case out.awaiting && len(out.newest().Data) < maxLogValue:
		frame := out.newest()
		frame.Data = append(frame.Data, data...)
		out.noteValue(&frame.Data)
	case !out.orphaned:
		out.lose("the log shows command data without its header")
	}
}

// bytesBeforeColon drops the ": CLA=00 INS=..." that older versions print on the same line.
func bytesBeforeColon(text []byte) []byte {
	text, _, _ = cut(text, " :")
	return text
}

func (g *cardemGrammar) readToPhone(call []byte, out *transcript) {
	name, arguments, _ := cut(call, "(")
	arguments, _, closed := cut(arguments, ")")
	switch string(name) {
	case "pb_and_tx": // (pb=hh, tx=bytes, len=n), once without the names
		_, arguments, _ = cut(arguments, ",")
		arguments, _ = cutPrefix(skipSpace(arguments), "tx=")
		end := len(arguments)
		for end > 0 && arguments[end-1] != ',' {
			end--
		}
		if !closed {
			out.lose(unreadableLine)
		} else if data, ok := out.hex(arguments[:end]); ok {
			g.response = append(g.response[:0], data...)
			out.tally.traffic++
		}
	case "pb_and_rx":
		g.dataDue = true
	case "sw_tx":
		arguments, _ = cutPrefix(arguments, "sw=")
		if status, ok := out.hex(arguments); ok {
			g.response = append(g.response, status...)
			out.answer(g.response)
		}
		g.response = g.response[:0]
	case "set_atr":
		if data, ok := out.hex(arguments); ok {
			g.setATR(data, out)
		}
	}
}

// setATR ignores the program's own stand-in, which has no historical bytes: the
// card is not to be judged by it.
func (g *cardemGrammar) setATR(data []byte, out *transcript) {
	g.atr = append(g.atr[:0], data...)
	if parsed, err := atr.Parse(g.atr); err != nil || len(parsed.Historical()) == 0 {
		g.atr = g.atr[:0]
	}
	if last := out.newest(); last != nil && last.Kind == Reset {
		g.showATR(out)
	}
}

func (g *cardemGrammar) reset(description []byte, out *transcript) {
	g.abandon(out)
	if contains(description, "warm") {
		out.reset(WarmReset)
	} else {
		out.reset(ColdReset)
	}
	out.tally.traffic++
	g.showATR(out)
}

func (g *cardemGrammar) showATR(out *transcript) {
	if len(g.atr) > 0 {
		out.add(ATR, g.atr)
	}
}
