package capture

import (
	"bytes"
	"hash/maphash"
	"time"

	"github.com/tracecheck/tracecheck/internal/gsmtap"
)

// gsmtapDumpFormat claims neither all traffic nor all resets, since people print the packets that they picked.
var gsmtapDumpFormat = logFormat{
	name:    "gsmtap-dump",
	sight:   Sight{Transport: true, MayDrop: true},
	grammar: func() grammar { return &gsmtapDumpGrammar{} },
}

// dumpedLinks are tried in turn, since a dump does not name its link type.
var dumpedLinks = []linkType{linkEthernet, linkLinuxSLL, linkLinuxSLL2, linkNull, linkRaw}

// gsmtapDumpGrammar reads the packets of a capture as Wireshark and tcpdump print them:
// in rows of "offset bytes characters", or each as the last word of a line.
type gsmtapDumpGrammar struct {
	packet  packet
	finder  udpFinder
	message gsmtap.Message
	copies  *copyFilter // made when needed, since detection tries every grammar
}

func (g *gsmtapDumpGrammar) read(l *line, out *transcript) {
	p := &g.packet
	offset, row, isRow := cutRowOffset(l.text)
	if !isRow || offset != len(p.data) || offset == 0 {
		g.flush(out)
		p.number, p.time = out.position, out.time
	}
	switch {
	case !isRow:
		g.readStream(l.text, out)
	case offset == len(p.data):
		// Characters that read as hex lie past the row, or past the length in the IP header.
		p.data, _ = appendHex(p.data, row)
		p.data = p.data[:min(len(p.data), offset+dumpRowLength)]
	}
}

// readStream takes a packet, or its UDP payload alone, that stands on one line.
func (g *gsmtapDumpGrammar) readStream(text []byte, out *transcript) {
	const packedHeader = "020404000000000000000000" // as far as it is the same for all SIM traffic
	if g.deliverHex(text, out) || g.deliverHex(lastWord(bytes.TrimRight(text, `",`)), out) || out.unwrap(text) {
		return
	}
	if before, _, found := cut(text, packedHeader); found && len(lastWord(before)) == 0 {
		out.loseExchange(unreadableLine)
	}
}

// deliverHex reports whether text is nothing but a packet of SIM traffic.
func (g *gsmtapDumpGrammar) deliverHex(text []byte, out *transcript) bool {
	var rest []byte
	g.packet.data, rest = appendHex(g.packet.data[:0], text)
	delivered := len(rest) == 0 && g.deliver(out)
	g.packet.data = g.packet.data[:0]
	return delivered
}

func (g *gsmtapDumpGrammar) flush(out *transcript) {
	g.deliver(out)
	g.packet.data = g.packet.data[:0]
}

// deliver reports whether the packet is SIM traffic.
func (g *gsmtapDumpGrammar) deliver(out *transcript) bool {
	found, cut := g.findMessage()
	if !found {
		return false
	}
	defer func(position Position, at time.Time) { out.position, out.time = position, at }(out.position, out.time)
	m := &g.message
	out.position, out.time, out.slot = g.packet.number, g.packet.time, Slot(m.Slot)
	switch kind, from := wholeFrameOf(m); {
	case cut:
		out.loseExchange("the dump lacks the end of the packet")
	case kind == 0 || m.Note.Kind != 0:
		out.loseExchange("this kind of GSMTAP message is read only from the capture itself")
	default:
		out.add(kind, m.Payload).From = from
	}
	return true
}

func (g *gsmtapDumpGrammar) findMessage() (found, cut bool) {
	holdsSIMTraffic := func(datagram []byte) bool { return g.message.Parse(datagram) && g.message.Plain }
	if len(g.packet.data) <= gsmtap.HeaderSize {
		return false, false
	}
	for _, g.packet.link = range dumpedLinks {
		if g.finder.find(&g.packet) && holdsSIMTraffic(g.finder.payload) {
			if g.copies == nil {
				g.copies = &copyFilter{seed: maphash.MakeSeed()}
			}
			return !g.copies.isCopy(&g.packet, &g.finder.datagram), g.finder.cut
		}
	}
	return holdsSIMTraffic(g.packet.data), false
}
