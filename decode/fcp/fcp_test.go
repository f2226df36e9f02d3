package fcp

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testkit"
)

const (
	recordEF  = "62 1D 82054221001C0A 83026F3B 8A0107 8B066F0600020101 80020118 880128"
	directory = "62 25 82023821 83027F10 8A0105 8C03030011 C60F 9001A0 830101 830181 950108 830111 81020100"
)

func TestAnEFIsDescribed(t *testing.T) {
	f, err := Parse(testkit.Hex(t, recordEF))
	require.NoError(t, err)
	assert.Equal(t, LinearFixed, f.Structure)
	assert.Equal(t, []int{28, 10, 280}, []int{f.RecordLength, f.RecordCount, f.Size})
	assert.Equal(t, SFI(5), f.SFI())
	assert.True(t, f.Shareable && f.LifeCycle.IsActivated())
	assert.Equal(t, []Reference{{SE00, 2}, {SE01, 1}}, f.Security.References)
}

func TestADirectoryListsItsPINs(t *testing.T) {
	f, err := Parse(testkit.Hex(t, directory))
	require.NoError(t, err)
	assert.Equal(t, Directory, f.Structure)
	assert.Equal(t, []PINStatus{
		{Key: PIN1, Enabled: true}, {Key: PIN2}, {Key: UniversalPIN, Enabled: true, Qualifier: UseForUserAuth, HasQualifier: true},
	}, f.PINs)
	// The condition bytes run from the highest mode bit down.
	assert.Equal(t, Always, f.Security.Rules.For(Update).Kind)
	assert.Equal(t, Opaque, f.Security.Rules.For(Read).Kind)
	assert.Equal(t, Never, f.Security.Rules.For(Activate).Kind)
}

func TestTheSFIComesFromTag88OrTheIdentifier(t *testing.T) {
	for text, sfi := range map[string]SFI{
		"6208 82024121 83026F07": 7, "620A 82024121 83026F07 8800": NoSFI, "6208 82024121 83026F3F": NoSFI, "6208 82027921 83024F01": 1,
	} {
		f, err := Parse(testkit.Hex(t, text))
		require.NoError(t, err)
		assert.Equal(t, sfi, f.SFI(), text)
	}
}

func TestExpandedRules(t *testing.T) {
	const pin, pin2, adm = "A406830101950108", "A406830181950108", "A40683010A950108"
	for _, c := range []struct {
		rule      string
		operation Operation
		want      string
	}{
		{"800101 9000 80011A" + adm + "FFFF", Read, "always"},
		{"800101 9000 80011A" + adm + "FFFF", Update, "ADM1"},
		{"800101 9000", Increase, "never"},
		{"840132" + pin, Increase, "PIN"},
		{"800102" + pin + pin2, Update, "PIN and PIN2"},
		{"800102 A010" + pin2 + adm, Update, "PIN2 or ADM1"},
		{"800102" + pin2 + "800102" + adm, Update, "PIN2 or ADM1"},
		{"800101 800102" + pin, Read, "PIN"},
		{"800102 AF10" + pin + pin2, Update, "card-specific"},
		{"8401B0" + pin, Read, "card-specific"}, // READ BINARY, but not READ RECORD
	} {
		rules, err := ParseExpanded(testkit.Hex(t, c.rule))
		require.NoError(t, err, c.rule)
		assert.Equal(t, c.want, rules.For(c.operation).String(), "%s: %s", c.rule, c.operation)
	}
}

func TestNestingPastTheLimitIsOpaque(t *testing.T) {
	nested := []byte{0x90, 0x00}
	for range maxDepth + 1 {
		nested = append([]byte{0xA0, byte(len(nested))}, nested...)
	}
	rules, err := ParseExpanded(append([]byte{0x80, 0x01, 0x01}, nested...))
	require.NoError(t, err)
	assert.Equal(t, Opaque, rules.For(Read).Kind)
}

func FuzzParse(f *testing.F) {
	f.Add(testkit.Hex(f, recordEF))
	f.Add(testkit.Hex(f, directory))
	f.Add(testkit.Hex(f, "620F AB0D 800102 A008A406830181950108"))
	f.Fuzz(func(t *testing.T, data []byte) {
		description, err := Parse(data)
		if err != nil {
			return
		}
		require.True(t, description.SFI() == NoSFI || description.SFI().Valid())
		if rules := description.Security.Rules; rules != nil {
			for operation := range operations {
				require.NotEmpty(t, rules.For(operation).String())
			}
		}
	})
}

func BenchmarkParse(b *testing.B) {
	data := testkit.Hex(b, recordEF)
	b.ReportAllocs()
	for b.Loop() {
		_, _ = Parse(data)
	}
}
