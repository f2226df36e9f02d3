package capture

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// sentBy makes a capture of words such as "a1": a host's letter and a port's digit. A "!" makes it an ATR.
func sentBy(senders string) []byte {
	var packets [][]byte
	for i, word := range strings.Fields(senders) {
		message := pollMessage
		if strings.HasSuffix(word, "!") {
			message = gsmtapV2(1, 0, "3B00")
		}
		packet := overIP(i, message)
		packet[15], packet[21] = word[0], word[1]
		packets = append(packets, packet)
	}
	return pcapOf(linkIPv4, packets...)
}

// slotsOf lists the slot of each frame, with a "?" for damage.
func slotsOf(t *testing.T, input io.Reader) string {
	t.Helper()
	source, err := NewSource(input, Auto)
	require.NoError(t, err)
	var slots []string
	for frame, err := source.Next(); err == nil; frame, err = source.Next() {
		slots = append(slots, fmt.Sprint(frame.Slot, map[Kind]string{Damage: "?"}[frame.Kind]))
	}
	return strings.Join(slots, " ")
}

func TestEachSnifferHasASlot(t *testing.T) {
	for senders, want := range map[string]string{
		"a1 b1 a1 c1 b1":     "0 2 0 3 2",
		"a1 a2 a1 a2":        "0 2 0 2",
		"a1 a1 a2! a2":       "0 0 0 0",
		"a1 a1 a2 a2":        "0 0 0? 0 0",
		"a1 a2 a3 a4":        "0 0 0 0",
		"a1 a2 a1 a3! a1":    "0 2 0 2 0",
		"a1 b1 b2! a1 b2 a1": "0 2 2 0 2 0",
	} {
		assert.Equal(t, want, slotsOf(t, bytes.NewReader(sentBy(senders))), senders)
	}
}

func TestSniffersOnOneHostArePartedOnceBothAreHeard(t *testing.T) {
	live := iotest.OneByteReader(bytes.NewReader(sentBy("a1 a2! a1 a2 a1")))
	assert.Equal(t, "0 0 0? 0 2 0", slotsOf(t, live))
}

func TestAForwardedPacketIsNoSecondSniffer(t *testing.T) {
	sent, forwarded := overIP(7, pollMessage), overIP(7, pollMessage)
	forwarded[15]++
	file := pcapOf(linkIPv4, sent, forwarded)
	stamp := file[len(file)-len(forwarded)-pcapRecordHeaderSize:]
	binary.LittleEndian.PutUint64(stamp, uint64(firstPacketTime.Unix())|20<<32) // 20 µs after the first
	assert.Equal(t, "0", slotsOf(t, bytes.NewReader(file)))
}
