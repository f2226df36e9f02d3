package toolkit

import (
	"fmt"

	"github.com/tracecheck/tracecheck/internal/payload/sms"
)

// reader puts a value of at least one byte into words, or returns "" if it is malformed.
type reader func(value []byte) string

// objectKind says how to show a data object. One without a reader is shown by
// its length alone: payloads may carry keys.
type objectKind struct {
	name string
	read reader
	// brief is the format in which the value joins the one-line summary, if it does.
	brief string
}

const (
	inBrief = "%s"
	inFull  = ""
)

// objectKinds follows TS 101 220 table 7.23, TS 102 223 clause 8 and TS 31.111 clause 8.
var objectKinds = map[tag]objectKind{
	commandDetailsTag: {"command", commandDetails, inFull},
	devicesTag:        {"devices", each(device, " to "), inFull},
	resultTag:         {"result", result, inBrief},
	0x04:              {"duration", duration, inBrief},
	0x05:              {"title", alpha, inBrief},
	0x06:              {"address", sms.Number, inBrief},
	0x07:              {"capability configuration", hex, inFull},
	0x08:              {"subaddress", hex, inFull},
	0x09:              {"SS string", sms.Number, inBrief},
	0x0A:              {"USSD string", ussd, inBrief},
	tpduTag:           {name: "SMS TPDU"},
	0x0C:              {"cell broadcast page", broadcastPage, inBrief},
	textTag:           {"text", text, inBrief},
	0x0E:              {"tone", code("tone", toneNames), inBrief},
	0x0F:              {"item", item, inFull},
	0x10:              {"item chosen", numbered("item"), inBrief},
	0x11:              {"response length", sized(2, responseLength), inFull},
	fileListTag:       {name: "files"},
	locationTag:       {"location", location, inBrief},
	0x14:              {"IMEI", equipment, inFull},
	0x15:              {name: "help request"},
	0x16:              {"network measurements", hex, inFull},
	0x17:              {"default text", text, inFull},
	0x18:              {"next actions", each(named[CommandType], ", "), inFull},
	eventListTag:      {"events", each(named[EventType], ", "), inBrief},
	0x1A:              {"cause", callCause, inBrief},
	locationStatusTag: {"location status", each(named[Service], ", "), inBrief},
	0x1C:              {"transaction identifiers", hex, inFull},
	0x1D:              {"BCCH channels", hex, inFull},
	0x1E:              {"icon", sized(2, icons), inFull},
	0x1F:              {"item icons", icons, inFull},
	0x20:              {"card reader status", readerStatus, inBrief},
	0x21:              {"card ATR", hex, inFull},
	cardCommandTag:    {"C-APDU", cardCommand, inFull},
	0x23:              {"R-APDU", cardAnswer, inFull},
	0x24:              {"timer", numbered("timer"), inBrief},
	0x25:              {"timer value", sized(3, timerValue), inBrief},
	0x26:              {"date and time", sized(sms.TimeSize, sms.Time), inBrief},
	0x27:              {name: "action requested by call control"},
	0x28:              {"AT command", ascii, inBrief},
	0x29:              {"AT response", ascii, inFull},
	0x2A:              {"BC repeat indicator", hex, inFull},
	0x2B:              {name: "immediate response"},
	0x2C:              {"DTMF string", dtmf, inFull},
	0x2D:              {"language", alpha, inBrief},
	0x2E:              {"timing advance", sized(2, timingAdvance), inBrief},
	aidTag:            {"AID", hex, inFull},
	0x30:              {"browser", code("browser", map[byte]string{0: "default", 1: "WML", 2: "HTML", 3: "XHTML", 4: "CHTML"}), inFull},
	0x31:              {"URL", ascii, inBrief},
	0x32:              {"bearers", each(oneOf("bearer", map[byte]string{0: "SMS", 1: "circuit switched", 2: "USSD", 3: "packet switched"}), ", "), inFull},
	0x33:              {"provisioning file", filePath, inFull},
	0x34:              {"browser termination cause", code("cause", map[byte]string{0: "ended by the user", 1: "ended by an error"}), inBrief},
	bearerTag:         {"bearer", bearer, inFull},
	channelDataTag:    {"channel data", channelData, inBrief},
	0x37:              {"channel data length", dataLength, inFull},
	channelStatusTag:  {"channel status", sized(2, func(v []byte) string { return ChannelStatus(v).String() }), inBrief},
	bufferSizeTag:     {"buffer size", byteCount, inFull},
	0x3A:              {"card reader identifier", hex, inFull},
	0x3B:              {name: "file update information"},
	transportTag:      {"transport", sized(3, transport), inFull},
	otherAddressTag:   {"IP address", ipAddress, inFull},
	technologyTag:     {"access technology", each(named[Technology], ", "), inBrief},
	0x40:              {"display parameters", sized(3, displayParameters), inFull},
	0x41:              {"service record", localService, inFull},
	0x42:              {"device filter", localService, inFull},
	0x43:              {"service search", localService, inFull},
	0x44:              {"attribute information", localService, inFull},
	0x45:              {"service availability", hex, inFull},
	0x46:              {"ESN", hex, inFull},
	accessNameTag:     {"APN", accessName, "APN %s"},
	0x48:              {name: "CDMA SMS TPDU"},
	0x49:              {"remote entity address", remoteAddress, inFull},
	0x4A:              {"WLAN identifier", ascii, inBrief},
	0x4B:              {"WLAN access status", code("status", map[byte]string{0: "no coverage", 1: "coverage, not connected", 2: "connected"}), inBrief},
	0x50:              {"text attribute", textAttributes, inFull},
	0x51:              {"item text attributes", textAttributes, inFull},
	0x52:              {name: "PDP context activation parameters"},
	0x53:              {"contactless state request", code("request", map[byte]string{0: "enable", 1: "disable", 2: "get the state"}), inBrief},
	0x54:              {"contactless state", code("state", map[byte]string{0: "enabled", 1: "disabled"}), inBrief},
	0x55:              {"CSG cell selection status", hex, inFull},
	0x56:              {"CSG identifier", hex, inFull},
	0x57:              {"home base station's name", alpha, inFull},
	0x60:              {"MAC", hex, inFull},
	0x61:              {"emergency call object", hex, inFull},
	0x62:              {"IMEISV", equipment, inFull},
	0x63:              {"battery", code("state", batteryStates), inBrief},
	0x64:              {"browsing status", hex, inFull},
	0x65:              {"network search mode", code("mode", map[byte]string{0: "manual", 1: "automatic"}), inBrief},
	0x66:              {"frame layout", frameLayout, inFull},
	0x67:              {"frames information", frames, inFull},
	0x68:              {"frame", numbered("frame"), inFull},
	0x69:              {"measurement qualifier", code("qualifier", measurementKinds), inBrief},
	0x6A:              {"multimedia message reference", hex, inFull},
	0x6B:              {"multimedia message identifier", hex, inFull},
	0x6C:              {"multimedia message transfer status", hex, inFull},
	0x6D:              {"MEID", hex, inFull},
	0x6E:              {"multimedia content identifier", hex, inFull},
	0x6F:              {name: "multimedia message notification"},
	0x70:              {name: "last envelope"},
	0x71:              {"registered application", registryEntry, inFull},
	networksTag:       {"networks and technologies", networksWithTechnologies, inBrief},
	routingAreaTag:    {"routing area", sized(6, routingArea), inBrief},
	procedureTag:      {"procedure", each(named[Procedure], ", "), inBrief},
	rejectionCauseTag: {"rejection cause", each(named[RejectionCause], ", "), inBrief},
	0x76:              {"geographical location parameters", hex, inFull},
	0x77:              {"GAD shapes", hex, inFull},
	0x78:              {"NMEA sentence", ascii, inFull},
	0x79:              {"networks", networks, inBrief},
	0x7A:              {"broadcast network", broadcastNetwork, inFull},
	0x7B:              {"interface to activate", code("interface", map[byte]string{1: "UICC-CLF"}), inBrief},
	0x7C:              {"PDN connection parameters", pdnRequest, inBrief},
	trackingAreaTag:   {"tracking area", trackingArea, inBrief},
	0x7E:              {"CSG list", hex, inFull},
}

// setting is the command, envelope or event in which an object stands. Many tags
// have another meaning in some.
type setting struct{ template, subject byte }

func inCommand(t CommandType) setting { return setting{proactiveCommand, byte(t)} }

func inEvent(t EventType) setting { return setting{eventDownload, byte(t)} }

var (
	containerKinds = map[tag]objectKind{
		0x0E: {"eCAT client profile", hex, inFull},
		0x0F: {"eCAT client identity", hex, inFull},
		0x10: {"encapsulated envelope", code("envelope", envelopeNames), inBrief},
		0x11: {"call control result", code("result", controlResults), inBrief},
		0x12: {"CAT service list", hex, inFull},
		0x21: {"eCAT sequence number", hex, inFull},
		0x22: {name: "encrypted objects"},
		0x23: {name: "security association template"},
	}
	serviceCentre = objectKind{"service centre", sms.Number, inFull}
)

var kindsBySetting = map[setting]map[tag]objectKind{
	inCommand(Refresh): {
		0x3A: {"enforcement", flagsOf(enforcements), inFull},
		0x3B: {name: "file update information or refresh data"},
	},
	inCommand(SendShortMessage): {0x06: serviceCentre},
	inCommand(SetUpCall):        {0x7E: {"media type", hex, inFull}},
	inCommand(ProvideLocalInformation): {
		0x09: {"BSSID or E-UTRAN timing advance", hex, inFull},
		0x0A: {"HESSID or IP addresses", hex, inFull},
		0x0B: {"surrounding macrocells", hex, inFull},
		0x34: {"supported technologies", supportedTechnologies, inBrief},
		0x79: {"inter-frequency measurements", hex, inFull},
	},
	inCommand(OpenChannel): {
		textTag: {"login or password", text, inFull},
		0x40:    {"DNS server", ipAddress, inFull},
		0x76:    {"IARI", ascii, inFull},
	},
	inCommand(lsiCommand):       {0x12: {"interfaces", numbers, inBrief}},
	inCommand(commandContainer): containerKinds,
	inCommand(sessionControl):   containerKinds,
	{template: envelopeWrapper}: containerKinds,
	{template: smsDownload}:     {0x06: serviceCentre, 0x73: {name: "URI truncated"}},
	{template: callControl}:     {0x0C: {name: "PDU session parameters"}, 0x7E: {"media type", hex, inFull}},
	{template: 0xDC}:            {0x7A: {"registered application, extended", hex, inFull}},
	{template: 0xDF}:            {0x74: {name: "ProSe report"}},
	inEvent(0x02):               {0x55: {"IMS disconnection cause", hex, inFull}},
	inEvent(DataAvailableEvent): {0x37: {"channel data length", dataLength, inBrief}},
	inEvent(NetworkRejectionEvent): {
		0x57: {"extended cause", hex, inFull},
	},
	inEvent(0x17): {0x77: {"IMPU list", hex, inFull}, 0x78: {"IMS status code", ascii, inBrief}},
	inEvent(0x18): {0x76: {"IARI", ascii, inFull}},
	inEvent(0x19): containerKinds,
	inEvent(0x1B): containerKinds,
	inEvent(0x1C): {0x11: {"negotiation result", code("result", map[byte]string{0: "accepted", 1: "rejected", 2: "modified"}), inBrief}},
	inEvent(0x1D): {
		0x09: {"network", networks, inFull},
		0x0B: {"PDP, PDN or PDU type", hex, inFull},
		0x1D: {"data connection status", code("status", map[byte]string{0: "connected", 1: "rejected", 2: "dropped or deactivated"}), inBrief},
		0x2A: {"data connection type", code("type", map[byte]string{0: "PDP", 1: "PDN", 2: "PDU"}), inFull},
		0x2E: {"session management cause", numbered("cause"), inBrief},
	},
}

func (s setting) kindOf(name tag) objectKind {
	if kind, ok := kindsBySetting[s][name]; ok {
		return kind
	}
	if kind, ok := objectKinds[name]; ok {
		return kind
	}
	return objectKind{name: fmt.Sprintf("object %02X", byte(name))}
}
