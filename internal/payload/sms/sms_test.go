package sms

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

func TestSummaries(t *testing.T) {
	for tpdu, want := range map[string]string{
		"04 05912143F5 00 00 42501001000000 05 E8329BFD06":             `from +12345, "hello"`,
		"04 04D0C834 00 08 42501001000000 02 041C":                     `from Hi, "М"`,
		"44 04812143 00 00 42501001000000 09 050003070201 D069":        `from 1234, part 1 of 2, "hi"`,
		"44 04812143 7F 16 42501001000000 08 06080401020303 AA":        "from 1234, part 3 of 3",
		"44 04812143 7F F6 42501001000000 07 050003070203 AA":          "from 1234", // part 3 of 2
		"11 00 04812143 00 F6 A7 02 0102":                              "to 1234",
		"19 00 04812143 00 00 42501001000000 02 C834":                  `to 1234, "Hi"`,
		"44 04812143 7F F6 42501001000000 03 057000":                   "",
		"FF FFFFFFFF FF FF FFFFFFFFFFFFFF FF FFFFFFFFFFFFFFFFFFFFFFFF": "",
	} {
		m, ok := Read(testkit.Hex(t, tpdu))
		if assert.Equal(t, want != "", ok, tpdu) && ok {
			assert.Equal(t, want, m.Describe().Summary)
		}
	}
}

func TestHeader(t *testing.T) {
	m, _ := Read(testkit.Hex(t, testkit.Deliver("08 080401020301 7000 AABB")))
	assert.Equal(t, Part{Reference: 0x0102, Total: 3, Number: 1}, m.Part)
	assert.Equal(t, CommandPacket, m.Packet)
	assert.Equal(t, []byte{0xAA, 0xBB}, m.Data)
}

func FuzzMessage(f *testing.F) {
	f.Add(testkit.Hex(f, testkit.Deliver("08 080401020301 7000 AABB")))
	f.Add(testkit.Hex(f, "51 00 04D0C834 00 00 A7 09 050003070201 D069"))
	f.Fuzz(func(t *testing.T, tpdu []byte) {
		if m, ok := Read(tpdu); ok {
			assert.NotEmpty(t, m.Describe().Summary)
			assert.True(t, m.Part.Number >= 1 && m.Part.Number <= m.Part.Total)
		}
	})
}
