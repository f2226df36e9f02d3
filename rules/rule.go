package rules

import (
	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/card"
)

// rule is one check. It reads the card's state as it was before the event and
// changes nothing.
type rule struct {
	ID ID
	// Also are the requirements that say the same thing.
	Also []ID
	// Title and Source are for ids that the catalogue in internal/spec does not
	// have; for the others they come from there.
	Title, Source string
	// How tells a user what is looked at, for `explain`.
	How string

	On       trigger
	Needs    need
	RestsOn  basis
	Topic    topic
	Severity Severity // Error if empty
	Party    Party    // Card if empty
	Check    func(c *check)
}

// condition narrows a rule that is one of a family.
type condition = func(*check) bool

// trigger names the events for which a rule runs.
type trigger struct {
	kind     triggerKind
	event    decode.Kind
	protocol atr.Protocol
	commands uint64 // a bit for each decode.Command
	// earlier, if set, must accept the origin of the selection that the exchange shows.
	earlier func(card.Origin) bool
	signals signal
	// otherScopes and incomplete widen the default: whole exchanges with a UICC application.
	otherScopes, incomplete bool
}

type triggerKind uint8

const (
	exchangeTrigger triggerKind = iota
	eventTrigger
	descriptionTrigger
	revisionTrigger
	optionTrigger
	transportTrigger
)

// commands runs a rule for exchanges of those commands.
func commands(list ...decode.Command) trigger {
	var on trigger
	for _, command := range list {
		on.commands |= 1 << command
	}
	return on
}

// transport runs a rule for each T=0 command or each T=1 block of an input with wire bytes.
func transport(protocol atr.Protocol) trigger {
	return trigger{kind: transportTrigger, protocol: protocol}
}

// events runs a rule for resets or PPS.
func events(kind decode.Kind) trigger { return trigger{kind: eventTrigger, event: kind} }

var (
	// everyCommand includes unknown ones, which have a scope of their own.
	everyCommand = trigger{commands: ^uint64(0)}
	// everyFCP runs a rule for each FCP in an answer. The rule may look only at
	// c.FCP, c.File and the declaration: while a file's FCP stays the same, its
	// outcome is reused.
	everyFCP = trigger{kind: descriptionTrigger}
	// revisedFile runs a rule after an exchange, for each file about which it
	// taught something new, as c.Revised. So a file is judged also when the
	// table that bears on it is read later. Its findings do not count repeats.
	revisedFile = trigger{kind: revisionTrigger}
	// provenOption runs a rule after an event that has proved an option of table A.1.
	provenOption = trigger{kind: optionTrigger}
)

func (t trigger) except(list ...decode.Command) trigger {
	t.commands &^= commands(list...).commands
	return t
}

// inAnyScope adds class A0, unknown commands and channels with other applications.
func (t trigger) inAnyScope() trigger {
	t.otherScopes = true
	return t
}

// evenIncomplete adds exchanges whose answer is missing in part or whole.
func (t trigger) evenIncomplete() trigger {
	t.incomplete = true
	return t
}

// need is a set of things without which a rule cannot be judged.
type need uint8

const (
	needsTransport need = 1 << iota
	needsWireBytes
	needsPPS
	needsResets
	needsTiming
	needsKeys
)

// unmet says what is missing, or returns "".
func (n need) unmet(sight capture.Sight, settings *Checker) string {
	switch {
	case n&needsTransport != 0 && !sight.Transport:
		return "this input hides the transport"
	case n&needsWireBytes != 0 && !sight.WireBytes:
		return "this input does not show procedure bytes or blocks"
	case n&needsPPS != 0 && !sight.PPS:
		return "this input does not show the PPS"
	case n&needsResets != 0 && !sight.Resets:
		return "this input does not show resets"
	case n&needsTiming != 0 && !sight.ByteTimes:
		return "this input has no time for each byte"
	case n&needsTiming != 0 && settings.options.ClockHz == 0:
		return "needs the card's clock (--clock)"
	case n&needsKeys != 0 && settings.keys == nil:
		return "needs the card's keys (--keys)"
	}
	return ""
}

// basis is what a finding rests on, which decides what could explain it away.
type basis uint8

const (
	// onHistory: on earlier exchanges, with no reset unseen since.
	onHistory basis = iota
	// onSelection: on knowing the file or application, which an unseen reset
	// could not have changed without the command failing.
	onSelection
	// onOwnBytes: on this event alone.
	onOwnBytes
)

// topic groups rules that can be broken by the same fault. When several fail
// on one event, the first in the list gives the finding and the others go
// under its Also; so specific rules are listed before general ones.
type topic uint8

const (
	noTopic topic = iota
	// outcomeTopic: whether the command should have been carried out, and what it should have returned.
	outcomeTopic
	statusTopic
	fcpFormTopic
	sfiTopic
	geometryTopic
	existenceTopic
	ruleFormTopic
	pinStatusTopic
	terminalTopic
	// lineTopic: the voltage classes, a PPS, a T=1 block.
	lineTopic
	resetTopic
	silenceTopic
	topics
)
