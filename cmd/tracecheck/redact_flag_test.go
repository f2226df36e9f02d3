package main

import (
	"encoding/json"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/redact"
)

func stories(t *testing.T) []string {
	t.Helper()
	paths, err := filepath.Glob(fixture(t, "stories", "*.txt"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	return paths
}

var (
	lastDigits = regexp.MustCompile(`\.\.\.\d{4}`)
	// A copy has its own line numbers, and counts time from 0.
	placeInCopy = regexp.MustCompile(`"(\w*frames?|repeats|\w*time)":(\[.*?\]|"[^"]*"|[\d.]+)|frames? \d+( to \d+)?`)
)

// told is the story and the findings of a report, without the last digits of identities.
func told(t *testing.T, args ...string) string {
	t.Helper()
	var document struct {
		Traces []struct{ Story, Findings any }
	}
	require.NoError(t, json.Unmarshal([]byte(tracecheck(append([]string{"report", "--format", "json"}, args...)...).stdout), &document))
	text, err := json.Marshal(document)
	require.NoError(t, err)
	return strings.ReplaceAll(lastDigits.ReplaceAllString(string(text), "..."), "},", "},\n")
}

func TestARedactedTraceTellsTheSameStory(t *testing.T) {
	for _, trace := range stories(t) {
		want := told(t, trace)
		assert.Equal(t, want, told(t, "--redact", trace), trace)
		for _, name := range []string{"copy.txt", "copy.pcapng"} {
			path := filepath.Join(t.TempDir(), name)
			require.Equal(t, 0, tracecheck("redact", trace, "-o", path).status)
			assert.Equal(t, placeInCopy.ReplaceAllString(want, ""), placeInCopy.ReplaceAllString(told(t, path), ""), "%s as %s", trace, name)
		}
	}
}

// swapped gives digits as the bytes of a BCD number.
func swapped(t *testing.T, digits string) string {
	t.Helper()
	var text []byte
	for ; len(digits) > 1; digits = digits[2:] {
		text = append(text, digits[1], digits[0])
	}
	return fromHex(t, string(text))
}

// personalValues finds the long numbers and the cells that the outputs show, as words and as bytes.
func personalValues(t *testing.T, shown string) (values []string) {
	t.Helper()
	seen := map[string]bool{}
	for _, match := range regexp.MustCompile(`(?:ICCID|IMSI|EID|IMEI|IMEISV|from|to|number|centre|address):? +\+?(\d{8,})\b`).FindAllStringSubmatch(shown, -1) {
		if digits := match[1]; !seen[digits] {
			// Either nibble may be the first, and the start is the network's.
			seen[digits], values = true, append(values, digits, swapped(t, digits), swapped(t, digits[1:]))
		}
	}
	for _, match := range regexp.MustCompile(`(?:cell|TMSI|GUTI):? +([0-9A-F]{2}(?:[0-9A-F]{2}){3,})\b`).FindAllStringSubmatch(shown, -1) {
		if value := match[1]; !seen[value] && strings.Trim(value, "F") != "" {
			seen[value], values = true, append(values, fromHex(t, value))
		}
	}
	return values
}

func TestNothingPersonalIsInARedactedOutput(t *testing.T) {
	sought := 0
	for _, trace := range append(stories(t), fixture(t, "secrets", "personal.txt")) {
		values := personalValues(t, tracecheck("decode", "-v", trace).stdout)
		sought += len(values)
		assertAbsent(t, trace, allOutputs(t, trace, fixture(t, "stories", "healthy-boot.txt"), "--redact"), values...)
		assertAbsent(t, trace, copies(t, trace), values...)
	}
	assert.Greater(t, sought, 40)

	trace := fixture(t, "secrets", "personal.txt")
	values := []string{"Alice", "See you at noon", "15550100123", "356938035643809", "89049032000001000000044883019442", fromHex(t, "4A7B 0C5D9E2F")}
	for _, value := range values[:5] {
		assert.Contains(t, tracecheck("decode", "-v", trace).stdout, value)
	}
	assertAbsent(t, trace, allOutputs(t, trace, trace, "--redact"), append(values, fromHex(t, values[4]), swapped(t, values[3][1:]))...)
}

func TestDiffUnderRedactKeepsWhatIsEqual(t *testing.T) {
	fields := func(args ...string) any {
		var document struct {
			Differences []struct{ Subject, Field string }
		}
		require.NoError(t, json.Unmarshal([]byte(tracecheck(append([]string{"diff", "--all", "--format", "json"}, args...)...).stdout), &document))
		return document.Differences
	}
	before := fixture(t, "stories", "same-card-before.txt")
	for _, trace := range stories(t) {
		assert.Equal(t, 0, tracecheck("diff", "--all", "--redact", trace, trace).status, trace)
		assert.Equal(t, fields(before, trace), fields("--redact", before, trace), trace)
	}
}

func TestAPageSaysWhatItHolds(t *testing.T) {
	plain := tracecheckWithInput(privateSession, "report", "--format", "html", "-")
	assert.Contains(t, plain.stderr, "IMSI")
	assert.Contains(t, plain.stderr, "--redact")
	assert.Contains(t, plain.stdout, "001012345678901")
	redacted := tracecheckWithInput(privateSession, "report", "--format", "html", "--redact", "-")
	assert.Equal(t, plain.status, redacted.status)
	assert.Empty(t, redacted.stderr)
	assert.Contains(t, redacted.stdout, "are made up")
	assert.NotContains(t, redacted.stdout, "001012345678901")
	assertRefused(t, tracecheck("decode", "--redact", "--show-secrets", "-"), "redact")
}

func TestARedactedViewSaysSo(t *testing.T) {
	for _, view := range []struct{ command, data string }{
		{"decode", "jsonl"},
		{"files", "json"},
		{"files --changes", "json"},
	} {
		show := func(flags ...string) outcome {
			return tracecheckWithInput(privateSession, slices.Concat(strings.Fields(view.command), flags, []string{"-"})...)
		}
		text, data := show("--redact"), show("--redact", "--format", view.data)
		assert.True(t, strings.HasPrefix(text.stdout, redact.Note+"\n"), text.stdout)
		assert.Equal(t, 1, strings.Count(text.stdout+text.stderr, redact.Note), view.command)
		assert.Equal(t, "tracecheck: "+redact.Note+"\n", data.stderr, view.command)
		assert.NotContains(t, data.stdout+show().stdout, redact.Note, view.command)
	}
	trace := fixture(t, "stories", "healthy-boot.txt")
	assert.Contains(t, tracecheck("diff", "--redact", trace, trace, "--format", "json").stdout, redact.Note)
}
