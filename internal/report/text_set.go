package report

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/internal/console"
)

// set sums up several traces.
func (r *textReport) set(faults []*fault) {
	exchanges := 0
	for i := range r.run.Traces {
		exchanges += r.run.Traces[i].Exchanges
	}
	r.heading(console.Count(len(r.run.Traces), "trace") + ", " + console.Count(exchanges, "exchange"))
	r.traceTable()
	if len(r.run.Skipped) > 0 {
		r.item(r.run.skippedFiles())
	}
	if r.run.Verbose {
		return // each trace has been shown in full
	}
	r.findings(faults, true)
	r.bullets("Capture problems (in the recording; not held against the card)", r.run.recordingTrouble())
	r.bullets("Notes", r.run.allRemarks())
}

// traceRow is a trace in the table of a set.
type traceRow struct {
	*Trace
	tally
}

// traceRows are in the order of paths; if some must be left out, worst first.
func (r *Run) traceRows(limit int) []traceRow {
	rows := make([]traceRow, len(r.Traces))
	for i := range r.Traces {
		rows[i] = traceRow{&r.Traces[i], tallyOf(r.faults(r.Traces[i : i+1]))}
	}
	if r.shown(len(rows), limit) < len(rows) {
		slices.SortStableFunc(rows, func(a, b traceRow) int {
			return slices.Compare([]int{b.Errors, b.Warnings}, []int{a.Errors, a.Warnings})
		})
	}
	return rows
}

func (r *textReport) traceTable() {
	columns := func(errors, warnings, known, exchanges string) string {
		if r.run.Baseline == nil {
			return fmt.Sprintf("%8s %8s %9s  ", errors, warnings, exchanges)
		}
		return fmt.Sprintf("%8s %8s %5s %9s  ", errors, warnings, known, exchanges)
	}
	r.hang(columns("errors", "warnings", "known", "exchanges"), console.Dim, "trace", console.Dim)
	rows := r.run.traceRows(maxTraceRows)
	r.list(len(rows), maxTraceRows, func(i int) {
		row, style := rows[i], console.Normal
		if r.run.fails(row.Trace) {
			style = console.Red
		}
		counts := columns(fmt.Sprint(row.Errors), fmt.Sprint(row.Warnings), fmt.Sprint(row.Known), fmt.Sprint(row.Exchanges))
		r.hang(counts, style, row.Name(), style)
	})
}
