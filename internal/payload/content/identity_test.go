package content

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

func TestICCID(t *testing.T) {
	assert.Equal(t, "8900101234567890123", ICCID(testkit.Hex(t, "9800012143658709 21F3")))
	assert.Equal(t, "898600A1234567890123", ICCID(testkit.Hex(t, "9868001A325476981032")))
	assert.Empty(t, ICCID(testkit.Hex(t, "FFFFFFFFFFFFFFFFFFFF")))
}

func TestIMSI(t *testing.T) {
	for data, want := range map[string]string{
		"080910101032547698": "001010123456789",
		"0801101010325476F8": "00101012345678",
		"0409101010FFFFFFFF": "0010101",
		"FFFFFFFFFFFFFFFFFF": "",
		"08FFFFFFFFFFFFFFFF": "",
		"0809101010":         "",
		"0809101A1032547698": "",
		"":                   "",
	} {
		got, ok := IMSI(testkit.Hex(t, data))
		assert.Equal(t, want, got, data)
		assert.Equal(t, want != "", ok, data)
	}
}
