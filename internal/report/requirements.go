package report

import (
	"bufio"
	"cmp"
	"fmt"
	"iter"
	"strings"

	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

// RulesJSON writes entries of the catalogue for programs.
func RulesJSON(out *bufio.Writer, requirements []rules.Requirement) error {
	return writeJSON(out, struct {
		Schema int                 `json:"schema"`
		Rules  []rules.Requirement `json:"rules"`
	}{jsonSchema, orEmpty(requirements)})
}

// RulesTable lists entries of the catalogue by clause.
func RulesTable(out *bufio.Writer, screen console.Screen, requirements []rules.Requirement) {
	const idWidth, meansWidth = 19, 9
	p := newPage(out, screen)
	columns := func(id, means string) string { return console.Pad(id+" ", idWidth) + console.Pad(means, meansWidth) }
	p.hang(columns("rule", "from"), console.Dim, "requirement", console.Dim)
	for clause := range byClause(requirements) {
		p.heading(clause[0].Clause + "  " + clause[0].Subject)
		for _, r := range clause {
			id := string(r.ID)
			if len(id) >= idWidth {
				p.hang(id, console.Cyan, "", console.Normal)
				id = ""
			}
			text := r.Title
			if r.JudgedFrom == rules.FromNothing {
				text += " Not judged: " + whyNot(r)
			} else if r.NotJudged != "" {
				text += " Judged in part: " + r.NotJudged
			}
			p.hang(columns(id, string(r.JudgedFrom)), console.Cyan, text, console.Normal)
		}
	}
	p.gap()
	p.hang("", console.Normal, countMeans(requirements), console.Normal)
}

// byClause yields the runs of requirements that share a clause.
func byClause(requirements []rules.Requirement) iter.Seq[[]rules.Requirement] {
	return func(yield func([]rules.Requirement) bool) {
		for rest := requirements; len(rest) > 0; {
			n := 1
			for n < len(rest) && rest[n].Clause == rest[0].Clause {
				n++
			}
			if !yield(rest[:n]) {
				return
			}
			rest = rest[n:]
		}
	}
}

func countMeans(requirements []rules.Requirement) string {
	count, inPart := map[rules.Means]int{}, 0
	for _, r := range requirements {
		if count[r.JudgedFrom]++; r.NotJudged != "" {
			inPart++
		}
	}
	text := fmt.Sprintf("%s: %d judged from the trace, %d with --keys, %d not judged.",
		plural.Count(len(requirements), "rule"), count[rules.FromTrace], count[rules.FromKeys], count[rules.FromNothing])
	if inPart > 0 {
		text += fmt.Sprintf(" Judged only in part: %d.", inPart)
	}
	return text
}

func whyNot(r rules.Requirement) string {
	return cmp.Or(r.Reason, "There is no check for it.")
}

func applicability(r rules.Requirement) string {
	if r.Options == "" {
		return r.Releases
	}
	return r.Releases + ", with " + r.Options
}

// explanation is what is said of a requirement after its title.
func explanation(r rules.Requirement) []detail {
	lines := []detail{{"source", r.Source}, {"applies", applicability(r)}}
	for _, how := range r.How {
		lines = append(lines, detail{"judged", how})
	}
	if r.NotJudged != "" {
		lines = append(lines, detail{"in part", r.NotJudged})
	}
	switch r.JudgedFrom {
	case rules.FromKeys:
		lines = append(lines, detail{"needs", "the card's keys (--keys) to pass"})
	case rules.FromNothing:
		lines = append(lines, detail{"judged", "No. " + whyNot(r)})
	}
	return lines
}

// Explain describes entries of the catalogue in full.
func Explain(out *bufio.Writer, screen console.Screen, requirements []rules.Requirement) {
	p := newPage(out, screen)
	for _, r := range requirements {
		p.heading(string(r.ID) + "  " + r.Subject)
		p.field("requires", r.Title)
		p.fields(explanation(r))
		if r.Example == "" {
			continue
		}
		p.heading(`A failing example (> is the phone, < the card; "want" marks the fault)`)
		for line := range strings.Lines(r.Example) {
			// Not wrapped, so that it can be saved and checked.
			fmt.Fprintln(out, strings.TrimRight(indent+console.Escape(strings.TrimSpace(line)), " "))
		}
	}
}

// RulesMarkdown writes the rule reference.
func RulesMarkdown(out *bufio.Writer, requirements []rules.Requirement) {
	m := markdownReport{out: out}
	fmt.Fprintf(out, "<!-- Written by \"go generate ./...\"; do not edit. -->\n# Rules\n\n%s\n`tracecheck explain ID` also shows a trace that breaks the rule.\n", countMeans(requirements))
	for clause := range byClause(requirements) {
		fmt.Fprintf(out, "\n## %s: %s\n", clause[0].Clause, console.Markdown(clause[0].Subject))
		m.header("rule", "requirement", "how it is judged", "applies to")
		for _, r := range clause {
			how := strings.Join(r.How, " ")
			switch r.JudgedFrom {
			case rules.FromKeys:
				how = "Passes only with --keys. " + how
			case rules.FromNothing:
				how = "Not judged. " + whyNot(r)
			}
			if r.NotJudged != "" {
				how += " Judged in part: " + r.NotJudged
			}
			m.row(string(r.ID), r.Title+" ("+r.Source+")", how, applicability(r))
		}
	}
}
