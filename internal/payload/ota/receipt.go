package ota

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// Status is the status code of a receipt (TS 102 225 clause 5.2).
type Status byte

// The status codes.
const (
	Accepted Status = iota
	ChecksumFailed
	CounterLow
	CounterHigh
	CounterBlocked
	CipheringError
	SecurityError
	NoMemory
	MoreTime
	UnknownTAR
	SecurityTooLow
	FollowsBySMS
	FollowsByUSSD
)

var statusNames = map[Status]string{
	Accepted: "OK", ChecksumFailed: "checksum failed", CounterLow: "counter low", CounterHigh: "counter high",
	CounterBlocked: "counter blocked", CipheringError: "ciphering error", SecurityError: "unidentified security error",
	NoMemory: "not enough memory", MoreTime: "more time needed", UnknownTAR: "TAR unknown",
	SecurityTooLow: "security level too low", FollowsBySMS: "the response follows by SMS",
	FollowsByUSSD: "the response follows by USSD",
}

func (s Status) String() string { return outline.Named(statusNames, s, "status") }

// Interim reports a receipt that another will follow.
func (s Status) Interim() bool { return s == MoreTime || s == FollowsBySMS || s == FollowsByUSSD }

// Receipt is a response packet, the proof of receipt. It points into the bytes that were read.
type Receipt struct {
	TAR TAR
	// Ciphered: all below is unknown.
	Ciphered bool
	Counter  Counter
	Status   Status
	// Data is the application's answer, and Script what that says if a script was run.
	Data   []byte
	Script ScriptResult
}

// ScriptResult is how a remote script ended (TS 102 226 clauses 5.1.2 and 5.2.2).
type ScriptResult struct {
	// Executed is 0 if the answer does not tell.
	Executed int
	// Last is the status word of the last command that was run, or 0.
	Last decode.Status
	// Fault is set if the script itself was refused.
	Fault string
}

// Failed reports a script that stopped at an error.
func (r ScriptResult) Failed() bool { return r.Last.Refusal() || r.Fault != "" }

// Failed reports a receipt that tells of an error, the script's included.
func (r *Receipt) Failed() bool {
	return !r.Ciphered && (r.Status != Accepted && !r.Status.Interim() || r.Script.Failed())
}

// A response packet has RPL, RHL, TAR, counter, padding count, status and checksum.
const (
	receiptTARAt       = 3
	receiptCounterAt   = receiptTARAt + tarSize
	receiptPaddingAt   = receiptCounterAt + counterSize
	receiptStatusAt    = receiptPaddingAt + 1
	leastReceiptHeader = 10
	longestChecksum    = 16
)

// InAnswer returns the response packet in the answer to an ENVELOPE, which most cards
// begin with the header of a short message.
func InAnswer(response []byte) []byte {
	if packet, found := bytes.CutPrefix(response, []byte{0x02, 0x71, 0x00}); found {
		return packet
	}
	if len(response) > 2 && tlv.Uint(response[:2]) == len(response)-2 {
		return response
	}
	return nil
}

// ReceiptTAR returns the application that a response packet is from.
func ReceiptTAR(packet []byte) (TAR, bool) {
	if len(packet) <= receiptStatusAt || packet[2] < leastReceiptHeader || packet[2] > leastReceiptHeader+longestChecksum ||
		tlv.Uint(packet[:2]) <= int(packet[2]) {
		return 0, false
	}
	return TAR(tlv.Uint(packet[receiptTARAt:receiptCounterAt])), true
}

// ReadReceipt reads a response packet, or its beginning. The command that it answers
// is nil if the trace does not show it.
func ReadReceipt(packet []byte, command *Command) (Receipt, bool) {
	const masked = 0xFF
	tar, ok := ReceiptTAR(packet)
	if !ok {
		return Receipt{}, false
	}
	if looksCiphered(packet, command) {
		return Receipt{TAR: tar, Ciphered: true}, true
	}
	r := Receipt{TAR: tar, Counter: readCounter(packet[receiptCounterAt:]), Status: Status(packet[receiptStatusAt])}
	if r.Status == masked {
		return Receipt{}, false
	}
	end, dataAt := 2+tlv.Uint(packet[:2])-int(packet[receiptPaddingAt]), receiptTARAt+int(packet[2])
	if dataAt < min(end, len(packet)) {
		r.Data = packet[dataAt:min(end, len(packet))]
	}
	if _, managed := tar.application(); r.Status == Accepted && len(r.Data) > 0 {
		r.Script = readScriptResult(r.Data, managed || command != nil && command.runsScript(), end <= len(packet))
	}
	return r, true
}

// looksCiphered does not trust the SPI alone: a card that cannot authenticate the sender
// answers in the clear, with a counter of zero, whatever was asked (TS 102 225 clause 4).
func looksCiphered(packet []byte, command *Command) bool {
	const cipherBlock = 8
	unpadded := packet[receiptPaddingAt] == 0
	switch size := 2 + tlv.Uint(packet[:2]) - receiptCounterAt; {
	case command != nil && !command.SPI.receiptCiphered(), size%cipherBlock != 0:
		return false
	case command != nil:
		return !unpadded || readCounter(packet[receiptCounterAt:]) != 0
	}
	const likelyCounter = 1 << 32
	return !unpadded || Status(packet[receiptStatusAt]) > FollowsByUSSD || readCounter(packet[receiptCounterAt:]) >= likelyCounter
}

var scriptFaults = map[[2]byte]string{
	{badFormatTag, 1}: "unknown tag", {badFormatTag, 2}: "wrong length", {badFormatTag, 3}: "length not found",
	{immediateActionTag, 1}: "suspension error",
	{chainingTag, 1}:        "no previous script", {chainingTag, 2}: "script chaining not supported",
	{chainingTag, 3}: "script chaining not possible",
}

// readScriptResult takes data for the compact format only if it is known to answer a
// script, since an applet's own answer may look like anything.
func readScriptResult(data []byte, answersScript, whole bool) (r ScriptResult) {
	const compactSize = 3
	if data[0] != definiteAnswers && data[0] != indefiniteAnswers {
		if answersScript && len(data) >= compactSize {
			r = ScriptResult{Executed: int(data[0]), Last: statusWord(data[1:compactSize])}
		}
		return r
	}
	for tag, value := range objects(data) {
		switch {
		case tag == executedTag:
			r.Executed = tlv.Uint(value)
		case !whole: // the last answer is in a later part
		case tag == answerTag && len(value) >= 2:
			r.Last = statusWord(value[len(value)-2:])
		case len(value) == 1:
			r.Fault = scriptFaults[[2]byte{tag, value[0]}]
		}
	}
	return r
}

// statusWord returns 0 for two bytes that cannot be one.
func statusWord(value []byte) decode.Status {
	if high := value[0] & 0xF0; high != 0x60 && high != 0x90 {
		return 0
	}
	return decode.Status(tlv.Uint(value))
}

// Reason says why a script failed.
func (r ScriptResult) Reason() string {
	return cmp.Or(r.Fault, fmt.Sprintf("%s (%s)", r.Last, r.Last.Meaning(decode.UnknownCommand)))
}

func (r ScriptResult) String() string {
	at := ""
	if r.Executed > 0 {
		at = fmt.Sprintf(" at command %d", r.Executed)
	}
	switch {
	case r.Failed():
		return fmt.Sprintf("the script stopped%s: %s", at, r.Reason())
	case r.Last != 0:
		return fmt.Sprintf("the script ended%s with %s", at, r.Last)
	}
	return ""
}

// Describe tells the receipt. What a script has read is left to the bytes.
func (r *Receipt) Describe() (o outline.Outline) {
	o.Add("application", r.TAR.String())
	if r.Ciphered {
		o.Summary = "ciphered"
		o.Add("status", o.Summary)
		return o
	}
	o.Summary = r.Status.String()
	o.Add("counter", fmt.Sprint(r.Counter))
	o.Add("status", fmt.Sprintf("%s (%02X)", r.Status, byte(r.Status)))
	if script := r.Script.String(); script != "" {
		o.Add("script", script)
		o.Summary += ", " + script
	}
	if len(r.Data) > 0 {
		o.Add("data", plural.Count(len(r.Data), "byte"))
	}
	return o
}
