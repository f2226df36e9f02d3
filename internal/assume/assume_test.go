package assume_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/assume"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

// events reads a trace into events that stay valid.
func events(t testing.TB, trace string) (all []decode.Event) {
	t.Helper()
	source, err := capture.NewSource(strings.NewReader(trace), capture.Auto)
	require.NoError(t, err)
	for event, err := range decode.Events(source) {
		require.NoError(t, err)
		kept := *event
		if kept.Reset.ATR = slices.Clone(kept.Reset.ATR); kept.Exchange != nil {
			kept.Exchange = kept.Exchange.Clone()
		}
		all = append(all, kept)
	}
	return all
}

// follow calls visit for each exchange that selects a file or works on one.
func follow(all []decode.Event, visit func(s *card.Step, file *card.File, assumed bool)) {
	var files assume.Files
	state := card.New()
	for i := range all {
		s := state.Begin(&all[i])
		state.Finish(s)
		if file, assumed := files.Of(s); s.Exchange != nil {
			if _, onEF := apdu.Operation(s.Command); onEF || s.Command == decode.Select {
				visit(s, file, assumed)
			}
		}
	}
}

const (
	activateUSIM = "> 00A4040C07A0000000871002\n< 9000\n"
	imsi         = "< 080910101032547698 9000\n"
	selectIMSI   = "> 00A40004026F07\n< 62178202412183026F078A01058B036F060180020009880138 9000\n"
	gap          = "GAP lost\n"
	keys         = "01C1C2C3C4C5C6C7C8C9CACBCCCDCECFC0B1B2B3B4B5B6B7B8B9BABBBCBDBEBFB0"
)

func TestTheLikeliestFile(t *testing.T) {
	for name, example := range map[string]struct{ trace, want string }{
		"proved":                  {activateUSIM + selectIMSI, "ADF.USIM/EF.IMSI"},
		"identifier in the MF":    {"> 00A4000C022FE2\n< 9000\n> 00B000000A\n< 980010214365870921F7 9000\n", "MF/EF.ICCID?"},
		"USIM first":              {"> 00A4000C026F07\n< 9000\n", "ADF.USIM/EF.IMSI?"},
		"ISIM on another channel": {"> 01A4000C026F07\n< 9000\n> 01B0000002\n< 0100 9000\n", "ADF.ISIM/EF.IST?"},
		"an FCP beats the habit":  {strings.Replace(selectIMSI, "> 00", "> 01", 1), "ADF.USIM/EF.IMSI?"},
		"structure":               {"> 00A40004026F09\n< 620F8205422100400283026F0980020080 9000\n", "ADF.ISIM/EF.P-CSCF?"},
		"path":                    {"> 00A4080C067FFF5FC04F01\n< 9000\n", "ADF.USIM/DF.5GS/EF.5GS3GPPLOCI?"},
		"path from here":          {"> 00A4090C045F3B4F20\n< 9000\n", "ADF.USIM/DF.GSM-ACCESS/EF.Kc?"},
		"directory, then file":    {"> 00A4000C027F10\n< 9000\n> 00A4000C026F40\n< 9000\n", "MF/DF.TELECOM/EF.MSISDN?"},
		"a private directory":     {"> 00A4000C027F43\n< 9000\n> 00A4000C026F07\n< 9000\n", "MF/7F43/6F07?"},
		"phone book":              {"> 00A4080C067FFF5F3A4F30\n< 9000\n> 00B2010406\n< A804C0024F3B 9000\n> 00A4000C024F3B\n< 9000\n", "ADF.USIM/DF.PHONEBOOK/EF.ADN.4F3B?"},
		"class A0":                {"> A0A40000026F07\n< 9F0F\n", "MF/DF.GSM/EF.IMSI?"},
		"SFI":                     {"> 00B0870009\n" + imsi, "ADF.USIM/EF.IMSI?"},
		"SFI and size":            {"> 00B082000A\n< 980010214365870921F7 9000\n", "MF/EF.ICCID?"},
		"SFI and structure":       {"> 00B201F404\n< FFFFFFFF 9000\n", "MF/EF.DIR?"},
		"content alone":           {"> 00B0000009\n" + imsi, "ADF.USIM/EF.IMSI?"},
		"directory before a gap":  {"ATR 3B00\n> 00A4000C027F10\n< 9000\n" + gap + "> 00A4000C026F40\n< 9000\n", "MF/DF.TELECOM/EF.MSISDN?"},
		"EF before a gap":         {activateUSIM + selectIMSI + gap + "> 00B0000009\n< FFFFFFFFFFFFFFFFFF 9000\n", "ADF.USIM/EF.IMSI?"},
		"another size after it":   {activateUSIM + selectIMSI + gap + "> 00B0000002\n< 0102 9000\n", ""},
		"no clue":                 {"> 00B0000004\n< 01020304 9000\n", ""},
		"in no table":             {"> 00A4000C026F99\n< 9000\n> 00B0000009\n" + imsi, "?/6F99"},
		"another application":     {"> 01A4040C0CA000000063504B43532D3135\n< 9000\n" + gap + "> 01A4000C026F07\n< 9000\n", ""},
	} {
		got := ""
		follow(events(t, example.trace), func(_ *card.Step, file *card.File, assumed bool) {
			if got = file.Path(); assumed {
				got += "?"
			}
		})
		assert.Equal(t, example.want, got, name)
	}
}

func TestAnAssumptionNeverUnmasks(t *testing.T) {
	for name, trace := range map[string]string{
		"a key's size, taken for EF.IMSI": "> 00B0000009\n< 080910101032547601 9000\n",
		"keys, with EF.UST assumed":       "> 00A4000C026F38\n< 9000\n> 00B0000021\n< " + keys + " 9000\n",
		"a vendor's key file in ISIM":     "> 01A40004026F0A\n< 620C8202412183026F0A80020010 9000\n> 01B0000010\n< " + keys[:32] + " 9000\n",
		"only the assumed file has keys":  "> 00B201C404\n< 01020304 9000\n> 00B201C408\n< 0102030405060708 9000\n",
	} {
		var last secret.Found
		follow(events(t, trace), func(s *card.Step, file *card.File, _ bool) { last = assume.Secrets(s, file) })
		assert.True(t, last.Any(), name)
	}
}

// score counts the exchanges of damaged traces by the name that their file gets.
type score struct{ all, unproved, unnamed, wrong int }

func (c *score) add(t *testing.T, damaged []decode.Event, truth map[capture.Position]string) {
	follow(damaged, func(s *card.Step, file *card.File, assumed bool) {
		want, named := truth[s.Frame]
		if !named {
			return
		}
		c.all++
		if s.File == nil || s.File.Spec == nil {
			c.unproved++
		}
		switch {
		case file == nil || file.Spec == nil:
			c.unnamed++
		case assumed && file.Path() != want:
			c.wrong++
		}
		if s.Exchange != nil && secret.Find(s.Exchange, secret.FileOf(s.File)).Any() {
			assert.True(t, assume.Secrets(s, file).Any(), "frame %d", s.Frame)
		}
	})
}

func (c *score) percent(n int) float64 { return 100 * float64(n) / float64(c.all) }

// The uncut trace is the oracle: what it proves, a cut one should assume.
func TestNamesInARealTraceThatStartsLateOrHasGaps(t *testing.T) {
	text, err := os.ReadFile(testkit.SharedTrace(t, "formats/plain.txt"))
	require.NoError(t, err)
	whole, truth := events(t, string(text)), map[capture.Position]string{}
	follow(whole, func(s *card.Step, _ *card.File, _ bool) {
		if s.File != nil && s.File.Spec != nil {
			truth[s.Frame] = s.File.Path()
		}
	})
	var late, gaps score
	for start := 1; start < len(whole); start += 2 {
		late.add(t, whole[start:], truth)
		for _, lost := range []int{1, 5, 20} {
			problem := []decode.Event{{Kind: decode.ProblemEvent, Frame: whole[start].Frame}}
			after := whole[min(len(whole), start+lost):]
			gaps.add(t, slices.Concat(whole[:start], problem, after), truthOf(after, truth))
		}
	}
	for name, c := range map[string]score{"late start": late, "gap": gaps} {
		t.Logf("%s: of %d files, %.1f%% unnamed without assuming, %.1f%% with; %.2f%% named wrongly",
			name, c.all, c.percent(c.unproved), c.percent(c.unnamed), c.percent(c.wrong))
		assert.Less(t, c.percent(c.wrong), 1.0, name)
		assert.Less(t, 3*c.unnamed, c.unproved, name)
	}
}

func truthOf(part []decode.Event, truth map[capture.Position]string) map[capture.Position]string {
	kept := map[capture.Position]string{}
	for _, event := range part {
		if path, named := truth[event.Frame]; named {
			kept[event.Frame] = path
		}
	}
	return kept
}

func TestAProvedFileCostsNoAllocation(t *testing.T) {
	var files assume.Files
	follow(events(t, activateUSIM+selectIMSI), func(s *card.Step, _ *card.File, _ bool) {
		assert.Zero(t, testing.AllocsPerRun(10, func() { files.Of(s) }))
	})
}

func TestSenselessTrafficGivesOnlyBoundedNames(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(items ...string) string { return items[random.IntN(len(items))] }
	id := func() string {
		return pick("3F00", "7FFF", "7FF0", "7F10", "5F3A", "4F30", "6F07", "2FE2", "AB01", "AB02", "0000")
	}
	var trace strings.Builder
	for range 20_000 {
		class := pick("00", "00", "01", "A0")
		answer := pick("9000", "9000", "6A82", "620882027821 8302"+id()+" 9000", "620B8205422100060283 02"+id()+" 9000", "A804C002"+id()+" 9000")
		command := pick(
			"A4000402"+id(), "A4000402"+id(), "A4080404"+id()+id(), "A4090404"+id()+id(), "A4080402"+id(), "A4030400",
			"F2000000", "B0000000", "B0870000", "B2010400", "B2012C00", "04000002"+id(),
		)
		fmt.Fprintf(&trace, "> %s%s\n< %s\n%s", class, command, answer, pick("", "", "", "", "", "", "", gap))
	}
	assumptions := 0
	follow(events(t, trace.String()), func(_ *card.Step, file *card.File, assumed bool) {
		if assumed {
			assumptions++
			require.Less(t, strings.Count(file.Path(), "/"), 9)
			require.NotContains(t, file.Path(), "?")
		}
	})
	assert.Greater(t, assumptions, 1000)
}
