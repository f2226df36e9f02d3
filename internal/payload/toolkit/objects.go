package toolkit

import (
	"fmt"
	"iter"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/simtext"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// tag is a COMPREHENSION-TLV tag without its comprehension flag (TS 101 220 clause 7.1.1).
type tag byte

const (
	commandDetailsTag tag = 0x01
	resultTag         tag = 0x03
	textTag           tag = 0x0D
	locationTag       tag = 0x13
	eventListTag      tag = 0x19
	locationStatusTag tag = 0x1B
	technologyTag     tag = 0x3F
	routingAreaTag    tag = 0x73
	procedureTag      tag = 0x74
	rejectionCauseTag tag = 0x75
	trackingAreaTag   tag = 0x7D
	// longTag announces the three-byte form, in which no tag is named here.
	longTag tag = 0x7F
)

// objects yields the COMPREHENSION-TLV objects in data up to the first unreadable one.
func objects(data []byte) iter.Seq2[tag, []byte] {
	return func(yield func(tag, []byte) bool) {
		for rest := data; len(rest) > 0 && rest[0] != 0xFF && rest[0] != 0x00; {
			name, tagSize := tag(rest[0]&0x7F), 1
			if name == longTag {
				tagSize = min(3, len(rest))
			}
			length, value, err := tlv.ReadLength(rest[tagSize:])
			if err != nil || length > len(value) || !yield(name, value[:length]) {
				return
			}
			rest = value[length:]
		}
	}
}

func find(data []byte, wanted tag) []byte {
	for name, value := range objects(data) {
		if name == wanted {
			return value
		}
	}
	return nil
}

// objectKind says how to show a data object. One without a reader is shown by
// its length alone: payloads may carry keys.
type objectKind struct {
	name string
	read func(value []byte) string
	// brief objects belong in the one-line summary.
	brief bool
}

// objectKinds follows TS 102 223 clause 8.
var objectKinds = map[tag]objectKind{
	commandDetailsTag: {"command", commandDetails, false},
	0x02:              {"devices", coded(deviceNames, "device", " to "), false},
	resultTag:         {"result", result, true},
	0x04:              {"duration", duration, true},
	0x05:              {"title", alpha, true},
	0x06:              {name: "address"},
	0x0A:              {name: "USSD string"},
	0x0B:              {name: "SMS TPDU"},
	textTag:           {"text", text, true},
	0x0F:              {"item", item, false},
	0x10:              {"item chosen", func(v []byte) string { return fmt.Sprintf("item %d", v[0]) }, true},
	0x12:              {"files", func(v []byte) string { return fmt.Sprintf("%X", v[1:]) }, false},
	0x13:              {"location", hex, false},
	0x14:              {name: "IMEI"},
	0x19:              {"events", coded(eventNames, "event", ", "), true},
	0x1B:              {"location status", coded(serviceNames, "status", ", "), true},
	0x24:              {"timer", func(v []byte) string { return fmt.Sprintf("timer %d", v[0]) }, true},
	0x2D:              {"language", alpha, true},
	0x2F:              {"AID", hex, false},
	0x35:              {"bearer", hex, false},
	0x36:              {name: "channel data"},
	0x37:              {"channel data length", number, false},
	0x38:              {"channel status", hex, false},
	0x39:              {"buffer size", number, false},
	0x3F:              {"access technology", coded(technologyNames, "technology", ", "), true},
}

func hex(value []byte) string { return fmt.Sprintf("%X", value) }

func number(value []byte) string { return fmt.Sprint(tlv.Uint(value)) }

func alpha(value []byte) string { return `"` + simtext.Alpha(value) + `"` }

func item(value []byte) string { return fmt.Sprintf("%d %s", value[0], alpha(value[1:])) }

func coded[Code ~uint8](names map[Code]string, kind, separator string) func([]byte) string {
	return func(value []byte) string {
		words := make([]string, len(value))
		for i, code := range value {
			words[i] = outline.Named(names, Code(code), kind)
		}
		return strings.Join(words, separator)
	}
}

func commandDetails(value []byte) string {
	command, ok := readDetails(value)
	if !ok {
		return hex(value)
	}
	return fmt.Sprintf("%s, number %d, qualifier %02X", command.Type, value[0], command.Qualifier)
}

func result(value []byte) string {
	name := outline.Named(resultNames, value[0], "result")
	if len(value) > 1 {
		name += fmt.Sprintf(" (cause %X)", value[1:])
	}
	return name
}

func duration(value []byte) string {
	switch {
	case len(value) != 2 || value[0] > 2:
		return hex(value)
	case value[0] == 2:
		return fmt.Sprintf("%g s", float64(value[1])/10)
	}
	return fmt.Sprintf("%d %s", value[1], [2]string{"min", "s"}[value[0]])
}

// text reads a text string, whose first byte is a data coding scheme of TS 23.038.
func text(value []byte) string {
	switch value[0] & 0x0C {
	case 0x00:
		return `"` + simtext.Packed(value[1:], 0) + `"`
	case 0x08:
		return `"` + simtext.UCS2(value[1:]) + `"`
	}
	return `"` + simtext.Unpacked(value[1:]) + `"`
}

// Objects is a run of COMPREHENSION-TLV objects.
type Objects []byte

func (o Objects) find(wanted tag) []byte { return find(o, wanted) }

func (o Objects) first(wanted tag) (byte, bool) {
	if value := o.find(wanted); len(value) > 0 {
		return value[0], true
	}
	return 0, false
}
