package content

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tracecheck/tracecheck/internal/payload/bcd"
	"github.com/tracecheck/tracecheck/internal/payload/simtext"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// addressSize is the room for a length, a type of number and 20 digits.
const addressSize = 12

// address reads a number from a field of addressSize bytes. The filler ends
// the digits, so it does not matter whether the length counts bytes or digits.
func address(field []byte) string {
	const typeOfNumber, international = 0x70, 0x10
	number := bcd.Dialling.Digits(field[2:addressSize])
	if field[0] == 0xFF || field[0] == 0 || number == "" {
		return ""
	}
	return choose(field[1]&typeOfNumber == international, "+", "") + number
}

// countedAddress is address for a field whose length counts the bytes after it.
func countedAddress(field []byte) string {
	used := []byte(strings.Repeat("\xFF", addressSize))
	copy(used, field[:min(addressSize, 1+int(field[0]))])
	return address(used)
}

// diallingNumber decodes a record of EF.MSISDN and its like (TS 31.102 clause 4.2.26).
func diallingNumber(data []byte) (o outline.Outline) {
	const fixedPart = 14
	if len(data) < fixedPart {
		return o
	}
	nameSize := len(data) - fixedPart
	name, number := quoted(simtext.Alpha(data[:nameSize])), countedAddress(data[nameSize:])
	o.Add("name", name)
	o.Add("number", number)
	o.Summary = joinedOr(Empty, number, name)
	return o
}

// alphaField decodes a record that is nothing but a name.
func alphaField(data []byte) outline.Outline {
	return outline.Outline{Summary: quoted(simtext.Alpha(data))}
}

// codeSize is the room for an emergency code.
const codeSize = 3

// emergencyCode decodes a record of EF.ECC (TS 31.102 clause 4.2.21).
func emergencyCode(data []byte) (o outline.Outline) {
	if len(data) <= codeSize {
		return o
	}
	code := bcd.Dialling.Digits(data[:codeSize])
	if code == "" {
		return outline.Outline{Summary: Empty}
	}
	name := quoted(simtext.Alpha(data[codeSize : len(data)-1]))
	o.Add("code", code)
	o.Add("name", name)
	if category := data[len(data)-1]; category != 0xFF {
		o.Add("category", listOr(flags(category, [8]string{
			"police", "ambulance", "fire brigade", "marine guard", "mountain rescue", "manual eCall", "automatic eCall",
		}), ""))
	}
	o.Summary = joinedOr(Empty, code, name)
	return o
}

// smsParameters decodes a record of EF.SMSP (TS 31.102 clause 4.2.27).
func smsParameters(data []byte) (o outline.Outline) {
	const fixedPart = 28
	if len(data) < fixedPart {
		return o
	}
	nameSize := len(data) - fixedPart
	o.Add("name", quoted(simtext.Alpha(data[:nameSize])))
	absent, fields := data[nameSize], data[nameSize+1:]
	centre := countedAddress(fields[addressSize:])
	for bit, field := range []outline.Node{
		{Name: "destination", Value: address(fields)},
		{Name: "service centre", Value: centre},
		{Name: "protocol", Value: fmt.Sprintf("%02X", fields[2*addressSize])},
		{Name: "data coding", Value: fmt.Sprintf("%02X", fields[2*addressSize+1])},
		{Name: "validity", Value: validity(fields[2*addressSize+2])},
	} {
		if absent>>bit&1 == 0 {
			o.Add(field.Name, field.Value)
		}
	}
	o.Summary = choose(absent&0x02 == 0 && centre != "", "service centre "+centre, "no service centre")
	return o
}

// validity reads the relative form of TS 23.040 clause 9.2.3.12.1.
func validity(code byte) string {
	n := int(code)
	switch {
	case n <= 143:
		return plural.Count((n+1)*5, "minute")
	case n <= 167:
		return fmt.Sprintf("%g hours", (12*time.Hour + time.Duration(n-143)*30*time.Minute).Hours())
	case n <= 196:
		return plural.Count(n-166, "day")
	}
	return plural.Count(n-192, "week")
}

// gsmEmergencyCodes decodes the EF.ECC of TS 51.011 clause 10.3.27.
func gsmEmergencyCodes(data []byte) outline.Outline {
	var codes []string
	for entry := range slices.Chunk(data, codeSize) {
		if code := bcd.Dialling.Digits(entry); code != "" {
			codes = append(codes, code)
		}
	}
	return outline.Outline{Summary: listOr(codes, Empty)}
}
