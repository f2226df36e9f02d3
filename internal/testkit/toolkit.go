package testkit

import (
	"fmt"
	"strings"
)

// Size counts the bytes in hex that may have spaces.
func Size(hex string) int { return len(strings.ReplaceAll(hex, " ", "")) / 2 }

// TLV puts a tag and a length before a value of up to 255 bytes. All is hex.
func TLV(tag, value string) string {
	if Size(value) >= 0x80 {
		tag += "81"
	}
	return fmt.Sprintf("%s%02X%s", tag, Size(value), value)
}

// Deliver makes a binary SMS-DELIVER from 1234 of user data that begins with a header.
func Deliver(userData string) string {
	return fmt.Sprintf("44 04812143 7F F6 42501001000000 %02X %s", Size(userData), userData)
}

// SecuredPacket makes a command packet with counter 7 and no checksum, in hex without spaces.
func SecuredPacket(spi, tar, data string) string {
	return strings.ReplaceAll(fmt.Sprintf("%04X 0D %s 1515 %s 0000000007 00 %s", 14+Size(data), spi, tar, data), " ", "")
}

// Receipt makes a response packet with counter 7 and no checksum.
func Receipt(tar, status, data string) string {
	return fmt.Sprintf("%04X 0A %s 0000000007 00 %s %s", 11+Size(data), tar, status, data)
}
