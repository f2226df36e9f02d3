package report

import (
	"errors"
	"fmt"

	"github.com/tracecheck/tracecheck/internal/plural"
)

// junitLimit is under the 30 MB that GitLab takes, with room for the totals.
const junitLimit = 29_900_000

// brevity says which cases of a suite are only counted. None that fails ever is.
type brevity int

const (
	foldNothing  brevity = iota
	foldUnjudged         // the rules that were not judged
	foldSilent           // also those that passed without a word
	foldPassing          // also warnings, known findings and failures that do not count
)

func (b brevity) folds(c *junitCase) bool {
	switch {
	case c.Failure != nil || c.Error != nil:
		return false
	case c.Output != "":
		return b >= foldPassing
	case c.Skipped != nil:
		return b >= foldUnjudged
	}
	return b >= foldSilent
}

// fold puts one case for the passed, and one for the skipped, in the place of those that it folds.
func (b brevity) fold(cases []junitCase) (kept []junitCase) {
	var passed, skipped int
	for _, c := range cases {
		switch {
		case !b.folds(&c):
			kept = append(kept, c)
		case c.Skipped != nil:
			skipped++
		default:
			passed++
		}
	}
	note := func(n int) string { return fmt.Sprint(plural.Count(n, "case"), ", folded to keep the file small") }
	if passed > 0 {
		kept = append(kept, junitCase{Name: "other cases that passed", Output: note(passed)})
	}
	if skipped > 0 {
		kept = append(kept, junitCase{Name: "other cases that were skipped", Skipped: &junitReason{Message: note(skipped)}})
	}
	return kept
}

// fit chooses the least brevity with which the file is within the limit, or else the most.
func (j *junitReport) fit(limit int) {
	for j.brevity = foldNothing; j.brevity < foldPassing; j.brevity++ {
		if room := allowance(limit); j.write(&room, junitCounts{}) == nil {
			return
		}
	}
}

// allowance is a writer that takes so many bytes, and keeps none.
type allowance int

var errTooLong = errors.New("the output is too long")

func (a *allowance) Write(p []byte) (int, error) {
	if *a -= allowance(len(p)); *a < 0 {
		return 0, errTooLong
	}
	return len(p), nil
}
