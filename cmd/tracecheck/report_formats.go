package main

import (
	"bufio"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/internal/report"
	"github.com/tracecheck/tracecheck/internal/report/html"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

// reportFormats lists the formats of report; the first is the default.
var reportFormats = []reportFormat{
	{name: "text", write: report.Text},
	{name: "json", write: report.JSON},
	{name: "junit", write: report.JUnit, showsUnreadable: true},
	{name: "sarif", write: report.SARIF, showsUnreadable: true},
	{name: "markdown", write: report.Markdown, showsUnreadable: true},
	{name: "html", write: report.HTML, observers: []newObserver{newRecorder}, binary: true, caution: pageCaution},
	{name: "pcapng", write: report.Pcapng, rereads: true, oneInput: true, binary: true, observers: []newObserver{newPacketObserver}},
}

const pageCaution = "the page holds any ICCID, IMSI, EID, phone number, IMEI, location and messages of the trace; report --redact writes one to send"

type reportFormat struct {
	name  string
	write func(*bufio.Writer, *report.Run) error
	// observers gather what the format shows besides results and story. It gets them back
	// with Trace.Observer.
	observers []newObserver
	// rereads: the format uses Trace.Reread, so a pipe is kept in a temporary file.
	rereads bool
	// oneInput: the format cannot hold several inputs.
	oneInput bool
	// binary: the format is not for a terminal.
	binary bool
	// showsUnreadable: the format is written even if no trace could be read, so
	// that CI shows the cause and not an earlier report.
	showsUnreadable bool
	// caution is said on standard error unless the output is redacted.
	caution string
}

// newObserver makes the observer of one slot of one trace.
type newObserver func(*batch) rules.Observer

func newRecorder(b *batch) rules.Observer {
	return html.NewRecorder(b.size, b.spool, b.input.showSecrets)
}

func newPacketObserver(b *batch) rules.Observer { return report.NewPacketObserver(b.input.showSecrets) }

func reportFormatNames() []string {
	names := make([]string, len(reportFormats))
	for i, format := range reportFormats {
		names[i] = format.name
	}
	return names
}

// reportFormatNamed takes a name that --format has accepted.
func reportFormatNamed(name string) *reportFormat {
	return &reportFormats[slices.IndexFunc(reportFormats, func(f reportFormat) bool { return f.name == name })]
}

func (f *reportFormat) accepts(inputs *inputs) error {
	if f.oneInput && len(inputs.candidates) > 1 {
		return fmt.Errorf("--format %s takes one trace, not %d", f.name, len(inputs.candidates))
	}
	return nil
}

func (f *reportFormat) checkDestination(a *app, path string) error {
	if f.binary && (path == "" || path == standardStream) && console.Detect(a.stdout).Terminal {
		return fmt.Errorf("--format %s is not for a terminal; name a file with -o", f.name)
	}
	return nil
}
