package testcard

import (
	"slices"
	"time"

	"github.com/tracecheck/tracecheck/capture"
)

// Level is the layer at which a session is recorded.
type Level uint8

// The levels.
const (
	// Sniffed is T=0 as a sniffer reports it: header, data and status in one frame.
	Sniffed Level = iota
	// TPDUs is T=0 with command and answer apart, as a modem logs it.
	TPDUs
	// APDUs is whole commands and responses, as over T=1.
	APDUs
)

func (l Level) String() string { return [...]string{"sniffed", "tpdu", "apdu"}[l] }

// Sight is what a recording at this level shows: everything, without loss.
func (l Level) Sight() capture.Sight {
	return capture.Sight{Transport: l != APDUs, Resets: true, PPS: true, AllTraffic: true}
}

// frameInterval spaces the frames of a session in time.
const frameInterval = 7 * time.Millisecond

var sessionStart = time.Date(2024, time.May, 6, 9, 0, 0, 0, time.UTC)

// terminal is a terminal's transport layer. It records what it sends and receives.
type terminal struct {
	card    *Card
	level   Level
	network network
	frames  []capture.Frame
	count   capture.Position
	// portion limits what one GET RESPONSE asks for.
	portion int
}

func newTerminal(card *Card, level Level) terminal {
	return terminal{card: card, level: level, network: network{card: card}, portion: all}
}

func (t *terminal) record(f capture.Frame) {
	t.count++
	f.Position, f.Time = t.count, sessionStart.Add(time.Duration(t.count)*frameInterval)
	t.frames = append(t.frames, f)
}

func (t *terminal) resetCard(warm bool) []byte {
	atr := t.card.Reset(warm)
	t.record(capture.Frame{Kind: capture.Reset, Reset: either(warm, capture.WarmReset, capture.ColdReset)})
	t.record(capture.Frame{Kind: capture.ATR, Data: atr})
	return atr
}

// negotiate runs a PPS and reports whether the card agreed.
func (t *terminal) negotiate(speed byte) bool {
	protocol := either[byte](t.level == APDUs && t.card.T1, 1, 0)
	request, response := ppsMessage(protocol, speed), t.card.negotiate(protocol, speed)
	t.record(capture.Frame{Kind: capture.PPS, From: capture.Terminal, Data: request})
	t.record(capture.Frame{Kind: capture.PPS, From: capture.Card, Data: response})
	return slices.Equal(request, response)
}

// send carries out a command and returns its whole response.
func (t *terminal) send(a APDU) Response {
	if t.level == APDUs {
		r := t.card.Process(a)
		t.recordPair(a.bytes(), r)
		return r
	}
	r := t.sendWithCorrection(tpduOf(a))
	fetch := tpdu{cla: isoClassOf(a.CLA), ins: insGetResponse}
	var warning Status
	// TS 102 221 annex C.1.7: after a warning, the data of a case 4 command is still to be fetched.
	if len(a.Data) > 0 && a.Le > 0 && r.Status.sw1() == swWarning.sw1() && r.Status != swEndReached {
		warning, r = r.Status, t.sendWithCorrection(fetch)
	}
	data := slices.Clip(r.Data)
	for r.Status.sw1() == swResponseWaiting.sw1() {
		fetch.p3 = byte(min(r.Status.length(), t.portion))
		r = t.sendWithCorrection(fetch)
		data = append(data, r.Data...)
	}
	return Response{data, either(warning != 0, warning, r.Status)}
}

func tpduOf(a APDU) tpdu {
	return tpdu{a.CLA, a.INS, a.P1, a.P2, byte(either(len(a.Data) > 0, len(a.Data), a.Le)), a.Data}
}

func (t *terminal) sendWithCorrection(command tpdu) Response {
	r := t.sendTPDU(command)
	if r.Status.sw1() == swCorrectLength.sw1() {
		command.p3 = byte(r.Status)
		r = t.sendTPDU(command)
	}
	return r
}

func (t *terminal) sendTPDU(command tpdu) Response {
	r, atHeader := t.card.transmit(command)
	sent := command.header()
	if !atHeader {
		sent = append(sent, command.data...)
	}
	if t.level == Sniffed {
		t.record(capture.Frame{Kind: capture.TPDU, Data: slices.Concat(sent, r.Data, twoBytes(r.Status))})
	} else {
		t.recordPair(sent, r)
	}
	return r
}

func (t *terminal) recordPair(command []byte, r Response) {
	t.record(capture.Frame{Kind: capture.Pair, Data: command, Response: slices.Concat(r.Data, twoBytes(r.Status))})
}
