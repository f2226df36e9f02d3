package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/tw"

	"github.com/tracecheck/tracecheck/internal/view/console"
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
	rows, clean := r.run.traceRows(maxTraceRows)
	if len(rows) > 0 {
		counts := r.countColumns(rows[:r.run.shown(len(rows), maxTraceRows)])
		r.hang(counts[0], console.Dim, "trace", console.Dim)
		r.list(len(rows), maxTraceRows, func(i int) {
			style := console.Normal
			if r.run.fails(rows[i].Trace) {
				style = console.Red
			}
			r.hang(counts[i+1], style, r.run.shortName(rows[i].Trace), style)
		})
	}
	if clean > 0 {
		r.item(r.run.cleanTraces(clean))
	}
}

// countColumns lays out the heading and each row up to the trace's name, which
// is left to wrap at the width of the page.
func (r *textReport) countColumns(rows []traceRow) []string {
	withBaseline := func(errors, warnings, known, exchanges string) []string {
		if r.run.Baseline == nil {
			return []string{errors, warnings, exchanges}
		}
		return []string{errors, warnings, known, exchanges}
	}
	cells := [][]string{withBaseline("errors", "warnings", "known", "exchanges")}
	for _, row := range rows {
		cells = append(cells, withBaseline(strconv.Itoa(row.Errors), strconv.Itoa(row.Warnings), strconv.Itoa(row.Known), strconv.Itoa(row.Exchanges)))
	}
	var text strings.Builder
	table := tablewriter.NewTable(&text,
		tablewriter.WithRowAlignment(tw.AlignRight),
		tablewriter.WithPadding(tw.Padding{Left: " ", Overwrite: true}),
		tablewriter.WithRendition(tw.Rendition{Borders: tw.BorderNone, Settings: tw.Settings{Separators: tw.SeparatorsNone, Lines: tw.LinesNone}}))
	// Neither can fail on strings that go to a strings.Builder.
	_ = table.Bulk(cells)
	_ = table.Render()
	var lines []string
	for line := range strings.Lines(text.String()) {
		lines = append(lines, " "+strings.TrimRight(line, " \n")+"  ")
	}
	return lines
}
