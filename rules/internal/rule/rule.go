// Package rule says what a rule is and what it sees. The subject packages beside
// it hold the rules, and package rules drives them.
package rule

import "slices"

// ID names a requirement, as rules.ID does.
type ID string

// Rule is one check. It reads the card's state as it was before the event and
// changes nothing.
type Rule struct {
	ID ID
	// Also are the requirements that say the same thing.
	Also []ID
	// AlsoBreaks are the requirements that a fault breaks too, but of which a pass says nothing.
	AlsoBreaks []ID
	// Refutes marks a check that can show its requirement to be broken, but not to be met.
	Refutes bool
	// Title and Source are for ids that the catalogue in internal/spec does not
	// have; for the others they come from there.
	Title, Source string
	// How tells a user what is looked at, for `explain`.
	How string

	On Trigger
	// When is part of the rule: Check runs only for an exchange that meets one
	// of these preconditions, and may take that for granted.
	When Precondition
	// PassesIf and SilentIf only save time. For an exchange that meets all of either,
	// Check is sure to pass once, or to say nothing, and is not called.
	PassesIf, SilentIf Precondition

	Needs    Need
	RestsOn  Basis
	Topic    Topic
	Severity Severity
	Party    Party
	Check    func(*Check)
	// AtEnd, if set, runs after the last event, for verdicts that were held back.
	AtEnd func(*Check)

	general bool
}

// IDs returns ID, Also and AlsoBreaks.
func (r *Rule) IDs() []ID { return slices.Concat([]ID{r.ID}, r.Also, r.AlsoBreaks) }

// Confirms reports whether a pass of the rule counts for one of its ids.
func (r *Rule) Confirms(id ID) bool { return !r.Refutes && !slices.Contains(r.AlsoBreaks, id) }

// General marks rules that yield to the specific rules of every subject.
func General(lists ...[]Rule) []Rule {
	marked := slices.Concat(lists...)
	for i := range marked {
		marked[i].general = true
	}
	return marked
}

// InOrder joins the subjects' lists, with the general rules last.
func InOrder(subjects ...[]Rule) []*Rule {
	var specific, general []*Rule
	for _, r := range slices.Concat(subjects...) {
		if r.general {
			general = append(general, &r)
		} else {
			specific = append(specific, &r)
		}
	}
	return append(specific, general...)
}

// Severity is that of a rule's findings, unless a caveat lowers it.
type Severity uint8

// The severities.
const (
	Error Severity = iota
	Warning
)

// Party is whom a rule binds.
type Party uint8

// The parties.
const (
	Card Party = iota
	Terminal
)

// Basis is what a finding rests on, which decides what could explain it away.
type Basis uint8

// The bases.
const (
	// OnHistory: on earlier exchanges, with no reset unseen since.
	OnHistory Basis = iota
	// OnSelection: on knowing the file or application, which an unseen reset
	// could not have changed without the command failing.
	OnSelection
	// OnOwnBytes: on this event alone.
	OnOwnBytes
)

// Topic groups rules that can be broken by the same fault. When several fail
// on one event, the first in the list gives the finding and the others go
// under its Also; so specific rules are listed before general ones.
type Topic uint8

// The topics.
const (
	NoTopic Topic = iota
	// OutcomeTopic: whether the command should have been carried out, and what it should have returned.
	OutcomeTopic
	StatusTopic
	FCPFormTopic
	SFITopic
	GeometryTopic
	ExistenceTopic
	RuleFormTopic
	PINStatusTopic
	TerminalTopic
	// LineTopic: the voltage classes, a PPS, a T=1 block.
	LineTopic
	ResetTopic
	SilenceTopic
	TopicCount
)
