package testcard

import (
	"encoding/binary"
	"slices"
)

// object encodes a BER-TLV object with a one-byte tag.
func object(tag byte, value ...byte) []byte {
	return append(appendLength([]byte{tag}, len(value)), value...)
}

// template encodes an object whose value is other objects.
func template(tag byte, objects ...[]byte) []byte { return object(tag, slices.Concat(objects...)...) }

func appendLength(b []byte, n int) []byte {
	switch {
	case n < 0x80:
		return append(b, byte(n))
	case n < 0x100:
		return append(b, 0x81, byte(n))
	}
	return append(b, 0x82, byte(n>>8), byte(n))
}

// cutLength reads a DER length of up to three bytes.
func cutLength(b []byte) (n int, rest []byte, ok bool) {
	switch {
	case len(b) >= 1 && b[0] < 0x80:
		return int(b[0]), b[1:], true
	case len(b) >= 2 && b[0] == 0x81 && b[1] >= 0x80:
		return int(b[1]), b[2:], true
	case len(b) >= 3 && b[0] == 0x82 && b[1] != 0:
		return int(binary.BigEndian.Uint16(b[1:])), b[3:], true
	}
	return 0, nil, false
}

// find returns the value at a path of one-byte tags, or nil if there is none.
func find(b []byte, path ...byte) []byte {
	for len(b) > 0 {
		n, rest, ok := cutLength(b[1:])
		if !ok || n > len(rest) {
			return nil
		}
		switch {
		case b[0] != path[0]:
			b = rest[n:]
		case len(path) == 1:
			return rest[:n]
		default:
			return find(rest[:n], path[1:]...)
		}
	}
	return nil
}

// lengthValue puts a length byte before each field.
func lengthValue(fields ...[]byte) []byte {
	var b []byte
	for _, field := range fields {
		b = append(append(b, byte(len(field))), field...)
	}
	return b
}

func twoBytes[N ~int | ~uint16](n N) []byte { return []byte{byte(n >> 8), byte(n)} }

// padded fills b up to n bytes with FF.
func padded(b []byte, n int) []byte {
	return append(slices.Clone(b), slices.Repeat([]byte{0xFF}, n-len(b))...)
}

// swappedDigits packs decimal digits low nibble first, with F as filler.
func swappedDigits(digits string) []byte {
	b := padded(nil, (len(digits)+1)/2)
	for i := range len(digits) {
		shift := 4 * (i % 2)
		b[i/2] = b[i/2]&^(0x0F<<shift) | (digits[i]-'0')<<shift
	}
	return b
}
