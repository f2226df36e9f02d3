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
	r.failures(r.run.failures(r.run.Traces), r.run.shortName)
	r.findings(faults, r.run.shortName)
	r.bullets(tooPoorHeading, r.run.poorTraces())
	r.bullets("Capture problems (in the recording; not held against the card)", r.run.recordingTrouble())
	r.bullets("Notes", r.run.allRemarks())
}

// traceRow is a trace in the table of a set.
type traceRow struct {
	*Trace
	tally
	failureTally
}

// traceRows have the troubled traces first. If there are too many, those
// without a new failure or finding are only counted, and the worst come first.
func (r *Run) traceRows(limit int) (rows []traceRow, clean int) {
	for _, t := range r.troubledFirst() {
		rows = append(rows, traceRow{t, tallyOf(r.faults([]Trace{*t})), failureTallyOf(r.failures([]Trace{*t}))})
	}
	if r.shown(len(rows), limit) < len(rows) {
		rows = slices.DeleteFunc(rows, func(row traceRow) bool { return row.Failures+row.Errors+row.Warnings == 0 })
		slices.SortStableFunc(rows, func(a, b traceRow) int {
			return slices.Compare([]int{b.Failures, b.Errors, b.Warnings}, []int{a.Failures, a.Errors, a.Warnings})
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
			if r.run.stops(r.run.FailOn|FailOnFailure, rows[i].Trace) {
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
	withBaseline := func(failures, errors, warnings, known, exchanges string) []string {
		if r.run.Baseline == nil {
			return []string{failures, errors, warnings, exchanges}
		}
		return []string{failures, errors, warnings, known, exchanges}
	}
	cells := [][]string{withBaseline("failures", "errors", "warnings", "known", "exchanges")}
	for _, row := range rows {
		cells = append(cells, withBaseline(strconv.Itoa(row.Failures), strconv.Itoa(row.Errors), strconv.Itoa(row.Warnings),
			strconv.Itoa(row.Known+row.KnownFailures), strconv.Itoa(row.Exchanges)))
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
