package ota

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

func command(t *testing.T, spi, tar, data string) *Command {
	t.Helper()
	c, ok := ReadCommand(testkit.Hex(t, testkit.SecuredPacket(spi, tar, data)))
	require.True(t, ok)
	return &c
}

func TestCipheredHeader(t *testing.T) {
	c := command(t, "1639", "000000", "00A4000C023F00")
	assert.Empty(t, c.Script)
	assert.Equal(t, outline.Outline{Summary: "TAR 000000 (issuer security domain), ciphered", Nodes: []outline.Node{
		{Name: "application", Value: "TAR 000000 (issuer security domain)"},
		{Name: "security", Value: "ciphered, cryptographic checksum, counter must be higher (SPI 1639)"},
		{Name: "receipt", Value: "receipt asked, ciphered, cryptographic checksum, by SEND SHORT MESSAGE"},
		{Name: "KID", Value: "key set 1, triple DES with two keys"},
		{Name: "KIc", Value: "key set 1, triple DES with two keys"},
		{Name: "data", Value: "7 bytes"},
	}}, c.Describe(true))
}

func TestScripts(t *testing.T) {
	for _, example := range [][3]string{ // script, summary, secrets
		{"A0A40000023F00 A0B0000009 A0D6000001AA", "SELECT, READ BINARY, UPDATE BINARY", "[AA]"},
		{"00A4000C023F00 00A4000C022FE2 00B000000A", "3 commands with SELECT, READ BINARY", "[]"},
		{"AA15 830101 220700A4000C026F07 220780D8010101BB00", "script chaining, SELECT, PUT KEY", "[BB]"},
		{"AE80 22060020000A01CC 0000", "VERIFY PIN", "[CC]"},
		{"00D6000010AABB", "UPDATE BINARY", "[AABB]"},
		{"8103 830100", "trigger of an administration session", "[830100]"},
		{"48656C6C6F21", "", "[48656C6C6F21]"},
	} {
		script := Script(testkit.Hex(t, example[0]))
		assert.Equal(t, example[1], script.Describe(false).Summary)
		assert.Equal(t, example[2], fmt.Sprintf("%X", script.secrets()))
	}
}

func TestReceipts(t *testing.T) {
	const noise = "0014 12 B00001 2A97883DBF 00 02 57A8E91739A5EE406A"
	inClear, ciphered := command(t, "1201", "B00001", ""), command(t, "1619", "B00001", "")
	for _, example := range []struct {
		packet  string
		command *Command
		summary string
		failed  bool
	}{
		{testkit.Receipt("B00001", "00", "029000"), inClear, "OK, the script ended at command 2 with 9000", false},
		{testkit.Receipt("B00001", "00", "026A82"), nil, "OK, the script stopped at command 2: 6A82 (file not found)", true},
		{testkit.Receipt("B00120", "00", "AB0C 800102 2303AA9000 23026A82"), nil, "OK, the script stopped at command 2: 6A82 (file not found)", true},
		{testkit.Receipt("B00120", "00", "AF80 900102 0000"), nil, "OK, the script stopped: wrong length", true},
		{testkit.Receipt("123456", "00", "026A82"), command(t, "0001", "123456", "48656C6C6F"), "OK", false},
		{testkit.Receipt("123456", "00", "016A82"), command(t, "0001", "123456", "00A4000C026F07"), "OK, the script stopped at command 1: 6A82 (file not found)", true},
		{testkit.Receipt("B00001", "0B", ""), inClear, "the response follows by SMS", false},
		{testkit.Receipt("B00001", "01", ""), ciphered, "checksum failed", true},
		{noise, ciphered, "ciphered", false},
		{noise, nil, "ciphered", false},
		{noise, inClear, "counter low", true},
	} {
		r, ok := ReadReceipt(testkit.Hex(t, example.packet), example.command)
		require.True(t, ok, example.packet)
		assert.Equal(t, example.summary, r.Describe().Summary)
		assert.Equal(t, example.failed, r.Failed(), example.packet)
	}
	_, ok := ReadReceipt(testkit.Hex(t, "000B 0A FFFFFF FFFFFFFFFF FF FF"), inClear)
	assert.False(t, ok, "masked")
}

func FuzzPackets(f *testing.F) {
	f.Add(testkit.Hex(f, testkit.SecuredPacket("0001", "B00120", "AA09220700D6000002ABCD")))
	f.Add(testkit.Hex(f, testkit.Receipt("B00120", "00", "AB0780010123029000")))
	f.Fuzz(func(t *testing.T, packet []byte) {
		c, ok := ReadCommand(packet)
		if ok {
			assert.NotEmpty(t, c.Describe(true).Summary)
		}
		if r, ok := ReadReceipt(packet, &c); ok {
			assert.NotEmpty(t, r.Describe().Summary)
		}
		Script(packet).Describe(false)
		for _, part := range append(CommandSecrets(packet), ReceiptSecrets(packet)...) {
			assert.LessOrEqual(t, len(part), len(packet))
		}
	})
}
