package report

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/internal/console"
)

// set sums up several traces.
func (r *textReport) set(faults []*fault) {
	r.heading(r.run.extent())
	r.traceTable()
	if len(r.run.Skipped) > 0 {
		r.item(r.run.skippedFiles())
	}
	if r.run.Verbose {
		return // each trace has been shown in full
	}
	r.findings(faults, r.run.shortName)
	r.bullets("Capture problems (in the recording; not held against the card)", r.run.recordingTrouble())
	r.bullets("Reset loops", r.run.resetLoops())
	r.bullets("Notes", r.run.allRemarks())
}

// traceRow is a trace in the table of a set.
type traceRow struct {
	*Trace
	tally
}

// traceRows are in the order of paths. If there are too many, those without a
// new finding are only counted, and the worst come first.
func (r *Run) traceRows(limit int) (rows []traceRow, clean int) {
	rows = make([]traceRow, len(r.Traces))
	for i := range r.Traces {
		rows[i] = traceRow{&r.Traces[i], tallyOf(r.faults(r.Traces[i : i+1]))}
	}
	if r.shown(len(rows), limit) < len(rows) {
		rows = slices.DeleteFunc(rows, func(row traceRow) bool { return row.Errors+row.Warnings == 0 })
		slices.SortStableFunc(rows, func(a, b traceRow) int {
			return slices.Compare([]int{b.Errors, b.Warnings}, []int{a.Errors, a.Warnings})
		})
	}
	return rows, len(r.Traces) - len(rows)
}

func (r *textReport) traceTable() {
	columns := func(errors, warnings, known, exchanges string) string {
		if r.run.Baseline == nil {
			return fmt.Sprintf("%8s %8s %9s  ", errors, warnings, exchanges)
		}
		return fmt.Sprintf("%8s %8s %5s %9s  ", errors, warnings, known, exchanges)
	}
	rows, clean := r.run.traceRows(maxTraceRows)
	if len(rows) > 0 {
		r.hang(columns("errors", "warnings", "known", "exchanges"), console.Dim, "trace", console.Dim)
	}
	r.list(len(rows), maxTraceRows, func(i int) {
		row, style := rows[i], console.Normal
		if r.run.fails(row.Trace) {
			style = console.Red
		}
		counts := columns(fmt.Sprint(row.Errors), fmt.Sprint(row.Warnings), fmt.Sprint(row.Known), fmt.Sprint(row.Exchanges))
		r.hang(counts, style, r.run.shortName(row.Trace), style)
	})
	if clean > 0 {
		r.item(r.run.cleanTraces(clean))
	}
}
