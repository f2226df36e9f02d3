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
	Traces         []Trace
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

// Trace is one slot of one input.
type Trace struct {
	*rules.Result
	Name    string
	Answers []Answer
	Story   []story.Entry
	Untold  story.Omitted
	// Failures are the failed entries of the story, the gravest first.
	Failures []Failure
	// Order has the indexes of the result's findings, as they are to be shown.
	Order []int
	Facts []Fact
	// Remarks has an entry for each of the result's findings.
	Remarks [][]Fact
	Notes   []string
	// Sessions are drawn, one by one if they were all kept. Runs are listed.
	Sessions        []story.Streak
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

// traceView is what the template needs beyond a Trace.
type traceView struct {
	*Trace
	ID        string
	Chart     chart
	Data      iter.Seq[template.JS]
	Omissions []string
	Trees     []filetree.Tree
	Secrets   bool
}

func view(index int, t *Trace) traceView {
	r := t.Recorder
	r.Finish()
	marks := r.marks(t.Findings)
	return traceView{
		Trace: t, ID: fmt.Sprintf("trace%d", index), Chart: newChart(t, marks), Data: r.timelineData(marks),
		Omissions: r.omissions(), Trees: r.trees, Secrets: r.narrator.ShowSecrets,
	}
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

// Write writes the page. Every trace must have its Recorder.
func Write(out io.Writer, page *Page) error { return pageTemplate().Execute(out, page) }
