package gsm

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/testkit"
)

const directory = "0000 1000 7F20 02 0000000000 09"

func TestDirectory(t *testing.T) {
	for specific, want := range map[string]string{
		"81 00 10 04 00 838A838A": "5 V only, CHV1 disabled",
		"13 00 10 04 00 818A838A": "3 V, CHV1 enabled, 1 try left",
		"31 00 10 04 00 808A838A": "1.8 V, CHV1 enabled, blocked",
		"00 00 10 04 00 838A838A": "5 V only, CHV1 enabled, 3 tries left",
		"91":                      "3 V, CHV1 disabled",
		"00 00 00 00 00 00000000": "",
		"FF FF FF FF FF FFFFFFFF": "",
		"":                        "",
	} {
		answer := Read(testkit.Hex(t, directory+specific))
		assert.Equal(t, want, answer.State(), specific)
		assert.Equal(t, want != "" && want[0] == '5', answer.Only5V(), specific)
	}
}

func TestEF(t *testing.T) {
	answer := Read(testkit.Hex(t, "0000 000F 6F39 04 40 121FF4 00 02 03 03"))
	assert.Equal(t, fcp.FCP{Structure: fcp.Cyclic, Size: 15, RecordLength: 3, RecordCount: 5}, answer.Shape())
	assert.Equal(t, "read CHV1, update CHV2, increase CHV1, invalidate ADM 4, rehabilitate never", answer.Access())
	assert.Equal(t, "invalidated", answer.State())
	assert.False(t, answer.Only5V())
}

func FuzzRead(f *testing.F) {
	f.Add(testkit.Hex(f, directory+"81 00 10 04 00 838A838A"))
	f.Add(testkit.Hex(f, "0000 000F 6F39 04 40 121FF4 00 02 03 03"))
	f.Fuzz(func(t *testing.T, response []byte) {
		if answer := Read(response); answer != nil {
			assert.NotEmpty(t, answer.Fields())
			assert.False(t, answer.Only5V() && answer.Shape().Structure != fcp.Directory, answer.State())
		}
	})
}
