package capture

import (
	"bytes"
	"strconv"
)

// radix is how an analyser writes a byte that has no 0x or 0b in front.
type radix uint8

const (
	hexadecimal radix = iota
	decimal
	characters
)

// radixVotes counts the looks of a column's values.
type radixVotes struct{ all, digits, twoHexDigits, prefixed int }

func (v *radixVotes) add(field []byte) {
	v.all++
	if _, rest, found := cutNumber(field); found && len(rest) == 0 {
		v.digits++
	}
	if len(field) == 2 && isHexDigit(field[0]) && isHexDigit(field[1]) {
		v.twoHexDigits++
	}
	if _, found := readPrefixed(field); found {
		v.prefixed++
	}
}

func (v *radixVotes) winner() radix {
	switch {
	case v.digits > v.twoHexDigits && v.digits*10 >= v.all*9:
		return decimal
	case (v.digits+v.twoHexDigits+v.prefixed)*2 < v.all:
		return characters
	}
	return hexadecimal
}

func (r radix) read(field []byte) (value byte, ok bool) {
	if value, ok = readPrefixed(field); ok {
		return value, true
	}
	switch r {
	case decimal:
		return readDecimalByte(field)
	case characters:
		return readCharacter(field)
	case hexadecimal:
	}
	return readHexByte(field)
}

func readHexByte(digits []byte) (value byte, ok bool) {
	for _, c := range digits {
		value = value<<4 | hexClass[c]
		if !isHexDigit(c) {
			return 0, false
		}
	}
	return value, len(digits) == 1 || len(digits) == 2
}

func readDecimalByte(digits []byte) (value byte, ok bool) {
	number, rest, found := cutNumber(digits)
	return byte(number), found && len(rest) == 0 && number <= 0xFF
}

// readPrefixed reads "0x3B", "0b 0011 1011" and "; (0x3B)", with any remark after them.
func readPrefixed(field []byte) (value byte, ok bool) {
	const hexLength = len("0x3b")
	if len(field) < hexLength {
		return 0, false
	}
	if field[0] == '0' && field[1]|0x20 == 'x' && (len(field) == hexLength || field[hexLength] == ' ') {
		return readHexByte(field[2:hexLength])
	}
	if bits, found := cutPrefix(field, "0b"); found {
		number, err := strconv.ParseUint(string(bytes.ReplaceAll(bits, []byte(" "), nil)), 2, 8)
		return byte(number), err == nil
	}
	if _, digits, found := cut(field, "(0x"); found && len(digits) > 2 {
		return readHexByte(digits[:2])
	}
	return 0, false
}

// readCharacter reads Saleae's ASCII radix.
func readCharacter(field []byte) (value byte, ok bool) {
	switch string(field) {
	case "COMMA":
		return ',', true
	case "' '":
		return ' ', true
	case `""`:
		return '"', true
	case `\0`:
		return 0, true
	case `\t`:
		return '\t', true
	case `\n`:
		return '\n', true
	case `\r`:
		return '\r', true
	}
	if len(field) == 1 {
		return field[0], true
	}
	if digits, found := cutPrefix(field, `\x`); found {
		return readHexByte(digits)
	}
	return readDecimalByte(bytes.Trim(field, "'"))
}
