package capture

import (
	"fmt"
	"time"
)

// maxUnconfirmed bounds the TPDUs that wait for a later line to vouch for them.
const maxUnconfirmed = 8

// framingGuard passes on a sniffer's TPDUs only while it cuts the byte stream
// in the right places. After one lost byte SIMtrace 1 never does again, and
// some of its junk has the shape of a TPDU by chance. So an unfamiliar command
// waits for the next line, and after junk so does a familiar one without data.
type framingGuard struct {
	lines []sniffedLine // unconfirmed, oldest first
	open  bool          // the last of them may still be wrapped and is not judged yet

	junk        int // lines in the present run of junk
	first, last Position
}

type sniffedLine struct {
	position, end Position
	time          time.Time
	data          []byte
}

func (g *framingGuard) tpdu(text []byte, out *transcript) {
	g.judge(out)
	if len(g.lines) < cap(g.lines) {
		g.lines = g.lines[:len(g.lines)+1]
	} else {
		g.lines = append(g.lines, sniffedLine{})
	}
	l := &g.lines[len(g.lines)-1]
	var rest []byte
	if l.data, rest = appendHex(l.data[:0], text); len(rest) > 0 {
		g.lines = g.lines[:len(g.lines)-1]
		g.flush(out)
		out.lose(unreadableLine)
		return
	}
	l.position, l.end, l.time, g.open = out.position, out.position, out.time, true
	out.value = nil
}

// unwrap reports whether a TPDU is open, and adds text to it if it goes on there.
func (g *framingGuard) unwrap(text []byte, out *transcript) bool {
	if !g.open {
		return false
	}
	l := &g.lines[len(g.lines)-1]
	if out.position == l.end+1 && !isFullTPDU(l.data) && !isBareTPDU(l.data) && len(l.data) < maxLogValue {
		if longer, rest := appendHex(l.data, text); len(rest) == 0 {
			l.data, l.end = longer, out.position
			out.tally.traffic++
		}
	}
	return true
}

func (g *framingGuard) judge(out *transcript) {
	if !g.open {
		return
	}
	g.open = false
	data := g.lines[len(g.lines)-1].data
	full := isFullTPDU(data)
	switch shaped := full || isBareTPDU(data); {
	case !shaped:
		g.discard(out)
	case !isFamiliarHeader(data) && !full && g.junk > 1:
		g.discard(out)
	case isFamiliarHeader(data) && (g.junk <= 1 || full || len(g.lines) > 1), len(g.lines) == maxUnconfirmed:
		g.release(out)
	}
}

func (g *framingGuard) discard(out *transcript) {
	if g.junk == 0 {
		g.first = g.lines[0].position
	}
	g.junk += len(g.lines)
	g.last = g.lines[len(g.lines)-1].end
	out.tally.traffic += len(g.lines)
	out.tally.answers += len(g.lines)
	g.lines = g.lines[:0]
}

func (g *framingGuard) release(out *transcript) {
	if g.junk > 0 {
		problem := "the line is not a whole TPDU"
		if g.junk > 1 {
			problem = fmt.Sprintf("the sniffer lost its framing: lines %d to %d are cut in the wrong places and were skipped", g.first, g.last)
		}
		out.lose(problem)
		out.newest().Position = g.first
		g.junk = 0
	}
	for i := range g.lines {
		frame := out.add(TPDU, g.lines[i].data)
		frame.Position, frame.Time = g.lines[i].position, g.lines[i].time
	}
	g.lines, out.value = g.lines[:0], nil
}

func (g *framingGuard) flush(out *transcript) {
	g.judge(out)
	if g.junk > 1 && len(g.lines) > 0 {
		g.discard(out)
	}
	if g.junk > 0 || len(g.lines) > 0 {
		g.release(out)
	}
}
