package toolkit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/bcd"
	"github.com/tracecheck/tracecheck/internal/payload/simtext"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

func hex(value []byte) string { return fmt.Sprintf("%X", value) }

func byteCount(value []byte) string { return plural.Count(tlv.Uint(value), "byte") }

func quoted(text string) string { return `"` + text + `"` }

func alpha(value []byte) string { return quoted(simtext.Alpha(value)) }

func ascii(value []byte) string {
	return quoted(strings.TrimSpace(strings.ToValidUTF8(string(value), "\uFFFD")))
}

// sized guards a reader that needs exactly that many bytes.
func sized(size int, read reader) reader {
	return func(value []byte) string {
		if len(value) != size {
			return ""
		}
		return read(value)
	}
}

// entries reads a list of entries of one size.
func entries(value []byte, size int, separator string, read reader) string {
	if len(value)%size != 0 {
		return ""
	}
	var words []string
	for entry := range slices.Chunk(value, size) {
		words = append(words, read(entry))
	}
	return strings.Join(words, separator)
}

// each reads a list of one-byte codes.
func each(name func(byte) string, separator string) reader {
	return func(value []byte) string {
		return entries(value, 1, separator, func(code []byte) string { return name(code[0]) })
	}
}

func named[Code interface {
	~byte
	fmt.Stringer
}](code byte) string {
	return Code(code).String()
}

func code(kind string, names map[byte]string) reader { return each(oneOf(kind, names), ", ") }

func numbers(value []byte) string {
	return each(func(n byte) string { return fmt.Sprint(n) }, " ")(value)
}

func numbered(noun string) reader {
	return func(value []byte) string { return fmt.Sprintf("%s %d", noun, value[0]) }
}

func commandDetails(value []byte) string {
	command, ok := readDetails(value)
	if !ok {
		return ""
	}
	words := fmt.Sprintf("%s, number %d, qualifier %02X", command.Type, command.Number, command.Qualifier)
	if q, coded := qualifiers[command.Type]; coded && q.words(command.Qualifier) != "" {
		words += " (" + q.words(command.Qualifier) + ")"
	}
	return words
}

var deviceNames = map[byte]string{0x01: "keypad", 0x02: "display", 0x03: "earpiece", 0x81: "UICC", 0x82: "terminal", 0x83: "network"}

// The numbered devices (TS 102 223 clause 8.7).
const firstReader, noChannel, noClient = 0x10, 0x20, 0x30

func device(id byte) string {
	switch {
	case id >= firstReader && id <= firstReader+7:
		return fmt.Sprintf("card reader %d", id-firstReader)
	case id > noChannel && id < noChannel+Channels:
		return fmt.Sprintf("channel %d", id-noChannel)
	case id > noClient && id <= noClient+15:
		return fmt.Sprintf("eCAT client %d", id-noClient)
	}
	return outline.Named(deviceNames, id, "device")
}

func result(value []byte) string {
	if len(value) > 2 {
		return fmt.Sprintf("%s, additional information %X", readResult(value[:1]), value[1:])
	}
	return readResult(value).String()
}

func duration(value []byte) string {
	switch {
	case len(value) != 2 || value[0] > 2:
		return ""
	case value[0] == 2:
		return fmt.Sprintf("%g s", float64(value[1])/10)
	}
	return fmt.Sprintf("%d %s", value[1], [2]string{"min", "s"}[value[0]])
}

func timerValue(value []byte) string {
	digits := bcd.Hex.Nibbles(value)
	return digits[:2] + ":" + digits[2:4] + ":" + digits[4:]
}

// text reads a text string, whose first byte is a data coding scheme of TS 23.038 clause 4.
func text(value []byte) string {
	switch value[0] & 0x0C {
	case 0x00:
		return quoted(simtext.Packed(value[1:], 0))
	case 0x08:
		return quoted(simtext.UCS2(value[1:]))
	}
	return quoted(simtext.Unpacked(value[1:]))
}

// ussd has the scheme of a cell broadcast, whose low groups name a language (TS 23.038 clause 5).
func ussd(value []byte) string {
	const firstGeneralScheme = 0x40
	if value[0] < firstGeneralScheme {
		return quoted(simtext.Packed(value[1:], 0))
	}
	return text(value)
}

func dtmf(value []byte) string { return bcd.Dialling.Digits(value) }

func item(value []byte) string { return fmt.Sprintf("%d %s", value[0], alpha(value[1:])) }

func responseLength(value []byte) string {
	const unlimited = 0xFF
	if value[1] == unlimited {
		return fmt.Sprintf("at least %d", value[0])
	}
	return fmt.Sprintf("%d to %d", value[0], value[1])
}

func icons(value []byte) string {
	use := [2]string{"in place of the text", "beside the text"}[value[0]&1]
	return fmt.Sprintf("record %s, %s", numbers(value[1:]), use)
}

var textStyles = flags{0x04: "large", 0x08: "small", 0x10: "bold", 0x20: "italic", 0x40: "underlined", 0x80: "struck through"}

func textAttributes(value []byte) string {
	return entries(value, 4, "; ", func(a []byte) string {
		alignment := [4]string{"left", "centred", "right", "aligned by language"}[a[2]&3]
		return phrase(fmt.Sprintf("%s from %d", plural.Count(int(a[1]), "character"), a[0]), alignment, textStyles.words(a[2]))
	})
}

func displayParameters(value []byte) string {
	effects := flags{0x01: "resizable", 0x02: "wraps", 0x04: "scrolls"}
	return phrase(fmt.Sprintf("%d rows of %d characters", value[0]&0x1F, value[1]&0x7F), effects.words(value[2]))
}

func frameLayout(value []byte) string {
	return fmt.Sprintf("%s, sizes %s", outline.Named(map[byte]string{1: "horizontal", 2: "vertical"}, value[0], "layout"), numbers(value[1:]))
}

// frames has the default frame, then the rows and columns of each (TS 102 223 clause 8.79).
func frames(value []byte) string {
	if len(value) == 1 {
		return "no frames"
	}
	sizes := entries(value[1:], 2, ", ", func(size []byte) string { return fmt.Sprintf("%d rows of %d characters", size[0]&0x1F, size[1]&0x7F) })
	return phrase(fmt.Sprint("default frame ", value[0]), sizes)
}

// remoteAddress follows TS 102 223 clause 8.68.
func remoteAddress(value []byte) string {
	return phrase(outline.Named(map[byte]string{0: "IEEE 802", 1: "IrDA"}, value[0], "coding"), hex(value[1:]))
}

var broadcastTechnologies = map[byte]string{0: "DVB-H", 1: "DVB-T", 2: "DVB-SH", 3: "T-DMB", 4: "FLO", 5: "WiMAX", 6: "DVB-NGH", 7: "DVB-T2"}

// broadcastNetwork follows TS 102 223 clause 8.90.
func broadcastNetwork(value []byte) string {
	const lastWithCells, cellEnd = 2, 5
	technology := outline.Named(broadcastTechnologies, value[0], "technology")
	if value[0] <= lastWithCells && len(value) >= cellEnd {
		return fmt.Sprintf("%s, network %X, cell %X", technology, value[1:3], value[3:cellEnd])
	}
	return phrase(technology, hex(value[1:]))
}

func readerStatus(value []byte) string {
	states := flags{0x08: "removable", 0x10: "present", 0x20: "ID-1 size", 0x40: "card present", 0x80: "card powered"}
	return phrase(device(firstReader+value[0]&0x07), states.words(value[0]))
}

const cardHeaderSize = 5

func cardCommand(value []byte) string {
	header := value[:min(len(value), cardHeaderSize)]
	return fmt.Sprintf("%X and %s", header, plural.Count(len(value)-len(header), "byte"))
}

func cardAnswer(value []byte) string {
	size := max(0, len(value)-2)
	return fmt.Sprintf("%s and %X", plural.Count(size, "byte"), value[size:])
}

func localService(value []byte) string {
	technologies := map[byte]string{0: "any technology", 1: "Bluetooth", 2: "IrDA", 3: "RS232", 4: "USB"}
	return phrase(outline.Named(technologies, value[0], "technology"), hex(value[1:]))
}

// registryEntry has a port, a coding scheme, a type of application and its name.
func registryEntry(value []byte) string {
	const nameAt = 4
	if len(value) < nameAt {
		return ""
	}
	return fmt.Sprintf("port %d, %s", tlv.Uint(value[:2]), text(slices.Concat(value[2:3], value[nameAt:])))
}

// phrase joins the parts that are not empty.
func phrase(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

var toneNames = map[byte]string{
	0x01: "dial tone", 0x02: "busy", 0x03: "congestion", 0x04: "radio path acknowledged", 0x05: "call dropped",
	0x06: "error", 0x07: "call waiting", 0x08: "ringing", 0x10: "beep", 0x11: "positive", 0x12: "negative",
	0x13: "the user's ring tone", 0x14: "the user's message tone", 0x15: "critical alert", 0x20: "vibration",
	0x30: "happy", 0x31: "sad", 0x32: "urgent", 0x33: "question", 0x34: "message received",
	0x40: "melody 1", 0x41: "melody 2", 0x42: "melody 3", 0x43: "melody 4", 0x44: "melody 5", 0x45: "melody 6",
	0x46: "melody 7", 0x47: "melody 8",
}

var batteryStates = map[byte]string{0: "very low", 1: "low", 2: "average", 3: "good", 4: "full", 0xFE: "no battery", 0xFF: "unknown"}

var enforcements = flags{0x01: "even in a menu", 0x02: "even in a data call", 0x04: "even in a voice call"}
