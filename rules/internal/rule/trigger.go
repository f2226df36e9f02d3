package rule

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/card"
)

// Trigger names the events for which a rule runs.
type Trigger struct {
	Kind     TriggerKind
	Event    decode.Kind  // of an EventTrigger
	Protocol atr.Protocol // of a TransportTrigger

	commands uint64 // a bit for each decode.Command
	// earlier, if set, must accept the origin of the selection that the exchange shows.
	earlier func(card.Origin) bool
	// otherScopes and incomplete widen the default: whole exchanges with a UICC application.
	otherScopes, incomplete bool
}

// TriggerKind says at which point the driver runs a rule.
type TriggerKind uint8

// The kinds of trigger.
const (
	ExchangeTrigger TriggerKind = iota
	EventTrigger
	DescriptionTrigger
	RevisionTrigger
	OptionTrigger
	TransportTrigger
	ContentTrigger
	RelationTrigger
)

// CountsRepeats reports whether a rule that fails again has met its fault again.
func (k TriggerKind) CountsRepeats() bool {
	return k != RevisionTrigger && k != OptionTrigger && k != RelationTrigger
}

// Commands runs a rule for exchanges of those commands.
func Commands(list ...decode.Command) Trigger {
	var on Trigger
	for _, command := range list {
		on.commands |= 1 << command
	}
	return on
}

// Transport runs a rule for each T=0 command or each T=1 block of an input with wire bytes.
func Transport(protocol atr.Protocol) Trigger {
	return Trigger{Kind: TransportTrigger, Protocol: protocol}
}

// Events runs a rule for resets or PPS.
func Events(kind decode.Kind) Trigger { return Trigger{Kind: EventTrigger, Event: kind} }

var (
	// EveryCommand includes unknown ones, which have a scope of their own.
	EveryCommand = Trigger{commands: ^uint64(0)}
	// EveryFCP runs a rule for each FCP in an answer. The rule may look only at
	// c.FCP, c.File and the declaration: while a file's FCP stays the same, its
	// outcome is reused.
	EveryFCP = Trigger{Kind: DescriptionTrigger}
	// RevisedFile runs a rule after an exchange, for each file about which it
	// taught something new, as c.Revised. So a file is judged also when the
	// table that bears on it is read later. Its findings do not count repeats.
	RevisedFile = Trigger{Kind: RevisionTrigger}
	// NewContent runs a rule for bytes of a proven file that the trace had not shown before.
	NewContent = Trigger{Kind: ContentTrigger}
	// RelatedContent runs a rule whenever there is more to hold one file's content
	// against. Its findings do not count repeats.
	RelatedContent = Trigger{Kind: RelationTrigger}
	// ProvenOption runs a rule after an event that has proved an option of table A.1.
	ProvenOption = Trigger{Kind: OptionTrigger}
)

// Except leaves commands out.
func (t Trigger) Except(list ...decode.Command) Trigger {
	t.commands &^= Commands(list...).commands
	return t
}

// InAnyScope adds class A0, unknown commands and channels with other applications.
func (t Trigger) InAnyScope() Trigger {
	t.otherScopes = true
	return t
}

// EvenIncomplete adds exchanges whose answer is missing in part or whole.
func (t Trigger) EvenIncomplete() Trigger {
	t.incomplete = true
	return t
}

// After narrows a rule with the precondition SelectionShown to selections of
// such an origin. matches sees the origin's command, traits and selection
// method, and whether its channel was 0.
func (t Trigger) After(matches func(card.Origin) bool) Trigger {
	t.earlier = matches
	return t
}
