package report

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/internal/view/console"
)

func (m markdownReport) answers(faults []*fault, counts Counts) {
	title, closing := "tracecheck", m.run.closing(faults, counts)
	if closing.word != "" {
		title += " " + strings.ToLower(closing.word)
	}
	fmt.Fprintf(m.out, "## %s: %s\n\n", title, console.Markdown(closing.text))
	for _, a := range m.run.answers(faults) {
		fmt.Fprintf(m.out, "- **%s:** %s\n", a.label, console.Markdown(a.String()))
	}
}

// stories has each slot's own, or for a set of traces only their failures.
func (m markdownReport) stories() {
	if !m.run.oneInput() && !m.run.Verbose {
		m.failures("Failures", m.run.failures(m.run.Traces), m.run.namer())
		return
	}
	for _, t := range m.run.troubledFirst() {
		of := ""
		if name := m.run.namer(); name != nil {
			of = " of " + console.Markdown(name(t))
		}
		failures := m.run.failures([]Trace{*t})
		m.failures("Failures"+of, failures, nil)
		if c := m.run.chronicle(t, failures[:m.run.shown(len(failures), maxMarkdownRows)]); len(c.lines) > 0 {
			m.heading("Story" + of)
			m.chronicle(c)
		}
		if slowest := m.run.slowest(t); len(slowest) > 0 {
			m.paragraph("Response times, slowest first: " + joinAll(slowest) + ".")
		}
	}
}

func (m markdownReport) failures(heading string, failures []*failure, name namer) {
	if len(failures) > 0 {
		m.heading(heading)
		m.list(len(failures), func(i int) {
			m.block(strings.ToLower(failureLabel(i, failures)), failures[i].Message, failures[i].details(name))
		})
	}
}

func (m markdownReport) chronicle(c chronicle) {
	fmt.Fprint(m.out, "| Frame | What happened |\n|--:|---|\n")
	for _, line := range c.lines {
		text := console.Markdown(line.text)
		if line.kind == sessionStart || line.kind == failureLine {
			text = "**" + text + "**"
		}
		fmt.Fprintf(m.out, "| %d | %s |\n", line.frame, text)
	}
	if c.leftOut != "" {
		m.paragraph(c.leftOut)
	}
}
