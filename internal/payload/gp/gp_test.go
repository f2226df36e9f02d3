package gp

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

func described(command, response []byte) outline.Outline {
	h := decode.Header{Class: decode.Class(command[0]), Instruction: command[1], P1: command[2], P2: command[3]}
	return Describe(&decode.Exchange{Header: h, Lc: len(command[4:])}, command[4:], response)
}

var examples = []struct{ command, response, want string }{
	{"80500000 0102030405060708", strings.Repeat("00", 10) + "2002 0007" + strings.Repeat("11", 14), "SCP02, key version 20"},
	{"80503000 0102030405060708", "", "key version 30"},
	{"84820300 00", "", "secure channel with command MAC, command ciphering"},
	{"00820000 00", "", ""},
	{"80E60200 05A000000001 00 000000", "", "for load, A000000001"},
	{"80E60C00 05A000000001 05A000000002 05A000000003 0100 02C900 00", "", "for install and make selectable, A000000003"},
	{"84E60C00 05A000000001 F3A000", "", "for install and make selectable"},
	{"80E80000 C4820400 01", "", "block 1, 5 bytes of 1024"},
	{"80E88004 0102", "", "block 5, the last, 2 bytes"},
	{"84E40080 4F05A000000001 0102030405060708", "", "A000000001, with related objects"},
	{"80E40000 D00101 D20120", "", "key 01, key version 20"},
	{"80F28002 4F00", "E30B 4F05A000000151 9F70010F", "issuer security domain: A000000151 secured"},
	{"80F24000 4F00", "05A000000001 0700 05A000000002 8300", "applications: 2 listed"},
	{"80F20000", "6200", ""},
	{"80F04080 A000000001", "", "lock, A000000001"},
	{"80F0807F", "", "card to locked"},
	{"80CA00E0", "E006C00401208810", "key information: 6 bytes"},
	{"80CAFF21", "FF2107810102820203E8", "card resources: 1000 bytes free"},
	{"00CA0101", "", "tag 0101"},
	{"80D80081 208810", "", "adds keys from 01 on"},
	{"80D82001 218810", "", "replaces key 01 of version 20"},
	{"80E29000 F00100", "", "3 bytes, BER-TLV, tag F0"},
	{"80E26801 0102", "", "block 2, 2 bytes, data groupings, ciphered"},
}

func TestDescribe(t *testing.T) {
	for _, e := range examples {
		assert.Equal(t, e.want, described(testkit.Hex(t, e.command), testkit.Hex(t, e.response)).Summary, e.command)
	}
}

func FuzzDescribe(f *testing.F) {
	for _, e := range examples {
		f.Add(testkit.Hex(f, e.command), testkit.Hex(f, e.response))
	}
	f.Fuzz(func(t *testing.T, command, response []byte) {
		const putKey = 0xD8
		if len(command) < 4 {
			return
		}
		if o := described(command, response); command[1] == putKey {
			assert.Equal(t, described(command[:4], nil), o, "nothing of a key may show")
		}
	})
}
