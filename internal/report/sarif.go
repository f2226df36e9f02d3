package report

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/baseline"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

const sarifSchema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

// SARIF writes SARIF 2.1.0. Failures and capture problems are results if they
// fail the run, and notifications if not.
func SARIF(out *bufio.Writer, run *Run) error {
	log := sarifRun{
		Tool:        sarifTool{sarifDriver{Name: "tracecheck", Version: run.Version, Rules: []sarifRule{}}},
		Invocations: []sarifInvocation{{Successful: run.Complete(), Notifications: sarifNotifications(run)}},
		Results:     []sarifResult{},
	}
	results := func(yield func(sarifResult) bool) {
		for t := range run.Traces {
			for _, result := range sarifResults(run, &run.Traces[t]) {
				if result.RuleIndex = log.Tool.Driver.indexOf(result.RuleID); !yield(result) {
					return
				}
			}
		}
	}
	results(func(sarifResult) bool { return true }) // to gather the rules, which are written first
	const depthOfResults = 3
	return writeJSONWithList(out, sarifLog{Schema: sarifSchema, Version: "2.1.0", Runs: []sarifRun{log}}, "results", depthOfResults, results)
}

// indexOf adds the rule to the driver's if it is not there yet.
func (d *sarifDriver) indexOf(id rules.ID) int {
	if i := slices.IndexFunc(d.Rules, func(r sarifRule) bool { return r.ID == id }); i >= 0 {
		return i
	}
	d.Rules = append(d.Rules, newSARIFRule(id))
	return len(d.Rules) - 1
}

// captureProblemID stands for a rule in the results of --fail-on doubt.
const captureProblemID rules.ID = "capture/problem"

func newSARIFRule(id rules.ID) sarifRule {
	title := cmp.Or(catalogue()[id].Title, string(id))
	full, help := fmt.Sprintf("%s (%s)", title, catalogue()[id].Source), "For how it is judged and an example, run: tracecheck explain "+string(id)
	if kind, isFailure := (baseline.Key{Rule: id}).Failure(); isFailure {
		title = fmt.Sprintf("An operation failed: %s", kind)
		full, help = title+" (it need not break a rule)", "For the exchanges, run: tracecheck decode --failed TRACE"
	} else if id == captureProblemID {
		title = "The capture lost or damaged traffic"
		full, help = title+" (not held against the card)", "Record the trace again."
	}
	return sarifRule{ID: id, Short: sarifText(title), Full: sarifText(full), Help: sarifText(help)}
}

func sarifResults(run *Run, t *Trace) (results []sarifResult) {
	if run.FailOn.has(FailOnFailure) {
		for _, failure := range run.failures([]Trace{*t}) {
			f := baseline.FindingOf(failure.Entry)
			f.Frame, f.Count, f.Party = failure.Frame, failure.Count, rules.Party(failure.Party)
			results = append(results, newSARIFResult(run, t, f, rules.Error, sarifSentence(t, failure.Message, failure.details(nil))))
		}
	}
	for i := range t.Findings {
		f := &t.Findings[i]
		level := f.Severity
		if f.Doubted && run.FailOn.has(FailOnDoubt) {
			level = rules.Error
		}
		text := sarifSentence(t, f.Message, append(details(f, frames(f)), detail{"rule", blame(f)}))
		results = append(results, newSARIFResult(run, t, f, level, text))
	}
	if run.FailOn.has(FailOnDoubt) {
		for _, same := range groupBy(t.CaptureProblems, func(p rules.CaptureProblem) string { return p.Message }) {
			f := &rules.Finding{Rule: captureProblemID, Cause: same[0].Message, Frame: same[0].Frame, Count: len(same)}
			results = append(results, newSARIFResult(run, t, f, rules.Error, sarifSentence(t, same[0].Message, details(f, frames(f)))))
		}
	}
	addLineHashes(results)
	return slices.DeleteFunc(results, func(r sarifResult) bool { return run.OmitKnown && len(r.Suppressions) > 0 })
}

// The names of the partial fingerprints. GitHub's code scanning reads only lineHash.
const (
	causeHash = "ruleFileCause/v1"
	lineHash  = "primaryLocationLineHash"
)

// addLineHashes takes the results of one slot. GitHub's upload action hashes the
// line of a result that has one, and warns if it finds another value there.
func addLineHashes(results []sarifResult) {
	seen := map[string]int{}
	for _, result := range results {
		if result.Locations[0].Physical.Region == nil {
			// A recording without slots is of the first.
			hash := fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, result.Fingerprints[causeHash], max(result.Properties.Slot, 1))))
			seen[hash]++
			result.Fingerprints[lineHash] = fmt.Sprintf("%s:%d", hash, seen[hash])
		}
	}
}

// sarifSentence adds the slot to the first of the lines, which says where.
func sarifSentence(t *Trace, message string, lines []detail) string {
	if t.Slot != 0 {
		lines[0].text += fmt.Sprintf(", slot %d", t.Slot)
	}
	return inOneLine(message, lines)
}

func newSARIFResult(run *Run, t *Trace, f *rules.Finding, level rules.Severity, text string) sarifResult {
	result := sarifResult{
		RuleID:       f.Rule,
		Level:        string(level),
		Message:      sarifText(text),
		Locations:    []sarifLocation{sarifPlace(t, f.Frame)},
		Count:        max(1, f.Count),
		Fingerprints: map[string]string{causeHash: fingerprint(baseline.KeyOf(f))},
		Properties:   sarifProperties{Frame: f.Frame, Slot: t.Slot, File: f.File, Party: f.Party, Also: f.Also},
	}
	for i, evidence := range f.Evidence {
		place, note := sarifPlace(t, evidence.Frame), sarifText(fmt.Sprintf("frame %d: %s", evidence.Frame, evidence.Note))
		place.ID, place.Message = i+1, &note
		result.Related = append(result.Related, place)
	}
	if reason, known := run.Known(f); known {
		result.BaselineState = "unchanged"
		result.Suppressions = []sarifSuppression{{Kind: "external", Status: "accepted", Justification: reason}}
	} else if run.Baseline != nil {
		// Clause 3.27.23: all results have the array, or none.
		result.BaselineState, result.Suppressions = "new", []sarifSuppression{}
	}
	return result
}

func fingerprint(key baseline.Key) string {
	return fmt.Sprintf("%.16x", sha256.Sum256(fmt.Appendf(nil, "%q %q %q", key.Rule, key.File, key.Cause)))
}

func sarifNotifications(run *Run) []sarifNotification {
	notifications := []sarifNotification{}
	add := func(level, text string, places ...sarifLocation) {
		notifications = append(notifications, sarifNotification{level, sarifText(text), places})
	}
	for _, input := range run.Unreadable {
		add("error", input.Cause, sarifFile(input.Path))
	}
	for _, t := range run.TooPoor() {
		add("error", "incomplete: "+t.Incomplete, sarifFile(t.Path))
	}
	for i := range run.Traces {
		t := &run.Traces[i]
		if !run.FailOn.has(FailOnFailure) {
			for _, f := range run.failures(run.Traces[i : i+1]) {
				if !f.known || !run.OmitKnown {
					add("warning", sarifSentence(t, "failure: "+f.Message, f.details(nil)), sarifPlace(t, f.Frame))
				}
			}
		}
		for _, problem := range foldProblems(t) {
			add("warning", "capture problem at "+problem.describe(run), sarifFile(t.Path))
		}
		for _, remark := range remarks(t) {
			add("note", remark, sarifFile(t.Path))
		}
	}
	gone, _ := run.missingEntries()
	for _, entry := range gone {
		add("note", goneHeading+": "+entry)
	}
	return notifications
}

func sarifPlace(t *Trace, frame capture.Position) sarifLocation {
	place := sarifFile(t.Path)
	if t.Unit == Lines && frame > 0 && !strings.HasSuffix(t.Path, ".gz") {
		place.Physical.Region = &sarifRegion{StartLine: frame}
	}
	return place
}

func sarifFile(path string) sarifLocation {
	uri := url.URL{Path: filepath.ToSlash(filepath.Clean(path))}
	if filepath.IsAbs(path) {
		uri.Scheme, uri.Path = "file", "/"+strings.TrimPrefix(uri.Path, "/")
	}
	return sarifLocation{Physical: sarifPhysical{Artifact: sarifArtifact{URI: uri.String()}}}
}

// Clauses 3.11.5 and 3.11.6: braces would be placeholders, and brackets links.
var sarifEscaper = strings.NewReplacer("{", "{{", "}", "}}", "[", `\[`, "]", `\]`)

func sarifText(text string) sarifMessage {
	return sarifMessage{sarifEscaper.Replace(console.Escape(text))}
}
