package report

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/internal/view/console"
)

// maxMarkdownRows keeps a report well within what a job summary or a ticket takes.
const maxMarkdownRows = 50

type markdownReport struct {
	out *bufio.Writer
	run *Run
}

// Markdown writes the report for a job summary or a ticket.
func Markdown(out *bufio.Writer, run *Run) error {
	m := markdownReport{out, run}
	faults, coverage := run.faults(run.Traces), CoverageOf(run.Traces)
	m.answers(faults, coverage.Counts)
	m.traces()
	m.bullets("Unreadable", run.unreadableInputs())
	if len(run.Traces) > 1 {
		m.bullets(tooPoorHeading, run.poorTraces())
	}
	m.stories()
	counts := tallyOf(faults)
	m.findings("Findings", faults[:len(faults)-counts.Known])
	m.findings("Known findings, in the baseline", faults[len(faults)-counts.Known:])
	gone, unjudged := run.missingEntries()
	m.bullets(goneHeading, gone)
	m.bullets(unjudgedHeading, unjudged)
	m.bullets("Capture problems", run.recordingTrouble())
	m.bullets("Notes", run.allRemarks())
	if len(run.Traces) > 0 {
		m.heading("Rules")
		fmt.Fprintf(out, "%s.\n", coverage.Counts)
	}
	if run.Coverage {
		m.coverage(coverage)
	}
	return nil
}

func (m markdownReport) traces() {
	m.paragraph(m.run.extent())
	rows, clean := m.run.traceRows(maxMarkdownRows)
	if len(rows) > 0 {
		m.header("Trace", "Card", "Traffic", "Failures", "Findings")
		m.list(len(rows), func(i int) {
			facts := cardFacts(rows[i].Trace)
			m.row(m.run.shortName(rows[i].Trace), facts[0].text, facts[len(facts)-1].text,
				m.run.describeFailures(rows[i].failureTally), m.run.describe(rows[i].tally))
		})
	}
	if clean > 0 {
		m.paragraph(m.run.cleanTraces(clean))
	}
	if len(m.run.Skipped) > 0 {
		m.paragraph(m.run.skippedFiles())
	}
}

func (m markdownReport) findings(heading string, faults []*fault) {
	if len(faults) == 0 {
		return
	}
	m.heading(heading)
	blocks := m.run.blocks(faults)
	m.list(len(blocks), func(i int) {
		first, lines := blocks[i][0], blocks[i].details(m.run.namer())
		if first.reason != "" {
			lines = append(lines, detail{"reason", oneLine(first.reason)})
		}
		m.block(string(first.Severity), blocks[i].headline(), lines)
	})
}

func (m markdownReport) block(label, headline string, lines []detail) {
	fmt.Fprintf(m.out, "- **%s:** %s\n", label, console.Markdown(headline))
	for _, d := range lines {
		fmt.Fprintf(m.out, "  - %s: %s\n", d.label, console.Markdown(d.text))
	}
}

func (m markdownReport) coverage(coverage Coverage) {
	titles := []string{"Clause", "Subject"}
	for _, column := range outcomeLabels {
		titles = append(titles, column.label)
	}
	m.header(titles...)
	for _, clause := range coverage.Clauses {
		cells := []string{clause.Name, clause.Subject}
		for _, column := range outcomeLabels {
			cells = append(cells, clause.with(column.outcome))
		}
		m.row(cells...)
	}
}

func (m markdownReport) heading(text string) {
	fmt.Fprintf(m.out, "\n### %s\n\n", text)
}

func (m markdownReport) paragraph(text string) {
	fmt.Fprintf(m.out, "\n%s\n", console.Markdown(text))
}

func (m markdownReport) bullets(heading string, items []string) {
	if len(items) > 0 {
		m.heading(heading)
		m.list(len(items), func(i int) { fmt.Fprintf(m.out, "- %s\n", console.Markdown(items[i])) })
	}
}

func (m markdownReport) list(n int, item func(i int)) {
	shown := m.run.shown(n, maxMarkdownRows)
	for i := range shown {
		item(i)
	}
	if shown < n {
		fmt.Fprintf(m.out, "\n... and %d more (`--verbose` lists all)\n", n-shown)
	}
}

func (m markdownReport) header(titles ...string) {
	fmt.Fprintln(m.out)
	m.row(titles...)
	fmt.Fprintln(m.out, strings.Repeat("|---", len(titles))+"|")
}

func (m markdownReport) row(cells ...string) {
	for _, cell := range cells {
		fmt.Fprintf(m.out, "| %s ", console.Markdown(cell))
	}
	fmt.Fprintln(m.out, "|")
}
