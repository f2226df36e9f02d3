package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

func TestText(t *testing.T) {
	assert.Equal(t, `Operation    no failure seen
Conformance  FAILED: 1 error, 1 warning
             first: EF.UST has no SFI (card, frame 53)

session.txt
  card      ICCID 8900100000000000009, USIM
  traffic   149 frames, 115 exchanges, 1 reset (plain)
            the frames named below are line numbers

ERROR       EF.UST has no SFI
  where     ADF.USIM/EF.UST, frame 53
  expected  SFI 04
  observed  tag 88 is empty
  evidence  frame 37: ADF.USIM selected
  rule      7.1/CR7, broken by the card (also 7.1/CR10)

WARNING     the access rule is in compact form
  where     frames 21, 24, 30 and 2 more
  rule      8.3/CR1, broken by the card

1 capture problem (in the recording; not held against the card)
  - frame 80: a frame is cut short

Rules   1 passed, 2 failed, 1 warned, 1 not exercised
        1 not observable
Result  FAILED: 1 error, 1 warning
        to read up on a rule: tracecheck explain 7.1/CR7
`, render(t, Text, sampleRun()))
}

func TestTextWithBaseline(t *testing.T) {
	got := render(t, Text, knowing(sampleRun(), noSFI))
	assert.NotContains(t, got, "ERROR")
	assert.Contains(t, got, "1 known finding, in the baseline\n  - 7.1/CR7: EF.UST has no SFI (frame 53); reason: ticket 12\n")
	assert.Contains(t, got, "Gone since the baseline\n  - 7.1/CR3, MF/EF.DIR, identifier\n")
	assert.Contains(t, got, "PASSED: no new errors, 1 new warning, 1 known\n")
}

func TestTextSaysAFindingOfManyTracesOnce(t *testing.T) {
	got := render(t, Text, runOf(sampleTrace("lab/a"), sampleTrace("lab/b"), sampleTrace("lab/c/d")))
	assert.Equal(t, 1, strings.Count(got, "ERROR"))
	assert.Contains(t, got, "frame 53 of a; also in 2 other traces")
	assert.Contains(t, got, "3 traces with 345 exchanges in lab/\n")
	assert.Regexp(t, `\n +0 +1 +1 +115  b\n`, got)
}

func TestOneCauseInManyFilesIsOneBlock(t *testing.T) {
	run := sampleRun()
	for i := range 15 {
		f, name := noSFI, fmt.Sprint("EF.X", i)
		f.File, f.Message, f.Expected = "ADF.USIM/"+name, name+" has no SFI", fmt.Sprint("SFI 1", i/2)
		run.Traces[0].Findings = append(run.Traces[0].Findings, f)
	}
	for _, write := range []writer{Text, Markdown} {
		got := strings.Join(strings.Fields(render(t, write, run)), " ")
		assert.Equal(t, 1, strings.Count(got, "broken by the card (also 7.1/CR10)"))
		assert.Contains(t, got, "EF.UST has no SFI (and 15 more files)")
		assert.Contains(t, got, "EF.X0 (frame 53), EF.X1 (frame 53): expected SFI 10")
		assert.Contains(t, got, "EF.X14 (frame 53)")
		assert.Contains(t, got, "16 errors, 1 warning")
	}
}

func TestTextStaysShortAndNarrow(t *testing.T) {
	for _, run := range []*Run{crowdedRun(1, 500), crowdedRun(100, 100)} {
		for _, width := range []int{40, 80} {
			run.Screen.Width, run.Coverage = width, width == 40
			lines := strings.Split(render(t, Text, run), "\n")
			for _, line := range lines {
				assert.LessOrEqual(t, console.Width(line), width, line)
			}
			assert.True(t, width < 80 || len(lines) < 230, "%d lines", len(lines))
		}
	}
}

func TestVerboseTextLeavesNothingOut(t *testing.T) {
	run := crowdedRun(2, 100)
	run.Verbose = true
	assert.Equal(t, 2*101, strings.Count(render(t, Text, run), "\nERROR "))
}

func TestWorstTracesAreNeverLeftOut(t *testing.T) {
	run := crowdedRun(50, 0)
	for i := range run.Traces {
		run.Traces[i].Findings = nil
	}
	run.Traces = append(run.Traces, sampleTrace("zz-last"))
	assert.Regexp(t, `trace\n +0 +1 +1 +115  zz-last\n  50 traces with no failures or findings\n`, render(t, Text, run))
}

func TestTextCoverage(t *testing.T) {
	run := sampleRun()
	run.Coverage = true
	assert.Regexp(t, `\n7\.1 .*: 3 of 4 exercised\n +failed +CR7 CR10\n +passed +CR3\n +never asked +CR8\n`, render(t, Text, run))
}

func TestTextAdmitsThatNothingWasJudged(t *testing.T) {
	idle := Trace{Verdicts: []rules.Verdict{{Rule: "7.1/CR3", Outcome: rules.NotExercised}}}
	assert.Contains(t, render(t, Text, runOf(idle)), "no findings, but no rule was exercised")
}

func TestTextInColour(t *testing.T) {
	run := sampleRun()
	run.Screen.Colour = true
	assert.Contains(t, render(t, Text, run), "\x1b[1;31mERROR\x1b[0m       \x1b[1mEF.UST has no SFI\x1b[0m\n")
}
