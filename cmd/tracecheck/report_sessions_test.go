package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var loopTrace = strings.Repeat("ATR 3B00\n"+selectICCID+"> 00 B0 00 00 00\n< 6C 0A\n", 5)

func TestAResetLoopIsFoldedInEachFormat(t *testing.T) {
	inFolderWith(t, map[string]string{"loop.txt": loopTrace, "good.txt": goodTrace})
	const cause = "the terminal did not repeat READ BINARY after 6C0A"
	for _, format := range []string{"text", "markdown", "html"} {
		text := succeed(t, "report", "--fail-on", "never", "--format", format, "loop.txt")
		assert.Equal(t, 1, strings.Count(text, "sessions 1 to 5"), format)
		assert.Contains(t, text, "4 resets; "+cause, format)
	}
	assert.Regexp(t, `(?s)FAILURE .*of\s+loop.txt`, succeed(t, "report", "--fail-on", "never", "."))

	var document struct {
		Traces []struct {
			Sessions struct {
				List []struct{ Cause json.RawMessage }
				Runs []struct{ Loop bool }
			}
		}
	}
	require.NoError(t, json.Unmarshal([]byte(succeed(t, "report", "--fail-on", "never", "--format", "json", "loop.txt")), &document))
	sessions := document.Traces[0].Sessions
	require.Len(t, sessions.List, 5)
	assert.JSONEq(t, `{"kind": "not-repeated", "party": "terminal", "frame": 9, "text": "`+cause+`"}`, string(sessions.List[1].Cause))
	assert.Equal(t, []struct{ Loop bool }{{true}}, sessions.Runs)
}

func TestALateLoopIsNotCrowdedOut(t *testing.T) {
	varied := strings.Repeat("ATR 3B00\n"+selectICCID+"ATR 3B00\n> 00 88 00 80 01 00\n< 90 00\n", 10)
	text := succeed(t, "report", "--fail-on", "never", traceFile(t, varied+loopTrace))
	assert.Contains(t, text, "sessions 21 to 25")
	assert.Contains(t, text, "17 more sessions (--verbose lists all)")
}

func TestResetsThatNoCardAnswersAreNoTraffic(t *testing.T) {
	assert.Equal(t, 2, tracecheck("report", traceFile(t, "RESET cold\nRESET warm\n")).status)
}

func TestACommandWithoutAnswerAtTheEndIsShown(t *testing.T) {
	assert.Regexp(t, `last: .*READ BINARY EF.ICCID: no\s+answer`, succeed(t, "report", traceFile(t, selectICCID+"> 00 B0 00 00 02\n")))
}
