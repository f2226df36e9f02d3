package config

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/tracecheck/tracecheck/internal/spec"
)

func fileWith(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "declared.yaml")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

const cleanCard = "release: 16\noptions:\n  O_T1: false\n  O_LOG_CHANS: true\n"

func TestCardAsPeopleSaveIt(t *testing.T) {
	want := Card{Release: 16}
	want.Options.Set(spec.OptionT1, false)
	want.Options.Set(spec.OptionLogChans, true)

	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(cleanCard)
	require.NoError(t, err)
	for _, text := range []string{
		cleanCard,
		utf16,
		"```yaml\n" + strings.ReplaceAll(cleanCard, "  ", "\t") + "```\n",
		"\uFEFF" + strings.ReplaceAll(cleanCard, "\n", "\r\n"),
		strings.ReplaceAll(cleanCard, " ", "\u00A0"),
		"# Pr\xFCfkarte\n---\nversion: 1\n" + cleanCard + "  O_T0:\n---\n",
		"Release: Rel-16\nOPTIONS: {o_t1: No, o-log-chans: \"TRUE\"}",
	} {
		card, err := LoadCard(fileWith(t, text))
		require.NoError(t, err, text)
		assert.Equal(t, want, card, text)
	}
}

func TestCardErrorsNameFileLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing\n":                             "it declares nothing",
		"relase: 16":                              `line 1: unknown field "relase"; did you mean release?`,
		"release: soon":                           `line 1: unknown release "soon"`,
		"release:16":                              `line 1: expected lines of the form "release: value"`,
		"colour: red\nversion: 2":                 `line 2: version "2" is not known`,
		cleanCard + "  O_LOG_CHAN_34: true":       `line 5: unknown option "O_LOG_CHAN_34"; did you mean O_LOG_CHANS_34?`,
		cleanCard + "  O_T0: maybe":               "line 5: O_T0 must be true or false",
		cleanCard + "  o_t1: true":                "line 5: O_T1 is already given in line 3",
		cleanCard + "  O_T0: false":               "line 3: contradictory options: O_T0 is false and O_T1 is false",
		cleanCard + "  O_T0: a: b":                "line 5: not valid YAML",
		cleanCard + "---\n" + cleanCard:           "line 5: a second document begins",
		"options: [O_T0]":                         "line 1: expected lines",
		"release: R99\noptions: {O_LOG_CHANS: y}": "line 2: contradictory options: O_LOG_CHANS exists only from Rel-4 on",
		strings.Repeat("#", MaxFileSize+1):        "larger than the limit of 256 KiB",
	} {
		path := fileWith(t, text)
		_, err := LoadCard(path)
		assert.ErrorContains(t, err, "card file "+path+": "+want)
	}
	_, err := LoadCard(filepath.Join(t.TempDir(), "absent.yaml"))
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

func FuzzCard(f *testing.F) {
	f.Add([]byte(cleanCard))
	f.Add([]byte("options: &a {O_T0: *a}"))
	f.Fuzz(func(t *testing.T, text []byte) {
		if card, err := parseCard(text); err == nil {
			assert.NoError(t, card.Options.Validate(card.Release))
		}
	})
}
