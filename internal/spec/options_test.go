package spec

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestParseRelease(t *testing.T) {
	for text, want := range map[string]Release{
		"16": 16, "Rel-16": 16, "REL16": 16, "release 4": 4, "r15": 15, "19": 19, "R99": R99, "99": R99, "Rel-1999": R99,
	} {
		got, err := ParseRelease(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
		again, err := ParseRelease(got.String())
		require.NoError(t, err, text)
		assert.Equal(t, want, again, text)
	}
	for _, text := range []string{"", "0", "2", "-16", "98", "2016", "latest", "16x", "Rel-"} {
		_, err := ParseRelease(text)
		assert.ErrorContains(t, err, "unknown release", text)
	}
}

func TestOptionsAreTrueFalseOrUnknown(t *testing.T) {
	var options Options
	options.Set(OptionT1, true)
	options.Set(OptionNonIMSISUPI, true)
	options.Set(OptionT1, false)
	for o := range OptionCount {
		supported, known := options.Get(o)
		assert.Equal(t, o == OptionNonIMSISUPI, supported, o)
		assert.Equal(t, o == OptionNonIMSISUPI || o == OptionT1, known, o)
	}
}

func TestImplied(t *testing.T) {
	assert.Equal(t,
		claiming(lacks(OptionT1), has(OptionT0), has(OptionMultiVer), lacks(OptionSingleVer), lacks(OptionNonIMSISUPI)),
		claiming(lacks(OptionT1), has(OptionMultiVer)).Implied(15))
	assert.Equal(t, claiming(has(OptionT0)), claiming(has(OptionT0)).Implied(Undeclared))
}

func TestValidateNamesContradictions(t *testing.T) {
	for want, options := range map[string]Options{
		"O_ID1_UICC is true and O_MINI_UICC is true":           claiming(has(OptionID1UICC), has(OptionMiniUICC)),
		"O_TYPE_1 is true and O_TYPE_2 is true":                claiming(has(OptionType1), has(OptionType2)),
		"O_T0 is false and O_T1 is false":                      claiming(lacks(OptionT0), lacks(OptionT1)),
		"O_MONO_APP is false and O_MULTI_APP is false":         claiming(lacks(OptionMonoApp), lacks(OptionMultiApp)),
		"O_SINGLE_VER is true and O_MULTI_VER is true":         claiming(has(OptionSingleVer), has(OptionMultiVer)),
		"O_LOG_CHANS_34 is true and O_LOG_CHANS is false":      claiming(has(OptionLogChans34), lacks(OptionLogChans)),
		"O_NON_IMSI_SUPI exists only from Rel-16 on, but the ": claiming(has(OptionNonIMSISUPI)),
	} {
		assert.ErrorContains(t, options.Validate(15), want)
	}
	nano := claiming(lacks(OptionID1UICC), lacks(OptionPlugInUICC), lacks(OptionMiniUICC), has(OptionT0), has(OptionT1),
		has(OptionShareable), has(OptionNonShareable), has(OptionNonIMSISUPI))
	assert.NoError(t, nano.Validate(Undeclared))
}
