package report

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

// How much the text report shows without --verbose.
const (
	maxDetailed        = 12 // findings shown in full
	maxDetailedPerRule = 2
	maxListed          = 10 // lines of any other list
	maxNamed           = 3  // names within a line
	maxTraceRows       = 20
)

// traceSections are the parts of the report on one trace, in order.
var traceSections = []func(*textReport, *Trace){
	(*textReport).card,
	(*textReport).story,
	(*textReport).traceFindings,
	(*textReport).captureProblems,
	(*textReport).responseTimes,
}

type textReport struct {
	*page
	run *Run
}

// Text writes the default report, for people at a terminal.
func Text(out *bufio.Writer, run *Run) error {
	r := &textReport{newPage(out, run.Screen), run}
	faults := run.faults(run.Traces)
	r.answers(faults)
	if run.oneInput() || run.Verbose {
		for _, t := range run.troubledFirst() {
			for _, section := range traceSections {
				section(r, t)
			}
		}
	}
	if !run.oneInput() {
		r.set(faults)
	}
	r.unreadable()
	r.baseline()
	if run.Coverage {
		r.coverage(CoverageOf(run.Traces))
	}
	r.closing(faults)
	return nil
}

// shown is how many of n things are listed.
func (r *Run) shown(n, limit int) int {
	if r.Verbose || n <= limit+1 { // "1 more" would take the same room
		return n
	}
	return limit
}

// list writes n lines, or the first few and how many more there are.
func (r *textReport) list(n, limit int, line func(i int)) {
	shown := r.run.shown(n, limit)
	for i := range shown {
		line(i)
	}
	if shown < n {
		r.item(fmt.Sprintf("... and %d more (--verbose lists all)", n-shown))
	}
}

// some joins the first few names.
func (r *Run) some(names []string) string {
	shown := r.shown(len(names), maxNamed)
	text := strings.Join(names[:shown], ", ")
	if shown < len(names) {
		text += fmt.Sprintf(" and %d more", len(names)-shown)
	}
	return text
}

func (r *textReport) card(t *Trace) {
	r.heading(t.Name())
	r.fields(cardFacts(t))
	if t.Unit != Packets && len(t.Findings)+len(t.CaptureProblems)+len(t.Story) > 0 {
		r.field("", "the frames named below are "+string(t.Unit))
	}
	if t.Incomplete != "" && len(r.run.Traces) > 1 {
		r.field("unjudged", t.Incomplete)
	}
}

func (r *textReport) traceFindings(t *Trace) {
	r.findings(r.run.faults([]Trace{*t}), nil)
}

func (r *textReport) captureProblems(t *Trace) {
	if problemCount(t) == 0 {
		return
	}
	r.heading(plural.Count(problemCount(t), "capture problem") + " (in the recording; not held against the card)")
	problems := foldProblems(t)
	r.list(len(problems), maxListed, func(i int) {
		r.hang(indent+"- ", console.Normal, problems[i].describe(r.run), console.Normal)
	})
	if n := t.Omitted.CaptureProblems; n > 0 {
		r.item(fmt.Sprintf("... and %d more that were too many to keep", n))
	}
}

// problem is the capture problems of a trace that have one message.
type problem struct {
	message string
	frames  []string
}

func foldProblems(t *Trace) []*problem {
	var problems []*problem
	for _, same := range groupBy(t.CaptureProblems, func(p rules.CaptureProblem) string { return p.Message }) {
		folded := &problem{message: same[0].Message}
		for _, p := range same {
			folded.frames = append(folded.frames, fmt.Sprint(p.Frame))
		}
		problems = append(problems, folded)
	}
	return problems
}

func (p *problem) describe(run *Run) string {
	if len(p.frames) == 1 {
		return fmt.Sprintf("frame %s: %s", p.frames[0], p.message)
	}
	return fmt.Sprintf("frames %s: %s", run.some(p.frames), p.message)
}

// bullets writes a list under a heading, unless it is empty.
func (r *textReport) bullets(heading string, items []string) {
	if len(items) > 0 {
		r.heading(heading)
		r.list(len(items), maxListed, func(i int) { r.hang(indent+"- ", console.Normal, items[i], console.Normal) })
	}
}

func (r *textReport) unreadable() {
	r.bullets("Unreadable", r.run.unreadableInputs())
}

func (r *textReport) baseline() {
	gone, unjudged := r.run.missingEntries()
	r.bullets(goneHeading, gone)
	r.bullets(unjudgedHeading, unjudged)
}

func (r *textReport) closing(faults []*fault) {
	r.gap()
	scope := ""
	if len(r.run.Traces) > 1 {
		scope = "over all traces: "
	}
	counts := countsOf(r.run.Traces)
	r.hang("Rules   ", console.Bold, scope+counts.judged(), console.Normal)
	if rest := counts.unjudgeable(); rest != "" {
		r.hang("        ", console.Normal, rest, console.Normal)
	}
	result := r.run.closing(faults, counts)
	r.hang("Result  ", console.Bold, result.String(), toneStyles[result.tone])
	if len(faults) > 0 && !faults[0].known {
		r.hang("        ", console.Normal, "to read up on a rule: tracecheck explain "+string(faults[0].Rule), console.Dim)
	}
}
