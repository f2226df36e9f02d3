package capture

import "bytes"

// A host can name what it wants and leave the commands to the modem. Such a
// request is shown as the one command that stands for it.

// describeInstruction is GET RESPONSE, with which a host asks for a file's description.
const describeInstruction = 0xC0

// fileRequest is the access to a file of TS 27.007 clause 8.18.
type fileRequest struct {
	instruction, file, p1, p2, p3 int
	// The rest is hex, and may be empty.
	data, directory []byte
	application     []byte
}

// command appends the request's command to dst. The relay is nil if the request makes no sense.
func (r *fileRequest) command(dst []byte) (command []byte, relay *Relay) {
	if max(r.instruction, r.p1, r.p2, r.p3) > 0xFF || r.file > 0xFFFF {
		return dst, nil
	}
	relay = &Relay{Application: r.application}
	file := [...]byte{byte(r.file >> 8), byte(r.file)}
	if r.file != 0 && r.instruction != statusInstruction {
		directory, _ := cutBytes(r.directory, maxPath-len(file))
		relay.Path = append(bytes.TrimSuffix(directory[:len(directory)&^1], file[:]), file[:]...)
	}
	var class byte
	switch r.instruction {
	case describeInstruction:
		return append(dst, 0x00, 0xA4, 0x00, 0x04, byte(len(file)), file[0], file[1]), relay
	case statusInstruction, 0xCB, 0xDB: // and RETRIEVE DATA, SET DATA
		class = 0x80
	}
	command, rest := appendHex(append(dst, class, byte(r.instruction), byte(r.p1), byte(r.p2), byte(r.p3)), r.data)
	sent := len(command) - len(dst) - tpduHeaderLength
	if len(rest) > 0 || sent > 0xFF {
		return dst, nil
	}
	if sent > 0 {
		command[len(dst)+tpduHeaderLength-1] = byte(sent)
	}
	return command, relay
}

// openRequest appends the SELECT that stands for opening a channel to the application. Its
// AID is hex, or empty if the log hides it. The relay is nil if that cannot be read.
func openRequest(dst, text []byte) (command []byte, relay *Relay) {
	aid, rest := appendHex(nil, text)
	if len(rest) > 0 || len(aid) > maxAID {
		return dst, nil
	}
	return append(append(dst, 0x00, 0xA4, 0x04, 0x00, byte(len(aid))), aid...), &Relay{Application: aid}
}

// closeRequest appends the MANAGE CHANNEL that stands for closing a channel, whose number only the modem knows.
func closeRequest(dst []byte) (command []byte, relay *Relay) {
	return append(dst, 0x00, 0x70, 0x80, 0x00), &Relay{}
}

// refuse gives a Pair the modem's error for an answer. The command may have reached the card all the same.
func (f *Frame) refuse(refusal Refusal) {
	if f.Relay == nil {
		f.Relay = &Relay{Verbatim: true}
	}
	f.Relay.Refusal, f.Response, f.Withheld = refusal, f.Response[:0], true
}

func (f *Frame) isRefused() bool { return f.Relay != nil && f.Relay.Refusal != "" }

// confirm gives a request the modem's bare word that it succeeded.
func (f *Frame) confirm() { f.Relay.Confirmed, f.Withheld = true, true }

// impossibleStatus is the refusal of a modem that fills in a status word such as 0,0; or empty.
func impossibleStatus(sw1, sw2 int) Refusal {
	if sw2 <= 0xFF && (sw1 > 0x60 && sw1 <= 0x6F || sw1>>4 == 0x9) {
		return ""
	}
	return madeUpStatuses.numbered(min(sw1, 0xFF))
}
