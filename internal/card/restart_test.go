package card_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/spec"
)

const (
	profile    = "TPDU 8010000001 FF 9000"
	capability = "TPDU 80AA000005 A903830107 9000"
	poll       = "TPDU 80F2000C00 9000"
)

func TestARestartBeginsAtTheMF(t *testing.T) {
	mf, iccid, directory := selects("00", "3F00"), selects("08", "2FE2"), selects("08", "2F00")
	for name, c := range map[string]struct {
		lines []string
		began capture.Position
	}{
		"the first start-up":           {[]string{reset, mf, capability, iccid, usim, mf, profile}, 1},
		"a profile alone":              {[]string{reset, profile, usim, profile}, 1},
		"a visit that ended":           {[]string{reset, profile, mf, usim, profile}, 1},
		"a whole start-up":             {[]string{reset, profile, usim, mf, capability, iccid, mf, profile}, 4},
		"after work in the MF":         {[]string{reset, profile, directory, poll, mf, profile}, 5},
		"the application comes before": {[]string{reset, profile, poll, mf, iccid, usim, mf, profile}, 4},
		"twice":                        {[]string{reset, profile, mf, profile, mf, profile}, 5},
	} {
		assert.Equal(t, c.began, follow(t, c.lines...).SessionStart, name)
	}
}

func TestARestartKeepsWhatItsStartUpSelected(t *testing.T) {
	state := follow(t, reset, profile, usim, selects("00", "3F00"), selects("00", "2FE2"), profile)
	assert.True(t, state.Channels[0].EF.Value().Is(spec.ICCID))
	assert.False(t, state.Channels[0].Application.Known())
}
