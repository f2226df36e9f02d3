package rules

import (
	"cmp"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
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
	restsOn rule.Basis
	topic   rule.Topic
	// grave: it was raised as an error, whatever has softened it since.
	grave bool
	// hidden: the rule is skipped or does not apply, as far as is known when it is raised.
	hidden bool
	// missing is set if the finding is that a file does not exist.
	missing *card.File
	// raisedAt is the frame that completed the finding, which may be later than its own.
	raisedAt capture.Position
}

// findingSet collects and folds the findings of a run.
type findingSet struct {
	entries         map[foldKey]*entry
	findingsLeftOut int

	// Of the current event:
	touched []*entry
	raised  []*Finding
	byTopic [rule.TopicCount]*entry
}

func (r *run) beginEvent(step *card.Step) {
	if len(r.touched)+len(r.raised) > 0 {
		r.touched, r.raised, r.byTopic = r.touched[:0], r.raised[:0], [rule.TopicCount]*entry{}
	}
	r.losses.follow(step)
	if step.OtherCard {
		r.changeCard(step)
	}
}

func (r *run) Failed(topic rule.Topic) bool { return r.byTopic[topic] != nil }

func (r *run) Raise(f *rule.Fault) {
	c, severity, topic := &r.check, Error, r.check.Rule.Topic
	if f.Caveat != "" || c.Rule.Severity == rule.Warning {
		severity = Warning
	}
	if f.Belated {
		topic = rule.NoTopic
	}
	if first := r.byTopic[topic]; first != nil && (first.grave || severity == Warning) {
		first.include(c.Rule.Rule)
		return
	}
	key := foldKey{ID(c.Rule.ID), fileOf(c, f).Path(), f.Cause}
	if key.cause == "" && c.Rule.On.Kind == rule.ExchangeTrigger {
		key.cause = c.Command.String()
	}
	e := r.entries[key]
	switch {
	case e == nil && !r.hasRoomFor(c.Rule, severity):
		r.findingsLeftOut++
		return
	case e == nil:
		e = &entry{topic: c.Rule.Topic}
		r.entries[key] = e
		c.Rule.Findings++
		r.describe(e, c, f, key, severity)
		e.Count = 1
		r.announce(e)
	case severity == Error && !e.grave:
		r.describe(e, c, f, key, severity)
		r.announce(e)
	case c.Rule.On.Kind != rule.RevisionTrigger && c.Rule.On.Kind != rule.OptionTrigger:
		r.repeat(e, c.Event.Frame)
	default:
		r.touched = append(r.touched, e)
	}
	if !f.Belated {
		r.lead(e)
	}
}

// lead makes a finding the one that later rules of its topic join.
func (r *run) lead(e *entry) {
	if e.topic != rule.NoTopic {
		r.byTopic[e.topic] = e
	}
}

func fileOf(c *rule.Check, f *rule.Fault) *card.File {
	if f.NoFile {
		return nil
	}
	return cmp.Or(f.File, c.Revised, c.File)
}

func (r *run) hasRoomFor(state *rule.Running, severity Severity) bool {
	reserve := 0
	if severity == Error {
		reserve = minFindingsPerRule
	}
	if len(r.entries) >= maxFindings {
		return state.Findings < minFindingsPerRule+reserve
	}
	return state.Findings < maxFindingsPerRule+reserve
}

var parties = [...]Party{rule.Card: Card, rule.Terminal: Terminal}

func (r *run) describe(e *entry, c *rule.Check, f *rule.Fault, key foldKey, severity Severity) {
	e.Finding = Finding{
		Rule: key.rule, Also: idsOf(c.Rule.Rule)[1:], Severity: severity, Party: parties[c.Rule.Party],
		Frame: cmp.Or(f.Frame, c.Event.Frame), Count: e.Count, Repeats: e.Repeats, File: key.file, Cause: key.cause,
		Message: f.Message, Expected: f.Expected, Observed: f.Observed, Evidence: tidy(f.Evidence), Caveat: f.Caveat,
	}
	e.restsOn, e.raisedAt, e.grave = c.Rule.RestsOn, c.Event.Frame, severity == Error
	if f.SelfEvident {
		e.restsOn = rule.OnOwnBytes
	} else if f.RestsOnSelection {
		e.restsOn = rule.OnSelection
	}
	if file := c.Revised; file != nil && file.Exists.Is(false) {
		// After an unseen reset the MF is current, and no file below another directory is found.
		if e.missing = file; file.Parent != r.card.MF {
			e.restsOn = rule.OnHistory
		}
	}
	e.hidden = r.settings.filter.skips(e.Rule) || !slices.ContainsFunc(e.ids(), r.counts)
}

// tidy orders evidence by frame and drops what says nothing.
func tidy(evidence []rule.Evidence) []Evidence {
	kept := []Evidence{}
	for _, e := range evidence {
		if e.Note != "" {
			kept = append(kept, Evidence(e))
		}
	}
	slices.SortStableFunc(kept, func(a, b Evidence) int { return cmp.Compare(a.Frame, b.Frame) })
	return slices.Compact(kept)
}

func (e *entry) ids() []ID { return append([]ID{e.Rule}, e.Also...) }

func (e *entry) include(other *rule.Rule) {
	e.includeID(ID(other.ID))
	for _, id := range other.Also {
		e.includeID(ID(id))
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
