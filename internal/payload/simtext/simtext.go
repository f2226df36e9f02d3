// Package simtext reads the text codings of a SIM: the GSM 7-bit alphabet of
// TS 23.038, packed or not, and the three UCS2 forms of TS 102 221 annex A.
package simtext

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
)

const (
	escape  = 0x1B
	padding = 0xFF
)

var gsmAlphabet = []rune("@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
	"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà")

var gsmExtension = map[byte]rune{
	0x0A: '\f', 0x14: '^', 0x28: '{', 0x29: '}', 0x2F: '\\', 0x3C: '[', 0x3D: '~', 0x3E: ']', 0x40: '|', 0x65: '€',
}

// Alpha reads an alpha field, whose first byte tells which coding it has.
func Alpha(data []byte) string {
	switch {
	case len(data) >= 1 && data[0] == 0x80:
		return UCS2(data[1:])
	case len(data) >= 3 && data[0] == 0x81:
		return mixed(data[3:min(len(data), 3+int(data[1]))], rune(data[2])<<7)
	case len(data) >= 4 && data[0] == 0x82:
		return mixed(data[4:min(len(data), 4+int(data[1]))], rune(binary.BigEndian.Uint16(data[2:])))
	}
	return Unpacked(data)
}

// Unpacked reads one GSM character from each byte, up to the padding.
func Unpacked(data []byte) string {
	data, _, _ = bytes.Cut(data, []byte{padding})
	return mixed(data, noBase)
}

// noBase marks text in which a byte with its top bit set has no meaning.
const noBase = -1

// mixed reads GSM characters, and bytes with the top bit set as offsets from base.
func mixed(data []byte, base rune) string {
	var text strings.Builder
	escaped := false
	for _, b := range data {
		switch {
		case b >= 0x80 && base == noBase:
			text.WriteRune('\uFFFD')
		case b >= 0x80:
			text.WriteRune(base + rune(b&0x7F))
		case escaped && gsmExtension[b] != 0:
			text.WriteRune(gsmExtension[b])
		case escaped || b != escape:
			text.WriteRune(gsmAlphabet[b])
		}
		escaped = b == escape && !escaped
	}
	return text.String()
}

// Packed reads septets packed into bytes, of which the last has spareBits unused.
func Packed(data []byte, spareBits int) string {
	septets := make([]byte, max(0, len(data)*8-spareBits)/7)
	for i := range septets {
		at, shift := i*7/8, i*7%8
		pair := uint(data[at])
		if at+1 < len(data) {
			pair |= uint(data[at+1]) << 8
		}
		septets[i] = byte(pair>>shift) & 0x7F
	}
	// Seven unused bits are filled with a carriage return (TS 23.038 clause 6.1.2.3).
	if len(septets)%8 == 0 {
		septets = bytes.TrimSuffix(septets, []byte{'\r'})
	}
	return mixed(septets, noBase)
}

// UCS2 reads big-endian 16-bit characters up to the padding.
func UCS2(data []byte) string {
	var units []uint16
	for ; len(data) >= 2 && (data[0] != padding || data[1] != padding); data = data[2:] {
		units = append(units, binary.BigEndian.Uint16(data))
	}
	return string(utf16.Decode(units))
}
