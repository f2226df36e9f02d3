package spec

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

func TestTheFileTableIsATree(t *testing.T) {
	imsi := FileAt(USIM).Child(0x6F07)
	assert.Equal(t, "EF.IMSI", imsi.Name)
	assert.Equal(t, SFIRule{Stated: true, Allowed: true, Required: true, Value: 7}, imsi.SFI)
	assert.Equal(t, Access("PIN"), imsi.Access[fcp.Read])
	assert.True(t, imsi.FixedSize && imsi.MinSize == 9 && imsi.Authority == Binding)
	assert.Same(t, imsi, FileAt(USIM).ChildWithSFI(7))
	assert.Equal(t, Secondary, FileAt(IST).Authority)
	assert.Equal(t, FromGSM, FileAt("MF/7F10/6F3A").Authority)
	for path := range revisions {
		assert.NotNil(t, FileAt(path), path)
	}
}

func TestServiceConditions(t *testing.T) {
	table := ServiceTable{0b0000_0110}
	available := func(service Service) (on, known bool) { return table.Has(service), service <= 8 }
	for condition, want := range map[ServiceCondition]string{
		"1 or 2": "2", "2 and 3": "2 and 3", "2 and 4": "", "2 and not 4": "2 and not 4", "2 and not 9": "", "IST:2": "", "": "",
	} {
		alternative, met := condition.MetBy(available)
		assert.Equal(t, want, alternative, condition)
		assert.Equal(t, want != "", met, condition)
	}
}

func TestStatusMatrix(t *testing.T) {
	for _, c := range []struct {
		command decode.Command
		status  decode.Status
		allowed bool
	}{
		{decode.ReadRecord, 0x6A83, true}, {decode.ReadRecord, 0x6A84, false}, {decode.ReadRecord, 0x6D00, true},
		{decode.Select, 0x9123, true}, {decode.SuspendUICC, 0x9123, false}, {decode.Envelope, 0x6312, true},
		{decode.Authenticate, 0x9865, true}, {decode.VerifyPIN, 0x63C1, true}, {decode.VerifyPIN, 0x6985, false},
	} {
		allowed, tabled := StatusAllowed(c.command, c.status)
		assert.True(t, tabled)
		assert.Equal(t, c.allowed, allowed, "%s %s", c.command, c.status)
	}
	_, tabled := StatusAllowed(decode.GetResponse, 0x9000)
	assert.False(t, tabled)
}
