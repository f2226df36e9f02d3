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
// by rule. Those that differ only in their file are said once.
func (r *textReport) findings(faults []*fault, name namer) {
	fresh := faults[:len(faults)-tallyOf(faults).Known]
	blocks := groupBy(fresh, r.run.wordingOf)
	crowded, room := r.run.shown(len(blocks), maxDetailed) < len(blocks), maxDetailed
	for _, sameSeverity := range groupBy(blocks, func(block []*fault) rules.Severity { return block[0].Severity }) {
		var rest []*fault
		perRule := map[rules.ID]int{}
		for _, block := range sameSeverity {
			perRule[block[0].Rule]++
			if crowded && (room == 0 || perRule[block[0].Rule] > maxDetailedPerRule) {
				rest = append(rest, block...)
				continue
			}
			r.finding(block, name)
			room--
		}
		r.furtherFindings(rest, name)
	}
	r.knownFindings(faults[len(fresh):], name)
}

// wording is what a finding says apart from its place.
type wording struct {
	rule                                rules.ID
	severity                            rules.Severity
	message, expected, observed, caveat string
	only                                *fault // set to keep it apart from all others
}

func (r *Run) wordingOf(f *fault) wording {
	if r.Verbose {
		return wording{only: f}
	}
	return wording{f.Rule, f.Severity, f.Message, f.Expected, f.Observed, f.Caveat, nil}
}

// groupBy keeps the order of first appearance.
func groupBy[T any, K comparable](items []T, key func(T) K) [][]T {
	var groups [][]T
	position := map[K]int{}
	for _, item := range items {
		i, seen := position[key(item)]
		if !seen {
			i, groups = len(groups), append(groups, nil)
			position[key(item)] = i
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}

// finding writes the first of a block in full, and where the others are.
func (r *textReport) finding(block []*fault, name namer) {
	first, others := block[0], block[1:]
	lines := details(first.Finding, first.where(name))
	for i, f := range others {
		if i == maxNamed {
			lines = append(lines, detail{"likewise", fmt.Sprintf("and %d more (--verbose lists all)", len(others)-i)})
			break
		}
		lines = append(lines, detail{"likewise", inFile(f.Finding, f.where(name))})
	}
	r.gap()
	r.headline(first.Severity, first.Message)
	r.fields(append(lines, detail{"rule", blame(first.Finding)}))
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
	r.finding([]*fault{{Finding: f}}, nil)
}
