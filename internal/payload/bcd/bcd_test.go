package bcd

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

func TestDigitsEndAtTheFirstFiller(t *testing.T) {
	data := testkit.Hex(t, "1A BC ED F2 43")
	assert.Equal(t, "A1CBDE2F34", Hex.Nibbles(data))
	assert.Equal(t, "A1CBDE2", Hex.Digits(data))
	assert.Equal(t, "*1p#?e2", Dialling.Digits(data))
}

func TestDecimal(t *testing.T) {
	for data, want := range map[string]string{"2143": "1234", "21F3FF": "123", "FFFF": "", "": ""} {
		got, ok := Decimal(testkit.Hex(t, data))
		assert.True(t, ok, data)
		assert.Equal(t, want, got, data)
	}
	for _, data := range []string{"2A", "F143"} {
		_, ok := Decimal(testkit.Hex(t, data))
		assert.False(t, ok, data)
	}
}
