package toolkit

import (
	"math/bits"
	"strings"

	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// RefreshMode is the qualifier of a REFRESH (TS 102 223 clause 8.6).
type RefreshMode byte

// The modes that may end the session.
const (
	uiccReset          RefreshMode = 0x04
	ProfileStateChange RefreshMode = 0x09
)

var refreshModes = map[RefreshMode]string{
	0x00: "initialisation and full file change", 0x01: "file change", 0x02: "initialisation and file change",
	0x03: "initialisation", uiccReset: "UICC reset", 0x05: "application reset", 0x06: "session reset",
	0x07: "steering of roaming", 0x08: "steering of roaming for I-WLAN",
	ProfileStateChange: "eUICC profile state change", 0x0A: "application update",
}

func (m RefreshMode) String() string { return outline.Named(refreshModes, m, "mode") }

// Resets reports whether a terminal may carry the REFRESH out by resetting the card.
func (m RefreshMode) Resets() bool { return m == uiccReset || m == ProfileStateChange }

// qualifier says how to read the qualifier of a type of command.
type qualifier struct {
	words func(byte) string
	// brief qualifiers choose what is done, and so belong to the command's name.
	brief bool
}

// qualifiers follows TS 102 223 clause 8.6. That of any other command is reserved.
var qualifiers = map[CommandType]qualifier{
	Refresh: {func(q byte) string { return RefreshMode(q).String() }, true},
	ProvideLocalInformation: {oneOf("kind", map[byte]string{
		0x00: "location", 0x01: "IMEI", 0x02: "network measurements", 0x03: "date and time", 0x04: "language",
		0x05: "timing advance", 0x06: "access technology", 0x07: "ESN", 0x08: "IMEISV", 0x09: "search mode",
		0x0A: "battery", 0x0B: "MEID", 0x0C: "WSID", 0x0D: "broadcast network", 0x0E: "access technologies",
		0x0F: "locations", 0x10: "network measurements for each technology", 0x11: "CSG list",
		0x12: "home base station's address", 0x13: "surrounding macrocells", 0x14: "WLAN identifier", 0x15: "slices",
		0x16: "CAG list", 0x17: "rejected slices", 0x1A: "supported technologies",
	}), true},
	timerManagement: {oneOf("action", map[byte]string{0: "start", 1: "stop", 2: "read"}), true},
	getReaderStatus: {oneOf("kind", map[byte]string{0: "status", 1: "identifier"}), true},
	lsiCommand:      {oneOf("action", map[byte]string{0: "proactive session request", 1: "platform reset"}), true},
	sessionControl: {oneOf("action", map[byte]string{
		0: "end the session", 1: "set up a master association", 2: "set up a connection association",
		3: "start the secure channel", 4: "close the associations",
	}), true},
	SetUpCall: {words: oneOf("mode", map[byte]string{
		0: "if not busy", 1: "if not busy, with redial", 2: "hold other calls", 3: "hold other calls, with redial",
		4: "end other calls", 5: "end other calls, with redial",
	})},
	LaunchBrowser:        {words: oneOf("mode", map[byte]string{0: "unless it is running", 2: "use the running browser", 3: "start a new browser session"})},
	setFrames:            {words: oneOf("mode", map[byte]string{0: "with separators", 1: "without separators"})},
	SendShortMessage:     {words: flags{0x01: "the terminal packs the text"}.words},
	playTone:             {words: flags{0x01: "vibrate"}.words},
	DisplayText:          {words: displayFlags.words},
	displayMultimedia:    {words: displayFlags.words},
	GetInkey:             {words: flags{0x01: "any character", 0x02: "UCS2", 0x04: "yes or no", 0x08: "immediate digit", 0x80: "help available"}.words},
	GetInput:             {words: flags{0x01: "any character", 0x02: "UCS2", 0x04: "hidden", 0x08: "packed", 0x80: "help available"}.words},
	selectItem:           {words: flags{0x01: "presentation given", 0x02: "as navigation", 0x04: "soft keys preferred", 0x80: "help available"}.words},
	setUpMenu:            {words: flags{0x01: "soft keys preferred", 0x80: "help available"}.words},
	languageNotification: {words: flags{0x01: "a specific language"}.words},
	OpenChannel:          {words: flags{0x01: "link at once", 0x02: "automatic reconnection", 0x04: "in the background", 0x08: "DNS servers wanted"}.words},
	CloseChannel:         {words: flags{0x01: "to be opened again, or to listen"}.words},
	SendData:             {words: oneOf("mode", map[byte]string{0: "store in the buffer", 1: "send at once"})},
	declareService:       {words: oneOf("action", map[byte]string{0: "add", 1: "delete"})},
}

var displayFlags = flags{0x01: "high priority", 0x80: "wait for the user"}

func oneOf(kind string, names map[byte]string) func(byte) string {
	return func(code byte) string { return outline.Named(names, code, kind) }
}

// flags names the bits of a byte.
type flags map[byte]string

// words names the bits that are set, lowest first.
func (f flags) words(value byte) string {
	var set []string
	for ; value != 0; value &= value - 1 {
		if name, ok := f[1<<bits.TrailingZeros8(value)]; ok {
			set = append(set, name)
		}
	}
	return strings.Join(set, ", ")
}
