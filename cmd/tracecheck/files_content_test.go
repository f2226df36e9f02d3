package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestANumberIsContinuedInTheExtensionFileOfItsOwnSet(t *testing.T) {
	text := succeed(t, "files", traceFile(t, `> 00A4080C06 7F105F3A4F30
< 9000
> 00B201040C
< A804C0024F3A AA04C2024F4A 9000
> 00B202040C
< A804C0024F3B AA04C2024F4B 9000
> 00A4000C02 4F3B
< 9000
> 00B201040F
< 41 0B81 11111111112222222222 FF02 9000
> 00A4000C02 4F4A
< 9000
> 00B202040D
< 02 0199 FFFFFFFFFFFFFFFFFF FF 9000
> 00A4000C02 4F4B
< 9000
> 00B202040D
< 02 0243F5 FFFFFFFFFFFFFFFF FF 9000
`))
	assert.Contains(t, text, `11111111112222222222345 "A"`)
}

func TestAPieceAtAnOffsetIsDecoded(t *testing.T) {
	trace := traceFile(t, "> 00A4080C04 7F206F7B\n< 9000\n> 00B0000406\n< F110 00F120 00 9000\n")
	assert.Contains(t, succeed(t, "decode", trace), "6 bytes at offset 4: 001-02")
	assert.Regexp(t, `at offset 4 +001-02`, succeed(t, "files", trace))
}

func TestAPasswordAmongSettingsIsMasked(t *testing.T) {
	trace := traceFile(t, "> 00A4040C07 A0000000871002\n< 9000\n> 00A4000C02 6FE2\n< 9000\n> 00B2010409\n< 80020161 820304C3C3 9000\n")
	assert.NotContains(t, succeed(t, "files", "-v", trace), "C3C3")
	assert.Contains(t, succeed(t, "files", "-v", "--show-secrets", trace), "C3C3")
}

func TestFilesSaysThatOnlyAPartWasSeen(t *testing.T) {
	for want, c := range map[string]struct {
		trace   string
		partial bool
	}{
		"0 services (only 1 of 20 bytes seen)":   {selecting("6F38", 20) + reading(0, "00"), true},
		"0 services (1 byte seen, size unknown)": {selecting("6F38", 0) + reading(0, "00"), false},
		"0 services":                             {selecting("6F38", 2) + reading(0, "00") + reading(1, "00"), false},
		`"N" (only 2 bytes seen)`:                {selecting("6F46", 0) + reading(0, "004E"), true},
	} {
		assert.Contains(t, tracecheckWithInput(usimStart+c.trace, "files", "-").stdout, "content  "+want+"\n")
		document := tracecheckWithInput(usimStart+c.trace, "files", "--format", "json", "-").stdout
		assert.Equal(t, c.partial, strings.Contains(document, `"partial": true`), want)
	}
}
