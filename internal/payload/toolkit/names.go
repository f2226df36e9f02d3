package toolkit

import "github.com/tracecheck/tracecheck/internal/view/outline"

// CommandType is a type of proactive command (TS 102 223 clause 9.4).
type CommandType byte

// The proactive commands that more than their name is known of.
const (
	Refresh          CommandType = 0x01
	getInput         CommandType = 0x23
	localInformation CommandType = 0x26
)

var commandNames = map[CommandType]string{
	Refresh: "REFRESH", 0x02: "MORE TIME", 0x03: "POLL INTERVAL", 0x04: "POLLING OFF", 0x05: "SET UP EVENT LIST",
	0x10: "SET UP CALL", 0x11: "SEND SS", 0x12: "SEND USSD", 0x13: "SEND SHORT MESSAGE", 0x14: "SEND DTMF",
	0x15: "LAUNCH BROWSER", 0x16: "GEOGRAPHICAL LOCATION REQUEST",
	0x20: "PLAY TONE", 0x21: "DISPLAY TEXT", 0x22: "GET INKEY", getInput: "GET INPUT", 0x24: "SELECT ITEM",
	0x25: "SET UP MENU", localInformation: "PROVIDE LOCAL INFORMATION", 0x27: "TIMER MANAGEMENT",
	0x28: "SET UP IDLE MODE TEXT",
	0x30: "PERFORM CARD APDU", 0x31: "POWER ON CARD", 0x32: "POWER OFF CARD", 0x33: "GET READER STATUS",
	0x34: "RUN AT COMMAND", 0x35: "LANGUAGE NOTIFICATION",
	0x40: "OPEN CHANNEL", 0x41: "CLOSE CHANNEL", 0x42: "RECEIVE DATA", 0x43: "SEND DATA", 0x44: "GET CHANNEL STATUS",
	0x45: "SERVICE SEARCH", 0x46: "GET SERVICE INFORMATION", 0x47: "DECLARE SERVICE",
	0x50: "SET FRAMES", 0x51: "GET FRAMES STATUS",
	0x60: "RETRIEVE MULTIMEDIA MESSAGE", 0x61: "SUBMIT MULTIMEDIA MESSAGE", 0x62: "DISPLAY MULTIMEDIA MESSAGE",
	0x70: "ACTIVATE", 0x71: "CONTACTLESS STATE CHANGED", 0x72: "COMMAND CONTAINER",
	0x73: "ENCAPSULATED SESSION CONTROL", 0x79: "LSI COMMAND",
}

func (t CommandType) String() string { return outline.Named(commandNames, t, "proactive command") }

// RefreshMode is the qualifier of a REFRESH (TS 102 223 clause 8.6).
type RefreshMode byte

const (
	uiccReset          RefreshMode = 0x04
	profileStateChange RefreshMode = 0x09
)

var refreshModes = map[RefreshMode]string{
	0x00: "initialisation and full file change", 0x01: "file change", 0x02: "initialisation and file change",
	0x03: "initialisation", uiccReset: "UICC reset", 0x05: "application reset", 0x06: "session reset",
	0x07: "steering of roaming", 0x08: "steering of roaming for I-WLAN",
	profileStateChange: "eUICC profile state change", 0x0A: "application update",
}

func (m RefreshMode) String() string { return outline.Named(refreshModes, m, "mode") }

// Resets reports whether a terminal may carry the REFRESH out by resetting the card.
func (m RefreshMode) Resets() bool { return m == uiccReset || m == profileStateChange }

// localInformationKinds are the qualifiers of PROVIDE LOCAL INFORMATION.
var localInformationKinds = map[byte]string{
	0x00: "location", 0x01: "IMEI", 0x02: "network measurements", 0x03: "date and time", 0x04: "language",
	0x05: "timing advance", 0x06: "access technology", 0x07: "ESN", 0x08: "IMEISV", 0x09: "search mode",
	0x0A: "battery", 0x0B: "MEID", 0x0C: "WSID", 0x0D: "broadcast network", 0x0E: "access technologies",
	0x0F: "locations", 0x10: "network measurements for each technology", 0x1A: "supported technologies",
}

// envelopeNames follows TS 101 220 table 7.17.
var envelopeNames = map[byte]string{
	0xD1: "SMS-PP DOWNLOAD", 0xD2: "CELL BROADCAST DOWNLOAD", 0xD3: "MENU SELECTION", 0xD4: "CALL CONTROL",
	0xD5: "MO SHORT MESSAGE CONTROL", 0xD6: "EVENT DOWNLOAD", 0xD7: "TIMER EXPIRATION", 0xD9: "USSD DOWNLOAD",
	0xDA: "MMS TRANSFER STATUS", 0xDB: "MMS NOTIFICATION DOWNLOAD", 0xDC: "TERMINAL APPLICATIONS",
	0xDD: "GEOGRAPHICAL LOCATION REPORT", 0xDE: "ENVELOPE CONTAINER", 0xDF: "PROSE REPORT",
}

// controlResults are the card's answers to call and short message control
// (TS 102 223 clause 7.3.1.6).
var controlResults = map[byte]string{0x00: "allowed", 0x01: "not allowed", 0x02: "allowed with changes"}

// eventNames follows TS 102 223 clause 8.25.
var eventNames = map[byte]string{
	0x00: "MT call", 0x01: "call connected", 0x02: "call disconnected", 0x03: "location status",
	0x04: "user activity", 0x05: "idle screen", 0x06: "card reader status", 0x07: "language selection",
	0x08: "browser termination", 0x09: "data available", 0x0A: "channel status", 0x0B: "access technology change",
	0x0C: "display parameters", 0x0D: "local connection", 0x0E: "search mode change", 0x0F: "browsing status",
	0x10: "frames change", 0x11: "I-WLAN access status", 0x12: "network rejection", 0x13: "HCI connectivity",
	0x14: "access technologies change", 0x15: "CSG cell selection", 0x16: "contactless state request",
	0x17: "IMS registration", 0x18: "incoming IMS data", 0x19: "profile container",
	0x1B: "secured profile container", 0x1C: "poll interval negotiation", 0x1D: "data connection status",
	0x1E: "CAG cell selection", 0x1F: "slices status",
}

// resultNames follows TS 102 223 clause 8.12.
var resultNames = map[byte]string{
	0x00: "done", 0x01: "done, partly understood", 0x02: "done, information missing",
	0x03: "done, more EFs read", 0x04: "done without the icon", 0x05: "done, changed by call control",
	0x06: "done, limited service", 0x07: "done with changes", 0x08: "done, application not active",
	0x09: "done without the tone",
	0x10: "ended by the user", 0x11: "the user went back", 0x12: "no response from the user",
	0x13: "the user asked for help", 0x14: "USSD or SS ended by the user",
	0x20: "terminal unable for now", 0x21: "network unable for now", 0x22: "declined by the user",
	0x23: "call cleared by the user", 0x24: "conflicts with the timer's state",
	0x25: "stopped by call control for now", 0x26: "browser error", 0x27: "MMS problem for now",
	0x28: "channel unavailable for now",
	0x30: "beyond the terminal's capabilities", 0x31: "type not understood", 0x32: "data not understood",
	0x33: "command number unknown", 0x34: "SS error", 0x35: "SMS error", 0x36: "required values missing",
	0x37: "USSD error", 0x38: "multiple card error", 0x39: "stopped by call control",
	0x3A: "bearer independent protocol error", 0x3B: "access technology unable", 0x3C: "frames error",
	0x3D: "MMS error",
}

var deviceNames = map[byte]string{
	0x01: "keypad", 0x02: "display", 0x03: "earpiece", 0x81: "UICC", 0x82: "terminal", 0x83: "network",
	0x21: "channel 1", 0x22: "channel 2", 0x23: "channel 3", 0x24: "channel 4", 0x25: "channel 5",
	0x26: "channel 6", 0x27: "channel 7",
}
