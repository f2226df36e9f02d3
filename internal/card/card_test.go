package card_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
)

const (
	reset = "ATR 3B00"
	usim  = "TPDU 00A4040C07 A0000000871002 9000"
)

func selects(method, path string) string {
	return fmt.Sprintf("TPDU 00A4%s0C%02X %s 9000", method, len(path)/2, path)
}

func follow(t *testing.T, lines ...string) *card.Card {
	t.Helper()
	source, err := capture.NewSource(strings.NewReader(strings.Join(lines, "\n")), "plain")
	require.NoError(t, err)
	state := card.New()
	decoder := decode.NewDecoder(capture.Sight{}, func(event *decode.Event) { state.Finish(state.Begin(event)) })
	for frame, err := source.Next(); err == nil; frame, err = source.Next() {
		decoder.Feed(frame)
	}
	decoder.Close()
	return state
}

func TestEveryWayOfSelecting(t *testing.T) {
	const unknown = ""
	for name, c := range map[string]struct {
		lines   []string
		current string
	}{
		"after a reset":     {[]string{reset}, "MF"},
		"by identifier":     {[]string{reset, selects("00", "7F10"), selects("00", "6F3A")}, "MF/DF.TELECOM/EF.ADN"},
		"a sibling DF":      {[]string{reset, selects("08", "7F105F3A"), selects("00", "5F50")}, "MF/DF.TELECOM/DF.GRAPHICS"},
		"the parent":        {[]string{reset, selects("08", "7F105F3A4F30"), "TPDU 00A4030C00 9000"}, "MF/DF.TELECOM"},
		"a relative path":   {[]string{usim, selects("09", "5FC04F01")}, "ADF.USIM/DF.5GS/EF.5GS3GPPLOCI"},
		"through 7FFF":      {[]string{usim, selects("00", "3F00"), selects("08", "7FFF6F07")}, "ADF.USIM/EF.IMSI"},
		"out of an ADF":     {[]string{usim, selects("00", "7F10")}, "MF/DF.TELECOM"},
		"by SFI":            {[]string{usim, "TPDU 00B0830001 00 9000"}, "ADF.USIM/EF.AD"},
		"a failed SELECT":   {[]string{usim, "TPDU 00A4000C026F16 6A82"}, "ADF.USIM"},
		"with a warning":    {[]string{usim, "TPDU 00A4000C026F07 6283"}, "ADF.USIM/EF.IMSI"},
		"from nowhere":      {[]string{selects("00", "6F07")}, "?/6F07"},
		"a failed path":     {[]string{usim, "TPDU 00A4080C047FFF6F16 6A82"}, unknown},
		"a failed SFI":      {[]string{usim, "TPDU 00B0870009 6982"}, unknown},
		"after a gap":       {[]string{usim, "GAP lost"}, unknown},
		"a withheld answer": {[]string{usim, "> 00A4000C026F07", "< WITHHELD"}, unknown},
	} {
		assert.Equal(t, c.current, follow(t, c.lines...).Channels[0].CurrentFile().Path(), name)
	}
}

func TestFactsCarryTheirFrame(t *testing.T) {
	state := follow(t, reset, "TPDU 002000010839393939FFFFFFFF 63C2", reset)
	pin := state.PIN(fcp.PIN1, nil)
	assert.True(t, pin.Tries.Is(2) && pin.Verified.Is(false))
	assert.False(t, pin.Enabled.Known())
	assert.Equal(t, []capture.Position{2, 3}, []capture.Position{pin.Tries.Frame, pin.Verified.Frame})
}

func TestPartsOfAFileAddUp(t *testing.T) {
	state := follow(t, usim, selects("00", "6F7B"), "TPDU 00B0000004 01020304 9000", "TPDU 00B0000602 0708 9000", "TPDU 00D6000303 AABBCC 9000")
	assert.Equal(t, []byte{1, 2, 3, 0xAA, 0xBB, 0xCC, 7, 8}, state.Channels[0].CurrentFile().Content.Bytes())
}

func TestTheTreeIsBounded(t *testing.T) {
	lines := []string{reset}
	for i := range 2 * card.MaxFiles {
		lines = append(lines, selects("08", fmt.Sprintf("7F%02X6F%02X", 0x40+i>>8, i&0xFF)), selects("04", fmt.Sprintf("D276%04X", i)), reset)
	}
	state := follow(t, append(lines, usim, selects("00", "6F07"))...)
	files := 0
	for _, directory := range state.MF.Children() {
		files += 1 + len(directory.Children())
	}
	assert.Equal(t, card.MaxFiles, files)
	assert.LessOrEqual(t, len(state.Applications), card.MaxApplications)
	assert.True(t, state.FilesLeftOut)
	assert.True(t, state.Channels[0].CurrentFile().Placed, "standard files still find room")
}
