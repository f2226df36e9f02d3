package report

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/console"
	"github.com/tracecheck/tracecheck/rules"
)

var severityStyles = map[rules.Severity]console.Style{rules.Error: console.Red, rules.Warning: console.Yellow}

// findings shows the first few new findings in full, and sums up the others
// by rule.
func (r *textReport) findings(faults []*fault, name namer) {
	room := maxDetailed
	for _, severity := range []rules.Severity{rules.Error, rules.Warning} {
		var rest []*fault
		perRule := map[rules.ID]int{}
		for _, f := range faults {
			if f.known || f.Severity != severity {
				continue
			}
			perRule[f.Rule]++
			if r.run.Verbose || room > 0 && perRule[f.Rule] <= maxDetailedPerRule {
				r.finding(f, name)
				room--
			} else {
				rest = append(rest, f)
			}
		}
		r.furtherFindings(rest, name)
	}
	r.knownFindings(slices.DeleteFunc(slices.Clone(faults), func(f *fault) bool { return !f.known }), name)
}

func (r *textReport) finding(f *fault, name namer) {
	r.gap()
	r.headline(f.Severity, f.Message)
	r.fields(details(f.Finding, f.where(name)))
	r.field("rule", blame(f.Finding))
}

func (p *page) headline(severity rules.Severity, text string) {
	label := console.Pad(strings.ToUpper(string(severity)), len(indent)+labelWidth)
	p.hang(label, severityStyles[severity], text, console.Bold)
}

// furtherFindings takes findings of one severity.
func (r *textReport) furtherFindings(faults []*fault, name namer) {
	if len(faults) == 0 {
		return
	}
	var groups [][]*fault
	for _, f := range faults {
		i := slices.IndexFunc(groups, func(group []*fault) bool { return group[0].Rule == f.Rule })
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], f)
	}
	r.heading(console.Count(len(faults), "more "+string(faults[0].Severity)) + " (--verbose shows each in full)")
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
	r.bullets(console.Count(len(faults), "known finding")+", in the baseline", lines)
}

func brief(f *fault, name namer) string {
	return fmt.Sprintf("%s: %s (%s)", f.Rule, f.Message, f.where(name))
}

// oneLine joins the lines of a reason, which the user may have wrapped.
func oneLine(text string) string {
	return strings.Join(strings.Fields(text), " ")
}

// TextFinding writes one finding as the text report does.
func TextFinding(out *bufio.Writer, screen console.Screen, f *rules.Finding) {
	r := textReport{page: newPage(out, screen)}
	r.finding(&fault{Finding: f}, nil)
}
