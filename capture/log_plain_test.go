package capture

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// readLog returns the frames of a text, each as "line kind bytes".
func readLog(t testing.TB, name Format, text string) (Source, []string) {
	t.Helper()
	source, err := NewSource(strings.NewReader(text), name)
	require.NoError(t, err)
	var frames []string
	for {
		frame, err := source.Next()
		if errors.Is(err, io.EOF) {
			return source, frames
		}
		require.NoError(t, err)
		frames = append(frames, describeLogFrame(frame))
	}
}

func describeLogFrame(f *Frame) string {
	kinds := map[Kind]string{TPDU: "tpdu", Pair: "pair", ATR: "atr", Reset: "reset", PPS: "pps", Wire: "wire", Damage: "damage"}
	text := fmt.Sprintf("%d %s %s %s %X %X %s", f.Position, kinds[f.Kind],
		map[Side]string{Terminal: ">", Card: "<"}[f.From],
		map[ResetKind]string{ColdReset: "cold", WarmReset: "warm"}[f.Reset], f.Data, f.Response, f.Problem)
	if f.Withheld {
		text += " withheld"
	}
	if f.Masked.Data {
		text += " masked"
	}
	if f.Relay != nil {
		text += " modem " + f.Relay.String()
	}
	if f.Stalled {
		text += " stalled"
	}
	if f.Kind == PowerOff {
		text += " " + f.Supply.String()
	}
	if f.Slot != 0 {
		text += fmt.Sprintf(" slot%d", f.Slot)
	}
	return strings.Join(strings.Fields(text), " ")
}

func TestPlainExpressesEveryFrame(t *testing.T) {
	source, frames := readLog(t, Auto, `# a comment
SEES transport pps may-drop
RESET cold
ATR 3B 00
PPS FF 10 96 79
PPS FF 10 96 79
> 00 A4 00 04 02 3F 00   # want 7.1/CR1
< 61 2F
> 00 B0 00 00 02
< WITHHELD 90 00
> 00 B0 00 00 02
< WITHHELD
> 80 F2 00 00 00
SLOT 2
[1.5] > A0 B0 00 00 02
[1.75] < 01 02
  90 00
GAP The Sniffer slept # why
TPDU 00 B0 00 00 01 AA 90 00
WIRE < 60
`)
	assert.Equal(t, []string{
		"3 reset cold", "4 atr 3B00", "5 pps > FF109679", "6 pps < FF109679", "7 pair 00A40004023F00 612F",
		"9 pair 00B0000002 9000 withheld", "11 pair 00B0000002 withheld", "13 pair 80F2000000",
		"15 pair A0B0000002 01029000 slot2", "18 damage The Sniffer slept slot2",
		"19 tpdu 00B0000001AA9000 slot2", "20 wire < 60 slot2",
	}, frames)
	assert.Equal(t, Sight{Transport: true, PPS: true, MayDrop: true}, source.Sight())
}

func TestPlainIsDetectedInTheShortestTraces(t *testing.T) {
	for _, text := range []string{"ATR 3B 00", "> 00 A4 00 04 02 3F 00\n< 90 00\n", "> 80F2000000", "RESET\n"} {
		source, frames := readLog(t, Auto, text)
		assert.Equal(t, Format("plain"), source.Format(), text)
		assert.Equal(t, Sight{Resets: true, AllTraffic: true}, source.Sight())
		assert.Len(t, frames, 1)
	}
}

func TestPlainKeepsAWaitingCommandForEachSlot(t *testing.T) {
	_, frames := readLog(t, Auto, `SLOT 1
> 00 B0 00 00 01
SLOT 2
> 00 B0 00 00 02
SLOT 1
< 11 90 00
> 00 B0 00 00 03
SLOT 2
< 21 22
  90 00
SLOT 1
SLOT 1
GAP lost
SLOT 2
< 90 00
`)
	assert.Equal(t, []string{
		"2 pair 00B0000001 119000 slot1", "4 pair 00B0000002 21229000 slot2", "7 pair 00B0000003 withheld slot1",
		"13 damage lost slot1", "15 damage " + strayAnswer + " slot2",
	}, frames)

	between := "SLOT 1\n> 00 B0 00 00 01\nSLOT 2\n" + strings.Repeat("> 80 F2 00 0C 00\n< 90 00\n", hindsight)
	_, frames = readLog(t, Auto, between+"SLOT 1\n< 11 90 00\n")
	assert.Equal(t, "2 pair 00B0000001 119000 slot1", frames[hindsight])
}
