// Package toolkit names what travels in the card application toolkit's commands (TS 102 223).
package toolkit

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

const proactiveTag, eventDownload = 0xD0, 0xD6

// Command is what a proactive command asks for.
type Command struct {
	Type      CommandType
	Qualifier byte
}

func (c Command) String() string {
	switch c.Type {
	case Refresh:
		return fmt.Sprintf("%s (%s)", c.Type, RefreshMode(c.Qualifier))
	case localInformation:
		return fmt.Sprintf("%s (%s)", c.Type, outline.Named(localInformationKinds, c.Qualifier, "kind"))
	}
	return c.Type.String()
}

func readDetails(details []byte) (Command, bool) {
	if len(details) < 3 {
		return Command{}, false
	}
	return Command{CommandType(details[1]), details[2]}, true
}

// body returns what a template holds, or as much of it as is there. The tag is
// one byte even where BER would read on.
func body(template []byte) Objects {
	if len(template) == 0 {
		return nil
	}
	length, rest, err := tlv.ReadLength(template[1:])
	if err != nil {
		return nil
	}
	return rest[:min(length, len(rest))]
}

// Fetched reads the proactive command in the response to a FETCH. It does not allocate.
func Fetched(response []byte) (Command, bool) {
	if len(response) == 0 || response[0] != proactiveTag {
		return Command{}, false
	}
	return readDetails(find(body(response), commandDetailsTag))
}

// Proactive describes the response to a FETCH.
func Proactive(response []byte) outline.Outline {
	command, ok := Fetched(response)
	if !ok {
		return outline.Outline{}
	}
	return describe(command.String(), body(response))
}

// TerminalResponse describes the data of a TERMINAL RESPONSE.
func TerminalResponse(data []byte) outline.Outline {
	command, ok := readDetails(find(data, commandDetailsTag))
	if !ok {
		return outline.Outline{}
	}
	return describe(command.Type.String(), data)
}

// Envelope describes the data of an ENVELOPE and the card's answer to it.
func Envelope(data, response []byte) outline.Outline {
	const callControl, messageControl = 0xD4, 0xD5
	if len(data) == 0 {
		return outline.Outline{}
	}
	o := describe(outline.Named(envelopeNames, data[0], "envelope"), body(data))
	if len(response) > 0 && (data[0] == callControl || data[0] == messageControl) {
		answer := outline.Named(controlResults, response[0], "result")
		o.Add("the card's answer", answer)
		o.Summary += ": " + answer
	}
	return o
}

func describe(title string, data []byte) outline.Outline {
	o := outline.Outline{Summary: title}
	var brief []string
	for name, value := range objects(data) {
		kind, known := objectKinds[name]
		if !known {
			kind.name = fmt.Sprintf("object %02X", byte(name))
		}
		if kind.read == nil || len(value) == 0 {
			o.Add(kind.name, plural.Count(len(value), "byte"))
			continue
		}
		words := kind.read(value)
		o.Add(kind.name, words)
		if kind.brief {
			brief = append(brief, words)
		}
	}
	if len(brief) > 0 {
		o.Summary += ": " + strings.Join(brief, ", ")
	}
	return o
}

// ResponseHeaderSize is the size of the command details, device identities and
// shortest result with which a TERMINAL RESPONSE starts.
const ResponseHeaderSize = 12

// HasInput reports whether a TERMINAL RESPONSE holds what the user typed for a
// GET INPUT. Applets ask for PINs this way.
func HasInput(data []byte) bool {
	command, _ := readDetails(find(data, commandDetailsTag))
	return command.Type == getInput && len(find(data, textTag)) > 1
}

// Declined reports whether a TERMINAL RESPONSE says that the command was not performed.
func Declined(data []byte) bool {
	const firstFailure = 0x20
	result := find(data, resultTag)
	return len(result) > 0 && result[0] >= firstFailure
}
