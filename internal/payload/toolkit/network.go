package toolkit

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/bcd"
	"github.com/tracecheck/tracecheck/internal/payload/content"
)

const networkSize = len(Network{})

// location tells the forms of TS 31.111 clause 8.19 apart by their size. A cell of
// UTRAN and one of E-UTRAN have the same, so the latter keeps its filler.
func location(value []byte) string {
	const areaOnly, withCell, withLongCell, withNRCell = 5, 7, 9, 11
	switch network := content.PLMN(value); len(value) {
	case areaOnly:
		return phrase(network, fmt.Sprintf("area %X", value[networkSize:]))
	case withCell, withLongCell:
		return phrase(network, fmt.Sprintf("area %X, cell %X", value[networkSize:areaOnly], value[areaOnly:]))
	case withNRCell:
		return phrase(network, fmt.Sprintf("area %X, cell %.9s", value[networkSize:areaOnly+1], hex(value[areaOnly+1:])))
	}
	return ""
}

func routingArea(value []byte) string {
	return phrase(content.PLMN(value), fmt.Sprintf("LAC %X, RAC %X", value[networkSize:5], value[5:]))
}

func trackingArea(value []byte) string {
	if len(value) <= networkSize {
		return ""
	}
	return phrase(content.PLMN(value), fmt.Sprintf("TAC %X", value[networkSize:]))
}

func networks(value []byte) string { return entries(value, networkSize, ", ", content.PLMN) }

// The two bytes after a network (TS 31.102 clause 4.2.5).
var preferredTechnologies = [2]flags{{0x80: "UTRAN", 0x40: "E-UTRAN", 0x08: "NG-RAN"}, {0x80: "GSM"}}

func networksWithTechnologies(value []byte) string {
	return entries(value, networkSize+2, ", ", func(entry []byte) string {
		technologies := phrase(preferredTechnologies[1].words(entry[4]), preferredTechnologies[0].words(entry[3]))
		return fmt.Sprintf("%s (%s)", content.PLMN(entry), technologies)
	})
}

// Networks lists the networks to which a REFRESH steers, or returns "".
func (o Objects) Networks() string { return networksWithTechnologies(o.find(networksTag)) }

func supportedTechnologies(value []byte) string {
	return entries(value, 2, ", ", func(entry []byte) string {
		return Technology(entry[0]).String() + [2]string{" (disabled)", ""}[entry[1]&1]
	})
}

// equipment reads a mobile identity, whose first nibble is its type (TS 24.008 clause 10.5.1.4).
func equipment(value []byte) string { return strings.TrimRight(bcd.Hex.Nibbles(value)[1:], "F") }

func timingAdvance(value []byte) string {
	return fmt.Sprintf("%d, %s", value[1], [2]string{"idle", "not idle"}[value[0]&1])
}

// callCause reads TS 24.008 clause 10.5.4.11, in which a recommendation may precede the cause.
func callCause(value []byte) string {
	const lastOfGroup = 0x80
	at := 1
	if value[0]&lastOfGroup == 0 {
		at++
	}
	if at >= len(value) {
		return ""
	}
	return fmt.Sprintf("cause %d", value[at]&^lastOfGroup)
}

const broadcastHeaderSize = 6

// broadcastPage reads the header of TS 23.041 clause 9.4.1.2.
func broadcastPage(value []byte) string {
	const pageAt = broadcastHeaderSize - 1
	if len(value) <= pageAt {
		return ""
	}
	return fmt.Sprintf("message %d, page %d of %d", tlv.Uint(value[2:4]), value[pageAt]>>4, value[pageAt]&0x0F)
}

var measurementKinds = map[byte]string{
	1: "UTRAN, same frequency", 2: "UTRAN, other frequencies", 3: "GERAN from UTRAN", 4: "E-UTRAN from UTRAN",
	5: "E-UTRAN, same frequency", 6: "E-UTRAN, other frequencies", 7: "GERAN from E-UTRAN", 8: "UTRAN from E-UTRAN",
}

func pdnRequest(value []byte) string {
	if name, _ := splitPDNRequest(value); name != nil {
		return "APN " + accessName(name)
	}
	return "no APN"
}

// splitPDNRequest finds the APN in a PDN CONNECTIVITY REQUEST (TS 24.301 clause 8.3.20).
// The options after it may hold a password.
func splitPDNRequest(value []byte) (name, options []byte) {
	const optionsAt, accessNameElement, oneByteElement = 4, 0x28, 0x80
	rest := after(value, optionsAt)
	for len(rest) > 0 && rest[0]&oneByteElement != 0 {
		rest = rest[1:]
	}
	if len(rest) > 2 && rest[0] == accessNameElement && int(rest[1]) <= len(rest)-2 {
		return rest[2 : 2+int(rest[1])], rest[2+int(rest[1]):]
	}
	return nil, rest
}
