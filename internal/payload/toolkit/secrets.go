package toolkit

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/ota"
	"github.com/tracecheck/tracecheck/internal/payload/sms"
)

// Private holds all of some bytes that is not known to be harmless. Its parts are
// slices of those bytes, in order, with their capacity left whole.
type Private struct {
	// Secret parts may be a login, a password, a PIN or a key.
	Secret [][]byte
	// Personal parts may tell who or where the subscriber is, or what they read and write.
	Personal [][]byte
}

// Sorter finds the private parts of the toolkit's exchanges in one slot. The zero value is ready.
type Sorter struct {
	// joined is the secured packet whose next part is awaited.
	joined  []byte
	kind    sms.Packet
	awaited sms.Part
}

// Secrets returns the secret parts of an exchange that is seen alone. All of a
// message's later part is then secret, as nothing shows what it holds.
func Secrets(x *decode.Exchange) (data, response [][]byte) {
	inData, inResponse := new(Sorter).Sort(x)
	return inData.Secret, inResponse.Secret
}

// Sort takes the next FETCH, TERMINAL RESPONSE or ENVELOPE.
func (s *Sorter) Sort(x *decode.Exchange) (data, response Private) {
	switch x.Command {
	case decode.Fetch:
		command, _ := fetched(x.Response)
		data.personal(x.Data)
		s.template(&response, x.Response, inCommand(command.Type), Asks)
	case decode.TerminalResponse:
		if command, ok := Objects(x.Data).Command(); ok {
			s.objects(&data, x.Data, inCommand(command.Type), Answers)
		} else {
			data.secret(x.Data)
		}
		response.personal(x.Response)
	case decode.Envelope:
		var where setting
		if event, _ := ReadEvent(x.Data); len(x.Data) > 0 {
			where = setting{x.Data[0], byte(event.Type)}
		}
		s.template(&data, x.Data, where, Tells)
		s.answer(&response, x.Response, where)
	}
	return data, response
}

// That a part is blank, or masked by a logger, tells nothing.
func isBlank(part []byte) bool { return bytes.Count(part, []byte{0xFF}) == len(part) }

func (p *Private) secret(parts ...[]byte) {
	for _, part := range parts {
		if !isBlank(part) {
			p.Secret = append(p.Secret, part)
		}
	}
}

func (p *Private) personal(parts ...[]byte) {
	for _, part := range parts {
		if !isBlank(part) {
			p.Personal = append(p.Personal, part)
		}
	}
}

func after(data []byte, kept int) []byte { return data[min(kept, len(data)):] }

// endOf is where a part ends in the data that it was sliced from.
func endOf(part, data []byte) int { return cap(data) - cap(part) + len(part) }

func (s *Sorter) template(p *Private, data []byte, where setting, move Move) {
	const lastTemplate = 0xE4
	if len(data) == 0 || data[0] < proactiveCommand || data[0] > lastTemplate {
		p.secret(data)
		return
	}
	s.wrapped(p, data, where, move)
}

// wrapped sorts the objects behind one byte and a length.
func (s *Sorter) wrapped(p *Private, data []byte, where setting, move Move) {
	if _, objects, err := tlv.ReadLength(data[1:]); err == nil {
		s.objects(p, objects, where, move)
	} else {
		p.secret(after(data, 2))
	}
}

// answer sorts the card's answer to an envelope.
func (s *Sorter) answer(p *Private, response []byte, where setting) {
	const lastVerdict = 0x02
	controls := where.template == callControl || where.template == messageControl
	if receipt := ota.InAnswer(response); controls && len(response) > 0 && response[0] <= lastVerdict {
		s.wrapped(p, response, setting{template: where.template}, Tells)
	} else if receipt != nil && where.template == smsDownload {
		p.secret(ota.ReceiptSecrets(receipt)...)
	} else {
		p.secret(response)
	}
}

const wholeValue = 255

// harmlessBytes gives how much of a data object only steers a session, or names
// a network or a bearer (TS 102 223 clause 8).
var harmlessBytes = [longTag + 1]int{
	commandDetailsTag: 3, devicesTag: 2, resultTag: 2, durationTag: 2, chosenItemTag: 1, timerTag: 1, timerValueTag: 3,
	fileListTag: wholeValue, eventListTag: wholeValue, aidTag: 16, enforcementTag: 1, languageTag: 2, causeTag: 3,
	locationStatusTag: 1, technologyTag: wholeValue, procedureTag: 1, rejectionCauseTag: 1,
	locationTag: networkSize, routingAreaTag: networkSize, trackingAreaTag: networkSize,
	networksTag: wholeValue, plainNetworksTag: wholeValue,
	bearerTag: wholeValue, accessNameTag: wholeValue, transportTag: 3, otherAddressTag: 1,
	dataLengthTag: 1, channelStatusTag: 2, bufferSizeTag: 2,
}

func (s *Sorter) objects(p *Private, objects Objects, where setting, move Move) {
	end, hasTransport := 0, false
	for name, value := range objects.all() {
		end, hasTransport = endOf(value, objects), hasTransport || name == transportTag
		switch kept := harmlessBytes[name]; {
		case where.hides(name, move):
			p.secret(after(value, 1)) // the coding scheme
		case name == tpduTag:
			s.message(p, value)
		case name == channelDataTag:
			p.secret(TLSRecord(value).secrets()...)
		case name == cardCommandTag:
			p.secret(after(value, cardHeaderSize))
		case name == cardAnswerTag:
			p.secret(value[:max(0, len(value)-2)])
		case name == broadcastPageTag:
			p.secret(after(value, broadcastHeaderSize))
		case name == pdnRequestTag:
			_, options := splitPDNRequest(value)
			p.secret(options)
		case name == cdmaTPDUTag, name == pdpRequestTag:
			p.secret(value)
		case name == otherAddressTag && hasTransport && move == Asks: // the server; one before the transport is the terminal's
		case kept == wholeValue && where.kindOf(name).name != objectKinds[name].name:
			p.personal(value)
		default:
			p.personal(after(value, kept))
		}
	}
	// Padding, or an object whose broken length must stay broken.
	if rest := objects[end:]; len(rest) > 0 && rest[0] != 0 && rest[0] != 0xFF {
		p.personal(after(rest, 2))
	} else {
		p.personal(after(rest, 1))
	}
}

// hides reports a coded string that is a login or password, USSD, or what the user
// typed: applets ask for PINs by GET INPUT.
func (s setting) hides(name tag, move Move) bool {
	if name != textTag {
		return name == ussdTag
	}
	return s == inCommand(OpenChannel) || move == Answers && (s == inCommand(GetInput) || s == inCommand(SendUSSD))
}

func (s *Sorter) message(p *Private, tpdu []byte) {
	m, ok := sms.Read(tpdu)
	if !ok {
		p.secret(after(tpdu, 1))
		return
	}
	p.personal(m.Personal()...)
	switch {
	case m.Packet != sms.NoPacket && m.Part.Number == 1:
		s.joined, s.kind = s.joined[:0], m.Packet
		s.packetPart(p, &m)
	case m.Part == s.awaited:
		s.packetPart(p, &m)
	case m.Packet == sms.NoPacket && m.IsText():
		p.personal(m.Data)
	default:
		p.secret(m.Data)
	}
	p.personal(tpdu[endOf(m.Data, tpdu):])
}

// packetPart finds the secrets of a packet as far as it has come, and takes those in its latest part.
func (s *Sorter) packetPart(p *Private, m *sms.Message) {
	start := len(s.joined)
	s.joined, s.awaited = append(s.joined, m.Data...), m.Part
	s.awaited.Number++
	packet, find := s.joined, ota.CommandSecrets
	if s.kind == sms.ResponsePacket {
		find = ota.ReceiptSecrets
	}
	if m.Part.Number < m.Part.Total { // so that a header which the part cuts is still one
		const longestHeader = 5
		packet = append(packet, make([]byte, longestHeader)...)
	}
	for _, part := range find(packet) {
		end := endOf(part, packet) - start
		if from, to := max(0, end-len(part)), min(end, len(m.Data)); from < to {
			p.secret(m.Data[from:to])
		}
	}
}
