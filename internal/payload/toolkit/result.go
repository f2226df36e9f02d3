package toolkit

import (
	"fmt"

	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// General is the general result of a proactive command (TS 102 223 clause 8.12).
type General byte

// The general results that more than their name is known of.
const (
	Done              General = 0x00
	EndedByUser       General = 0x10
	TerminalUnable    General = 0x20
	NetworkUnable     General = 0x21
	DeclinedByUser    General = 0x22
	ClearedByUser     General = 0x23
	ControlledForNow  General = 0x25
	ChannelUnableNow  General = 0x28
	BeyondTerminal    General = 0x30
	TypeNotUnderstood General = 0x31
	DataNotUnderstood General = 0x32
	SSError           General = 0x34
	SMSError          General = 0x35
	ValuesMissing     General = 0x36
	USSDError         General = 0x37
	Controlled        General = 0x39
	ChannelError      General = 0x3A
	lastGeneral       General = 0x3F
)

const noService = 0x04 // a cause of TerminalUnable

var generalNames = map[General]string{
	Done: "done", 0x01: "done, partly understood", 0x02: "done, information missing",
	0x03: "done, more EFs read", 0x04: "done without the icon", 0x05: "done, changed by call control",
	0x06: "done, limited service", 0x07: "done with changes", 0x08: "done, application not active",
	0x09:        "done without the tone",
	EndedByUser: "ended by the user", 0x11: "the user went back", 0x12: "no response from the user",
	0x13: "the user asked for help", 0x14: "USSD or SS ended by the user",
	TerminalUnable: "terminal unable for now", NetworkUnable: "network unable for now",
	DeclinedByUser: "declined by the user", ClearedByUser: "call cleared by the user",
	0x24: "conflicts with the timer's state", ControlledForNow: "stopped by call control for now",
	0x26: "browser error", 0x27: "MMS problem for now", ChannelUnableNow: "channel unavailable for now",
	BeyondTerminal: "beyond the terminal's capabilities", TypeNotUnderstood: "type not understood",
	DataNotUnderstood: "data not understood", 0x33: "command number unknown", SSError: "SS error",
	SMSError: "SMS error", ValuesMissing: "required values missing", USSDError: "USSD error",
	0x38: "multiple card error", Controlled: "stopped by call control", ChannelError: "BIP error",
	0x3B: "access technology unable", 0x3C: "frames error", 0x3D: "MMS error",
}

// causeNames are the meanings of the additional information, by general result.
var causeNames = map[General]map[byte]string{
	TerminalUnable: {
		0x01: "screen busy", 0x02: "busy on a call", 0x03: "busy on an SS transaction", noService: "no service",
		0x05: "access class barred", 0x06: "radio resource not granted", 0x07: "not in a speech call",
		0x08: "busy on a USSD transaction", 0x09: "busy on SEND DTMF", 0x0A: "no application active",
	},
	NetworkUnable: {},
	0x26:          {0x01: "bearer unavailable", 0x02: "browser unavailable", 0x03: "provisioning data unreadable", 0x04: "default URL unavailable"},
	SSError:       {},
	SMSError: { // TS 24.011 table 8.4
		1: "unassigned number", 8: "barred by the operator", 10: "call barred", 21: "transfer rejected",
		27: "destination out of order", 28: "unidentified subscriber", 29: "facility rejected", 30: "unknown subscriber",
		38: "network out of order", 41: "temporary failure", 42: "congestion", 47: "resources unavailable",
		50: "facility not subscribed", 69: "facility not implemented",
	},
	USSDError: {},
	0x38: {
		0x01: "no card reader", 0x02: "no card", 0x03: "card reader busy", 0x04: "card powered off",
		0x05: "malformed command", 0x06: "mute card", 0x07: "transmission error", 0x08: "protocol not supported",
		0x09: "reader not valid",
	},
	Controlled: {0x01: "action not allowed", 0x02: "type of request changed"},
	ChannelError: {
		0x01: "no channel available", 0x02: "channel closed", 0x03: "channel identifier not valid",
		0x04: "buffer size not available", 0x05: "security error", 0x06: "transport level not available",
		0x07: "remote device not reachable", 0x08: "service error", 0x09: "service identifier unknown",
		0x10: "port not available", 0x11: "launch parameters wrong", 0x12: "application launch failed",
		0x13: "channel can never be established", 0x14: "only IPv4 allowed", 0x15: "only IPv6 allowed",
		0x16: "IPv6 failed at the IP layer",
	},
	0x3C: {0x01: "frame identifier not valid", 0x02: "too many frames", 0x03: "no frame defined", 0x04: "size not supported", 0x05: "default frame not valid"},
	0x3D: {},
}

// Result is what a TERMINAL RESPONSE says became of the command.
type Result struct {
	General General
	// Cause is the first byte of the additional information, if HasCause.
	Cause    byte
	HasCause bool
}

// Result returns the result, unless that is missing, masked or reserved.
func (o Objects) Result() (Result, bool) {
	if value := o.find(resultTag); len(value) > 0 && General(value[0]) <= lastGeneral {
		return readResult(value), true
	}
	return Result{}, false
}

func readResult(value []byte) Result {
	if len(value) == 1 {
		return Result{General: General(value[0])}
	}
	return Result{General(value[0]), value[1], true}
}

// Done reports a command that was carried out.
func (r Result) Done() bool { return r.General < EndedByUser }

// Declined reports a command that was not performed, other than by the user's leaving it.
func (r Result) Declined() bool { return r.General >= TerminalUnable }

// Fails reports whether the result is a failure of that command. Applets ask for local
// information all the time, and "no service" is an answer to that.
func (r Result) Fails(command Command) bool {
	return r.Declined() && (command.Type != ProvideLocalInformation || r.General != TerminalUnable || r.Cause != noService)
}

// Code gives the result as engineers quote it, such as "3A/03".
func (r Result) Code() string {
	if r.HasCause {
		return fmt.Sprintf("%02X/%02X", byte(r.General), r.Cause)
	}
	return fmt.Sprintf("%02X", byte(r.General))
}

func (r Result) String() string {
	const fromNetwork = 0x80
	name := outline.Named(generalNames, r.General, "result")
	causes, coded := causeNames[r.General]
	switch {
	case !r.HasCause:
		return name
	case coded && r.Cause == 0:
		return name + ", no specific cause"
	case r.General == NetworkUnable && r.Cause&fromNetwork != 0:
		return fmt.Sprintf("%s, network cause %d", name, r.Cause&^fromNetwork)
	case coded:
		return name + ", " + outline.Named(causes, r.Cause, "cause")
	}
	return fmt.Sprintf("%s, additional information %02X", name, r.Cause)
}
