package toolkit

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

var wrap = testkit.TLV

func fetch(t testing.TB, objects string) *decode.Exchange {
	return &decode.Exchange{Command: decode.Fetch, Response: testkit.Hex(t, wrap("D0", objects)), Status: decode.SWSuccess}
}

func response(t testing.TB, objects string) *decode.Exchange {
	return &decode.Exchange{Command: decode.TerminalResponse, Data: testkit.Hex(t, objects), Status: decode.SWSuccess}
}

func envelope(t testing.TB, tag, objects, answer string) *decode.Exchange {
	return &decode.Exchange{Command: decode.Envelope, Data: testkit.Hex(t, wrap(tag, objects)), Response: testkit.Hex(t, answer), Status: decode.SWSuccess}
}

func download(t testing.TB, userData, answer string) *decode.Exchange {
	return envelope(t, "D1", "82028381"+wrap("8B", testkit.Deliver(userData)), answer)
}

func describe(x *decode.Exchange) outline.Outline { return new(Follower).Follow(x).Describe(false) }

func flatten(nodes []outline.Node) (lines []string) {
	for _, node := range nodes {
		lines = append(append(lines, node.Name+": "+node.Value), flatten(node.Children)...)
	}
	return lines
}

const openChannel = "8103014001 82028182 350702030403041F02 39020578 470C036D326D076578616D706C65 0D050475736572 0D0704736563726574 3E00 3C03021014 3E0521C0000201"

func TestCommandSummaries(t *testing.T) {
	for objects, want := range map[string]string{
		"8103010104 82028182": "REFRESH (UICC reset)",
		"0103010109 02028182": "REFRESH (eUICC profile state change)",
		"8103010101 82028182 9217 04 3F007FFF6F07 3F002FE2 3F007FFF5FC04F0A 3F001234": "REFRESH (file change): EF.IMSI, EF.ICCID, EF.Routing_Indicator, 3F00/1234",
		"8103010101 82028182 9207 01 3F007FFF6F07 2F07A0000000871004":                 "REFRESH (file change): EF.IST",
		"8103010107 82028182 720A 00F1104000 3214658080":                              "REFRESH (steering of roaming): 001-01 (E-UTRAN), 234-561 (GSM, UTRAN)",
		"8103012615 82028182":                       "PROVIDE LOCAL INFORMATION (slices)",
		"8103010300 82028182 8402011E":              "POLL INTERVAL: 30 s",
		"8103010500 82028182 99020312":              "SET UP EVENT LIST: location status, network rejection",
		"8103012180 82028102 8D03044869":            `DISPLAY TEXT: "Hi"`,
		"8103012180 82028102 8D0308041C":            `DISPLAY TEXT: "М"`,
		"8103012180 82028102 8D0300C834":            `DISPLAY TEXT: "Hi"`,
		"8103012500 82028182 85034D6521 8F03014142": `SET UP MENU: "Me!"`,
		"8103012700 82028182 A40101 A503100203":     "TIMER MANAGEMENT (start): timer 1, 01:20:30",
		"8103011200 82028183 8A060FAA180C3602":      "SEND USSD",
		"8103011000 82028183 8604912143F5":          "SET UP CALL: +12345",
		"8103014301 82028122 B60715030300020273":    "SEND DATA: channel 2, 7 bytes, TLS alert: unknown PSK identity",
		openChannel:                                 "OPEN CHANNEL: TCP 192.0.2.1:4116, APN m2m.example",
		"8103014000 82028182 39020578 3C03030050":   "OPEN CHANNEL: TCP server port 80",
		"8103014000 82028182 350103 3C03010035 3E1157 20010DB8000000000000000000000001": "OPEN CHANNEL: UDP [2001:db8::1]:53, default bearer",
		"8103011300 82028183 8B0B 01 00 04812143 00 00 02 C834":                         `SEND SHORT MESSAGE: to 1234, "Hi"`,
		"810301F100 8202": "proactive command F1",
		"FFFFFFFFFFFF":    "",
	} {
		assert.Equal(t, want, describe(fetch(t, objects)).Summary, objects)
	}
}

func TestResponseSummaries(t *testing.T) {
	for objects, want := range map[string]string{
		"8103010104 82028281 83022002":                          "REFRESH: terminal unable for now, busy on a call",
		"8103014001 82028281 83023A00":                          "OPEN CHANNEL: BIP error, no specific cause",
		"8103014001 82028281 830221A1":                          "OPEN CHANNEL: network unable for now, network cause 33",
		"8103014001 82028281 830107 38028100 39020400":          "OPEN CHANNEL: done with changes, channel 1 link up",
		"8103012615 82028281 830100 3F020B0C":                   "PROVIDE LOCAL INFORMATION: done, satellite NG-RAN, satellite E-UTRAN",
		"8103012600 82028281 830100 930700F11012345678":         "PROVIDE LOCAL INFORMATION: done, 001-01, area 1234, cell 5678",
		"8103012600 82028281 830100 930B00F110000001123456789F": "PROVIDE LOCAL INFORMATION: done, 001-01, area 000001, cell 123456789",
		"8103012603 82028281 830100 A6074250100102030A":         "PROVIDE LOCAL INFORMATION: done, 2024-05-01 10:20:30 -05:00",
		"810301261A 82028281 830100 B40408010000":               "PROVIDE LOCAL INFORMATION: done, E-UTRAN, GSM (disabled)",
		"8103012304 82028281 830100 8D050431323334":             "GET INPUT: done",
	} {
		assert.Equal(t, want, describe(response(t, objects)).Summary, objects)
	}
}

func TestEnvelopeSummaries(t *testing.T) {
	for _, example := range [][4]string{
		{"D6", "990103 82028281 9B0102", "", "EVENT DOWNLOAD: location status, no service"},
		{"D6", "99010A 82028281 B8020105", "", "EVENT DOWNLOAD: channel status, channel 1 link dropped"},
		{
			"D6", "990112 82028381 FD0500F1200001 BF0108 F4010A F5010B", "",
			"EVENT DOWNLOAD: network rejection, 001-02, TAC 0001, E-UTRAN, combined EPS attach, cause 11 (PLMN not allowed)",
		},
		{"D6", "99011D 82028381 9D0101 AA0101 AE011B C7020161", "", "EVENT DOWNLOAD: data connection status, rejected, cause 27, APN a"},
		{"D4", "82028281 8603812143", "0100", "CALL CONTROL: 1234, not allowed"},
		{"D4", "82028281 8603812143", "0205 8603816587", "CALL CONTROL: 1234, allowed with changes, 5678"},
		{"D1", "82028381 FFFFFFFFFF", "", "SMS-PP DOWNLOAD"},
	} {
		assert.Equal(t, example[3], describe(envelope(t, example[0], example[1], example[2])).Summary)
	}
}

func TestEveryAssignedTagHasAName(t *testing.T) {
	for name := tag(1); name < longTag; name++ {
		unassigned := name == 0x3D || name >= 0x4C && name <= 0x4F || name >= 0x58 && name <= 0x5F
		assert.Equal(t, unassigned, strings.HasPrefix(setting{}.kindOf(name).name, "object "), "%02X", byte(name))
	}
}

func TestEveryReaderTakesEverySize(t *testing.T) {
	tables := []map[tag]objectKind{objectKinds}
	for _, table := range kindsBySetting {
		tables = append(tables, table)
	}
	for _, table := range tables {
		for _, kind := range table {
			for size := 1; size < 20 && kind.read != nil; size++ {
				for _, filler := range []byte{0x00, 0x02, 0x81, 0xFF} {
					assert.NotContains(t, kind.read(slices.Repeat([]byte{filler}, size)), "%!", kind.name)
				}
			}
		}
	}
}

func TestLoginAndPasswordAreSecret(t *testing.T) {
	x := fetch(t, openChannel)
	assert.Equal(t, []string{
		"command: OPEN CHANNEL, number 1, qualifier 01 (link at once)", "devices: UICC to terminal",
		"bearer: packet bearer, IP, precedence 3, delay 4, reliability 3, peak 4, mean 31", "buffer size: 1400 bytes",
		"APN: m2m.example", "login or password: masked", "login or password: masked", "IP address: empty",
		"transport: TCP port 4116", "IP address: 192.0.2.1",
	}, flatten(describe(x).Nodes))
	assert.Contains(t, flatten(new(Follower).Follow(x).Describe(true).Nodes), `login or password: "secret"`)
	_, secrets := Secrets(x)
	assert.Equal(t, [][]byte{[]byte("user"), []byte("secret")}, secrets)
}

func TestPartsAreJoinedInAnyOrder(t *testing.T) {
	packet := testkit.SecuredPacket("0001", "B00001", "00A4000C026F07 0020000A083132333435363738 00D6000002ABCD")
	parts := []string{"07 0003210201 7000" + packet[:50], "05 0003210202" + packet[50:]}
	for range 2 {
		var follower Follower
		first := follower.Follow(download(t, parts[0], "")).Describe(false)
		assert.NotContains(t, first.Summary, "SELECT")
		last := download(t, parts[1], "027100"+testkit.Receipt("B00001", "00", "036982"))
		turn := follower.Follow(last)
		assert.True(t, turn.Failed())
		joined := turn.Describe(false)
		assert.Contains(t, joined.Summary, "joined: TAR B00001 (an application's files), SELECT, VERIFY PIN, UPDATE BINARY, receipt: OK, the script stopped at command 3: 6982")
		assert.Subset(t, flatten(joined.Nodes), []string{"SELECT: 00A4000C 6F07", "VERIFY PIN: 0020000A 8 bytes, masked"})
		assert.Contains(t, flatten(turn.Describe(true).Nodes), "UPDATE BINARY: 00D60000 ABCD")
		slices.Reverse(parts)
	}
	secrets, _ := Secrets(download(t, parts[1], ""))
	assert.Equal(t, [][]byte{testkit.Hex(t, packet[50:])}, secrets, "a later part is masked whole")
}

func TestTextIsJoined(t *testing.T) {
	var follower Follower
	part := func(number, text string) *Turn {
		return follower.Follow(fetch(t, "8103011300 82028183"+wrap("8B", "41 00 04812143 00 08 08 0500030102"+number+text)))
	}
	part("01", "0048")
	assert.Contains(t, flatten(part("02", "0069").Describe(false).Nodes), "joined text: Hi")
}

func TestFailures(t *testing.T) {
	dropped := envelope(t, "D6", "99010A 82028281 B8020105", "")
	for i, example := range []struct {
		before, x *decode.Exchange
		failed    bool
	}{
		{nil, response(t, "8103012600 82028281 83022004"), false},
		{nil, response(t, "8103012600 82028281 830130"), true},
		{nil, response(t, "8103011300 82028281 83022004"), true},
		{nil, response(t, "8103012100 82028281 830112"), false},
		{nil, response(t, "8103014000 82028281 8301FF"), false},
		{nil, dropped, true},
		{fetch(t, "8103014100 82028121"), dropped, false},
		{fetch(t, "8103014100 82028122"), dropped, true},
		{fetch(t, "8103014301 82028121 B609150303000411223344"), dropped, false},
		{nil, download(t, "027000"+testkit.SecuredPacket("0001", "B00001", ""), "027100"+testkit.Receipt("B00001", "02", "")), true},
		{nil, download(t, "027000"+testkit.SecuredPacket("0011", "B00001", ""), "027100 000C 0A B00001 1122334455 00 02 77"), false},
	} {
		var follower Follower
		if example.before != nil {
			follower.Follow(example.before)
		}
		assert.Equal(t, example.failed, follower.Follow(example.x).Failed(), i)
	}
}

func TestOnlySomeRefreshModesReset(t *testing.T) {
	for mode := range RefreshMode(12) {
		assert.Equal(t, mode == 4 || mode == 9, mode.Resets(), mode)
	}
}

func TestRejectionEvent(t *testing.T) {
	event, ok := ReadEvent(testkit.Hex(t, wrap("D6", "190112 02028381 7D0600F120000001 3F010A 74010F 75011B")))
	require.True(t, ok)
	network, _ := event.Network()
	technology, _ := event.Technology()
	procedure, _ := event.Procedure()
	cause, _ := event.Cause()
	assert.Equal(t, "001-02 NG-RAN initial 5G registration cause 27 (N1 mode not allowed)", fmt.Sprint(network, technology, procedure, cause))
}

func TestProfile(t *testing.T) {
	profile := Profile(testkit.Hex(t, "03 00 80 02 10 00 00 00 00 00 00 00 E2"))
	assert.Equal(t, "6 of the toolkit's facilities, 7 data channels; lacks OPEN CHANNEL, TCP client", profile.Summary)
	assert.Equal(t, []string{
		"byte 1: profile download; SMS-PP download", "byte 3: REFRESH", "byte 4: SEND SHORT MESSAGE",
		"byte 5: event: location status", "byte 13: bearer: GPRS; 7 data channels",
	}, flatten(profile.Nodes))
}

func TestCapability(t *testing.T) {
	capability := Capability(testkit.Hex(t, "A90D 8003043C26 8100 830107 C10100"))
	assert.Equal(t, "1.8 V, 60 mA, 3.8 MHz, extended logical channels, eUICC", capability.Summary)
	assert.Contains(t, flatten(capability.Nodes), "eUICC (SGP.22): local user interface, local profile download, local discovery service")
}

func FuzzToolkit(f *testing.F) {
	f.Add(fetch(f, openChannel).Response, []byte{1})
	f.Add(testkit.Hex(f, "8103012304 7F000100 8402 0205 8F0101 9201 00"), []byte{2, 0})
	for _, header := range []string{"027000", "07 0003210201 7000"} {
		x := download(f, header+testkit.SecuredPacket("0001", "B00120", "AA09220700D6000002ABCD"), "027100"+testkit.Receipt("B00120", "00", "AB0780010123029000"))
		f.Add(x.Data, x.Response)
	}
	f.Fuzz(func(t *testing.T, data, answer []byte) {
		var follower Follower
		for _, x := range []*decode.Exchange{
			{Command: decode.Envelope, Data: data, Response: answer},
			{Command: decode.Fetch, Response: data},
			{Command: decode.TerminalResponse, Data: data},
			{Command: decode.Envelope, Data: answer, Response: data},
		} {
			if turn := follower.Follow(x); turn != nil {
				turn.Failed()
				turn.Describe(true)
			}
			inData, inResponse := Secrets(x)
			assertSlicesOf(t, x.Data, inData)
			assertSlicesOf(t, x.Response, inResponse)
		}
		Profile(data)
		Capability(data)
	})
}

func assertSlicesOf(t *testing.T, whole []byte, parts [][]byte) {
	end := 0
	for _, part := range parts {
		start := cap(whole) - cap(part)
		require.GreaterOrEqual(t, start, end)
		end = start + len(part)
		require.LessOrEqual(t, end, len(whole))
		require.Same(t, &whole[start], &part[0])
	}
}

func TestRarerObjects(t *testing.T) {
	for object, want := range map[string]string{
		"6705 01 0410 0220":     "frames information: default frame 1, 4 rows of 16 characters, 2 rows of 32 characters",
		"6701 00":               "frames information: no frames",
		"4905 01 0A0B0C0D":      "remote entity address: IrDA, 0A0B0C0D",
		"7A07 01 12340056 0100": "broadcast network: DVB-T, network 1234, cell 0056",
	} {
		assert.Contains(t, flatten(describe(response(t, "8103012600 82028281 830100"+object)).Nodes), want)
	}
}
