package toolkit

import "github.com/tracecheck/tracecheck/internal/view/outline"

// CommandType is a type of proactive command (TS 102 223 clause 9.4).
type CommandType byte

// The proactive commands that more than their name is known of.
const (
	Refresh                 CommandType = 0x01
	SetUpCall               CommandType = 0x10
	SendSS                  CommandType = 0x11
	SendUSSD                CommandType = 0x12
	SendShortMessage        CommandType = 0x13
	LaunchBrowser           CommandType = 0x15
	playTone                CommandType = 0x20
	DisplayText             CommandType = 0x21
	GetInkey                CommandType = 0x22
	GetInput                CommandType = 0x23
	selectItem              CommandType = 0x24
	setUpMenu               CommandType = 0x25
	ProvideLocalInformation CommandType = 0x26
	timerManagement         CommandType = 0x27
	getReaderStatus         CommandType = 0x33
	RunATCommand            CommandType = 0x34
	languageNotification    CommandType = 0x35
	OpenChannel             CommandType = 0x40
	CloseChannel            CommandType = 0x41
	ReceiveData             CommandType = 0x42
	SendData                CommandType = 0x43
	declareService          CommandType = 0x47
	setFrames               CommandType = 0x50
	displayMultimedia       CommandType = 0x62
	commandContainer        CommandType = 0x72
	sessionControl          CommandType = 0x73
	lsiCommand              CommandType = 0x79
)

var commandNames = map[CommandType]string{
	Refresh: "REFRESH", 0x02: "MORE TIME", 0x03: "POLL INTERVAL", 0x04: "POLLING OFF", 0x05: "SET UP EVENT LIST",
	SetUpCall: "SET UP CALL", SendSS: "SEND SS", SendUSSD: "SEND USSD", SendShortMessage: "SEND SHORT MESSAGE",
	0x14: "SEND DTMF", LaunchBrowser: "LAUNCH BROWSER", 0x16: "GEOGRAPHICAL LOCATION REQUEST", playTone: "PLAY TONE",
	DisplayText: "DISPLAY TEXT", GetInkey: "GET INKEY", GetInput: "GET INPUT", selectItem: "SELECT ITEM",
	setUpMenu: "SET UP MENU", ProvideLocalInformation: "PROVIDE LOCAL INFORMATION",
	timerManagement: "TIMER MANAGEMENT", 0x28: "SET UP IDLE MODE TEXT", 0x30: "PERFORM CARD APDU",
	0x31: "POWER ON CARD", 0x32: "POWER OFF CARD", getReaderStatus: "GET READER STATUS",
	RunATCommand: "RUN AT COMMAND", languageNotification: "LANGUAGE NOTIFICATION", OpenChannel: "OPEN CHANNEL",
	CloseChannel: "CLOSE CHANNEL", ReceiveData: "RECEIVE DATA", SendData: "SEND DATA", 0x44: "GET CHANNEL STATUS",
	0x45: "SERVICE SEARCH", 0x46: "GET SERVICE INFORMATION", declareService: "DECLARE SERVICE",
	setFrames: "SET FRAMES", 0x51: "GET FRAMES STATUS", 0x60: "RETRIEVE MULTIMEDIA MESSAGE",
	0x61: "SUBMIT MULTIMEDIA MESSAGE", displayMultimedia: "DISPLAY MULTIMEDIA MESSAGE", 0x70: "ACTIVATE",
	0x71: "CONTACTLESS STATE CHANGED", commandContainer: "COMMAND CONTAINER",
	sessionControl: "ENCAPSULATED SESSION CONTROL", lsiCommand: "LSI COMMAND",
}

func (t CommandType) String() string { return outline.Named(commandNames, t, "proactive command") }

// envelopeNames follows TS 101 220 table 7.17.
var envelopeNames = map[byte]string{
	0xD1: "SMS-PP DOWNLOAD", 0xD2: "CELL BROADCAST DOWNLOAD", 0xD3: "MENU SELECTION", 0xD4: "CALL CONTROL",
	0xD5: "MO SHORT MESSAGE CONTROL", 0xD6: "EVENT DOWNLOAD", 0xD7: "TIMER EXPIRATION", 0xD9: "USSD DOWNLOAD",
	0xDA: "MMS TRANSFER STATUS", 0xDB: "MMS NOTIFICATION DOWNLOAD", 0xDC: "TERMINAL APPLICATIONS",
	0xDD: "GEOGRAPHICAL LOCATION REPORT", 0xDE: "ENVELOPE CONTAINER", 0xDF: "PROSE REPORT",
	0xE4: "GSMA ENVELOPE", 0xCF: "PROPRIETARY ENVELOPE",
}

// controlResults are the card's answers to call and short message control
// (TS 102 223 clause 7.3.1.6).
var controlResults = map[byte]string{0x00: "allowed", 0x01: "not allowed", 0x02: "allowed with changes"}

// eventNames follows TS 102 223 clause 8.25.
var eventNames = map[EventType]string{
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

func (t EventType) String() string { return outline.Named(eventNames, t, "event") }
