package report

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	Name    string   `xml:"name,attr"`
	junitCounts
	Suites []*junitSuite `xml:"testsuite"`
}

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
	Skipped  int `xml:"skipped,attr"`
	Seconds  int `xml:"time,attr"` // readers want it; 0 keeps the output deterministic
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Cases  []junitCase `xml:"testcase"`
	Output string      `xml:"system-out,omitempty"`
}

type junitCase struct {
	Class   string       `xml:"classname,attr"`
	Name    string       `xml:"name,attr"`
	File    string       `xml:"file,attr"`
	Failure *junitReason `xml:"failure"`
	Error   *junitReason `xml:"error"`
	Skipped *junitReason `xml:"skipped"`
	Output  string       `xml:"system-out,omitempty"`
}

type junitReason struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr,omitempty"`
	Text    string `xml:",chardata"`
}

// JUnit writes a suite for each trace and a case for each failure and each rule.
func JUnit(out *bufio.Writer, run *Run) error {
	doc := junitSuites{Name: "tracecheck"}
	poor := run.TooPoor()
	for i := range run.Traces {
		doc.addTrace(run, &run.Traces[i], slices.Contains(poor, &run.Traces[i]))
	}
	for _, input := range run.Unreadable {
		suite := doc.addSuite(InputName(input.Path))
		doc.addCase(suite, input.Path, junitError("the trace is readable", input.Cause))
	}
	out.WriteString(xml.Header)
	encoder := xml.NewEncoder(out)
	encoder.Indent("", "  ")
	if err := encoder.Encode(doc); err != nil {
		return err
	}
	return out.WriteByte('\n')
}

func (doc *junitSuites) addTrace(run *Run, t *Trace, tooPoor bool) {
	suite := doc.addSuite(t.Name())
	if tooPoor {
		doc.addCase(suite, t.Path, junitError("the trace can be judged", "incomplete: "+t.Incomplete))
	}
	for _, c := range junitFailures(run, t) {
		doc.addCase(suite, t.Path, c)
	}
	faults := run.faults([]Trace{*t})
	for _, verdict := range t.Verdicts {
		doc.addCase(suite, t.Path, junitVerdict(run, t, verdict, faults))
	}
	if len(t.InternalErrors) > 0 {
		doc.addCase(suite, t.Path, junitError("no rule crashes", strings.Join(t.InternalErrors, "; ")))
	}
	for _, problem := range foldProblems(t) {
		suite.Output += console.Escape("capture problem at "+problem.describe(run)) + "\n"
	}
	if run.FailOn.has(FailOnDoubt) {
		c := junitCase{Name: "the capture is whole"}
		if n := problemCount(t); n > 0 {
			c.Failure = &junitReason{plural.Count(n, "capture problem"), "doubt", suite.Output}
		}
		doc.addCase(suite, t.Path, c)
	}
	for _, remark := range remarks(t) {
		suite.Output += console.Escape(remark) + "\n"
	}
}

func (doc *junitSuites) addSuite(name string) *junitSuite {
	suite := &junitSuite{Name: console.Escape(name)}
	doc.Suites = append(doc.Suites, suite)
	return suite
}

func (doc *junitSuites) addCase(suite *junitSuite, path string, c junitCase) {
	// GitLab tells cases apart by class and name; Jenkins splits the class at its last dot.
	c.Class = "tracecheck." + strings.ReplaceAll(suite.Name, ".", "_")
	c.File = console.Escape(path)
	suite.Cases = append(suite.Cases, c)
	for _, counts := range []*junitCounts{&suite.junitCounts, &doc.junitCounts} {
		counts.Tests++
		switch {
		case c.Failure != nil:
			counts.Failures++
		case c.Error != nil:
			counts.Errors++
		case c.Skipped != nil:
			counts.Skipped++
		}
	}
}

func junitError(name, cause string) junitCase {
	cause = console.Escape(cause)
	return junitCase{Name: name, Error: &junitReason{Message: cause, Text: cause}}
}

// junitFailures skips a failure that does not count, since it must not show as passed.
func junitFailures(run *Run, t *Trace) (cases []junitCase) {
	counts := run.FailOn.has(FailOnFailure)
	for _, f := range run.failures([]Trace{*t}) {
		c := junitCase{Name: console.Escape(strings.TrimSpace(f.id() + " " + f.Cause))}
		message, text := console.Escape(f.Message), junitLines(append([]detail{{"failure", f.Message}}, f.details(nil)...))
		switch {
		case f.known:
			c.Skipped, c.Output = &junitReason{Message: "known failure: " + message}, text
		case counts:
			c.Failure = &junitReason{message, "failure", text}
		default:
			c.Skipped, c.Output = &junitReason{Message: "failure, not counted without --fail-on failure: " + message}, text
		}
		cases = append(cases, c)
	}
	switch whole := (junitCase{Name: "no operation fails"}); {
	case counts && t.Untold.Failures > 0:
		whole.Failure = &junitReason{Message: "the trace has too many failures to keep", Type: "failure"}
		cases = append(cases, whole)
	case counts && len(cases) == 0:
		cases = append(cases, whole)
	}
	return cases
}

func junitVerdict(run *Run, t *Trace, verdict rules.Verdict, faults []*fault) junitCase {
	c := junitCase{Name: strings.TrimSpace(string(verdict.Rule) + " " + catalogue()[verdict.Rule].Title)}
	severity, broken := severityOf(verdict.Outcome)
	if !broken && verdict.Outcome != rules.Pass {
		why := strings.TrimSuffix(string(verdict.Outcome)+": "+verdict.Reason, ": ")
		c.Skipped = &junitReason{Message: console.Escape(why)}
		return c
	}
	// --fail-on never leaves the decision to whatever reads this file.
	gate := run.FailOn | FailOnError
	for _, f := range faults {
		switch {
		case f.Rule != verdict.Rule && !slices.Contains(f.Also, verdict.Rule):
		case f.known || !gate.stops(f.Finding):
			c.Output += junitText(f)
		case c.Failure == nil:
			c.Failure = &junitReason{console.Escape(f.Message), string(f.Severity), junitText(f)}
		default:
			c.Failure.Text += junitText(f)
		}
	}
	if c.Failure == nil && broken && gate.reachedBy(severity) && t.Omitted.Findings > 0 {
		c.Failure = &junitReason{Message: "the trace has too many findings to keep", Type: string(severity)}
	}
	return c
}

func junitText(f *fault) string {
	lines := append([]detail{{string(f.Severity), f.Message}}, block{f}.details(nil)...)
	if f.known {
		lines = append(lines, knownDetail(f.reason))
	}
	return junitLines(lines)
}

func junitLines(lines []detail) string {
	var text strings.Builder
	for _, line := range lines {
		fmt.Fprintf(&text, "%s: %s\n", line.label, console.Escape(line.text))
	}
	return text.String() + "\n"
}
