package report

import (
	"bufio"
	"crypto/sha256"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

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

func (n *junitCounts) add(cases []junitCase) {
	for _, c := range cases {
		n.Tests++
		switch {
		case c.Failure != nil:
			n.Failures++
		case c.Error != nil:
			n.Errors++
		case c.Skipped != nil:
			n.Skipped++
		}
	}
}

// junitReport makes its suites anew for each pass, so as to hold only one at a time.
type junitReport struct {
	run      *Run
	brevity  brevity
	suffixes map[string]string // of the class, by path
}

// JUnit writes a suite for each trace and a case for each failure and each rule.
func JUnit(out *bufio.Writer, run *Run) error { return junitWithin(out, run, junitLimit) }

func junitWithin(out io.Writer, run *Run, limit int) error {
	j := junitReport{run: run, suffixes: classSuffixes(run)}
	j.fit(limit)
	var total junitCounts
	for suite := range j.suites {
		total.add(suite.Cases)
	}
	return j.write(out, total)
}

func (j *junitReport) write(out io.Writer, total junitCounts) error {
	if _, err := io.WriteString(out, xml.Header); err != nil {
		return err
	}
	encoder := xml.NewEncoder(out)
	encoder.Indent("", "  ")
	err := encoder.Encode(struct {
		XMLName xml.Name `xml:"testsuites"`
		Name    string   `xml:"name,attr"`
		junitCounts
		Suites *junitReport `xml:"testsuite"`
	}{Name: "tracecheck", junitCounts: total, Suites: j})
	if err == nil {
		_, err = io.WriteString(out, "\n")
	}
	return err
}

// MarshalXML writes an element for each suite.
func (j *junitReport) MarshalXML(encoder *xml.Encoder, start xml.StartElement) error {
	for suite := range j.suites {
		if err := encoder.EncodeElement(suite, start); err != nil {
			return err
		}
	}
	return nil
}

func (j *junitReport) suites(yield func(*junitSuite) bool) {
	poor := j.run.TooPoor()
	for i := range j.run.Traces {
		t := &j.run.Traces[i]
		cases, output := junitCases(j.run, t, slices.Contains(poor, t))
		if !yield(j.suite(t.Name(), t.Path, cases, output)) {
			return
		}
	}
	for _, input := range j.run.Unreadable {
		if !yield(j.suite(InputName(input.Path), input.Path, []junitCase{junitError("the trace is readable", input.Cause)}, "")) {
			return
		}
	}
}

func (j *junitReport) suite(name, path string, cases []junitCase, output string) *junitSuite {
	suite := &junitSuite{Name: console.Escape(name), Cases: j.brevity.fold(cases), Output: output}
	class, file := classOf(name)+j.suffixes[path], console.Escape(path)
	for i := range suite.Cases {
		suite.Cases[i].Class, suite.Cases[i].File = class, file
	}
	suite.add(suite.Cases)
	return suite
}

// classOf has one dot only, since Jenkins splits a class at its last.
func classOf(name string) string {
	return "tracecheck." + strings.ReplaceAll(console.Escape(name), ".", "_")
}

// classSuffixes sets apart the paths that would share a class, such as a.txt and
// a_txt, since GitLab tells cases apart by class and name. The first gets none.
func classSuffixes(run *Run) map[string]string {
	paths := slices.Clone(run.Elsewhere)
	for i := range run.Traces {
		paths = append(paths, run.Traces[i].Path)
	}
	for _, input := range run.Unreadable {
		paths = append(paths, input.Path)
	}
	slices.Sort(paths)
	suffixes, taken := map[string]string{}, map[string]bool{}
	for _, path := range slices.Compact(paths) {
		class := classOf(InputName(path))
		if taken[class] {
			suffixes[path] = fmt.Sprintf("~%.4x", sha256.Sum256([]byte(path)))
		}
		taken[class] = true
	}
	return suffixes
}

// junitCases also returns what is said of the trace as a whole.
func junitCases(run *Run, t *Trace, tooPoor bool) (cases []junitCase, output string) {
	if tooPoor {
		cases = append(cases, junitError("the trace can be judged", "incomplete: "+t.Incomplete))
	}
	cases = append(cases, junitFailures(run, t)...)
	faults := run.faults([]Trace{*t})
	for verdict := range t.EachVerdict {
		cases = append(cases, junitVerdict(run, t, verdict, faults))
	}
	if len(t.InternalErrors) > 0 {
		cases = append(cases, junitError("no rule crashes", strings.Join(t.InternalErrors, "; ")))
	}
	for _, problem := range foldProblems(t) {
		output += console.Escape("capture problem at "+problem.describe(run)) + "\n"
	}
	if run.FailOn.has(FailOnDoubt) {
		c := junitCase{Name: "the capture is whole"}
		if n := problemCount(t); n > 0 {
			c.Failure = &junitReason{plural.Count(n, "capture problem"), "doubt", output}
		}
		cases = append(cases, c)
	}
	for _, remark := range remarks(t) {
		output += console.Escape(remark) + "\n"
	}
	return cases, output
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
