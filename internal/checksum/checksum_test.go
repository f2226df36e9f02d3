package checksum

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

func TestXORTakesInEveryByte(t *testing.T) {
	assert.EqualValues(t, 0xFF^0x55, XOR(testkit.Hex(t, "010204081020408055")))
}
