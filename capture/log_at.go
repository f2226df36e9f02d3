package capture

import "bytes"

// atFormat shows only what the host asked for: the modem goes on using the card,
// and resets it, out of view.
var atFormat = logFormat{
	name:    "at",
	grammar: func() grammar { return &atGrammar{} },
}

// rateAboveAT is for a log with markers of its own, which also has AT lines.
func rateAboveAT(head *sample, _ tally) confidence { return likely + confidence(len(head.lines())+1) }

// atGrammar reads the SIM access commands of TS 27.007 clauses 8.17, 8.18 and
// 8.43 to 8.46.
type atGrammar struct {
	// partial is a quoted string that goes on in the next line.
	partial     []byte
	partialFrom Side
	partialLine Position
	digits      int
	// unclosed is a whole line of restricted access with such a string.
	unclosed []byte

	sessions atSessions
	latest   atCommand
	// chained is the rest of a line of commands, which waits for the answer to command number chainedTo.
	chained   []byte
	chainedTo int
	// doubted: the latest refusal may be another's: a bare ERROR after a log's prefix, or an error of the SMS commands.
	doubted bool
}

// atCommand is the sort of command to which a result without a name would belong.
type atCommand uint8

const (
	otherCommand atCommand = iota
	genericAccess
	restrictedAccess
	openChannel
	closeChannel
)

func (g *atGrammar) read(l *line, out *transcript) {
	if g.partialFrom != UnknownSide {
		g.resume(l.text, out)
		return
	}
	if g.unclosed != nil {
		g.resumeRestricted(l, out)
		return
	}
	for text := l.text; len(text) > 0; {
		var first []byte
		first, text = cutATLine(text)
		g.readLine(first, out)
	}
}

func (g *atGrammar) readPart(text []byte, out *transcript) {
	const nameLength = len("sim=")
	_, rest, found := cut(text, "+c")
	if !found || len(rest) < nameLength {
		g.readBare(text, out)
		return
	}
	name, arguments := [nameLength]byte(rest), skipSpace(rest[nameLength:])
	if name[nameLength-1] == ' ' && hasPrefix(arguments, "=") {
		name[nameLength-1], arguments = '=', skipSpace(arguments[1:])
	}
	if len(arguments) == 0 || arguments[0] == '?' {
		g.noteOtherCommand(text)
		return
	}
	if !out.stamped {
		out.takeTime(text[:len(text)-len(rest)])
	}
	if name[0] == 'r' && isOneOf(name[:nameLength-1], "rsm", "rla") && endsInOpenString(text) {
		g.unclosed, g.partialLine = bytes.Clone(text), out.position
		return
	}
	switch string(name[:]) {
	case "sim=":
		g.sessions.current = basicSession
		g.readString(Terminal, arguments, out)
	case "gla=":
		id, value, _ := cut(arguments, ",")
		g.sessions.use(id)
		g.readString(Terminal, value, out)
	case "sim:", "gla:":
		g.takeBackError(out)
		g.readString(Card, arguments, out)
	case "cho=":
		aid, _ := cutArgument(arguments)
		command, relay := openRequest(out.scratch[:0], aid)
		g.request(openChannel, command, relay, out)
	case "cho:":
		g.opened(arguments, out)
	case "chc=":
		g.sessions.close(arguments)
		command, relay := closeRequest(out.scratch[:0])
		g.request(closeChannel, command, relay, out)
	case "rsm=":
		g.readRestrictedCommand(arguments, nil, out)
	case "rla=":
		id, request := cutArgument(arguments)
		g.readRestrictedCommand(skipSpace(request), g.sessions.application(id), out)
	case "rsm:", "rla:":
		g.takeBackError(out)
		readRestrictedAnswer(arguments, out)
	case "me e":
		g.fail(&equipmentErrors, arguments, out)
	case "ms e":
		g.fail(&messageErrors, arguments, out)
	default:
		g.noteOtherCommand(text)
	}
	if name[nameLength-1] == '=' && g.latest != otherCommand && endsInError(text) {
		out.refuse(PlainError)
	}
}

// takeBackError lets a command have the answer that comes after what passed for its refusal.
func (g *atGrammar) takeBackError(out *transcript) {
	if f := out.newest(); g.doubted && g.latest != otherCommand && f.isRefused() {
		if f.Relay.Refusal, f.Withheld, out.awaiting = "", false, true; f.Relay.Verbatim {
			f.Relay = nil
		}
		out.tally.answers--
	}
	g.doubted = false
}

// noteOtherCommand keeps the error of another command from passing for the answer that a SIM command lacks.
func (g *atGrammar) noteOtherCommand(text []byte) {
	if g.latest == otherCommand {
		return
	}
	if _, name, found := cut(text, "at"); found && (contains(text, "at+") || len(name) > 0 && bytes.IndexByte([]byte("^$%#!"), name[0]) >= 0) {
		g.latest = otherCommand
	}
}

// request starts a Pair for a command that the modem composes.
func (g *atGrammar) request(sort atCommand, command []byte, relay *Relay, out *transcript) {
	echoes := g.latest == sort && out.awaiting
	out.scratch, g.latest, g.doubted = command, sort, false
	switch waiting := out.newest(); {
	case relay == nil:
		out.lose(unreadableLine)
	case echoes && waiting.Relay != nil && bytes.Equal(waiting.Data, command) && bytes.Equal(waiting.Relay.Path, relay.Path):
		out.tally.traffic++ // the modem's echo
	default:
		out.command(command)
		out.newest().Relay = relay
	}
}

func (g *atGrammar) opened(id []byte, out *transcript) {
	session := g.sessions.opened(id)
	if g.latest == openChannel && out.awaiting {
		session.application = out.newest().Relay.Application
		out.giveUp().confirm()
	}
}

// readBare reads results that have no "+NAME:", which some modems leave out
// everywhere.
func (g *atGrammar) readBare(text []byte, out *transcript) {
	if !out.awaiting {
		return
	}
	if _, failure, found := cut(text, ".mobileequipment."); found && g.latest != otherCommand { // as mmcli words +CME ERROR
		_, reason, _ := cut(failure, ":")
		out.refuse(equipmentErrors.refusal(reason))
		return
	}
	text = bytes.TrimRight(text, "' ")
	prefix := text[:bytes.LastIndexAny(text, " \t'")+1]
	last := text[len(prefix):]
	prefix = bytes.TrimSpace(prefix)
	switch endsProse := len(prefix) > 0 && isWordByte(prefix[len(prefix)-1]) && !isDigit(prefix[len(prefix)-1]); {
	case g.latest == genericAccess && contains(last, `,"`) && isDigit(last[0]):
		g.readString(Card, last, out)
	case endsProse && !bytes.HasSuffix(prefix, []byte("rx")) || g.latest == otherCommand:
		g.noteOtherCommand(text)
	case string(last) == "error":
		g.doubted = len(prefix) > 0
		out.refuse(PlainError)
	case g.latest == openChannel && isMostlyHex(last):
		g.opened(last, out)
	case g.latest >= openChannel && string(last) == "ok":
		out.giveUp().confirm()
	default:
		g.noteOtherCommand(text)
	}
}

// fail takes what follows "+CME E" or "+CMS E".
func (g *atGrammar) fail(scheme *errorScheme, text []byte, out *transcript) {
	if reason, found := cutPrefix(text, "rror"); found && g.latest != otherCommand && out.awaiting {
		g.doubted = scheme == &messageErrors
		out.refuse(scheme.refusal(reason))
	}
}

// readString reads `length,"hex"`; the length counts digits.
func (g *atGrammar) readString(from Side, text []byte, out *transcript) {
	digits, rest, found := cutNumber(skipSpace(text))
	rest, separated := cutPrefix(skipSpace(rest), ",")
	if !found || !separated {
		if found && looksLikeHex(text) {
			out.lose(unreadableLine)
		}
		return
	}
	g.partial, g.partialFrom, g.partialLine, g.digits = g.partial[:0], from, out.position, digits
	rest, _ = cutPrefix(skipSpace(rest), `\`)
	rest, quoted := cutPrefix(rest, `"`)
	if value, closed := cutClosingQuote(rest); closed || !quoted {
		g.deliver(value, out)
	} else {
		g.partial = append(g.partial, value...)
	}
}

func cutClosingQuote(text []byte) (value []byte, closed bool) {
	value, _, closed = cut(text, `"`)
	return bytes.TrimSuffix(value, []byte(`\`)), closed
}

// resume goes on with a string that was wrapped, or that oFono read in pieces.
func (g *atGrammar) resume(text []byte, out *transcript) {
	piece := text
	if _, rest, found := cut(text, "< "); found {
		piece = rest
	}
	value, closed := cutClosingQuote(piece)
	if len(value) > 0 && !isMostlyHex(value) || len(g.partial) > 2*maxLogValue {
		g.flush(out)
		g.read(&line{text: text}, out)
		return
	}
	if g.partial = append(g.partial, value...); closed {
		out.position = g.partialLine
		g.deliver(g.partial, out)
	}
}

func (g *atGrammar) deliver(value []byte, out *transcript) {
	from, echoes := g.partialFrom, g.latest == genericAccess && out.awaiting
	g.partialFrom, g.latest, g.doubted = UnknownSide, genericAccess, false
	if from == Card && out.withholdHidden(value) {
		return
	}
	data, ok := out.hex(value)
	switch {
	case !ok:
	case g.digits != 2*len(data) && g.digits != len(data) && !out.isMasked(): // some modems count bytes
		out.lose(wrongLength)
	case from == Card:
		out.answer(data)
	case echoes && out.newest().Relay == nil && bytes.Equal(out.newest().Data, data): // the modem's echo
		out.tally.traffic++
	default:
		if len(data) > 0 && g.sessions.takesOver(data[0]) {
			out.lose(sharedChannel)
		}
		out.command(data)
	}
}

func (g *atGrammar) flush(out *transcript) {
	if g.unclosed != nil {
		g.unclosed = append(g.unclosed, "..."...) // so that it reads as shortened
		g.readUnclosed(out)
	}
	if g.partialFrom != UnknownSide {
		g.partialFrom = UnknownSide
		out.lose(unreadableLine)
		out.newest().Position = g.partialLine
	}
}
