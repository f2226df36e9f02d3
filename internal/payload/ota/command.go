// Package ota reads secured packets as a short message carries them (TS 102 225 and
// TS 23.048), and the remote scripts in them (TS 102 226).
package ota

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// TAR is the toolkit application reference: the application that a packet is for.
type TAR uint32

// applications follows TS 101 220 annex D.
var applications = []struct {
	from, to TAR
	name     string
	// managed applications run remote scripts.
	managed bool
}{
	{0x000000, 0x000000, "issuer security domain", true},
	{0xB00000, 0xB00000, "shared files", true},
	{0xB00001, 0xB00001, "an application's files", true},
	{0xB00002, 0xB0000F, "shared files", true},
	{0xB00010, 0xB0001F, "SIM files", true},
	{0xB00020, 0xB0011F, "an application's files", true},
	{0xB00120, 0xB0012F, "shared files", true},
	{0xB00130, 0xB0013F, "SIM files", true},
	{0xB00140, 0xB001FF, "an application's files", true},
	{0xB20000, 0xB200FF, "USAT interpreter", false},
	{0xB20100, 0xB20100, "issuer security domain", true},
	{0xB20101, 0xB20102, "smart card web server", false},
	{0xB20200, 0xB20200, "multiplexing application", false},
	{0xB20201, 0xB20201, "controlling authority security domain", true},
}

func (t TAR) application() (name string, managed bool) {
	for _, a := range applications {
		if t >= a.from && t <= a.to {
			return a.name, a.managed
		}
	}
	return "", false
}

// Hex returns the reference alone.
func (t TAR) Hex() string { return fmt.Sprintf("%06X", uint32(t)) }

func (t TAR) String() string {
	if name, _ := t.application(); name != "" {
		return fmt.Sprintf("TAR %s (%s)", t.Hex(), name)
	}
	return "TAR " + t.Hex()
}

// Counter guards against replay.
type Counter uint64

const (
	tarSize     = 3
	counterSize = 5
)

func readCounter(data []byte) (counter Counter) {
	for _, b := range data[:counterSize] {
		counter = counter<<8 | Counter(b)
	}
	return counter
}

// SPI is the security parameter indicator (TS 102 225 clause 5.1.1).
type SPI [2]byte

// Ciphered reports whether all after the TAR is ciphered.
func (s SPI) Ciphered() bool { return s[0]&0x04 != 0 }

// ReceiptWish says when the sender wants a receipt.
type ReceiptWish byte

// The wishes.
const (
	NoReceipt ReceiptWish = iota
	ReceiptAlways
	ReceiptOnError
)

// Receipt says when the sender wants one.
func (s SPI) Receipt() ReceiptWish { return ReceiptWish(s[1] & 0x03) }

func (s SPI) receiptCiphered() bool { return s[1]&0x10 != 0 }

var (
	integrityNames = [4]string{"no integrity check", "redundancy check", "cryptographic checksum", "digital signature"}
	counterModes   = [4]string{"no counter", "counter not checked", "counter must be higher", "counter must be one higher"}
	wishNames      = [4]string{"no receipt asked", "receipt asked", "receipt asked on error", "reserved receipt mode"}
)

func (w ReceiptWish) String() string { return wishNames[w] }

// Protection says how the command is secured.
func (s SPI) Protection() string {
	return strings.Join([]string{ciphering(s.Ciphered()), integrityNames[s[0]&0x03], counterModes[s[0]>>3&0x03]}, ", ")
}

func (s SPI) receiptTerms() string {
	if s.Receipt() == NoReceipt {
		return NoReceipt.String()
	}
	route := "in the envelope's answer"
	if s[1]&0x20 != 0 {
		route = "by SEND SHORT MESSAGE"
	}
	return strings.Join([]string{s.Receipt().String(), ciphering(s.receiptCiphered()), integrityNames[s[1]>>2&0x03], route}, ", ")
}

func ciphering(ciphered bool) string {
	if ciphered {
		return "ciphered"
	}
	return "not ciphered"
}

// The low half of KIc and KID (TS 102 225 clauses 5.1.2 and 5.1.3).
var (
	ciphers = map[byte]string{
		0x00: "implicit algorithm", 0x01: "DES in CBC mode", 0x05: "triple DES with two keys",
		0x09: "triple DES with three keys", 0x0D: "DES in ECB mode", 0x02: "AES", 0x03: "proprietary algorithm",
	}
	redundancyChecks = map[byte]string{0x00: "implicit algorithm", 0x01: "CRC 16", 0x05: "CRC 32", 0x03: "proprietary algorithm"}
)

func keyName(algorithms map[byte]string, key byte) string {
	return fmt.Sprintf("key set %d, %s", key>>4, outline.Named(algorithms, key&0x0F, "algorithm"))
}

// Command is a command packet. It points into the bytes that were read.
type Command struct {
	SPI SPI
	TAR TAR
	// Counter and Script are set unless the packet is ciphered.
	Counter Counter
	Script  Script

	cipherKey, integrityKey byte
	size                    int // of the data after the header
	cut                     bool
}

// A command packet has CPL, CHL, SPI, KIc, KID, TAR, counter, padding count and checksum.
const lengthsSize, commandCounterAt, commandPaddingAt = 3, 10, 15

// ReadCommand reads a command packet, or its beginning, without allocating.
func ReadCommand(packet []byte) (Command, bool) {
	const leastHeader, tarAt = 13, 7
	if len(packet) < lengthsSize+leastHeader {
		return Command{}, false
	}
	end, dataAt := 2+tlv.Uint(packet[:2]), lengthsSize+int(packet[2])
	if packet[2] < leastHeader || dataAt > min(end, len(packet)) {
		return Command{}, false
	}
	c := Command{
		SPI: SPI(packet[lengthsSize:]), cipherKey: packet[5], integrityKey: packet[6],
		TAR: TAR(tlv.Uint(packet[tarAt:commandCounterAt])), size: end - dataAt, cut: end > len(packet),
	}
	if !c.SPI.Ciphered() {
		end = max(dataAt, end-int(packet[commandPaddingAt]))
		c.Counter, c.Script = readCounter(packet[commandCounterAt:]), packet[dataAt:min(end, len(packet))]
	}
	return c, true
}

// runsScript reports whether the packet's receiver answers as TS 102 226 has it.
func (c *Command) runsScript() bool {
	_, managed := c.TAR.application()
	return managed || c.Script.compact()
}

// Describe tells the header, and the script if that is neither ciphered nor cut.
func (c Command) Describe(showSecrets bool) outline.Outline {
	const redundancyCheck = 0x01
	o := outline.Outline{Summary: c.TAR.String()}
	o.Add("application", c.TAR.String())
	o.Add("security", fmt.Sprintf("%s (SPI %X)", c.SPI.Protection(), c.SPI[:]))
	o.Add("receipt", c.SPI.receiptTerms())
	if integrity := c.SPI[0] & 0x03; integrity == redundancyCheck {
		o.Add("KID", keyName(redundancyChecks, c.integrityKey))
	} else if integrity != 0 {
		o.Add("KID", keyName(ciphers, c.integrityKey))
	}
	if c.SPI.Ciphered() {
		o.Add("KIc", keyName(ciphers, c.cipherKey))
		o.Summary += ", ciphered"
	} else {
		o.Add("counter", fmt.Sprint(c.Counter))
	}
	o.Add("data", plural.Count(c.size, "byte"))
	if script := c.Script.Describe(showSecrets); !c.cut && script.Summary != "" {
		o.Nodes = append(o.Nodes, outline.Node{Name: "script", Children: script.Nodes})
		o.Summary += ", " + script.Summary
	}
	return o
}
