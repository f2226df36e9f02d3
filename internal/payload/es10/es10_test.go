package es10

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

func exchange(header, data, response []byte) *decode.Event {
	h := decode.Header{Class: decode.Class(header[0]), Instruction: header[1], P1: header[2], P2: header[3]}
	return &decode.Event{Kind: decode.ExchangeEvent, Exchange: &decode.Exchange{
		Header: h, Channel: h.Class.Channel(), Lc: len(data), Data: data, Response: response, Status: decode.SWSuccess,
	}}
}

// follow takes "header data > response".
func follow(t *testing.T, calls *Calls, text string) *Call {
	t.Helper()
	command, response, _ := strings.Cut(text, ">")
	sent := testkit.Hex(t, command)
	return calls.Follow(exchange(sent[:4], sent[4:], testkit.Hex(t, response)))
}

const iccid = "5A0A980010000000000020F7"

func TestSummaries(t *testing.T) {
	var calls Calls
	for _, step := range [][2]string{
		{"81E29103 00", ""}, // nothing has shown an eUICC yet
		{"81E29100 8603010203", ""},
		{"81E29100 BF3E035C015A > BF3E045A028904", "GetEID, 8904"},
		{"81E28000 BF3E00", ""},
		{"81E29100 E000 > E0023B00", ""},
		{"81E29100 BF3111A00C" + iccid + "8101FF > BF3103800105", "EnableProfile, 8900010000000000027: failed, toolkit busy"},
		{"81E29100 BF3300 > BF3306800100C00101", "DeleteProfile: ok"},
		{"81E29100 BF3200 > BF32038001FF", "DisableProfile: result not shown"},
		{"81E29100 BF3003800104 > BF3003800101", "RemoveNotificationFromList, number 4: nothing to delete"},
		{"81E29100 BF2D00 > BF2D17A015E313" + iccid + "9F700101910158", `GetProfilesInfo, 1 profile (8900010000000000027 "X" enabled)`},
		{"81E29100 BF2D00 > BF2D820400A08203FCE310" + iccid + "9F700100E3", "GetProfilesInfo, 1 profile (8900010000000000027 disabled)"},
		{"81E29100 BF2200 > BF220C8203020202840582030186A0", "GetEuiccInfo2, SGP.22 2.2.2, 100000 bytes free"},
		{"81E29100 BF3C00 > BF3C058103612E62", "GetEuiccConfiguredAddresses, root SM-DS a.b"},
		{"81E29100 BF5500 > BF5502A000", "GetEimConfigurationData"},
		{"81E29100 BF5100 > BF5107A1053003020104", "LoadEuiccPackage: failed, replayed"},

		// Two channels at once, and a request joined over its blocks.
		{"81E21100 BF3807300583", "AuthenticateServer, block 1"},
		{"82E29100 BF2E00 > BF2E03800100", "GetEuiccChallenge"},
		{"81E21101 0361", "AuthenticateServer, block 2"},
		{"81E29102 2E62 > BF3805A103020107", "AuthenticateServer, a.b, last block: failed, unknown CI key"},

		{"81E21102 BF31", "call, its start not logged, block 3"},
		{"81E29103 00 > BF2102A000", "PrepareDownload, last block: ok"},
		{"81E29100 BF3614BF2300", "LoadBoundProfilePackage, secure channel"},
		{"81E29100 A30F", "LoadBoundProfilePackage, profile elements"},
		{"81E29100 8603010203", "LoadBoundProfilePackage, segment 1 of 3"},
		{
			"81E29100 8603010203 > BF371BBF2718A216A11480010581010C820C300AA008300680010A810112",
			"LoadBoundProfilePackage, segment 2 of 3: failed, a profile element could not be processed (profile elements, element 18: feature not supported)",
		},
		{"81E29100 FFFFFF > FFFF", "call, masked by the logger"},
	} {
		summary := ""
		if call := follow(t, &calls, step[0]); call != nil {
			summary = strings.TrimPrefix(call.Outline().Summary, "ES10 ")
			assert.Equal(t, strings.Contains(step[1], "failed"), call.Failed(), step[0])
		}
		assert.Equal(t, step[1], summary, step[0])
	}
}

func TestDownloadTakenUpInMidSegment(t *testing.T) {
	var calls Calls
	first := follow(t, &calls, "C0E21100 868203F80102").Download
	assert.Same(t, first, follow(t, &calls, "C0E29103 0304 > BF3707BF2704A202A000").Download)
	assert.True(t, first.Gaps)
	assert.Equal(t, "2 blocks, 8 bytes", first.Extent())
	assert.Equal(t, OK, first.Result.Outcome)
}

func TestNotificationFields(t *testing.T) {
	call := follow(t, new(Calls), "81E29100 BF2800 > BF2811A00FBF2F0C800107810205200C03612E62")
	assert.Equal(t, []outline.Node{{Name: "notification", Value: "7", Children: []outline.Node{
		{Name: "operation", Value: "disable"}, {Name: "server", Value: "a.b"},
	}}}, call.Outline().Nodes)
}

func TestEndlessRequestIsNotKept(t *testing.T) {
	var calls Calls
	call := follow(t, &calls, "81E21100 BF3883FFFFFF")
	for block := 1; block < 256; block++ {
		call = calls.Follow(exchange([]byte{0x81, 0xE2, moreBlocks, byte(block)}, make([]byte, 255), nil))
	}
	assert.Len(t, call.Request, maxRequest)
}

// FuzzCalls sends three blocks; the bits of order give their P1 and P2.
func FuzzCalls(f *testing.F) {
	for function := range functions {
		tag := []byte{tagLead, byte(function)}
		f.Add(uint16(0o111), append(tag, 0), []byte{tagElements, 1, 0}, append(tag, 5, 0xA0, 3, 0x80, 1, 0))
	}
	f.Add(uint16(0o301), testkit.Hex(f, "BF3614BF2300"), testkit.Hex(f, "A30F"), testkit.Hex(f, "BF370ABF2707A205A103810109"))
	f.Fuzz(func(t *testing.T, order uint16, first, second, response []byte) {
		var calls Calls
		for i, data := range [][]byte{first, second, first} {
			bits := byte(order >> (3 * i))
			call := calls.Follow(exchange([]byte{0x81, 0xE2, moreBlocks | bits<<7, bits >> 1 & 3}, data, response[:len(response)*min(i, 1)]))
			if call == nil {
				continue
			}
			assert.Contains(t, call.Outline().Summary, "ES10")
			if call.Download != nil {
				assert.NotEmpty(t, call.Download.Place())
			}
		}
	})
}
