// Package html writes a report as one page that needs nothing but a browser.
package html

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"iter"
	"strings"
	"sync"

	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/internal/view/filetree"
	"github.com/tracecheck/tracecheck/rules"
)

// Page is a report in words. None of its text is escaped.
type Page struct {
	Title, Version string
	Answers        []Answer
	Lists          []List
	Traces         []Listed
	Counts         []Count
	Clauses        []Clause
}

// Answer is a line of the result. Its tone is "good", "mixed" or "bad".
type Answer struct{ Question, Word, Text, More, Tone string }

// List is a heading with remarks.
type List struct {
	Heading string
	Items   []string
}

// Fact is a labelled line.
type Fact struct{ Label, Text string }

// Count is the number of requirements that have an outcome.
type Count struct {
	Outcome rules.Outcome
	Label   string
	N       int
}

// Clause is the coverage of one clause.
type Clause struct {
	Name, Subject, Share string
	Counts               []Count
	Requirements         []Requirement
}

// Requirement is a verdict with what it is about.
type Requirement struct {
	rules.Verdict
	Label, Title string
}

// Listed is one slot of one input, as the head of the page lists it.
type Listed struct {
	Name    string
	Answers []Answer
	// Trace is called when its section is written, so that only one is in memory.
	Trace func() *Trace
}

// Course is what the chart and the timeline mark of a trace.
type Course struct {
	*rules.Result
	Story []story.Entry
	// Sessions are drawn one by one if they were all kept.
	Sessions []story.Streak
}

// Trace is the section of a slot.
type Trace struct {
	*rules.Result
	Story  []story.Entry
	Untold story.Omitted
	// Failures are the failed entries of the story, the gravest first.
	Failures []Failure
	// Order has the indexes of the result's findings, as they are to be shown.
	Order []int
	Facts []Fact
	// Remarks has an entry for each of the result's findings.
	Remarks [][]Fact
	Notes   []string
	// Runs are the sessions as they are listed.
	Runs            []ListedStreak
	SessionsLeftOut int
	ResponseTimes   []story.ResponseTime
	Recorder        *Recorder
}

// Failure is an entry of the story with its index there, and what is said about it.
type Failure struct {
	story.Entry
	Index int
	Facts []Fact
}

// ListedStreak is a streak of sessions, with each of them as far as they were kept.
type ListedStreak struct {
	*story.Streak
	Members []story.Session
}

// drawing is what the page shows of a Recorder.
type drawing struct {
	Chart     chart
	Data      iter.Seq[template.JS]
	Omissions []string
	Trees     []filetree.Tree
	Secrets   bool
}

// traceView is what the template needs of a trace.
type traceView struct {
	*Trace
	*drawing
	ID string
}

func view(index int, listed Listed) (traceView, error) {
	t := listed.Trace()
	d, err := t.Recorder.drawing()
	return traceView{Trace: t, drawing: d, ID: fmt.Sprintf("trace%d", index)}, err
}

var (
	//go:embed report.tmpl
	layout string
	//go:embed report.css
	style string
	//go:embed report.js
	script string
)

// policy lets the page run its own script and nothing else, and load nothing.
func policy() string {
	sum := sha256.Sum256([]byte(strings.ReplaceAll(script, "\r\n", "\n"))) // as a browser reads it
	return "default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		// The template escapes markup; text spells out control and direction characters.
		"text":    console.Escape,
		"count":   plural.Count,
		"view":    view,
		"tone":    tone,
		"outcome": outcome,
		"place":   place,
		"policy":  policy,
		"style":   func() template.CSS { return template.CSS(style) },
		"script":  func() template.JS { return template.JS(script) },
	}).Parse(layout))
})

// Write writes the page. Every trace must have a Recorder that has drawn it.
func Write(out io.Writer, page *Page) error { return pageTemplate().Execute(out, page) }
