package toolkit

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/payload/ota"
	"github.com/tracecheck/tracecheck/internal/payload/sms"
)

// Secrets returns the parts of an exchange's data and response that may be a login, a
// password, a PIN or a key. They are slices of those, in order, with their capacity left whole.
func Secrets(x *decode.Exchange) (data, response [][]byte) {
	switch x.Command {
	case decode.Fetch:
		command, _ := fetched(x.Response)
		return nil, body(x.Response).secrets(command.Type, Asks)
	case decode.TerminalResponse:
		command, _ := Objects(x.Data).Command()
		return Objects(x.Data).secrets(command.Type, Answers), nil
	case decode.Envelope:
		if len(x.Data) > 0 && x.Data[0] == smsDownload {
			return body(x.Data).secrets(0, Delivers), receiptSecrets(ota.InAnswer(x.Response))
		}
	}
	return nil, nil
}

func (o Objects) secrets(command CommandType, move Move) (secrets [][]byte) {
	for name, value := range o.all() {
		switch {
		case name == textTag && len(value) > 1 && hidesText(command, move):
			secrets = append(secrets, value[1:])
		case name == cardCommandTag && len(value) > cardHeaderSize:
			secrets = append(secrets, value[cardHeaderSize:])
		case name == tpduTag && (move == Delivers || command == SendShortMessage):
			secrets = append(secrets, messageSecrets(value)...)
		}
	}
	return secrets
}

// hidesText reports where a text string is a login or password, or what the user typed:
// applets ask for PINs by GET INPUT.
func hidesText(command CommandType, move Move) bool {
	return command == OpenChannel || command == GetInput && move == Answers
}

// messageSecrets takes all of a later part, which does not show whether its packet is ciphered.
func messageSecrets(tpdu []byte) [][]byte {
	m, ok := sms.Read(tpdu)
	if !ok || len(m.Data) == 0 {
		return nil
	}
	if m.Packet == sms.ResponsePacket {
		return receiptSecrets(m.Data)
	}
	if packet, ok := ota.ReadCommand(m.Data); ok && m.Packet == sms.CommandPacket {
		return packet.Script.Secrets()
	}
	if _, isText := m.Text(); m.Packet == sms.CommandPacket || m.Part.Number > 1 && !isText {
		return [][]byte{m.Data}
	}
	return nil
}

func receiptSecrets(packet []byte) [][]byte {
	receipt, _ := ota.ReadReceipt(packet, &ota.Command{}) // as if it were in the clear
	return receipt.Secrets()
}
