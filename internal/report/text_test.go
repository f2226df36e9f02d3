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
	assert.Equal(t, `session.txt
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
	assert.Equal(t, 1, strings.Count(got, noSFI.Message))
	assert.Contains(t, got, "frame 53 of a; also in 2 other traces")
	assert.Contains(t, got, "3 traces with 345 exchanges in lab/\n")
	assert.Regexp(t, `\n +1 +1 +115  b\n`, got)
}

func TestTextSaysAFindingOfManyFilesOnce(t *testing.T) {
	run := sampleRun()
	for i := range 6 {
		f := compactRule
		f.File, f.Count = fmt.Sprint("MF/2F0", i), 1
		run.Traces[0].Findings = append(run.Traces[0].Findings, f)
	}
	got := render(t, Text, run)
	assert.Equal(t, 1, strings.Count(got, compactRule.Message))
	assert.Regexp(t, `likewise  MF/2F00, frame 21\n +MF/2F01, frame 21\n +MF/2F02, frame 21\n +and 3 more`, got)
	assert.Contains(t, got, "1 error, 7 warnings")
}

func TestTextStaysShortAndNarrow(t *testing.T) {
	for _, run := range []*Run{crowdedRun(1, 500), crowdedRun(100, 100)} {
		for _, width := range []int{40, 80} {
			run.Screen.Width, run.Coverage = width, width == 40
			lines := strings.Split(render(t, Text, run), "\n")
			for _, line := range lines {
				assert.LessOrEqual(t, console.Width(line), width, line)
			}
			assert.True(t, width < 80 || len(lines) < 220, "%d lines", len(lines))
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
	assert.Regexp(t, `trace\n +1 +1 +115  zz-last\n  50 traces with no findings\n`, render(t, Text, run))
}

func TestTextCoverage(t *testing.T) {
	run := sampleRun()
	run.Coverage = true
	assert.Regexp(t, `\n7\.1 .*: 3 of 4 exercised\n +failed +CR7 CR10\n +passed +CR3\n +never asked +CR8\n`, render(t, Text, run))
}

func TestTextAdmitsThatNothingWasJudged(t *testing.T) {
	idle := Trace{Result: rules.Result{Verdicts: []rules.Verdict{{Rule: "7.1/CR3", Outcome: rules.NotExercised}}}}
	assert.Contains(t, render(t, Text, runOf(idle)), "no findings, but no rule was exercised")
}

func TestTextInColour(t *testing.T) {
	run := sampleRun()
	run.Screen.Colour = true
	assert.Contains(t, render(t, Text, run), "\x1b[1;31mERROR\x1b[0m       \x1b[1mEF.UST has no SFI\x1b[0m\n")
}
