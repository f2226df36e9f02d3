package diff

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/internal/view/console"
)

// Print writes the comparison for people; verbose lists every difference in full.
func (c *Comparison) Print(p console.Printer, verbose bool) {
	p.Hang("", "", c.verdict(), console.Bold)
	printLines(p, c.head())
	for _, s := range c.sections(verbose) {
		fmt.Fprintln(p.Out)
		p.Hang("", "", s.heading, console.Bold)
		for _, group := range s.groups {
			p.Hang("  ", "  ", group[0].Subject, console.Cyan)
			shown := shownFields(len(group), verbose)
			for i := range group[:shown] {
				group[i].print(p, verbose)
			}
			if shown < len(group) {
				p.Hang("    ", "    ", moreFields(len(group)-shown), console.Dim)
			}
		}
		if s.more > 0 {
			p.Hang("  ", "  ", moreFields(s.more), console.Dim)
		}
	}
	fmt.Fprintln(p.Out)
	printLines(p, c.foot())
}

func printLines(p console.Printer, lines []line) {
	width := 0
	for _, l := range lines {
		width = max(width, len(l.label)+2)
	}
	for _, l := range lines {
		p.Hang(console.Pad(l.label, width), strings.Repeat(" ", width), l.text, console.Normal)
	}
}

// print takes one line if that fits, and otherwise one for each side.
func (d *Difference) print(p console.Printer, verbose bool) {
	const margin = "    "
	a, b := d.values(verbose)
	frames := "  [frames " + d.frames() + "]"
	if text := d.label() + ": " + a + arrow + b + frames; console.Width(margin+console.Escape(text)) <= p.Screen.Width {
		p.Hang(margin, margin, text, console.Normal)
		return
	}
	p.Hang(margin, margin, d.label()+frames, console.Normal)
	p.Hang(margin+"  A  ", margin+"     ", a, console.Normal)
	p.Hang(margin+"  B  ", margin+"     ", b, console.Normal)
}

// Markdown writes the comparison for a ticket or a job summary.
func (c *Comparison) Markdown(out *bufio.Writer, verbose bool) {
	bullets := func(lines []line) {
		fmt.Fprintln(out)
		for _, l := range lines {
			fmt.Fprintf(out, "- **%s:** %s\n", l.label, console.Markdown(l.text))
		}
	}
	row := func(cells ...string) {
		for i, cell := range cells {
			cells[i] = console.Markdown(cell)
		}
		fmt.Fprintf(out, "| %s |\n", strings.Join(cells, " | "))
	}
	fmt.Fprintf(out, "## %s\n", c.verdict())
	bullets(c.head())
	for _, s := range c.sections(verbose) {
		fmt.Fprintf(out, "\n### %s\n\n| Subject | Field | A | B | Frames |\n|---|---|---|---|---|\n", s.heading)
		for _, group := range s.groups {
			shown := shownFields(len(group), verbose)
			for _, d := range group[:shown] {
				a, b := d.values(verbose)
				row(d.Subject, d.label(), a, b, d.frames())
			}
			s.more += len(group) - shown
		}
		if s.more > 0 {
			fmt.Fprintf(out, "\n%s\n", moreFields(s.more))
		}
	}
	bullets(c.foot())
}
