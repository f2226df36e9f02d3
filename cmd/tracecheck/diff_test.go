package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	cardBefore = "../../fixtures/stories/same-card-before.txt"
	cardAfter  = "../../fixtures/stories/same-card-after.txt"
	twoSlots   = "../../fixtures/stories/two-slots-one-dies.txt"
)

func TestDiffNamesWhatChangedOnTheCard(t *testing.T) {
	got := tracecheck("diff", "--format", "json", cardBefore, cardAfter)
	assert.Equal(t, 1, got.status)
	type difference struct {
		Subject, Field, A, B string
		AFrame               int `json:"a_frame"`
		BFrame               int `json:"b_frame"`
	}
	var document struct {
		Schema      int
		Differences []difference
		First       difference `json:"first_different_answer"`
	}
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &document))
	assert.Equal(t, 1, document.Schema)
	require.Len(t, document.Differences, 5)
	assert.Contains(t, document.Differences[0].B, "rejected")
	mnc := difference{"ADF.USIM/EF.AD", "MNC digits", "2", "3", 36, 37}
	assert.Equal(t, []difference{
		mnc, {"ADF.USIM/EF.UST", "service 19", "on", "off", 48, 49}, {"ADF.USIM/EF.ACM", "SFI", "1C", "none", 62, 63},
	}, document.Differences[2:])
	assert.Equal(t, mnc, document.First)

	assert.NotContains(t, got.stdout, "LOCI")
	assert.Contains(t, tracecheck("diff", "--all", cardBefore, cardAfter).stdout, "ADF.USIM/EF.LOCI")
}

func TestDiffReadsOneSideFromStandardInput(t *testing.T) {
	got := tracecheckWithInput(readFile(t, cardBefore), "diff", "-", cardBefore)
	assert.Equal(t, 0, got.status)
	assert.Regexp(t, `^SAME in what both traces show\nA  standard input`, got.stdout)
	assertRefused(t, tracecheck("diff", "-", "-"), "only one of the two")
}

func TestDiffTakesASlotForEitherSide(t *testing.T) {
	assert.Equal(t, 0, tracecheck("diff", twoSlots, twoSlots).status)
	assert.Equal(t, 0, tracecheck("diff", "--slot", "2", twoSlots, twoSlots).status)
	got := tracecheck("diff", "--slot", "1", "--slot-b", "2", twoSlots, twoSlots)
	assert.Equal(t, 1, got.status)
	assert.Contains(t, got.stdout, "6581")
	assert.Contains(t, tracecheck("diff", "--slot", "2", "--format", "json", cardBefore, twoSlots).stdout, `"slot": 2`)
	assertRefused(t, tracecheck("diff", "--slot-a", "3", twoSlots, twoSlots), "in slot 3; the input has slot 1 and slot 2")
	assertRefused(t, tracecheck("diff", "--slot", "2", cardBefore, cardAfter), "neither input has card slots")
}

func TestDiffTrouble(t *testing.T) {
	assertRefused(t, tracecheck("diff", cardBefore), "two traces")
	assertRefused(t, tracecheck("diff", cardBefore, "missing.pcap"), "missing.pcap")

	original := readFile(t, cardAfter)
	copied := traceFile(t, original)
	assertRefused(t, tracecheck("diff", cardBefore, copied, "-o", copied), "input")
	assert.Equal(t, original, readFile(t, copied))

	got := tracecheck("diff", traceFile(t, "> 00A4000C023F00\n< 9000\n"), traceFile(t, "> 80F2000C00\n< 9000\n"))
	assert.Equal(t, 2, got.status)
	assert.Contains(t, got.stderr, "nothing in common")
}

func TestDiffKeepsTextFromACardInert(t *testing.T) {
	named := func(name string) string {
		return traceFile(t, "> 00A4040C07A0000000871002\n< 9000\n> 00A4000C026F46\n< 9000\n> 00B000000A\n< 00"+name+" 9000\n")
	}
	a, b := named("41FFFFFFFFFFFFFFFF"), named("80003C007C001B002A") // "<", "|", escape and "*" in UCS2
	for _, format := range []string{"text", "json", "markdown"} {
		assert.NotContains(t, tracecheck("diff", "--format", format, a, b).stdout, "\x1B")
	}
	assert.Regexp(t, `\| ADF.USIM/EF.SPN \| name \| "A" \| "&lt;\\\|.*\\\*" \| 5, 5 \|`, tracecheck("diff", "--format", "markdown", a, b).stdout)
}

func TestFilesListsChanges(t *testing.T) {
	var document struct {
		Traces []struct {
			Changes []struct {
				Path   string
				Values []json.RawMessage
			}
		}
	}
	require.NoError(t, json.Unmarshal([]byte(succeed(t, "files", "--changes", "--format", "json", cardAfter)), &document))
	changes := document.Traces[0].Changes
	require.Len(t, changes, 2)
	assert.Equal(t, "ADF.USIM/EF.LOCI", changes[1].Path)
	assert.JSONEq(t, `{"frame": 93, "time_s": 5.665, "written": true, "summary": "area not allowed, 001-01, LAC FFFE", "hex": "FFFFFFFF00F110FFFEFF03",
		"fields": [{"field": "status", "from": "not updated", "to": "area not allowed"}]}`, string(changes[1].Values[1]))
	assert.Equal(t, 2, strings.Count(succeed(t, "files", "--changes", twoSlots), "== The card in slot"))
}
