package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/tracecheck/tracecheck/internal/atomicfile"
	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/rules"
)

// baselineFlags name the baselines of a run, and hold them once loaded.
type baselineFlags struct {
	readPath, writePath string
	known               *baseline.Baseline // from readPath
	earlier             *baseline.Baseline // the entries whose reasons a rewrite keeps
}

func (f *baselineFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.readPath, "baseline", "", "fail only on findings and failures that are not in this `FILE`")
	cmd.Flags().StringVar(&f.writePath, "write-baseline", "", "record the findings and failures as known in this `FILE`")
}

func (f *baselineFlags) load(a *app, output string) (err error) {
	if err := f.checkPaths(output); err != nil {
		return err
	}
	if f.readPath != "" {
		if f.known, err = readBaseline(f.readPath); err != nil {
			return err
		}
	}
	if f.writePath == "" {
		return nil
	}
	if err := a.checkOutput(f.writePath); err != nil {
		return err
	}
	f.earlier = new(baseline.Baseline)
	if a.sizeOf(f.writePath) > 0 {
		if f.earlier, err = readBaseline(f.writePath); err != nil {
			return fmt.Errorf("refusing to write over %w", err)
		}
	}
	if f.known != nil {
		for _, entry := range f.known.Entries() {
			f.earlier.Add(entry)
		}
	}
	return nil
}

// checkPaths keeps the report off the baselines, which cannot be protected
// like other inputs until they have been rewritten.
func (f *baselineFlags) checkPaths(output string) error {
	if f.readPath == standardStream || f.writePath == standardStream {
		return errors.New("a baseline must be a file, not -")
	}
	if f.writePath != "" && output != "" && absolute(f.writePath) == absolute(output) {
		return fmt.Errorf("%s: cannot hold both the report and the baseline", output)
	}
	var baselines atomicfile.Guard
	baselines.Protect(f.readPath)
	baselines.Protect(f.writePath)
	return baselines.Check(output)
}

func readBaseline(path string) (*baseline.Baseline, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, withoutPath(err))
	}
	defer file.Close() //nolint:errcheck // it was only read
	known, err := baseline.Read(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, withoutPath(err))
	}
	return known, nil
}

// observers note which of the baselines' files a trace uses.
func (f *baselineFlags) observers() []newObserver {
	widest := cmp.Or(f.earlier, f.known)
	if widest == nil {
		return nil
	}
	return []newObserver{func(*batch) rules.Observer { return widest.NewUsage() }}
}

// apply writes the new baseline and compares the run with --baseline or, failing
// that, with the new one.
func (f *baselineFlags) apply(a *app, run *report.Run) error {
	defer a.protect(f.readPath, f.writePath)
	evidence := evidenceOf(run)
	if f.known != nil {
		run.Baseline = &report.Comparison{Path: f.readPath, Known: f.known, Missing: f.known.Missing(evidence)}
	}
	if f.writePath == "" {
		return nil
	}
	if !run.WhollyRead() {
		return fmt.Errorf("%s is not written, since %s", f.writePath, evidence.Incomplete)
	}
	next := f.earlier.Rewrite(evidence)
	if err := a.files.Write(f.writePath, next.Write); err != nil {
		return err
	}
	a.complainf("wrote %s to %s", countEntries(next.Entries()), f.writePath)
	if f.known == nil {
		run.Baseline = &report.Comparison{Path: f.writePath, Known: next, Missing: f.earlier.Missing(evidence)}
	}
	return nil
}

func countEntries(entries []baseline.Entry) string {
	failures := 0
	for _, entry := range entries {
		if _, isFailure := entry.Failure(); isFailure {
			failures++
		}
	}
	text := plural.Count(len(entries)-failures, "known finding")
	if failures > 0 {
		text += " and " + plural.Count(failures, "known failure")
	}
	return text
}

func evidenceOf(run *report.Run) baseline.Evidence {
	var evidence baseline.Evidence
	switch {
	case !run.WhollyRead():
		evidence.Incomplete = "not every trace could be checked"
	case run.Partial:
		evidence.Incomplete = "other shards may have it"
	}
	for i := range run.Traces {
		t := &run.Traces[i]
		if usage, watched := t.Observer[*baseline.Usage](); watched {
			evidence.Traces = append(evidence.Traces, baseline.Trace{
				Result: &t.Result, Verdicts: t.EachVerdict, Touched: usage.Touched, Story: t.Story, FailuresOmitted: t.Untold.Failures > 0,
			})
		}
	}
	return evidence
}
