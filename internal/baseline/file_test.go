package baseline

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/tracecheck/tracecheck/rules"
)

const sample = `version: 1
findings:
  - rule: 7.1/CR7
    file: ADF.USIM/EF.UST
    cause: no SFI
    severity: error
    reason: fixed in the next profile
`

func written(t *testing.T, b *Baseline) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, b.Write(&text))
	return text.String()
}

func TestWrite(t *testing.T) {
	assert.Equal(t, header+sample, written(t, baselineOf(noSFI)))
}

func TestAwkwardTextSurvives(t *testing.T) {
	for _, text := range []string{"", "6900", "6E00", "null", "a: b # c", "two\nlines\n", " é ", "\x1b[0m", "\n\tindented"} {
		entry := Entry{Key{"terminal/length", text, text}, []rules.ID{"7.1/CR1"}, rules.Warning, text}
		b, err := Read(strings.NewReader(written(t, baselineOf(entry))))
		require.NoError(t, err, "%q", text)
		assert.Equal(t, []Entry{entry}, b.Entries())
	}
}

func TestReadAsPeopleSaveIt(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(sample)
	require.NoError(t, err)
	for name, text := range map[string]string{
		"BOM":            "\uFEFF" + sample,
		"UTF-16":         utf16,
		"CRLF":           strings.ReplaceAll(sample, "\n", "\r\n"),
		"markers":        "\n# ours\n---\n" + sample + "\n---\n",
		"letter case":    strings.NewReplacer("rule", "Rule", "CR7", "cr7", "error", "ERROR").Replace(sample),
		"no-break space": strings.Replace(sample, "no SFI", "no\u00A0SFI", 1),
		"merged":         sample + strings.TrimPrefix(sample, "version: 1\nfindings:\n"),
	} {
		b, err := Read(strings.NewReader(text))
		require.NoError(t, err, name)
		assert.Equal(t, []Entry{noSFI}, b.Entries(), name)
	}
}

func TestReadRefusesClearly(t *testing.T) {
	edit := func(old, replacement string) string { return strings.Replace(sample, old, replacement, 1) }
	for text, want := range map[string]string{
		"":                                    ErrEmpty.Error(),
		"k: 000102030405060708090a0b0c0d0e":   `not a baseline: it has no "version"`,
		"\xD4\xC3\xB2\xA1":                    "line 1 is not text in UTF-8 or UTF-16",
		"waivers: {}\nversion: 2":             "this baseline has version 2 and needs a newer tracecheck; this one reads version 1",
		"version: one":                        "line 1: the version must be 1",
		"version: 1\nfindings: none":          `line 2: "findings" must be a list`,
		sample + "---\n" + sample:             "line 8: a baseline is a single YAML document",
		sample + "    reason: again":          `line 8: "reason" is given twice`,
		edit("no SFI", "&a x\n    also: *a"):  "line 6: only a short reason may be an alias",
		edit("reason", "reson"):               `line 7: unknown field; did you mean "reason"?`,
		edit("error", "fatal"):                `line 3: the entry's "severity" must be error or warning`,
		edit("7.1/CR7", ""):                   `line 3: the entry has no "rule"`,
		edit("no SFI", "[a]"):                 `line 5: "cause" must be text; put it in quotes`,
		edit("fixed in", "ticket: 7"):         "invalid YAML: line 7: mapping values are not allowed in this context (indent with spaces, and put text with a colon in quotes)",
		sample + strings.Repeat("#", MaxSize): "a baseline may not be larger than 4 MiB",
	} {
		_, err := Read(strings.NewReader(text))
		assert.EqualError(t, err, want)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Add("version: 1\nfindings:\n- {rule: &a x, severity: warning, reason: *a}")
	f.Fuzz(func(t *testing.T, text string) {
		b, err := Read(strings.NewReader(text))
		if err != nil {
			return
		}
		again, err := Read(strings.NewReader(written(t, b)))
		require.NoError(t, err)
		assert.Equal(t, b.Entries(), again.Entries())
	})
}

func TestAReasonKeepsItsTicketNumber(t *testing.T) {
	b, err := Read(strings.NewReader(strings.Replace(sample, noSFI.Reason, "ticket #12 is open", 1)))
	require.NoError(t, err)
	again, err := Read(strings.NewReader(written(t, b)))
	require.NoError(t, err)
	assert.Equal(t, "ticket #12 is open", again.Entries()[0].Reason)
}
