package capture

import "bytes"

// androidFormat shows what the framework asks of the modem, which goes on using the card out of view.
var androidFormat = logFormat{
	name:    "android",
	grammar: func() grammar { return &androidGrammar{} },
	// One request is enough, however much else the radio does. The AT lines of a RIL hold more, and win.
	rate: func(_ *sample, found tally) confidence { return likely + confidence(found.commands/2) },
}

const withoutParameters = "this build of Android logs its requests to the SIM without their parameters; record on a userdebug build"

// androidGrammar reads RILJ's "[serial]> REQUEST parameters" and "[serial]< REQUEST result".
type androidGrammar struct {
	backlog
	sessions [maxModemSlot + 1]atSessions
	toldBare bool
}

func (g *androidGrammar) read(l *line, out *transcript) {
	prefix, serial, from, text := cutSerial(l.text)
	if from == UnknownSide {
		return
	}
	_, request, found := cut(text, "sim_")
	if !found {
		return
	}
	if !out.stamped {
		out.takeTime(prefix)
	}
	name, rest := cutWord(request)
	if rest, out.slot = cutPhone(rest); from == Terminal {
		g.request(serial, name, rest, out)
	} else if frame := g.answered(serial, out); frame != nil {
		g.answer(frame, name, rest, out)
	}
	g.release(out)
}

// cutSerial finds "[0123]>" or "[0123]<".
func cutSerial(text []byte) (prefix []byte, serial int, from Side, rest []byte) {
	for rest = text; ; {
		var found bool
		if _, rest, found = cut(rest, "["); !found {
			return nil, 0, UnknownSide, nil
		}
		if serial, after, found := cutNumber(rest); found && len(after) > 2 && after[0] == ']' {
			if from, after = cutDirection(after[1:]); from != UnknownSide {
				return text[:len(text)-len(rest)], serial, from, after
			}
		}
	}
}

// cutPhone splits off a last "[SUB0]" or "[PHONE0]".
func cutPhone(text []byte) (rest []byte, slot Slot) {
	start := bytes.LastIndexByte(text, '[')
	tag, isSub := cutPrefix(text[start+1:], "sub")
	tag, isPhone := cutPrefix(tag, "phone")
	if number, _, found := cutNumber(tag); start >= 0 && (isSub || isPhone) && found && number < maxModemSlot {
		return bytes.TrimSpace(text[:start]), Slot(number + 1)
	}
	return text, 0
}

func (g *androidGrammar) request(serial int, name, text []byte, out *transcript) {
	var command []byte
	var relay *Relay
	switch string(name) {
	case "io":
		if request, found := readAndroidFileRequest(text); found {
			command, relay = request.command(out.scratch[:0])
		}
	case "open_channel":
		command, relay = openRequest(out.scratch[:0], androidBytes(text, "aid"))
	case "close_channel":
		id, _ := cutWord(androidField(text, "channel"))
		g.sessions[out.slot].close(id)
		command, relay = closeRequest(out.scratch[:0])
	case "transmit_apdu_basic", "transmit_apdu_channel":
		command = g.readAPDU(text, out)
	default:
		return
	}
	switch {
	case len(command) > 0:
		out.scratch = command
		g.add(serial, Pair, command, out).Relay = relay
	case len(text) > 0:
		g.lose(unreadableLine, out)
	case !g.toldBare:
		g.toldBare = true
		g.lose(withoutParameters, out)
		out.tally.traffic++
	}
}

// readAndroidFileRequest reads "0xb0 0x2fe2 path: 3F00,0,0,10 aid: hex", or the newer
// "command = 0xb0 fileId = 0x2fe2 path = 3F00 p1 = 0 p2 = 0 p3 = data = hex aid = hex", which may lack P3's value.
func readAndroidFileRequest(text []byte) (r fileRequest, found bool) {
	r.application, _ = cutBytes(androidField(text, "aid"), maxAID)
	path := androidField(text, "path")
	if command := androidField(text, "command"); command != nil {
		r.instruction, _, found = cutInteger(command)
		r.file, r.p1, r.p2, r.p3 = androidNumber(text, "fileid"), androidNumber(text, "p1"), androidNumber(text, "p2"), androidNumber(text, "p3")
		r.directory, r.data = path, androidBytes(text, "data")
		return r, found
	}
	r.instruction, text, found = cutInteger(text)
	r.file, _, _ = cutInteger(skipSpace(text))
	r.directory, path, _ = cut(path, ",")
	for _, number := range [...]*int{&r.p1, &r.p2, &r.p3} {
		*number, path, _ = cutNumber(path)
		path, _ = cutPrefix(path, ",")
	}
	return r, found
}

// readAPDU reads "channel = 1 cla = 0x80 ins = 0xE2 p1 = 0x91 p2 = 0x00 p3 = 0x03 data = hex".
func (g *androidGrammar) readAPDU(text []byte, out *transcript) []byte {
	command := out.scratch[:0]
	for _, name := range [...]string{"cla", "ins", "p1", "p2", "p3"} {
		if value, _, found := cutInteger(androidField(text, name)); found && value <= 0xFF {
			command = append(command, byte(value))
		} else if name != "p3" { // which is -1 in a command of four bytes
			return nil
		}
	}
	command, rest := appendHex(command, androidBytes(text, "data"))
	if len(rest) > 0 {
		return nil
	}
	sessions, id := &g.sessions[out.slot], androidField(text, "channel")
	if sessions.current = basicSession; id != nil {
		id, _ = cutWord(id)
		sessions.use(id)
		// Older versions leave it to the modem to name the channel. A higher id may be a handle.
		if channel, _, _ := cutNumber(id); channel <= 3 && command[0]&0x63 == 0 {
			command[0] |= byte(channel)
		}
	}
	if sessions.takesOver(command[0]) {
		g.lose(sharedChannel, out)
	}
	return command
}

// answer reads "error N", or "IccIoResult sw1:0x90 sw2:0x0 Payload: hex". Most builds hide the payload.
func (g *androidGrammar) answer(frame *Frame, name, text []byte, out *transcript) {
	if reason, failed := cutPrefix(text, "error"); failed {
		if _, words, named := cut(reason, "exception: "); named {
			reason = words
		}
		frame.refuse(radioErrors.refusal(reason))
		return
	}
	if frame.Relay != nil && bytes.HasSuffix(name, []byte("_channel")) {
		frame.confirm()
		return
	}
	sw1, _, found := cutInteger(androidField(text, "sw1"))
	sw2, _, whole := cutInteger(androidField(text, "sw2"))
	data, rest := appendHex(frame.Response, androidBytes(text, "payload"))
	switch refusal := impossibleStatus(sw1, sw2); {
	case !found || !whole:
		frame.Withheld = true
	case len(rest) > 0:
		frame.Withheld = true
		g.lose(unreadableLine, out)
	case refusal != "":
		frame.refuse(refusal)
	default:
		hidden := len(data) == 0 && !hasPrefix(androidField(text, "payload"), "null")
		writes := frame.Relay != nil && (frame.Data[1] == 0xD6 || frame.Data[1] == 0xDC)
		data = append(data, byte(sw1), byte(sw2))
		frame.Response, frame.Withheld = data, hidden && !writes && (sw1 == 0x90 || sw1 == 0x91 || sw1 == 0x62)
	}
	out.tally.traffic++
}

// androidField returns what follows "name = " or "name:", or nil.
func androidField(text []byte, name string) []byte {
	for {
		before, after, found := cut(text, name)
		if !found {
			return nil
		}
		if text = skipSpace(after); len(text) > 0 && (text[0] == '=' || text[0] == ':') && (len(before) == 0 || !isWordByte(before[len(before)-1])) {
			return skipSpace(text[1:])
		}
	}
}

func androidNumber(text []byte, name string) int {
	number, _, _ := cutInteger(androidField(text, name))
	return number
}

// androidBytes returns a field's hex, or nil if it has null, stars, an array's address or nothing.
func androidBytes(text []byte, name string) []byte {
	if value, _, _ := cut(androidField(text, name), " "); isMostlyHex(value) && !hasPrefix(value, "[") {
		return value
	}
	return nil
}
