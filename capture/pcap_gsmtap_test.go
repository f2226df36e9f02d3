package capture

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const statusPoll = "80F2000C009000"

var pollMessage = gsmtapV2(0, 0, statusPoll)

// outline describes frames in a line each.
func outline(frames []Frame) []string {
	names := map[Kind]string{TPDU: "tpdu", Pair: "pair", ATR: "atr", PPS: "pps", Damage: "damage"}
	var lines []string
	for _, f := range frames {
		line := fmt.Sprintf("%d %s %X%s", f.Position, names[f.Kind], f.Data, f.Problem)
		if f.Kind == Pair {
			line += fmt.Sprintf(" / %X", f.Response)
		}
		if f.Slot != 0 {
			line += fmt.Sprintf(" in slot %d", f.Slot)
		}
		lines = append(lines, line)
	}
	return lines
}

func polls(positions ...int) (lines []string) {
	for _, position := range positions {
		lines = append(lines, fmt.Sprintf("%d tpdu %s", position, statusPoll))
	}
	return lines
}

func TestGSMTAPMessages(t *testing.T) {
	for name, test := range map[string]struct {
		messages [][]byte
		want     []string
	}{
		"longer header": {[][]byte{octets("020504 000000 0000 00000000 00000000 AABBCCDD" + statusPoll)}, polls(1)},
		"uplink flag":   {[][]byte{octets("020404 004000 0000 00000000 00000000" + statusPoll)}, polls(1)},
		"version 3 with metadata": {
			[][]byte{octets("0300 0007 0001 0001 0000000C 000000000000000100000002 FFFE0000" + statusPoll), octets("0300 0002 0001 0002 3B00")},
			append(polls(1), "2 atr 3B00"),
		},
		"radio and log traffic": {
			[][]byte{octets("020401 000000 0000 00000000 00000000 2B2B"), octets("020410 000000 0000 00000000 00000000"), {}, pollMessage},
			polls(4),
		},
		"slot":             {[][]byte{gsmtapV2(1, 2, "3B00")}, []string{"1 atr 3B00 in slot 2"}},
		"ATR of SIMtrace1": {[][]byte{gsmtapV2(0, 0, "3B021450")}, []string{"1 atr 3B021450"}},
		"class 3B refused": {[][]byte{gsmtapV2(0, 0, "3B040000006E00")}, []string{"1 tpdu 3B040000006E00"}},
		"impossible header length": {
			[][]byte{octets("02FF04 000000 0000 00000000 00000000" + statusPoll), octets("020404 00")},
			[]string{"1 damage the GSMTAP header is damaged", "2 damage the GSMTAP header is damaged"},
		},
		"unknown sub-type": {[][]byte{gsmtapV2(9, 0, "00")}, []string{"1 damage the GSMTAP SIM sub-type 9 is unknown"}},
		"TPDUs in parts, two slots mixed": {
			[][]byte{
				gsmtapV2(4, 1, "00A4000C02"), gsmtapV2(4, 2, "00B0000001"), gsmtapV2(5, 1, "3F00"),
				gsmtapV2(6, 2, "07"), gsmtapV2(7, 1, "9000"), gsmtapV2(7, 2, "9000"),
			},
			[]string{"1 pair 00A4000C023F00 / 9000 in slot 1", "2 pair 00B0000001 / 079000 in slot 2"},
		},
		"parts lost": {
			[][]byte{gsmtapV2(7, 0, "9000"), gsmtapV2(4, 0, "00B0000001"), pollMessage, gsmtapV2(4, 0, "00B0000001")},
			[]string{
				"1 damage part of a TPDU came without its header", "2 damage a TPDU was captured without its status word",
				polls(3)[0], "4 damage a TPDU was captured without its status word",
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, test.want, outline(captured(t, pcapOfMessages(test.messages...))))
		})
	}
}

func TestGSMTAPNamesTheSenderOfPPS(t *testing.T) {
	frames := captured(t, pcapOfMessages(gsmtapV2(2, 0, "FF109679"), gsmtapV2(3, 0, "FF109679")))
	assert.Equal(t, []Frame{
		{Position: 1, Time: firstPacketTime, Kind: PPS, From: Terminal, Data: octets("FF109679")},
		{Position: 2, Time: firstPacketTime.Add(time.Second), Kind: PPS, From: Card, Data: octets("FF109679")},
	}, frames)
}

func TestEndlessPartsAreCutOff(t *testing.T) {
	part := append(gsmtapV2(6, 0, ""), make([]byte, 60000)...)
	frames := captured(t, pcapOfMessages(gsmtapV2(4, 0, "00B0000000"), part, part, part, part, part))
	assert.Equal(t, []string{"1 damage the parts of a TPDU are longer than any APDU"}, outline(frames))
}

func TestLinkAndNetworkLayers(t *testing.T) {
	udp := inUDP(4729, pollMessage)
	ip := inIPv4(1, 17, udp)
	withOptions := slices.Concat(octets("4600"), be16(len(ip)+4), ip[4:20], octets("01010100"), udp)
	for name, file := range map[string][]byte{
		"Ethernet with padding": pcapOf(1, inEthernet("0800", append(slices.Clone(ip), 0, 0, 0, 0))),
		"VLAN":                  pcapOf(1, inEthernet("8100 0005 0800", ip)),
		"two VLAN tags":         pcapOf(1, inEthernet("88A8 0005 8100 0006 86DD", inIPv6(17, udp))),
		"IPv6 extensions":       pcapOf(229, inIPv6(0, append(octets("3C00 000000000000 1100 000000000000"), udp...))),
		"IPv4 options":          pcapOf(228, withOptions),
		"raw IP":                pcapOf(101, ip),
		"BSD loopback":          pcapOf(0, append(octets("1E000000"), inIPv6(17, udp)...)),
		"OpenBSD loopback":      pcapOf(108, append(octets("00000002"), ip...)),
		"SLL, long address":     pcapOf(113, append(octets("0000 0304 FFFF 0000000000000000 0800"), ip...)),
		"SLL2":                  pcapOf(276, append(octets("0800 0000 00000001 0304 00 06 0000000000000000"), ip...)),
		"another port":          pcapOf(228, inIPv4(1, 17, inUDP(9999, pollMessage))),
	} {
		t.Run(name, func(t *testing.T) { assert.Equal(t, polls(1), outline(captured(t, file))) })
	}
}

func TestOtherTrafficIsPassedOverButCounted(t *testing.T) {
	ip := overIP(1, pollMessage)
	laterFragment := slices.Clone(ip)
	laterFragment[7] = 1
	frames := captured(t, pcapOf(linkEthernet,
		inEthernet("0806", make([]byte, 28)),
		inEthernet("0800", inIPv4(2, 6, inUDP(4729, pollMessage))),
		inEthernet("0800", inIPv4(3, 17, inUDP(53, octets("020404 112233 4455 66778899 00000000"+statusPoll)))),
		inEthernet("0800", ip),
		inEthernet("0800", inIPv4(4, 1, append(octets("0303 0000 00000000"), ip...))),
		inEthernet("0800", laterFragment),
		inEthernet("8100", nil), nil,
	))
	assert.Equal(t, polls(4), outline(frames))
}

func TestPacketCutBySnapLengthIsDamage(t *testing.T) {
	// What is left has the shape of a whole TPDU.
	whole := overIP(1, gsmtapV2(0, 0, "00B0000002 9000 9000"))
	frames := captured(t, pcapOf(linkIPv4, whole[:len(whole)-2]))
	assert.Equal(t, []string{"1 damage " + CutBySnapLength}, outline(frames))
}

func TestCopiesOfADatagram(t *testing.T) {
	b := ngLittle
	poll := func(device uint32, stamp uint64, id int) []byte {
		return b.packet(device, stamp, overIP(id, pollMessage))
	}
	for name, test := range map[string]struct {
		packets [][]byte
		want    []string
	}{
		"on two interfaces, in batches": {[][]byte{poll(0, 11, 1), poll(0, 12, 2), poll(1, 11, 1), poll(1, 12, 2), poll(1, 13, 3), poll(0, 13, 3)}, polls(1, 2, 5)},
		"adjacent on one interface":     {[][]byte{poll(0, 11, 1), poll(0, 11, 1), poll(0, 12, 2), poll(0, 12, 2)}, polls(1, 3)},
		"repeats with a fixed IP id":    {[][]byte{poll(0, 11, 7), poll(0, 12, 7)}, polls(1, 2)},
		"repeats without a clock":       {[][]byte{poll(0, 0, 7), poll(0, 0, 7), poll(0, 0, 7)}, polls(1, 2, 3)},
		"a capture appended to itself":  {[][]byte{poll(0, 11, 1), poll(0, 12, 2), poll(0, 11, 1), poll(0, 12, 2)}, polls(1, 2, 3, 4)},
	} {
		t.Run(name, func(t *testing.T) {
			file := slices.Concat(b.section(1, 0), b.device(linkIPv4, 0), b.device(linkRaw, 0), slices.Concat(test.packets...))
			assert.Equal(t, test.want, outline(captured(t, file)))
		})
	}
}

func TestSnifferSight(t *testing.T) {
	source, err := NewSource(bytes.NewReader(pcapOfMessages(pollMessage)), Auto)
	require.NoError(t, err)
	assert.Equal(t, Sight{Transport: true, Resets: true, AllTraffic: true, MayDrop: true}, source.Sight())
}

func TestUnknownLinkTypeIsNamed(t *testing.T) {
	source, err := NewSource(bytes.NewReader(pcapOf(220, make([]byte, 64))), Auto)
	require.NoError(t, err)
	_, err = source.Next()
	assert.ErrorContains(t, err, "link type 220")
}
