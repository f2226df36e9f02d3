package rules

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/view/secret"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const (
	maxProblems = 200
	maxNotes    = 20
)

// run judges the traffic of one card slot. It is the rules' rule.Driver.
type run struct {
	settings *Checker
	slot     capture.Slot
	card     *card.Card
	observer Observer
	check    rule.Check

	states                              []rule.Running
	planner                             rule.Planner
	onEvent                             map[decode.Kind][]*rule.Running
	onDescription, onRevision, onOption []*rule.Running
	onContent, onRelation               []*rule.Running
	onTransport                         [atr.T1 + 1][]*rule.Running
	fcpOutcomes                         map[*fcp.FCP]*fcpOutcome
	// transport is the step of every transport event, and unseen their findings
	// that no observer has had yet.
	transport card.Step
	unseen    []*Finding

	findingSet
	gaps                  gaps
	coverage              coverage
	allCards, thisCard    dialect
	resets                int
	problems              []CaptureProblem
	problemsLeftOut       int
	notes, internalErrors []string
}

func newRun(settings *Checker, slot capture.Slot, sight capture.Sight) *run {
	r := &run{
		settings: settings, slot: slot, card: card.New(),
		states:  make([]rule.Running, len(settings.rules)),
		onEvent: map[decode.Kind][]*rule.Running{}, fcpOutcomes: map[*fcp.FCP]*fcpOutcome{},
		entries: map[foldKey]*entry{}, unsettled: map[*card.File]bool{},
	}
	r.check = rule.Check{
		Driver: r, Sight: sight, Release: settings.card.Release, Options: settings.card.Options, Keys: settings.keys, ClockHz: settings.options.ClockHz,
	}
	for i, each := range settings.rules {
		r.states[i] = rule.Running{Rule: each, Check: each.Check}
		if each.Needs.Unmet(&r.check.Given) == "" {
			r.enlist(&r.states[i])
		}
	}
	return r
}

func (r *run) enlist(state *rule.Running) {
	switch on := state.On; on.Kind {
	case rule.ExchangeTrigger:
		r.planner.Add(state)
	case rule.EventTrigger:
		r.onEvent[on.Event] = append(r.onEvent[on.Event], state)
	case rule.TransportTrigger:
		r.onTransport[on.Protocol] = append(r.onTransport[on.Protocol], state)
	case rule.DescriptionTrigger:
		r.onDescription = append(r.onDescription, state)
	case rule.OptionTrigger:
		r.onOption = append(r.onOption, state)
	case rule.ContentTrigger:
		r.onContent = append(r.onContent, state)
	case rule.RelationTrigger:
		r.onRelation = append(r.onRelation, state)
	case rule.RevisionTrigger:
		r.onRevision = append(r.onRevision, state)
	}
}

func (r *run) handle(event *decode.Event) {
	if event.Kind == decode.TransportEvent {
		r.handleTransport(event)
		return
	}
	step := r.card.Begin(event)
	r.check.Step = step
	r.beginEvent(step)
	verdicts := r.check.Verdicts
	switch event.Kind {
	case decode.ExchangeEvent:
		if r.check.Exchanges++; step.Relay != nil {
			break // the modem may have made its answer up
		}
		if step.FCP != nil {
			r.judgeDescription(step)
		}
		r.apply(r.planner.RulesFor(&r.check))
		r.judgeContent(step)
	case decode.ProblemEvent:
		r.addProblem(event)
	case decode.ResetEvent:
		r.resets++
		r.check.Line.NewATR, r.check.Line.NewATRSound = rule.SoundATR(event.Reset.ATR)
		r.noteCutATR(event)
		fallthrough
	default:
		r.apply(r.onEvent[event.Kind])
	}
	options, embedded, personalised := r.card.Proven, r.card.Embedded, r.card.Personalised.Known()
	r.card.Finish(step)
	r.check.Line.Follow(step, r.check.Sight)
	if step.Exchange != nil {
		r.gaps.pass(step)
	}
	if (!r.allCards.uicc || !r.thisCard.uicc) && !step.Requested() {
		r.allCards.follow(step, r.check.Release)
		r.thisCard.follow(step, r.check.Release)
	}
	if r.card.Embedded != embedded || r.card.Personalised.Known() != personalised {
		r.excuseMissingFiles()
	}
	if r.card.Proven != options {
		r.apply(r.onOption)
	}
	if step.Scope == card.GSM {
		r.noteGSM(step)
	}
	if step.Scope == card.UICC && len(r.card.Revised)+len(r.unsettled) > 0 {
		r.judgeRevised(step)
	}
	r.coverage.follow(step, r.check.Verdicts > verdicts)
	if r.observer != nil {
		if len(r.unseen) > 0 {
			r.raised, r.unseen = append(r.raised, r.unseen...), r.unseen[:0]
		}
		r.observer.Observe(step, r.raised)
	}
}

func (r *run) judgeRevised(step *card.Step) {
	revised := r.card.Revised
	if len(r.unsettled) > 0 && step.Command == decode.Select && r.unsettled[step.File] {
		delete(r.unsettled, step.File)
		revised = append(slices.Clip(revised), step.File)
	}
	for _, file := range revised {
		r.check.Revised, r.byTopic = file, [rule.TopicCount]*entry{}
		r.apply(r.onRevision)
	}
	r.check.Revised = nil
}

// handleTransport judges how a command or block crossed the line. That teaches
// nothing about the card's state, and an observer gets the findings with the
// next event, which as a rule is the exchange.
func (r *run) handleTransport(event *decode.Event) {
	step := &r.transport
	step.Card, step.Event, r.check.Step = r.card, event, step
	r.beginEvent(step)
	r.apply(r.onTransport[event.Wire.Protocol])
	r.check.Line.Follow(step, r.check.Sight)
	for _, finding := range r.raised {
		if !slices.Contains(r.unseen, finding) {
			r.unseen = append(r.unseen, finding)
		}
	}
}

// apply runs rules. One that panics is switched off and the others go on.
func (r *run) apply(list []*rule.Running) {
	if len(list) == 0 {
		return
	}
	c := &r.check
	done := false
	defer func() {
		if !done {
			r.switchOff(list, recover())
		}
	}()
	for _, state := range list {
		c.Rule = state
		state.Check(c)
	}
	done = true
}

func (r *run) switchOff(list []*rule.Running, cause any) {
	c := &r.check
	c.Rule.Check = func(*rule.Check) {}
	r.internalErrors = append(r.internalErrors,
		fmt.Sprintf("rule %s crashed at frame %d and was switched off: %v", c.Rule.ID, c.Event.Frame, cause))
	r.apply(list[slices.Index(list, c.Rule)+1:])
}

// witness is an Observer that also wants to know on which file each verdict is given.
type witness interface {
	Judged(rule ID, file *card.File)
}

// watchBy sets the observer. The rules report to a witness themselves, so that no other run pays for it.
func (r *run) watchBy(observer Observer) {
	r.observer = observer
	w, wanted := observer.(witness)
	if !wanted {
		return
	}
	r.planner.Thorough = true
	for i := range r.states {
		state := &r.states[i]
		state.Check = func(c *rule.Check) {
			checks := state.Checks
			if state.Rule.Check(c); state.Checks > checks {
				w.Judged(ID(state.ID), cmp.Or(c.Revised, c.File))
			}
		}
	}
}

func (r *run) addProblem(event *decode.Event) {
	if len(r.problems) == maxProblems {
		r.problemsLeftOut++
		return
	}
	r.problems = append(r.problems, CaptureProblem{event.Frame, event.Problem})
}

// noteCutATR lists an ATR that is shorter than it announces as a capture problem.
func (r *run) noteCutATR(event *decode.Event) {
	if _, err := atr.Parse(event.Reset.ATR); len(event.Reset.ATR) > 0 && errors.Is(err, atr.ErrTruncated) {
		r.addProblem(&decode.Event{Frame: event.Frame, Problem: "the ATR is shorter than it announces, and is not judged"})
	}
}

func (r *run) Note(text string) {
	if len(r.notes) < maxNotes && !slices.Contains(r.notes, text) {
		r.notes = append(r.notes, text)
	}
}

func (r *run) result() Result {
	r.acquitOtherKindOfCard()
	r.flushFCPOutcomes()
	r.planner.Credit()
	for i := range r.states {
		if state := &r.states[i]; state.AtEnd != nil {
			r.check.Rule = state
			state.AtEnd(&r.check)
		}
	}
	if r.card.FilesLeftOut {
		r.Note(fmt.Sprintf("the trace names more than %d files or %d applications; the rest were followed only while selected",
			card.MaxFiles, card.MaxApplications/2))
	}
	r.settleSuspicions()
	findings, verdicts := r.conclude()
	incomplete := r.whyIncomplete(findings)
	return Result{
		Slot: r.slot, Exchanges: r.check.Exchanges, Resets: r.resets,
		Judged: r.coverage.judged, Incomplete: incomplete, Card: r.summarise(),
		Findings: findings, Verdicts: verdicts, CaptureProblems: append([]CaptureProblem{}, r.problems...),
		Notes: r.notes, Omitted: Omitted{r.findingsLeftOut, r.problemsLeftOut}, InternalErrors: r.internalErrors,
	}
}

func (r *run) summarise() CardSummary {
	state := r.card
	summary := CardSummary{ATR: fmt.Sprintf("%X", state.ATR), ICCID: content.ICCID(state.ICCID)}
	if !r.settings.options.ShowSecrets {
		summary.ATR = secret.InATR(state.ATR).Hex(state.ATR)
	}
	if likely := &state.LikelyICCID; summary.ICCID == "" && content.ICCID(likely.Content) != "" {
		if summary.ICCID, summary.ICCIDBasis = content.ICCID(likely.Content), Assumed; likely.Relayed {
			summary.ICCIDBasis = ModemsWord
		}
	}
	for _, application := range state.Applications {
		if application.Exists.Is(true) && !slices.Contains(summary.Applications, application.Name()) {
			summary.Applications = append(summary.Applications, application.Name())
		}
	}
	for option := range spec.OptionCount {
		if supported, _ := state.Proven.Get(option); supported {
			summary.Options = append(summary.Options, option.String())
		}
	}
	return summary
}
