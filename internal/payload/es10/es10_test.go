package es10

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testkit"
)

func TestDescribe(t *testing.T) {
	var channel Channel
	for _, step := range []struct {
		p1, p2               byte
		data, response, want string
	}{
		{0x91, 0, "BF3E035C015A", "", "ES10 GetEID"},
		{0x91, 0, "BF3100", "BF3103800105", "ES10 EnableProfile: toolkit busy"},
		{0x11, 0, "BF38820400", "", "ES10 AuthenticateServer, block 1"},
		{0x11, 1, "BF31", "", "ES10 AuthenticateServer, block 2"},
		{0x91, 2, "00", "", "ES10 AuthenticateServer, last block"},
		{0x91, 3, "00", "", ""},
		{0x91, 0, "8603010203", "", ""},
		{0x91, 0, "BF36820400BF2300", "", "ES10 LoadBoundProfilePackage"},
		{0x91, 0, "A3820300", "", "ES10 LoadBoundProfilePackage"},
		{0x91, 0, "8603010203", "BF3707BF2704A202A000", "ES10 LoadBoundProfilePackage: installed"},
		{0x91, 0, "8603010203", "BF370ABF2707A205A103810109", "ES10 LoadBoundProfilePackage: failed with reason 9"},
		{0x80, 0, "BF3E00", "", ""},
	} {
		assert.Equal(t, step.want, channel.Describe(&decode.Exchange{
			Header: decode.Header{Class: 0x81, Instruction: 0xE2, P1: step.p1, P2: step.p2},
			Data:   testkit.Hex(t, step.data), Response: testkit.Hex(t, step.response),
		}), step.data)
	}
}

func FuzzDescribe(f *testing.F) {
	f.Add(testkit.Hex(f, "BF3100"), testkit.Hex(f, "BF3103800105"))
	f.Fuzz(func(_ *testing.T, data, response []byte) {
		new(Channel).Describe(&decode.Exchange{
			Header: decode.Header{Class: 0x80, Instruction: storeData, P1: lastBlock}, Data: data, Response: response,
		})
	})
}
