package ota

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// Script is the data of a command packet: remote commands in the compact or the
// expanded format (TS 102 226 clause 5), or whatever an applet takes.
type Script []byte

// The tags of the expanded format (TS 101 220 tables 7.18 to 7.20).
const (
	adminTrigger       = 0x81
	definiteCommands   = 0xAA
	definiteAnswers    = 0xAB
	indefiniteCommands = 0xAE
	indefiniteAnswers  = 0xAF

	commandTag         = 0x22
	answerTag          = 0x23
	executedTag        = 0x80
	immediateActionTag = 0x81
	errorActionTag     = 0x82
	chainingTag        = 0x83
	badFormatTag       = 0x90
)

const headerSize = 5 // of a command, with P3

// remoteCommand is an instruction of TS 102 226 clauses 7 and 8.
type remoteCommand struct {
	name string
	data dataKind
}

type dataKind uint8

const (
	secretData dataKind = iota // PINs, keys, or contents that may be either
	openData
	noData // P3 is the length of the answer
)

var remoteCommands = map[byte]remoteCommand{
	0xA4: {"SELECT", openData}, 0xB0: {"READ BINARY", noData}, 0xB2: {"READ RECORD", noData},
	0xD6: {"UPDATE BINARY", secretData}, 0xDC: {"UPDATE RECORD", secretData}, 0xA2: {"SEARCH RECORD", secretData},
	0x32: {"INCREASE", openData}, 0xCB: {"RETRIEVE DATA", openData}, 0xDB: {"SET DATA", secretData},
	0x20: {"VERIFY PIN", secretData}, 0x24: {"CHANGE PIN", secretData}, 0x26: {"DISABLE PIN", secretData},
	0x28: {"ENABLE PIN", secretData}, 0x2C: {"UNBLOCK PIN", secretData},
	0x04: {"DEACTIVATE FILE", openData}, 0x44: {"ACTIVATE FILE", openData},
	0xE0: {"CREATE FILE", secretData}, 0xD4: {"RESIZE FILE", secretData}, 0xE4: {"DELETE", openData},
	0xC0: {"GET RESPONSE", noData}, 0xCA: {"GET DATA", noData}, 0xF2: {"GET STATUS", openData},
	0xF0: {"SET STATUS", openData}, 0xE6: {"INSTALL", secretData}, 0xE8: {"LOAD", secretData},
	0xD8: {"PUT KEY", secretData}, 0xE2: {"STORE DATA", secretData},
}

// step is a command of a script, or another object of the expanded format.
type step struct {
	tag          byte // 0 for what cannot be read
	header, data []byte
}

func (s step) secret() bool {
	return s.tag != chainingTag && (s.tag != commandTag || remoteCommands[s.header[1]].data == secretData)
}

// objects yields the objects of an expanded template, whose tags are one byte. The
// last may be cut short; what has no length at all comes with tag 0.
func objects(template []byte) iter.Seq2[byte, []byte] {
	return func(yield func(byte, []byte) bool) {
		rest := template[min(2, len(template)):]
		if template[0] == definiteCommands || template[0] == definiteAnswers {
			_, rest, _ = tlv.ReadLength(template[1:])
		}
		for len(rest) > 0 && string(rest) != "\x00\x00" {
			length, value, err := tlv.ReadLength(rest[1:])
			if err != nil {
				yield(0, rest)
				return
			}
			length = min(length, len(value))
			if !yield(rest[0], value[:length]) {
				return
			}
			rest = value[length:]
		}
	}
}

func (s Script) expanded() bool {
	return len(s) > 0 && (s[0] == definiteCommands || s[0] == indefiniteCommands)
}

// compact reports whether the script is known commands from end to end.
func (s Script) compact() bool {
	for step := range s.compactSteps {
		if step.tag == 0 {
			return false
		}
	}
	return len(s) > 0
}

func (s Script) steps() iter.Seq[step] {
	if s.expanded() {
		return s.expandedSteps
	}
	return s.compactSteps
}

func (s Script) expandedSteps(yield func(step) bool) {
	for tag, value := range objects(s) {
		next := step{tag: tag, data: value}
		if tag == commandTag && len(value) < headerSize-1 {
			next.tag = 0
		} else if tag == commandTag {
			next.header, next.data = value[:headerSize-1], value[min(headerSize, len(value)):]
		}
		if len(next.data) > 0 && next.header != nil && value[headerSize-1] != 0 {
			next.data = next.data[:min(len(next.data), int(value[headerSize-1]))] // without Le
		}
		if !yield(next) {
			return
		}
	}
}

func (s Script) compactSteps(yield func(step) bool) {
	for rest := s; len(rest) > 0; {
		const channelBits = 0x03 // never set in a remote command (TS 102 226 clause 5.3)
		if len(rest) < headerSize || rest[0]&channelBits != 0 || remoteCommands[rest[1]].name == "" {
			yield(step{data: rest})
			return
		}
		end := min(len(rest), headerSize+int(rest[headerSize-1]))
		if remoteCommands[rest[1]].data == noData {
			end = headerSize
		}
		if !yield(step{commandTag, rest[:headerSize-1], rest[headerSize:end]}) {
			return
		}
		rest = rest[end:]
	}
}

var (
	stepNames     = map[byte]string{0: "unreadable", immediateActionTag: "immediate action", errorActionTag: "error action", chainingTag: "script chaining"}
	chainingNames = map[byte]string{0x01: "first script", 0x11: "first script, kept over a reset", 0x02: "more scripts follow", 0x03: "last script"}
)

// Describe lists the script's commands. It is zero for an applet's own data.
func (s Script) Describe(showSecrets bool) (o outline.Outline) {
	const mostNames = 4
	if len(s) > 0 && s[0] == adminTrigger {
		if object, rest, err := tlv.Read(s); err == nil && len(rest) == 0 {
			o.Summary = "trigger of an administration session"
			o.Add(o.Summary, plural.Count(len(object.Value), "byte"))
			return o
		}
	}
	if !s.expanded() && !s.compact() {
		return o
	}
	var names []string
	for step := range s.steps() {
		name, value := step.words(showSecrets)
		o.Add(name, value)
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if o.Summary = strings.Join(names[:min(len(names), mostNames)], ", "); len(o.Nodes) > min(len(names), mostNames) {
		o.Summary = fmt.Sprintf("%s with %s", plural.Count(len(o.Nodes), "command"), o.Summary)
	}
	return o
}

func (s step) words(showSecrets bool) (name, value string) {
	value = fmt.Sprintf("%X", s.data)
	if s.secret() && !showSecrets && len(s.data) > 0 {
		value = plural.Count(len(s.data), "byte") + ", masked"
	}
	switch {
	case s.tag == chainingTag && len(s.data) == 1:
		value = outline.Named(chainingNames, s.data[0], "value")
	case s.tag == commandTag:
		if name = remoteCommands[s.header[1]].name; name == "" {
			name = fmt.Sprintf("instruction %02X", s.header[1])
		}
		return name, strings.TrimSpace(fmt.Sprintf("%X %s", s.header, value))
	}
	return outline.Named(stepNames, s.tag, "object"), value
}
