package toolkit

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testkit"
)

// Masking finds a part's place by its capacity, and takes the parts to be in order.
func FuzzSort(f *testing.F) {
	for _, seed := range []string{
		"D013 8103014301 82028121 B608 1503030002022800",
		"8103014200 82028281 830100 8D0404313233 7C06 000000002801",
		"D135 82028381 8B2F 40048121437FF600000000000000 20 027000 001B0D00000000B00010000000000000 0020000A083837363534333231",
		"D12E 82028381 8B28 40048121437FF600000000000000 19 0700030102017000 00300D00000000B00010000000000000 00",
		"027100 0013 0A B00120 0000000001 00 00 AB06800101230190",
	} {
		f.Add(testkit.Hex(f, seed))
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		var sorter Sorter
		for _, command := range []decode.Command{decode.Fetch, decode.TerminalResponse, decode.Envelope} {
			x := decode.Exchange{Command: command, Data: message, Response: message}
			if command == decode.Envelope && len(message) > 0 && message[0] != smsDownload {
				x.Data = []byte{smsDownload}
			}
			data, response := sorter.Sort(&x)
			for _, parts := range [][][]byte{data.Secret, data.Personal, response.Secret, response.Personal} {
				end := 0
				for _, part := range parts {
					start := endOf(part, message) - len(part)
					require.GreaterOrEqual(t, start, end)
					require.Same(t, &message[start], &part[0])
					end = start + len(part)
				}
			}
		}
	})
}
