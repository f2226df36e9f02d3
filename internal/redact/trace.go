package redact

import (
	"bufio"
	"cmp"
	"io"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/tracefile"
	"github.com/tracecheck/tracecheck/rules"
)

const bufferSize = 64 << 10

// Input streams a trace from its start, each time it is called.
type Input func(use func(capture.Source) error) error

// Job is a trace that has been surveyed and can be written redacted.
type Job struct {
	input    Input
	checker  *rules.Checker
	survey   *Survey
	original []rules.Result
}

// Outcome says what redaction has done to a trace.
type Outcome struct {
	Exchanges int
	Replaced  Tally
	// Findings is how many the original has. NeedWire are the rules behind those
	// that only raw bytes show, and Changed the rules whose findings differ for
	// any other reason.
	Findings          int
	NeedWire, Changed []rules.ID
}

// Prepare reads a trace for the first time. The checker's findings are the ones
// that redaction is to keep.
func Prepare(input Input, checker *rules.Checker) (*Job, error) {
	j := &Job{input: input, checker: checker, survey: NewSurvey()}
	return j, input(func(source capture.Source) (err error) {
		j.original, err = j.survey.Take(checker, source)
		return err
	})
}

// Write writes the redacted trace, and checks what it writes.
func (j *Job) Write(w io.Writer, format tracefile.Format) (Outcome, error) {
	var redacted []rules.Result
	var checking errgroup.Group
	written, toCheck := io.Pipe()
	checking.Go(func() error {
		source, err := capture.NewSource(written, capture.Auto)
		if err == nil {
			redacted, _ = j.checker.Check(source) // a failure shows as findings that have changed
		}
		_, err = io.Copy(io.Discard, written)
		return err
	})
	redactor, out := New(j.survey), bufio.NewWriterSize(io.MultiWriter(w, toCheck), bufferSize)
	err := j.input(func(source capture.Source) error {
		start := func(sight capture.Sight) tracefile.Writer { return format(out, sight) }
		return tracefile.Copy(&undated{Source: source}, start, func(capture.Slot) tracefile.Editor { return redactor.Editor() })
	})
	err = cmp.Or(err, out.Flush(), toCheck.Close(), checking.Wait())
	outcome := compare(j.original, redacted)
	outcome.Replaced = redactor.Replaced
	return outcome, err
}

// undated counts time from the first frame, since the date of a recording helps
// to tell whose it is.
type undated struct {
	capture.Source
	start time.Time
	frame capture.Frame
}

func (u *undated) Next() (*capture.Frame, error) {
	frame, err := u.Source.Next()
	if err != nil {
		return nil, err
	}
	u.frame = *frame
	u.frame.Time, u.frame.AnswerTime = u.shift(frame.Time), u.shift(frame.AnswerTime)
	return &u.frame, nil
}

func (u *undated) shift(at time.Time) time.Time {
	if at.IsZero() {
		return at
	}
	if u.start.IsZero() {
		u.start = at
	}
	return time.Unix(0, int64(max(at.Sub(u.start), 0))).UTC()
}

// findingKey is all of a finding that holds neither frame numbers nor content.
type findingKey struct {
	slot        capture.Slot
	rule        rules.ID
	severity    rules.Severity
	file, cause string
}

func compare(original, redacted []rules.Result) (outcome Outcome) {
	surplus, unobservable := map[findingKey]int{}, map[rules.ID]bool{}
	count := func(result *rules.Result, sign int) {
		for _, f := range result.Findings {
			surplus[findingKey{result.Slot, f.Rule, f.Severity, f.File, f.Cause}] += sign * f.Count
		}
	}
	for _, result := range original {
		outcome.Exchanges += result.Exchanges
		outcome.Findings += len(result.Findings)
		count(&result, 1)
	}
	for _, result := range redacted {
		count(&result, -1)
		for _, verdict := range result.Verdicts {
			unobservable[verdict.Rule] = verdict.Outcome == rules.NotObservable
		}
	}
	for key, difference := range surplus {
		if difference != 0 && unobservable[key.rule] {
			outcome.NeedWire = append(outcome.NeedWire, key.rule)
		} else if difference != 0 {
			outcome.Changed = append(outcome.Changed, key.rule)
		}
	}
	slices.Sort(outcome.NeedWire)
	slices.Sort(outcome.Changed)
	outcome.NeedWire, outcome.Changed = slices.Compact(outcome.NeedWire), slices.Compact(outcome.Changed)
	return outcome
}
