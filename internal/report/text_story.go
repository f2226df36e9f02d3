package report

import (
	"bufio"
	"fmt"
	"slices"
	"strconv"

	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/view/console"
)

// maxDetailedFailures is how many failures are shown in full without --verbose.
const maxDetailedFailures = 5

var toneStyles = map[tone]console.Style{toneGood: console.Green, toneMixed: console.Bold, toneBad: console.Red}

func (r *textReport) answers(faults []*fault) {
	const labelWidth = 13
	for _, a := range r.run.answers(faults) {
		r.hang(console.Pad(a.label, labelWidth), console.Bold, a.headline(), toneStyles[a.tone])
		if a.more != "" {
			r.hang(console.Pad("", labelWidth), console.Normal, a.more, console.Normal)
		}
	}
}

func (r *textReport) story(t *Trace) {
	detailed := r.failures(r.run.failures([]Trace{*t}), nil)
	r.bullets("Notes", remarks(t))
	r.chronicle(r.run.chronicle(t, detailed))
}

// failures shows the first few new failures in full and returns them, and gives
// each of the others a line.
func (r *textReport) failures(failures []*failure, name namer) (detailed []*failure) {
	fresh := failures[:failureTallyOf(failures).Failures]
	detailed = fresh[:r.run.shown(len(fresh), maxDetailedFailures)]
	for i, f := range detailed {
		r.gap()
		r.failure(failureLabel(i, detailed), f, f.details(name))
	}
	rest, known := fresh[len(detailed):], failures[len(fresh):]
	r.bullets(plural.Count(len(rest), "more failure")+" (--verbose shows each in full)", briefFailures(rest, name))
	r.bullets(plural.Count(len(known), "known failure")+", in the baseline", briefFailures(known, name))
	return detailed
}

func (r *textReport) failure(label string, f *failure, details []detail) {
	style := console.Red
	if f.Recovered {
		style = console.Yellow
	}
	r.headline(label, style, f.Message)
	r.fields(details)
}

// TextFailure writes a failure that has just happened, and may yet recover.
func TextFailure(out *bufio.Writer, screen console.Screen, e *story.Entry) {
	r, f := textReport{page: newPage(out, screen)}, &failure{Entry: e}
	r.failure("FAILURE", f, slices.DeleteFunc(f.details(nil), func(d detail) bool { return d.text == notRecovered }))
}

func briefFailures(failures []*failure, name namer) (lines []string) {
	for _, f := range failures {
		line := f.Message + "; " + f.blame(name, f.traces)
		if f.Recovered {
			line += "; recovered"
		}
		if f.reason != "" {
			line += "; reason: " + oneLine(f.reason)
		}
		lines = append(lines, line)
	}
	return lines
}

var lineStyles = map[lineKind]console.Style{sessionStart: console.Bold, failureLine: console.Red}

func (r *textReport) chronicle(c chronicle) {
	if len(c.lines) == 0 {
		return
	}
	r.heading("Story, by frame")
	width := len(strconv.Itoa(int(c.lines[len(c.lines)-1].frame)))
	for _, line := range c.lines {
		lead := fmt.Sprintf("%s%*d%s", indent, width, line.frame, indent)
		if line.kind != sessionStart {
			lead += indent
		}
		r.hang(lead, console.Dim, line.text, lineStyles[line.kind])
	}
	if c.leftOut != "" {
		r.item(c.leftOut)
	}
}

func (r *textReport) responseTimes(t *Trace) {
	if slowest := r.run.slowest(t); len(slowest) > 0 {
		r.heading("Response times, slowest first")
		for _, time := range slowest {
			r.item(time.String())
		}
	}
}
