package rules

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/spec"
)

const (
	maxProblems = 200
	maxNotes    = 20
)

// ruleState is a rule within one run.
type ruleState struct {
	*rule
	checks   int
	findings int
	crashed  bool
	// blind says why the rule, although it ran, could not judge what it saw.
	blind string
}

// run judges the traffic of one card slot.
type run struct {
	settings *Checker
	slot     capture.Slot
	sight    capture.Sight
	card     *card.Card
	line     line
	observer Observer
	check    check

	states                              []ruleState
	planner                             planner
	onEvent                             map[decode.Kind][]*ruleState
	onDescription, onRevision, onOption []*ruleState
	onTransport                         [atr.T1 + 1][]*ruleState
	memos                               map[*fcp.FCP]*memo
	security                            securityState

	ledger
	losses                losses
	exchanges, resets     int
	problems              []CaptureProblem
	problemsLeftOut       int
	notes, internalErrors []string
}

func newRun(settings *Checker, slot capture.Slot, sight capture.Sight) *run {
	r := &run{
		settings: settings, slot: slot, sight: sight, card: card.New(),
		states:  make([]ruleState, len(settings.rules)),
		onEvent: map[decode.Kind][]*ruleState{}, memos: map[*fcp.FCP]*memo{},
		ledger: ledger{entries: map[foldKey]*entry{}},
	}
	r.check.run = r
	for i, each := range settings.rules {
		r.states[i].rule = each
		if each.Needs.unmet(sight, settings) == "" {
			r.enlist(&r.states[i])
		}
	}
	return r
}

func (r *run) enlist(state *ruleState) {
	switch on := state.On; on.kind {
	case exchangeTrigger:
		r.planner.rules = append(r.planner.rules, state)
	case eventTrigger:
		r.onEvent[on.event] = append(r.onEvent[on.event], state)
	case transportTrigger:
		r.onTransport[on.protocol] = append(r.onTransport[on.protocol], state)
	case descriptionTrigger:
		r.onDescription = append(r.onDescription, state)
	case optionTrigger:
		r.onOption = append(r.onOption, state)
	case revisionTrigger:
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
	switch event.Kind {
	case decode.ExchangeEvent:
		r.exchanges++
		if step.FCP != nil {
			r.judgeDescription(step)
		}
		r.apply(r.planner.rulesFor(r.check.classify()))
	case decode.ProblemEvent:
		r.addProblem(event)
	case decode.ResetEvent:
		r.resets++
		r.check.resetATR, r.check.resetSound = soundATR(event.Reset.ATR)
		r.noteCutATR(event)
		fallthrough
	default:
		r.apply(r.onEvent[event.Kind])
	}
	proven := r.card.Proven
	r.card.Finish(step)
	r.line.follow(step, r.sight)
	if r.card.Proven != proven {
		r.apply(r.onOption)
	}
	if step.Scope == card.UICC {
		for _, file := range r.card.Revised {
			r.check.Revised, r.byTopic = file, [topics]*entry{}
			r.apply(r.onRevision)
		}
		r.check.Revised = nil
	}
	if r.observer != nil {
		r.raised, r.line.unseen = append(r.raised, r.line.unseen...), r.line.unseen[:0]
		r.observer.Observe(step, r.raised)
	}
}

// handleTransport judges how a command or block crossed the line. That teaches
// nothing about the card's state, and an observer gets the findings with the
// next event, which as a rule is the exchange.
func (r *run) handleTransport(event *decode.Event) {
	step := &r.line.transport
	step.Card, step.Event, r.check.Step = r.card, event, step
	r.beginEvent(step)
	r.apply(r.onTransport[event.Wire.Protocol])
	r.line.follow(step, r.sight)
	for _, finding := range r.raised {
		if !slices.Contains(r.line.unseen, finding) {
			r.line.unseen = append(r.line.unseen, finding)
		}
	}
}

// apply runs rules. One that panics is switched off and the others go on.
func (r *run) apply(list []*ruleState) {
	c := &r.check
	defer func() {
		if cause := recover(); cause != nil {
			c.rule.crashed = true
			r.internalErrors = append(r.internalErrors,
				fmt.Sprintf("rule %s crashed at frame %d and was switched off: %v", c.rule.ID, c.Event.Frame, cause))
			r.apply(list[slices.Index(list, c.rule)+1:])
		}
	}()
	for _, state := range list {
		if !state.crashed {
			c.rule = state
			state.Check(c)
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

func (r *run) addNote(text string) {
	if len(r.notes) < maxNotes && !slices.Contains(r.notes, text) {
		r.notes = append(r.notes, text)
	}
}

func (r *run) result() Result {
	r.acquitOtherKindOfCard()
	r.flushMemos()
	r.settleKeys()
	if r.card.FilesLeftOut {
		r.addNote(fmt.Sprintf("the trace names more than %d files or %d applications; the rest were followed only while selected",
			card.MaxFiles, card.MaxApplications/2))
	}
	findings, verdicts := r.conclude()
	return Result{
		Slot: r.slot, Exchanges: r.exchanges, Resets: r.resets, Card: summarise(r.card),
		Findings: findings, Verdicts: verdicts, CaptureProblems: append([]CaptureProblem{}, r.problems...),
		Notes: r.notes, Omitted: Omitted{r.findingsLeftOut, r.problemsLeftOut}, InternalErrors: r.internalErrors,
	}
}

func summarise(state *card.Card) CardSummary {
	summary := CardSummary{ATR: fmt.Sprintf("%X", state.ATR), ICCID: content.ICCID(state.ICCID)}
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
