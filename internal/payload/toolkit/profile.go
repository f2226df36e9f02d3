package toolkit

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// facilities names the bits of each byte of a TERMINAL PROFILE, lowest first (TS 102 223
// clause 5.2). Bits without a name are reserved, or part of a number.
var facilities = [...][8]string{
	1:  {"profile download", "SMS-PP download", "cell broadcast download", "menu selection", "SMS-PP download", "timer expiration", "USSD string in call control", "call control"},
	2:  {"command result", "call control", "call control", "MO short message control", "call control", "UCS2 entry", "UCS2 display", "DISPLAY TEXT"},
	3:  {"DISPLAY TEXT", "GET INKEY", "GET INPUT", "MORE TIME", "PLAY TONE", "POLL INTERVAL", "POLLING OFF", "REFRESH"},
	4:  {"SELECT ITEM", "SEND SHORT MESSAGE", "SEND SS", "SEND USSD", "SET UP CALL", "SET UP MENU", "local information: location and IMEI", "local information: measurements"},
	5:  {"SET UP EVENT LIST", "event: MT call", "event: call connected", "event: call disconnected", "event: location status", "event: user activity", "event: idle screen", "event: card reader status"},
	6:  {"event: language selection", "event: browser termination", "event: data available", "event: channel status", "event: access technology change", "event: display parameters", "event: local connection", "event: search mode change"},
	7:  {"POWER ON CARD", "POWER OFF CARD", "PERFORM CARD APDU", "GET READER STATUS (status)", "GET READER STATUS (identifier)"},
	8:  {"TIMER MANAGEMENT (start, stop)", "TIMER MANAGEMENT (read)", "local information: date and time", "GET INKEY", "SET UP IDLE MODE TEXT", "RUN AT COMMAND", "SET UP CALL", "call control"},
	9:  {"DISPLAY TEXT", "SEND DTMF", "local information: measurements", "local information: language", "local information: timing advance", "LANGUAGE NOTIFICATION", "LAUNCH BROWSER", "local information: access technology"},
	10: {"soft keys for SELECT ITEM", "soft keys for SET UP MENU"},
	12: {"OPEN CHANNEL", "CLOSE CHANNEL", "RECEIVE DATA", "SEND DATA", "GET CHANNEL STATUS", "SERVICE SEARCH", "GET SERVICE INFORMATION", "DECLARE SERVICE"},
	13: {"bearer: circuit switched", "bearer: GPRS", "bearer: Bluetooth", "bearer: IrDA", "bearer: RS232"},
	14: {5: "no display", 6: "no keypad", 7: "screen sizing"},
	15: {7: "fonts of variable size"},
	16: {"resizable display", "text wrapping", "text scrolling", "text attributes"},
	17: {"TCP client", "UDP client", "TCP server", "local TCP client", "local UDP client", "direct channel", "bearer: E-UTRAN", "bearer: HSDPA"},
	18: {"DISPLAY TEXT with a time-out", "GET INKEY with help", "bearer: USB", "GET INKEY with a time-out", "local information: ESN", "call control on GPRS", "local information: IMEISV", "local information: search mode"},
	21: {"browser: WML", "browser: XHTML", "browser: HTML", "browser: CHTML"},
	22: {"bearer: UTRAN with extended parameters", "local information: battery", "PLAY TONE with melodies", "multimedia calls", "toolkit-initiated GBA", "RETRIEVE MULTIMEDIA MESSAGE", "SUBMIT MULTIMEDIA MESSAGE", "DISPLAY MULTIMEDIA MESSAGE"},
	23: {"SET FRAMES", "GET FRAMES STATUS", "MMS notification download", "REFRESH with a title", "geographical location reporting", "local information: MEID", "local information: measurements beyond GSM", "USSD download"},
	25: {"event: browsing status", "event: MMS transfer status", "event: frames change", "event: I-WLAN access status", "event: network rejection", "event: HCI connectivity", "event: network rejection in E-UTRAN", "several access technologies"},
	26: {"event: CSG cell selection", "event: contactless state request"},
	28: {"text: left", "text: centred", "text: right", "font: normal", "font: large", "font: small"},
	29: {"style: normal", "style: bold", "style: italic", "style: underlined", "style: struck through", "text colour", "background colour"},
	30: {"bearer: I-WLAN", "local information: WSID", "terminal applications", "REFRESH (steering of roaming)", "ACTIVATE", "GEOGRAPHICAL LOCATION REQUEST", "local information: broadcast network", "REFRESH (steering of roaming for I-WLAN)"},
	31: {"CONTACTLESS STATE CHANGED", "CSG cell discovery", "confirmation in terminal server mode", "communication control for IMS", "toolkit over the modem interface", "event: incoming IMS data", "event: IMS registration", "containers"},
	32: {"bearer: IMS", "local information: home base station's address", "local information: surrounding macrocells", "launch parameters in terminal server mode", "direct channel in terminal server mode", "secured containers", "CAT service list", "REFRESH enforcement policy"},
	33: {"DNS server request", "reuse of the APN", "event: poll interval negotiation", "ProSe reporting", "local information: supported technologies", "event: WLAN access status", "bearer: WLAN", "local information: WLAN identifier"},
	34: {"URI in SEND SHORT MESSAGE", "IMS URI in SET UP CALL", "media type voice", "media type video", "local information: E-UTRAN timing advance", "REFRESH (eUICC profile state change)", "extended rejection cause"},
	35: {"GET INPUT with a time-out", "event: PDP connection status", "event: PDN connection status", "REFRESH (application update)", "LSI COMMAND (proactive session request)", "LSI COMMAND (platform reset)"},
	36: {"event: PDU connection status", "event: network rejection in NG-RAN", "non-IP data delivery", "local information: slices", "REFRESH with SOR-CMCI", "event: network rejection in satellite NG-RAN", "CAG", "event: slices status"},
	37: {"local information: rejected slices", "extended location information", "chained local information and envelopes", "5G ProSe reporting"},
	39: {"local information: NG-RAN timing advance"},
}

// quantities are the numbers in a TERMINAL PROFILE, by byte.
var quantities = map[int]struct {
	mask byte
	noun string
}{
	11: {0xFF, "soft key"}, channelsByte: {0xE0, "data channel"}, 14: {0x1F, "row"}, 15: {0x7F, "column"},
	16: {0xE0, "reserved menu column"}, 24: {0x0F, "frame"},
}

const channelsByte = 13

// essentials are what a card needs of the terminal in order to be managed over the air.
var essentials = []string{"SMS-PP download", "REFRESH", "SEND SHORT MESSAGE", "OPEN CHANNEL", "TCP client", "event: location status"}

// Profile describes the data of a TERMINAL PROFILE, and says which essential facilities it lacks.
func Profile(data []byte) (o outline.Outline) {
	var all []string
	channels := ""
	for i, value := range data {
		number, names := i+1, []string(nil)
		for bit := 0; number < len(facilities) && bit < 8; bit++ {
			if name := facilities[number][bit]; value>>bit&1 != 0 && name != "" && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		all = append(all, names...)
		if q := quantities[number]; value&q.mask != 0 {
			names = append(names, plural.Count(int(value&q.mask>>bits.TrailingZeros8(q.mask)), q.noun))
			if number == channelsByte {
				channels = names[len(names)-1]
			}
		}
		o.Add(fmt.Sprintf("byte %d", number), strings.Join(names, "; "))
	}
	if len(data) == 0 {
		return o
	}
	slices.Sort(all)
	all = slices.Compact(all)
	o.Summary = phrase(fmt.Sprintf("%d of the toolkit's facilities", len(all)), channels)
	if lacking := slices.DeleteFunc(slices.Clone(essentials), func(name string) bool { return slices.Contains(all, name) }); len(lacking) > 0 {
		o.Summary += "; lacks " + strings.Join(lacking, ", ")
	}
	return o
}

// Facilities lists what a TERMINAL PROFILE switches on, each bit and number under a name of its own.
func Facilities(data []byte) []outline.Node {
	var o outline.Outline
	named := map[string]bool{"": true}
	for i, value := range data {
		number, q := i+1, quantities[i+1]
		if value&q.mask != 0 {
			o.Add(q.noun+"s", fmt.Sprint(value&q.mask>>bits.TrailingZeros8(q.mask)))
		}
		for bit := range 8 {
			name := ""
			if number < len(facilities) {
				name = facilities[number][bit]
			}
			if named[name] {
				name = phrase(name, fmt.Sprintf("byte %d bit %d", number, bit+1))
			}
			if named[name] = true; value&^q.mask>>bit&1 != 0 {
				o.Add(name, "on")
			}
		}
	}
	return o.Nodes
}

// capabilities follows TS 102 221 clause 11.1.19.2, and SGP.22 and SGP.32 for the eUICC.
var capabilities = map[tlv.Tag]objectKind{
	0x80: {"power supply", sized(3, powerSupply), inBrief},
	0x81: {name: "extended logical channels"},
	0x82: {"additional interfaces", flagsOf(flags{0x01: "UICC-CLF"}), inBrief},
	0x83: {"eUICC (SGP.22)", flagsOf(flags{
		0x01: "local user interface", 0x02: "local profile download", 0x04: "local discovery service", 0x08: "interface by SCWS",
	}), "eUICC"},
	0x84: {"IoT eUICC (SGP.32)", hex, "IoT eUICC"},
}

func flagsOf(names flags) reader { return func(value []byte) string { return names.words(value[0]) } }

func powerSupply(value []byte) string {
	const noClock = 0xFF
	words := phrase(flags{0x01: "5 V", 0x02: "3 V", 0x04: "1.8 V", 0x08: "1.2 V"}.words(value[0]), fmt.Sprintf("%d mA", value[1]))
	if value[2] != noClock {
		words += fmt.Sprintf(", %g MHz", float64(value[2])/10)
	}
	return words
}

// Capability describes the data of a TERMINAL CAPABILITY.
func Capability(data []byte) (o outline.Outline) {
	const template = 0xA9
	objects, _ := tlv.Find(data, template)
	var brief []string
	for object := range tlv.All(objects) {
		kind, known := capabilities[object.Tag]
		switch {
		case !known:
			o.Add("object "+object.Tag.String(), plural.Count(len(object.Value), "byte"))
		case kind.read == nil || len(object.Value) == 0 || kind.read(object.Value) == "":
			o.Add(kind.name, strings.TrimSpace("stated "+hex(object.Value)))
			brief = append(brief, kind.name)
		default:
			words := kind.read(object.Value)
			o.Add(kind.name, words)
			brief = append(brief, strings.Replace(kind.brief, inBrief, words, 1))
		}
	}
	o.Summary = phrase(brief...)
	return o
}
