// Package secret is the one judgement of what may be a PIN, a password or a key:
// every view masks these bytes, and redaction replaces them. When in doubt it masks.
package secret

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/payload/gp"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
)

// Mask stands for one secret byte in hex.
const Mask = "XX"

type span struct{ from, to int }

// Spans are the secret parts of some bytes.
type Spans []span

// Whole marks all of the data as secret.
func Whole(data []byte) Spans { return from(0, data) }

func from(start int, data []byte) Spans {
	if start >= len(data) {
		return nil
	}
	return Spans{{start, len(data)}}
}

// within locates parts that were sliced from the data with their capacity left whole.
func within(data []byte, parts [][]byte) (spans Spans) {
	for _, part := range parts {
		start := cap(data) - cap(part)
		spans = append(spans, span{start, start + len(part)})
	}
	return spans
}

// Covers reports whether the byte at an index is secret.
func (s Spans) Covers(index int) bool {
	return slices.ContainsFunc(s, func(secret span) bool { return secret.from <= index && index < secret.to })
}

// Hex writes data in hex, with Mask for each secret byte.
func (s Spans) Hex(data []byte) string {
	text := fmt.Appendf(nil, "%X", data)
	for _, secret := range s {
		for i := secret.from; i < secret.to; i++ {
			copy(text[2*i:], Mask)
		}
	}
	return string(text)
}

// Clear sets the secret bytes of data to zero, and reports whether there are any.
func (s Spans) Clear(data []byte) bool {
	for _, secret := range s {
		clear(data[secret.from:secret.to])
	}
	return len(s) > 0
}

// KeepOnly undoes the changes to changed that are outside the secret parts, and
// reports whether any are left. original is as long.
func (s Spans) KeepOnly(changed, original []byte) bool {
	open := 0
	for _, secret := range s {
		copy(changed[open:secret.from], original[open:])
		open = secret.to
	}
	copy(changed[open:], original[open:])
	return !bytes.Equal(changed, original)
}

// Found holds the secrets of an exchange. Whatever has any must not be decoded
// for display either.
type Found struct{ Data, Response Spans }

// Instructions are taken alone: a PIN sent in the wrong class is still a PIN.
const (
	getResponse = 0xC0
	suspend     = 0x76
	resuming    = 0x01 // P1 of SUSPEND UICC
)

var (
	// VERIFY (even and odd), CHANGE, DISABLE, ENABLE and UNBLOCK; PUT KEY; and
	// the commands with which programmable cards take their keys and PINs.
	secretInstructions = []byte{0x20, 0x21, 0x24, 0x26, 0x28, 0x2C, 0xD8, 0x58, 0x99, 0xD4}
	// READ and UPDATE BINARY, even and odd.
	binaryInstructions = []byte{0xB0, 0xB1, 0xD6, 0xD7}
	// READ, UPDATE and SEARCH RECORD; RETRIEVE and SET DATA.
	itemInstructions = []byte{0xB2, 0xB3, 0xDC, 0xDD, 0xA2, 0xCB, 0xDB}
)

func isOneOf(instruction byte, set []byte) bool { return bytes.IndexByte(set, instruction) >= 0 }

// Find returns the secrets of an exchange that concerns the given file.
func Find(x *decode.Exchange, file File) Found {
	switch instruction := x.Instruction; {
	case isOneOf(instruction, secretInstructions):
		return Found{Whole(x.Data), Whole(x.Response)}
	case instruction == aka.EvenInstruction || instruction == aka.OddInstruction:
		return Found{Response: inAuthentication(x)}
	case instruction == getResponse:
		return Found{Response: inOrphan(x)}
	case instruction == suspend && x.P1 == resuming:
		return Found{Data: Whole(x.Data)}
	case instruction == suspend: // the agreed duration, then the resume token
		return Found{Response: from(2, x.Response)}
	case x.Command == decode.Fetch, x.Command == decode.TerminalResponse, x.Command == decode.Envelope:
		inData, inResponse := toolkit.Secrets(x)
		return Found{within(x.Data, inData), within(x.Response, inResponse)}
	case gp.IsStoreData(x.Header) && x.P1&0x18 == 0x08: // data groupings, which is how keys are loaded
		return Found{Data: Whole(x.Data)}
	case isOneOf(instruction, binaryInstructions):
		offset := int(x.P1)<<8 | int(x.P2)
		if x.P1&0x80 != 0 {
			offset = int(x.P2)
		}
		return Found{InBinary(file, offset, x.Data), InBinary(file, offset, x.Response)}
	case isOneOf(instruction, itemInstructions):
		return Found{InRecord(file, x.Data), InRecord(file, x.Response)}
	}
	return Found{}
}
