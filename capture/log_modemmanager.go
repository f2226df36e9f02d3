package capture

import "bytes"

// modemManagerFormat outranks the AT grammar, which reads some of its lines.
var modemManagerFormat = logFormat{
	name:    "modemmanager",
	grammar: func() grammar { return &modemManagerGrammar{} },
	rate:    rateAboveAT,
}

// modemManagerGrammar takes the AT text out of "[port] --> 'sent'" and
// "[port] <-- 'received'". Each read of a port is a line, so an answer may come in pieces.
type modemManagerGrammar struct {
	at       atGrammar
	port     []byte // to which the latest SIM command went
	received []byte // the start of an AT line
	// wrapped: the line before ended inside its quotes.
	wrapped bool
}

func (g *modemManagerGrammar) read(l *line, out *transcript) {
	before, text, found := cut(l.text, "-- '")
	receives := found && bytes.HasSuffix(before, []byte("<"))
	if !receives {
		if before, text, found = cut(l.text, "--> '"); !found {
			if g.wrapped {
				g.receive(l.text, out)
			}
			return
		}
	}
	g.wrapped = false
	before = bytes.TrimRight(before, " <")
	port := before[bytes.LastIndexByte(before, ' ')+1:]
	if !receives && isSIMCommand(text) {
		g.port = append(g.port[:0], port...)
	}
	if !bytes.Equal(port, g.port) {
		return
	}
	if _, seconds, timed := cut(before, "> ["); timed {
		if elapsed, rest, _ := cutSeconds(seconds); hasPrefix(rest, "]") {
			out.time, out.stamped = out.clock.after(elapsed), true
		}
	}
	if !receives {
		g.flush(out)
	}
	g.receive(text, out)
}

func isSIMCommand(text []byte) bool {
	_, name, _ := cut(text, "+c")
	switch string(name[:min(len(name), len("sim="))]) {
	case "sim=", "rsm=", "gla=", "rla=", "cho=", "chc=":
		return true
	}
	return false
}

// receive hands on each AT line that text completes.
func (g *modemManagerGrammar) receive(text []byte, out *transcript) {
	text, closed := bytes.CutSuffix(text, []byte("'"))
	g.wrapped = !closed
	for g.received = append(g.received, text...); ; {
		part, rest, ended := cut(g.received, "<cr>")
		if !ended && len(part) <= 2*maxLogValue {
			return
		}
		g.readLine(part, out)
		g.received = append(g.received[:0], rest...)
	}
}

func (g *modemManagerGrammar) readLine(text []byte, out *transcript) {
	if text, _ = cutPrefix(text, "<lf>"); len(text) > 0 {
		g.at.readLine(text, out)
		g.at.flush(out)
	}
}

func (g *modemManagerGrammar) flush(out *transcript) {
	if len(g.received) > 0 && string(g.received) != "<lf>" && out.awaiting {
		out.lose("the log shows only the start of an answer")
	}
	g.received = g.received[:0]
}
