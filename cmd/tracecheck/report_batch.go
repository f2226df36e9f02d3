package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/internal/report/html"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/rules"
)

// batch checks the inputs of one report.
type batch struct {
	*app
	checker *rules.Checker
	input   *inputFlags
	flags   *reportFlags
	size    int // the number of inputs
	// spool is nil for one input, whose timeline is no smaller for a stay on disk.
	spool *html.Spool
}

// checked is what came of one candidate. It may have both traces and an error.
type checked struct {
	traces []report.Trace
	err    error
}

// check works in parallel, and gives the results in the order of the inputs.
func (b *batch) check(in *inputs) *report.Run {
	if b.size = len(in.candidates); b.size > 1 {
		b.spool = html.NewSpool(b.files.Scratch)
	}
	results := make([]checked, len(in.candidates))
	for _, c := range in.candidates {
		b.progress.Expect(b.sizeOf(c.path))
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, c := range in.candidates {
		group.Go(func() error {
			results[i] = b.checkFile(c.path, c.format(b.input.format))
			return nil
		})
	}
	_ = group.Wait() // errors are in the results
	return b.gather(in, results)
}

func (b *batch) checkFile(path string, readAs capture.Format) (result checked) {
	defer func() {
		if cause := recover(); cause != nil { // the other traces are still worth a report
			result = checked{err: fmt.Errorf("internal error: %v", cause)}
		}
	}()
	format := reportFormatNamed(b.flags.output.format)
	in := []input{{path: path, stored: path}}
	if format.rereads || b.input.redact {
		if in[0].stored, result.err = b.rereadable(path); result.err != nil {
			return result
		}
	}
	if b.input.redact {
		b.addRedactor(b.checker, readAs, in)
	}
	read := func(use func(capture.Source) error) error { return b.openTrace(in[0].stored, readAs, use) }
	result.err = read(func(source capture.Source) (err error) {
		result.traces, err = b.checkSource(in[0], source)
		return err
	})
	for i := 0; format.rereads && i < len(result.traces); i++ {
		result.traces[i].Reread, result.traces[i].Redactor = read, in[0].redactor
	}
	return result
}

// checkSource checks a source with the observers that format and baseline need,
// and with any that watch all slots.
func (b *batch) checkSource(in input, source capture.Source, shared ...rules.Observer) ([]report.Trace, error) {
	makers := slices.Concat(reportFormatNamed(b.flags.output.format).observers, b.flags.baseline.observers())
	watching := map[capture.Slot]observers{}
	results, err := in.watch(b.checker, source, func(slot capture.Slot) rules.Observer {
		all := append(observers{new(story.Tracker)}, shared...)
		for _, newObserver := range makers {
			all = append(all, newObserver(b))
		}
		watching[slot] = all
		return all.withStoryApart(b.size)
	})
	traces := make([]report.Trace, len(results))
	for i, result := range results {
		result.Path = in.path
		traces[i] = report.Trace{Result: result, Unit: report.UnitOf(source), Observers: watching[result.Slot]}
		traces[i].Finish()
	}
	if err == nil && !slices.ContainsFunc(results, hasTraffic) {
		err = errOnlyDamage
	}
	return traces, err
}

var errOnlyDamage = errors.New("no readable SIM traffic: there is not one whole command or ATR")

// hasTraffic also holds for a sound record of a card that never started.
func hasTraffic(r rules.Result) bool {
	return r.Exchanges+len(r.Findings) > 0 || r.Card.ATR != "" || len(r.CaptureProblems) == 0
}

func (b *batch) gather(in *inputs, results []checked) *report.Run {
	run := &report.Run{Skipped: in.skipped, Unreadable: in.unreadable, Partial: in.partial, Elsewhere: in.elsewhere}
	for i, c := range in.candidates {
		result := results[i]
		if result.err != nil && c.plainlyNoTrace(result.err) {
			run.Skipped = append(run.Skipped, c.path)
			continue
		}
		b.protect(c.path)
		run.Traces = append(run.Traces, result.traces...)
		if result.err != nil {
			run.Unreadable = append(run.Unreadable, report.Unreadable{Path: c.path, Cause: result.err.Error()})
		}
	}
	slices.Sort(run.Skipped)
	for _, folder := range in.folders {
		if cause := whyNoTrace(folder, run); cause != "" && (!run.Partial || len(run.Traces) == 0) {
			run.Unreadable = append(run.Unreadable, report.Unreadable{Path: folder, Cause: cause})
		}
	}
	slices.SortStableFunc(run.Unreadable, func(a, b report.Unreadable) int { return cmp.Compare(a.Path, b.Path) })
	return run
}

// whyNoTrace keeps a folder that has lost its traces from passing unnoticed.
func whyNoTrace(folder string, run *report.Run) string {
	separator := string(filepath.Separator)
	prefix := strings.TrimSuffix(absolute(folder), separator) + separator
	inside := func(path string) bool { return strings.HasPrefix(absolute(path)+separator, prefix) }
	if slices.ContainsFunc(run.Traces, func(t report.Trace) bool { return inside(t.Path) }) ||
		slices.ContainsFunc(run.Unreadable, func(u report.Unreadable) bool { return inside(u.Path) }) {
		return ""
	}
	others := slices.DeleteFunc(slices.Clone(run.Skipped), func(path string) bool { return !inside(path) })
	cause := "the folder holds no trace"
	if run.Partial {
		cause = "this shard got no trace from the folder"
	}
	if len(others) == 0 {
		return cause
	}
	return cause + ", only " + plural.Count(len(others), "other file")
}
