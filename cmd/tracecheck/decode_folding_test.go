package main

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/internal/story"
)

const (
	poll = "> 80F2000C00\n< 9000\n"
	// fetchOpenChannel asks for TCP over the APN m2m.example.
	fetchOpenChannel = "> 801200002C\n< D02A 8103014001 82028182 350103 39020578 470C036D326D076578616D706C65 3C03021014 9000\n"
	channelRefused   = "> 801400000D 8103014001 82028281 83023A00\n< 910B\n"
	fetchRefresh     = "> 801200000B\n< D009 8103010103 82028182 9000\n"
	refreshDone      = "> 801400000C 8103010103 82028281 830100\n< 9000\n"
	enableRefused    = "> 81E2910003 BF3100\n< BF3103800105 9000\n"
	downloadStart    = "> 81E2110002 BF21\n< 9000\n> 81E2910101 00\n< BF2102A000 9000\n" + "> 81E2910006 BF3681F0BF23\n< 9000\n"
	downloadSegment  = "> 81E2910004 86020102\n< 9000\n"
	downloadFails    = "> 81E2910004 86020102\n< BF370DBF270AA208A10680010581010A 9000\n"
)

var numberedLine = regexp.MustCompile(`(?m)^ {0,4}(\d+) `)

// shownFrames are those that start a line of text.
func shownFrames(text string) (frames []int) {
	for _, match := range numberedLine.FindAllStringSubmatch(text, -1) {
		frame, _ := strconv.Atoi(match[1])
		frames = append(frames, frame)
	}
	return frames
}

// decoded gives the same text from a file and from a pipe, with its lines unwrapped.
func decoded(t *testing.T, trace string, flags ...string) (text string, frames []int) {
	t.Helper()
	args := append([]string{"decode"}, flags...)
	text = succeed(t, append(args, traceFile(t, trace))...)
	assert.Equal(t, text, tracecheckWithInput(trace, append(args, "-")...).stdout)
	assertFits(t, text)
	return strings.Join(strings.Fields(text), " "), shownFrames(text)
}

func TestWhatBelongsTogetherTakesOneLine(t *testing.T) {
	records := "> 00A4080C022F00\n< 9000\n"
	for record, content := range []string{"FFFF", "FFFF", "FFFF", "0102", "FFFF"} {
		records += fmt.Sprintf("> 00B2%02X0402\n< %s 9000\n", record+1, content)
	}
	for name, example := range map[string]struct {
		trace, says string
		frames      []int
	}{
		"proactive command":      {fetchRefresh + refreshDone, `FETCH REFRESH OK .* -> done`, []int{1}},
		"with traffic between":   {fetchRefresh + selectICCID + refreshDone + poll, `-> done`, []int{1, 3, 7}},
		"refused":                {fetchOpenChannel + channelRefused, `FETCH OPEN CHANNEL FAILED\* .*error`, []int{1}},
		"another's response":     {fetchOpenChannel + refreshDone, `APN m2m.example -> no response seen .* TERMINAL RESPONSE OK REFRESH`, []int{1, 3}},
		"a reset between":        {fetchRefresh + "ATR 3B00\n" + refreshDone, `TERMINAL RESPONSE`, []int{1, 3, 4}},
		"a gap between":          {fetchRefresh + "GAP lost\n" + refreshDone, `TERMINAL RESPONSE`, []int{1, 3, 4}},
		"polls of one status":    {poll + strings.Repeat("> 80F2000C00\n< 910B\n", 3), `OK\* .* 2 more`, []int{1, 3}},
		"empty records":          {records, `records 1-3: empty .* record 5: empty`, []int{1, 3, 9, 11}},
		"download":               {downloadStart + downloadSegment + poll + downloadFails + poll, `FAILED profile download, 5 blocks to frame 11 -> .*memory`, []int{1, 9, 13}},
		"download without end":   {downloadStart + downloadSegment + enableRefused, `OK profile download, 4 blocks .* no result`, []int{1, 9}},
		"one download, and then": {downloadStart + downloadStart, `3 blocks .* 3 blocks`, []int{1, 7}},
	} {
		t.Run(name, func(t *testing.T) {
			text, frames := decoded(t, example.trace)
			assert.Regexp(t, example.says, text)
			assert.Equal(t, example.frames, frames)
			_, opened := decoded(t, example.trace, "--no-fold")
			assert.Len(t, opened, len(decodeAsJSON(t, traceFile(t, example.trace))))
		})
	}
}

func TestAnOpenGroupHoldsBackOnlySoMuch(t *testing.T) {
	_, frames := decoded(t, fetchRefresh+strings.Repeat(selectICCID, 1000)+refreshDone)
	assert.Len(t, frames, 1002)
	assert.IsIncreasing(t, frames)
}

func TestFailedAndStoryFilters(t *testing.T) {
	trace := fetchRefresh + refreshDone + fetchOpenChannel + channelRefused + enableRefused + poll + "> 80F2000C00\n< 6F00\n"
	for flags, want := range map[string][]int{
		"--failed":                        {5, 9, 13},
		"--failed --no-fold":              {7, 9, 13},
		"--story data-channel":            {5},
		"--story Refresh,card_fault":      {1, 13},
		"--story toolkit --no-fold":       {1, 3, 5, 7},
		"--story profile --story refresh": {1, 9},
		"--story toolkit --failed":        {5},
	} {
		_, frames := decoded(t, trace, strings.Fields(flags)...)
		assert.Equal(t, want, frames, flags)
	}
	assert.Equal(t, 3, strings.Count(succeed(t, "decode", "--format", "jsonl", traceFile(t, trace)), `"failed":true`))
	for _, kind := range story.Kinds() {
		decoded(t, trace, "--story", string(kind))
	}
	assertRefused(t, tracecheck("decode", "--story", "profil", "-"), `did you mean "profile"?`)
}

func TestTimeOfDay(t *testing.T) {
	trace := "3661.250 " + selectICCID + "3663.000 " + poll
	text, _ := decoded(t, trace, "--time-of-day")
	assert.Contains(t, text, "3 01:01:03.000 0 STATUS")
	text, _ = decoded(t, trace)
	assert.Contains(t, text, "3 1.750 0 STATUS")
}

func TestAWaitingCommandIsAMarkThatIsExplainedOnce(t *testing.T) {
	text, _ := decoded(t, strings.Repeat("> 00A4000C023F00\n< 910B\n", 3))
	assert.Equal(t, 3, strings.Count(text, "OK*"))
	assert.Equal(t, 1, strings.Count(text, "proactive command"))
}

func TestARepeatedWarningIsSpeltOutOnce(t *testing.T) {
	trace := "ATR 3B00\n" + strings.Repeat("> 01A4080C022FE2\n< 6881\n", 3)
	text, _ := decoded(t, trace, "--rules", "terminal/closed-channel")
	assert.Equal(t, 1, strings.Count(text, "WARNING terminal/closed-channel"))
	assert.Equal(t, 2, strings.Count(text, "! terminal/closed-channel again"))
	text, _ = decoded(t, trace, "--rules", "terminal/closed-channel", "--frames", "4-")
	assert.Equal(t, 1, strings.Count(text, "WARNING terminal/closed-channel"))
}

func TestEveryViewNamesAndMarksAnAssumedFile(t *testing.T) {
	trace := traceFile(t, "> 00B0870009\n< 080910101032547698 9000\n")
	for _, view := range append(views, []string{"decode", "--file", "imsi"}) {
		text := succeed(t, append(view, trace)...)
		for _, part := range []string{"EF.IMSI", "001010123456789", "assumed"} {
			assert.Contains(t, text, part, view)
		}
	}
	assert.NotContains(t, succeed(t, "report", "--format", "json", "--fail-on", "never", trace), "EF.IMSI")
}

func TestAKindThatOnlyTheWholeStoryShows(t *testing.T) {
	read := func(languages string) string {
		return "> 00B0850002\n< " + languages + " 9000\n> 00B0880001\n< 3C 9000\n"
	}
	_, frames := decoded(t, "ATR 3B00\n"+read("656E")+read("656E")+fetchRefresh+refreshDone+read("6465"), "--story", "content")
	assert.Equal(t, []int{14}, frames)
}
