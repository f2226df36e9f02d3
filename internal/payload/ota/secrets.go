package ota

import "github.com/tracecheck/tracecheck/decode/tlv"

// The functions here return all that is not known to be harmless, since it may hold a PIN
// or a key. The parts are slices of the packet, in order, with their capacity left whole.

// CommandSecrets leaves the header up to the TAR and, unless they are ciphered, the
// counter and what names the commands of a script.
func CommandSecrets(packet []byte) [][]byte {
	c, ok := ReadCommand(packet)
	switch {
	case !ok:
		return [][]byte{packet}
	case c.SPI.Ciphered():
		return [][]byte{packet[commandCounterAt:]}
	}
	dataAt := lengthsSize + int(packet[2])
	secrets := append([][]byte{packet[commandPaddingAt+1 : dataAt]}, c.Script.secrets()...)
	return append(secrets, packet[dataAt+len(c.Script):])
}

func (s Script) secrets() (secrets [][]byte) {
	if len(s) > 0 && (s[0] == adminTrigger || s[0] == definiteCommands) {
		length, rest, err := tlv.ReadLength(s[1:])
		if err != nil {
			return [][]byte{s}
		} else if s[0] == adminTrigger && length >= len(rest) {
			return [][]byte{rest}
		}
	}
	for step := range s.steps() {
		if step.secret() {
			secrets = append(secrets, step.data)
		}
	}
	return secrets
}

// ReceiptSecrets leaves the TAR and, unless they are ciphered, the counter, the status
// and how a script ended.
func ReceiptSecrets(packet []byte) [][]byte {
	const mostPadding = 15
	if _, ok := ReceiptTAR(packet); !ok {
		return [][]byte{packet}
	}
	dataAt := min(receiptTARAt+int(packet[2]), len(packet))
	r, ok := ReadReceipt(packet, &Command{}) // as if it were in the clear
	if !ok || looksCiphered(packet, nil) && (r.Status > FollowsByUSSD || packet[receiptPaddingAt] > mostPadding) {
		return [][]byte{packet[receiptCounterAt:]}
	}
	secrets := append([][]byte{packet[receiptStatusAt+1 : dataAt]}, answerSecrets(r.Data)...)
	return append(secrets, packet[dataAt+len(r.Data):])
}

func answerSecrets(data []byte) (secrets [][]byte) {
	const compactSize = 3
	switch {
	case len(data) <= compactSize:
	case data[0] == definiteAnswers || data[0] == indefiniteAnswers:
		for tag, value := range objects(data) {
			if len(value) > 2 && (tag != executedTag || len(value) > compactSize) {
				secrets = append(secrets, value[:len(value)-2])
			}
		}
	case statusWord(data[1:compactSize]) != 0:
		secrets = append(secrets, data[compactSize:])
	default:
		secrets = append(secrets, data)
	}
	return secrets
}
