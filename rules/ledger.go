package rules

import (
	"cmp"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/card"
)

// Limits on distinct findings. Past maxFindings each rule may still have a
// few, so that a flood from one rule cannot hide another.
const (
	maxFindings        = 4000
	maxFindingsPerRule = 500
	minFindingsPerRule = 10
	maxRepeats         = 10
)

type foldKey struct {
	rule        ID
	file, cause string
}

// entry is a finding before the end of the trace has settled it.
type entry struct {
	Finding
	restsOn basis
	topic   topic
	// grave: it was raised as an error, whatever has softened it since.
	grave bool
	// hidden: the rule is skipped or does not apply, as far as is known when it is raised.
	hidden bool
	// missing is set if the finding is that a file does not exist.
	missing *card.File
	// raisedAt is the frame that completed the finding, which may be later than its own.
	raisedAt capture.Position
}

// ledger collects and folds the findings of a run.
type ledger struct {
	entries         map[foldKey]*entry
	findingsLeftOut int

	// Of the current event:
	touched []*entry
	raised  []*Finding
	byTopic [topics]*entry
}

func (r *run) beginEvent(step *card.Step) {
	if len(r.touched)+len(r.raised) > 0 {
		r.touched, r.raised, r.byTopic = r.touched[:0], r.raised[:0], [topics]*entry{}
	}
	r.losses.follow(step)
	if step.OtherCard {
		r.changeCard(step)
	}
}

func (r *run) raise(c *check, f *fault) {
	severity := cmp.Or(c.rule.Severity, Error)
	if f.Caveat != "" {
		severity = Warning
	}
	if first := r.byTopic[c.rule.Topic]; first != nil && (first.grave || severity == Warning) {
		first.include(c.rule.rule)
		return
	}
	key := foldKey{c.rule.ID, c.fileOf(f).Path(), f.Cause}
	if key.cause == "" && c.rule.On.kind == exchangeTrigger {
		key.cause = c.Command.String()
	}
	e := r.entries[key]
	switch {
	case e == nil && !r.hasRoomFor(c.rule, severity):
		r.findingsLeftOut++
		return
	case e == nil:
		e = &entry{topic: c.rule.Topic}
		r.entries[key] = e
		c.rule.findings++
		r.describe(e, c, f, key, severity)
		e.Count = 1
		r.announce(e)
	case severity == Error && !e.grave:
		r.describe(e, c, f, key, severity)
		r.announce(e)
	case c.rule.On.kind != revisionTrigger && c.rule.On.kind != optionTrigger:
		r.repeat(e, c.Event.Frame)
	default:
		r.touched = append(r.touched, e)
	}
	r.lead(e)
}

// lead makes a finding the one that later rules of its topic join.
func (r *run) lead(e *entry) {
	if e.topic != noTopic {
		r.byTopic[e.topic] = e
	}
}

func (c *check) fileOf(f *fault) *card.File {
	if f.NoFile {
		return nil
	}
	return cmp.Or(f.File, c.Revised, c.File)
}

func (r *run) hasRoomFor(state *ruleState, severity Severity) bool {
	reserve := 0
	if severity == Error {
		reserve = minFindingsPerRule
	}
	if len(r.entries) >= maxFindings {
		return state.findings < minFindingsPerRule+reserve
	}
	return state.findings < maxFindingsPerRule+reserve
}

func (r *run) describe(e *entry, c *check, f *fault, key foldKey, severity Severity) {
	e.Finding = Finding{
		Rule: key.rule, Also: slices.Clone(c.rule.Also), Severity: severity, Party: cmp.Or(c.rule.Party, Card),
		Frame: cmp.Or(f.Frame, c.Event.Frame), Count: e.Count, Repeats: e.Repeats, File: key.file, Cause: key.cause,
		Message: f.Message, Expected: f.Expected, Observed: f.Observed, Evidence: tidy(f.Evidence), Caveat: f.Caveat,
	}
	e.restsOn, e.raisedAt, e.grave = c.rule.RestsOn, c.Event.Frame, severity == Error
	if f.SelfEvident {
		e.restsOn = onOwnBytes
	} else if f.RestsOnSelection {
		e.restsOn = onSelection
	}
	if file := c.Revised; file != nil && file.Exists.Is(false) {
		// After an unseen reset the MF is current, and no file below another directory is found.
		if e.missing = file; file.Parent != r.card.MF {
			e.restsOn = onHistory
		}
	}
	e.hidden = r.settings.selection.skips(e.Rule) || !slices.ContainsFunc(e.ids(), r.counts)
}

// tidy orders evidence by frame and drops what says nothing.
func tidy(evidence []Evidence) []Evidence {
	kept := slices.DeleteFunc(append([]Evidence{}, evidence...), func(e Evidence) bool { return e.Note == "" })
	slices.SortStableFunc(kept, func(a, b Evidence) int { return cmp.Compare(a.Frame, b.Frame) })
	return slices.Compact(kept)
}

func (e *entry) ids() []ID { return append([]ID{e.Rule}, e.Also...) }

func (e *entry) include(other *rule) {
	e.includeID(other.ID)
	for _, id := range other.Also {
		e.includeID(id)
	}
}

func (e *entry) includeID(id ID) {
	if id != e.Rule && !slices.Contains(e.Also, id) {
		e.Also = append(e.Also, id)
	}
}

func (r *run) repeat(e *entry, frame capture.Position) {
	if e.Count++; len(e.Repeats) < maxRepeats {
		e.Repeats = append(e.Repeats, frame)
	}
	r.announce(e)
}

func (r *run) announce(e *entry) {
	r.touched = append(r.touched, e)
	if r.observer != nil && !e.hidden {
		r.soften(e, false)
		r.raised = append(r.raised, &e.Finding)
	}
}
