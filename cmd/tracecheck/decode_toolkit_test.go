package main

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

func TestAScriptIsJoinedAndItsKeyMasked(t *testing.T) {
	const key = "3837363534333231"
	part := func(userData string) string {
		envelope := testkit.TLV("D1", "82028381"+testkit.TLV("8B", testkit.Deliver(userData)))
		return fmt.Sprintf("> 80C20000%02X %s\n< 9000\n", testkit.Size(envelope), envelope)
	}
	packet := testkit.SecuredPacket("0000", "B00010", "0020000A08"+key+"00A4000C026F07 0020000A08"+key)
	trace := part("0700032102017000"+packet[:64]) + poll + part("050003210202"+packet[64:])

	text, _ := decoded(t, trace, "--frames", "5")
	assert.Contains(t, text, "part 2 of 2, joined: TAR B00010 (SIM files), 3 commands with VERIFY PIN, SELECT")
	for _, flags := range [][]string{{"-v"}, {"-v", "--format", "jsonl"}} {
		assert.NotContains(t, succeed(t, append([]string{"decode", traceFile(t, trace)}, flags...)...), key[:4])
	}
	text, _ = decoded(t, trace, "-v", "--show-secrets")
	assert.Contains(t, text, "VERIFY PIN 0020000A "+key)
}

func TestTheTerminalsFacilitiesAreNamed(t *testing.T) {
	text, _ := decoded(t, "> 80AA000007 A9058003043CFF\n< 9000\n> 8010000003 030080\n< 9000\n", "-v")
	assert.Contains(t, text, "power supply 1.8 V, 60 mA")
	assert.Contains(t, text, "byte 3 REFRESH")
}

func TestARequestThatIsNeverAnsweredHasFailed(t *testing.T) {
	path := filepath.Join(testkit.Root(t), "fixtures", "stories", "channel-dropped.txt")
	assert.Regexp(t, `85 .* FETCH OPEN CHANNEL +FAILED`, succeed(t, "decode", path, "--failed"))
	assert.NotContains(t, succeed(t, "decode", path, "--failed", "--frames", "-84"), "OPEN CHANNEL")
}
