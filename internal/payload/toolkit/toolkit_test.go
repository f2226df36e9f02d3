package toolkit

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

func TestProactive(t *testing.T) {
	for response, want := range map[string]string{
		"D009 8103010104 82028182":                         "REFRESH (UICC reset)",
		"D009 0103010109 02028182":                         "REFRESH (eUICC profile state change)",
		"D009 8103012601 82028182":                         "PROVIDE LOCAL INFORMATION (IMEI)",
		"D00D 8103010300 82028182 8402011E":                "POLL INTERVAL: 30 s",
		"D00D 8103010500 82028182 99020312":                "SET UP EVENT LIST: location status, network rejection",
		"D00E 8103012180 82028102 8D03044869":              `DISPLAY TEXT: "Hi"`,
		"D00E 8103012180 82028102 8D0308041C":              `DISPLAY TEXT: "М"`,
		"D00E 8103012180 82028102 8D0300C834":              `DISPLAY TEXT: "Hi"`,
		"D08113 8103012500 82028182 85034D6521 8F03014142": `SET UP MENU: "Me!"`,
		"D040 810301F100 8202":                             "proactive command F1",
		"D109 8103010104 82028182":                         "",
		"":                                                 "",
	} {
		assert.Equal(t, want, Proactive(testkit.Hex(t, response)).Summary, response)
	}
}

func TestOnlySomeRefreshModesReset(t *testing.T) {
	for mode := range RefreshMode(12) {
		assert.Equal(t, mode == 4 || mode == 9, mode.Resets(), mode)
	}
}

func TestTerminalResponse(t *testing.T) {
	assert.Equal(t, "REFRESH: terminal unable for now (cause 02)",
		TerminalResponse(testkit.Hex(t, "8103010104 82028281 83022002")).Summary)
	typed := testkit.Hex(t, "8103012304 82028281 830100 8D050431323334")
	assert.True(t, HasInput(typed))
	assert.False(t, Declined(typed))
	assert.True(t, Declined(testkit.Hex(t, "8103010104 82028281 83022002")))
}

func TestEnvelope(t *testing.T) {
	assert.Equal(t, "EVENT DOWNLOAD: location status, no service",
		Envelope(testkit.Hex(t, "D60A 990103 82028281 9B0102"), nil).Summary)
	assert.Equal(t, "CALL CONTROL: not allowed", Envelope(testkit.Hex(t, "D404 82028281"), []byte{1, 0}).Summary)
	assert.Equal(t, outline.Outline{Summary: "SMS-PP DOWNLOAD", Nodes: []outline.Node{
		{Name: "devices", Value: "network to UICC"}, {Name: "SMS TPDU", Value: "3 bytes"},
	}}, Envelope(testkit.Hex(t, "D109 82028381 8B03010203"), nil))
}

func FuzzToolkit(f *testing.F) {
	f.Add(testkit.Hex(f, "D00E 8103012180 82028102 8D03044869"), testkit.Hex(f, "BF3103800105"))
	f.Add(testkit.Hex(f, "8103012304 7F000100 8402 0205 8F0101 9201 00"), []byte{1})
	f.Fuzz(func(t *testing.T, data, response []byte) {
		_, fetched := Fetched(data)
		assert.Equal(t, fetched, Proactive(data).Summary != "")
		TerminalResponse(data)
		Envelope(data, response)
	})
}
