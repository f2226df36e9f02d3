package content

import (
	"fmt"
	"math/bits"
	"strconv"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
)

// value is a field that is being decoded. Its bytes are neither empty nor, as a
// rule, blank. A decoder that sets no Value leaves the field unused.
type value struct {
	Field
	reader *reader
	mask   int
}

func field(name string, size int, kind Kind, decode func(*value)) part {
	return part{name: name, size: size, kind: kind, decode: decode}
}

func (v *value) fault(class Class, want, found string) {
	v.reader.fault(class, v.Name, v.Span, want, found)
}

// octets is bytes in hex: a value with no structure, or one that another standard codes.
func octets(name string, size int) part {
	return field(name, size, Bytes, func(v *value) { v.Value = fmt.Sprintf("%X", v.Raw) })
}

// padded is octets without the FF at their end.
func padded(name string) part {
	return field(name, rest, Bytes, func(v *value) { v.Value = fmt.Sprintf("%X", unpadded(v.Raw)) })
}

// numeric is a big-endian number, which word puts into words.
func numeric(name string, size int, word func(v *value) string) part {
	return field(name, size, Number, func(v *value) {
		if v.Number = tlv.Uint(v.Raw); v.mask != 0 {
			v.Number = v.Number & v.mask >> bits.TrailingZeros(uint(v.mask))
		}
		v.Value = word(v)
	})
}

func decimal(v *value) string { return strconv.Itoa(v.Number) }

func number(name string, size int) part { return numeric(name, size, decimal) }

// quantity is a number of some unit, such as "second".
func quantity(name string, size int, unit string) part {
	return numeric(name, size, func(v *value) string { return plural.Count(v.Number, unit) })
}

// code is a number that is best known in hex.
func code(name string, size int) part {
	return numeric(name, size, func(v *value) string { return fmt.Sprintf("%X", v.Raw) })
}

// names gives the words for the values of a code.
type names map[int]string

// enum is a byte whose values are all named; others are reserved. An empty name leaves the field unused.
func enum(name string, words names) part {
	return numeric(name, 1, func(v *value) string {
		word, defined := words[v.Number]
		if !defined {
			v.fault(ReservedValue, "a defined value", fmt.Sprintf("the reserved value %02X", v.Number))
			return fmt.Sprintf("reserved value %02X", v.Number)
		}
		return word
	})
}

// openEnum is a byte that may have further values, of a later release or another standard.
func openEnum(name string, words names) part {
	return numeric(name, 1, func(v *value) string {
		if word, defined := words[v.Number]; defined {
			return word
		}
		return fmt.Sprintf("%s %02X", v.Label, v.Number)
	})
}

// flag is one bit of a byte.
func flag(name string, mask int, off, on string) part {
	return openEnum(name, names{0: off, 1: on}).bits(mask)
}

// yesOrNo is b1 of a byte.
func yesOrNo(name string) part { return flag(name, 0x01, "no", "yes") }

// fileID names another file.
func fileID(name string) part { return code(name, 2) }

// each declares a field of one kind for each name.
func each(names []string, declare func(name string) part) []part {
	parts := make([]part, len(names))
	for i, name := range names {
		parts[i] = declare(name)
	}
	return parts
}

// flags names the bits that are set, from b1 of the first byte on. A bit with no name is reserved.
func flags(name string, meanings ...string) part {
	return numeric(name, (len(meanings)+7)/8, func(v *value) string { return listOr(setBits(v.Raw, meanings...), None) })
}

func setBits(data []byte, meanings ...string) (set []string) {
	for bit, meaning := range meanings {
		if meaning != "" && bit/8 < len(data) && data[bit/8]>>(bit%8)&1 != 0 {
			set = append(set, meaning)
		}
	}
	return set
}

// pointer is the number of a record in another file. 00 and FF point nowhere.
func pointer(name, target string) part {
	return field(name, 1, Pointer, func(v *value) {
		if v.Number, v.Target = int(v.Raw[0]), target; v.Number != 0 {
			v.Value = strings.TrimSpace(fmt.Sprintf("%s record %d", target, v.Number))
		}
	})
}
