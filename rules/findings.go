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
	// The grounds and the doubt are those of the best occurrence, and weaker is
	// the finding as it stood before that.
	grounds
	doubt
	weaker *entry
	topic  rule.Topic
	// raisers are the rules that the first occurrence broke.
	raisers []*rule.Running
	// ofRefusal: it is about the refusal of a command of a UICC.
	ofRefusal bool
	// hidden: the rule is skipped or does not apply, as far as is known when it is raised.
	hidden   bool
	yieldsTo []rule.ID
}

// findingSet collects and folds the findings of a run.
type findingSet struct {
	entries         map[foldKey]*entry
	findingsLeftOut int
	// unsettled are the files with a finding that their next description may prove.
	unsettled map[*card.File]bool
	// doubted counts the occurrences that fell short of what their rule gives.
	doubted int

	// Of the current event:
	touched []*entry
	raised  []*Finding
	byTopic [rule.TopicCount]*entry
}

func (r *run) beginEvent(step *card.Step) {
	if len(r.touched)+len(r.raised) > 0 {
		r.touched, r.raised, r.byTopic = r.touched[:0], r.raised[:0], [rule.TopicCount]*entry{}
	}
	r.gaps.open(step, r.check.Sight)
	if step.RestartedAt != 0 {
		r.startAnew(step.RestartedAt)
	}
	if step.OtherCard {
		r.changeCard(step)
	}
}

func (r *run) Failed(topic rule.Topic) bool { return r.byTopic[topic] != nil }

func (r *run) Raise(f *rule.Fault) {
	c, topic := &r.check, r.check.Rule.Topic
	grounds := r.groundsOf(f)
	doubt := r.weigh(f, grounds)
	// No later occurrence does better than a remark, or than a guessed one.
	if doubt.standing == void || doubt.standing > remark && doubt.standing < exposed && !c.Sight.Guessed {
		r.doubted++
	}
	if doubt.standing == void {
		c.Rule.Checks--
		return
	}
	if c.Revised != nil && doubt.standing == suspect {
		r.unsettled[c.Revised] = true
	}
	if f.Belated {
		topic = rule.NoTopic
	}
	if first := r.byTopic[topic]; first != nil && first.standing >= min(doubt.standing, spliced) {
		first.include(c.Rule)
		return
	}
	key := foldKey{ID(c.Rule.ID), fileOf(c, f).Path(), f.Cause}
	if key.cause == "" && c.Rule.On.Kind == rule.ExchangeTrigger {
		key.cause = c.Command.String()
	}
	e := r.entries[key]
	switch {
	case e == nil && !r.hasRoomFor(c.Rule, doubt.standing):
		r.findingsLeftOut++
		return
	case e == nil:
		e = &entry{topic: c.Rule.Topic, raisers: []*rule.Running{c.Rule}}
		r.entries[key] = e
		c.Rule.Findings++
		r.describe(e, f, key, grounds, doubt)
		e.Count = 1
		r.announce(e)
	case doubt.standing > e.standing:
		weaker := *e
		if e.weaker = &weaker; e.standing > remark && c.Revised == nil {
			e.Count++
		}
		r.describe(e, f, key, grounds, doubt)
		r.announce(e)
	case c.Rule.On.Kind.CountsRepeats():
		r.repeat(e, c.Event.Frame)
	default:
		r.touched = append(r.touched, e)
	}
	e.spansSessions = e.spansSessions && (grounds.spansSessions || doubt.standing < e.standing)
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

func (r *run) hasRoomFor(state *rule.Running, standing standing) bool {
	reserve := 0
	if standing > remark {
		reserve = minFindingsPerRule
	}
	if len(r.entries) >= maxFindings {
		return state.Findings < minFindingsPerRule+reserve
	}
	return state.Findings < maxFindingsPerRule+reserve
}

var parties = [...]Party{rule.Card: Card, rule.Terminal: Terminal}

func (r *run) describe(e *entry, f *rule.Fault, key foldKey, grounds grounds, doubt doubt) {
	c := &r.check
	e.Finding = Finding{
		Rule: key.rule, Also: idsOf(c.Rule.Rule)[1:], Party: parties[c.Rule.Party],
		Frame: cmp.Or(f.Frame, c.Event.Frame), Count: e.Count, Repeats: e.Repeats, File: key.file, Cause: key.cause,
		Message: f.Message, Expected: f.Expected, Observed: f.Observed, Evidence: tidy(f.Evidence),
	}
	e.grounds, e.ofRefusal = grounds, c.Scope == card.UICC && c.Result == card.Refused && c.Revised == nil
	if e.yieldsTo = f.YieldsTo; f.ByTerminal {
		e.Party = Terminal
	}
	e.take(doubt)
	e.hidden = r.settings.filter.skips(e.Rule) || !slices.ContainsFunc(e.ids(), r.counts)
}

// tidy orders evidence by frame and drops what says nothing.
func tidy(evidence []rule.Evidence) []Evidence {
	kept := []Evidence{}
	for _, e := range evidence {
		if e.Note != "" {
			kept = append(kept, Evidence{e.Frame, e.Note})
		}
	}
	slices.SortStableFunc(kept, func(a, b Evidence) int { return cmp.Compare(a.Frame, b.Frame) })
	return slices.Compact(kept)
}

func (e *entry) ids() []ID { return append([]ID{e.Rule}, e.Also...) }

func (e *entry) include(other *rule.Running) {
	if e.Count == 1 && !slices.Contains(e.raisers, other) {
		e.raisers = append(e.raisers, other)
	}
	for _, id := range other.IDs() {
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
		r.raised = append(r.raised, &e.Finding)
	}
}
