// Package checksum computes the check bytes of ISO/IEC 7816-3.
package checksum

import "encoding/binary"

// XOR returns the exclusive or of all bytes: the check used by TCK, PCK and LRC.
func XOR(b []byte) (sum byte) {
	var words uint64
	for ; len(b) >= 8; b = b[8:] {
		words ^= binary.LittleEndian.Uint64(b)
	}
	words ^= words >> 32
	words ^= words >> 16
	sum = byte(words ^ words>>8)
	for _, octet := range b {
		sum ^= octet
	}
	return sum
}
