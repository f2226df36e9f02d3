package report

import (
	"bufio"
	"fmt"
	"path"
	"strings"

	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

var severityStyles = map[rules.Severity]console.Style{rules.Error: console.Red, rules.Warning: console.Yellow}

// findings shows the first few new findings in full, and sums up the others
// by rule. Those of one cause are said once.
func (r *textReport) findings(faults []*fault, name namer) {
	fresh := faults[:len(faults)-tallyOf(faults).Known]
	blocks := r.run.blocks(fresh)
	crowded, room := r.run.shown(len(blocks), maxDetailed) < len(blocks), maxDetailed
	for _, sameRank := range groupBy(blocks, func(b block) int { return b[0].rank() }) {
		var rest []*fault
		perRule := map[rules.ID]int{}
		for _, b := range sameRank {
			perRule[b[0].Rule]++
			if crowded && (room == 0 || perRule[b[0].Rule] > maxDetailedPerRule) {
				rest = append(rest, b...)
				continue
			}
			r.finding(b, name)
			room--
		}
		r.furtherFindings(rest, name)
	}
	r.knownFindings(faults[len(fresh):], name)
}

func (r *textReport) finding(b block, name namer) {
	r.gap()
	r.headline(strings.ToUpper(string(b[0].Severity)), severityStyles[b[0].Severity], b.headline())
	r.fields(b.details(name))
}

func (p *page) headline(label string, style console.Style, text string) {
	p.hang(console.Pad(label+" ", len(indent)+labelWidth), style, text, console.Bold)
}

// furtherFindings takes findings of one severity.
func (r *textReport) furtherFindings(faults []*fault, name namer) {
	if len(faults) == 0 {
		return
	}
	groups := groupBy(faults, func(f *fault) rules.ID { return f.Rule })
	r.heading(plural.Count(len(faults), "more "+string(faults[0].Severity)) + " (--verbose shows each in full)")
	r.list(len(groups), maxListed, func(i int) {
		line := brief(groups[i][0], name)
		if more := len(groups[i]) - 1; more > 0 {
			line += fmt.Sprintf("; %d more of this rule", more)
		}
		r.hang(indent+"- ", console.Normal, line, console.Normal)
	})
}

func (r *textReport) knownFindings(faults []*fault, name namer) {
	var lines []string
	for _, f := range faults {
		line := brief(f, name)
		if f.reason != "" {
			line += "; reason: " + oneLine(f.reason)
		}
		lines = append(lines, line)
	}
	r.bullets(plural.Count(len(faults), "known finding")+", in the baseline", lines)
}

func brief(f *fault, name namer) string {
	where := f.where(name)
	if file := path.Base(f.File); f.File != "" && !strings.Contains(f.Message, file) {
		where = file + ", " + where
	}
	return fmt.Sprintf("%s: %s (%s)", f.Rule, f.Message, where)
}

// oneLine joins the lines of a reason, which the user may have wrapped.
func oneLine(text string) string {
	return strings.Join(strings.Fields(text), " ")
}

// TextFinding writes one finding as the text report does.
func TextFinding(out *bufio.Writer, screen console.Screen, f *rules.Finding) {
	r := textReport{page: newPage(out, screen)}
	r.finding(block{{Finding: f}}, nil)
}
