package capture

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"hash/maphash"
	"io"

	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/gsmtap"
)

// snifferSight is what GSMTAP from a sniffer shows.
var snifferSight = Sight{Transport: true, Resets: true, AllTraffic: true, MayDrop: true}

var classNotSupported = []byte{0x6E, 0x00}

// packetSource streams the GSMTAP SIM traffic in a capture file.
type packetSource struct {
	format  Format
	packets packetReader
	sight   Sight

	packet  packet
	finder  udpFinder
	copies  copyFilter
	senders senders
	// lost says what is missing before message.
	lost    string
	message gsmtap.Message
	// simPort is the last port other than GSMTAP's own that carried SIM traffic.
	simPort uint16
	parts   partJoiner
	frame   Frame
	// settled: a frame has been made, so sight stays as it is.
	settled bool

	// again: message showed damage before it and has yet to be used itself.
	again bool
	// end is why no more packets can be read.
	end error
}

func newPacketSource(name Format, input *bufio.Reader, packets packetReader) *packetSource {
	s := &packetSource{format: name, packets: packets, sight: snifferSight, simPort: gsmtap.Port}
	s.copies.seed, s.senders.input = maphash.MakeSeed(), input
	return s
}

func (s *packetSource) Format() Format { return s.format }

func (s *packetSource) Sight() Sight { return s.sight }

func (s *packetSource) Next() (*Frame, error) {
	for s.again || s.nextMessage() {
		s.again = false
		if frame := s.convert(); frame != nil {
			s.settled = true
			return frame, nil
		}
	}
	return s.finish()
}

func (s *packetSource) nextMessage() bool {
	for s.end == nil {
		if s.end = s.packets.read(&s.packet); s.end == nil && s.holdsSIMTraffic() {
			return true
		}
	}
	return false
}

func (s *packetSource) holdsSIMTraffic() bool {
	d := &s.finder.datagram
	if !s.finder.find(&s.packet) {
		return false
	}
	knownPort := d.destination == gsmtap.Port || d.source == gsmtap.Port || d.destination == s.simPort
	if !s.message.Parse(d.payload) {
		return false
	}
	if !knownPort {
		if !s.message.Plain {
			return false
		}
		s.simPort = d.destination
	}
	if s.copies.isCopy(&s.packet, d) {
		return false
	}
	if m := &s.message; !s.isCommonGap() {
		m.Slot, s.lost = s.senders.slotOf(d, m.Slot, m.SubType == gsmtap.ATR)
	}
	return true
}

// isCommonGap reports whether the message says that the recorder lost packets, of whatever slot.
func (s *packetSource) isCommonGap() bool {
	return s.message.Text && s.finder.source == gsmtap.RecorderPort
}

// convert makes a frame of the message, or returns nil if more is needed.
func (s *packetSource) convert() *Frame {
	m, f := &s.message, &s.frame
	unfinished := s.parts.interruptedBy(m)
	if unfinished == nil && s.isCommonGap() {
		unfinished = s.parts.flush()
	}
	if unfinished != nil {
		s.again = true
		return unfinished
	}
	*f = Frame{}
	f.Position, f.Time, f.Slot, f.Data = s.packet.number, s.packet.time, Slot(m.Slot), m.Payload
	switch {
	case s.lost != "":
		asDamage(f, s.lost)
		s.lost, s.again = "", true
		return f
	case s.finder.cut && s.finder.fragment:
		s.parts.drop(m.Slot)
		return asDamage(f, "the datagram came in IP fragments, which are not joined")
	case s.finder.cut:
		s.parts.drop(m.Slot)
		return asDamage(f, CutBySnapLength)
	case m.Broken:
		return asDamage(f, "the GSMTAP header is damaged")
	case m.Note.Kind != 0:
		return s.convertNoted()
	}
	if f.Kind, f.From = wholeFrameOf(m); f.Kind != 0 {
		return f
	}
	switch m.SubType {
	case gsmtap.TPDUHeader, gsmtap.TPDUCommand, gsmtap.TPDUResponse, gsmtap.TPDUStatus:
		return s.parts.addTPDUPart(m, f)
	default:
		return asDamage(f, fmt.Sprintf("the GSMTAP SIM sub-type %d is unknown", m.SubType))
	}
}

// wholeFrameOf gives no kind for a message that is not a frame by itself.
func wholeFrameOf(m *gsmtap.Message) (Kind, Side) {
	switch {
	case m.SubType == gsmtap.ATR, m.SubType == gsmtap.Exchange && isUnlabelledATR(m.Payload):
		return ATR, UnknownSide
	case m.SubType == gsmtap.Exchange:
		return TPDU, UnknownSide
	case m.SubType == gsmtap.PPSRequest:
		return PPS, Terminal
	case m.SubType == gsmtap.PPSResponse:
		return PPS, Card
	}
	return 0, UnknownSide
}

// finish delivers what the end of the input leaves open, and then the end.
func (s *packetSource) finish() (*Frame, error) {
	if unfinished := s.parts.flush(); unfinished != nil {
		return unfinished, nil
	}
	if broken, ok := errors.AsType[brokenCapture](s.end); ok {
		s.end, s.settled = io.EOF, true
		s.frame = Frame{Position: s.packet.number, Slot: s.frame.Slot}
		return asDamage(&s.frame, string(broken)), nil
	}
	if errors.Is(s.end, io.EOF) && s.finder.unknownLink != 0 && !s.settled {
		return nil, fmt.Errorf("no SIM traffic: packets of link type %d cannot be read; capture GSMTAP on a network interface",
			s.finder.unknownLink)
	}
	return nil, s.end
}

func asDamage(f *Frame, problem string) *Frame {
	f.Kind, f.Problem, f.Data, f.Response = Damage, problem, nil, nil
	return f
}

// isUnlabelledATR recognises the ATR that SIMtrace 1 sends as if it were an
// exchange. No class byte is 3B or 3F, but a terminal may try one, so the length
// must also be what the ATR itself announces, with or without TCK.
func isUnlabelledATR(data []byte) bool {
	if len(data) == 0 || data[0] != 0x3B && data[0] != 0x3F {
		return false
	}
	if len(data) == tpduHeaderLength+statusWordLength && bytes.HasSuffix(data, classNotSupported) {
		return false
	}
	length, settled := atr.Length(data)
	return settled && len(data) >= length-1 && len(data) <= length+1
}
