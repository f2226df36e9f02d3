package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

func pointerMustAgree(applies condition) func(*rule.Check) {
	return func(c *rule.Check) {
		if applies(c) {
			c.ExpectAgreement(c.Shown.Pointer, func() rule.Fault { return pointerFault(c) })
		}
	}
}

func pointerFrom(matches earlier) condition {
	return func(c *rule.Check) bool { return matches(c.Record.Pointer.Origin) }
}

func updatesPastEnd(mode apdu.Mode) condition {
	return func(c *rule.Check) bool {
		return c.Command == decode.UpdateRecord && c.Record.Mode == mode && c.Obstacles&card.NoRecord != 0
	}
}

func wrapsIn(mode apdu.Mode) condition {
	return func(c *rule.Check) bool { return c.Record.Wraps && c.Record.Mode == mode }
}

func resetBySFI(command decode.Command) condition {
	return func(c *rule.Check) bool {
		pointer := &c.Record.Pointer
		return pointer.Command == command && pointer.Has(card.BySFI) && (pointer.Is(card.Unset) || command == decode.Increase)
	}
}

func afterFailed(command decode.Command) condition {
	return func(c *rule.Check) bool { return c.Record.Pointer.Tried(command) && c.SFI == fcp.NoSFI }
}

func afterAnyFailure(c *rule.Check) bool {
	return c.Record.Pointer.Has(card.Failed) && c.SFI == fcp.NoSFI
}

func readWithoutStep(o card.Origin) bool {
	return o.Command == decode.ReadRecord && (o.Has(card.Failed) || !o.Mode.MovesPointer())
}

func atOrAfterSteppingRead(c *rule.Check) bool {
	pointer := &c.Record.Pointer
	return c.Command == decode.ReadRecord && c.Record.Mode.MovesPointer() || pointer.Did(decode.ReadRecord) && pointer.Mode.MovesPointer()
}

func pointerFault(c *rule.Check) rule.Fault {
	record, place := &c.Record, "not set"
	if !record.Pointer.Is(card.Unset) {
		place = fmt.Sprintf("at record %d", record.Pointer.Value())
	}
	f := rule.Fault{
		Message: fmt.Sprintf("%s (%s) does not go by the record pointer, which is %s after %s",
			c.Command, record.Mode, place, rule.EventAt(record.Pointer.Origin)),
		Expected: fmt.Sprintf("record %d", record.Number), Observed: c.Answer(),
		Evidence: []rule.Evidence{c.Selected()},
	}
	if record.Pointer.Frame != c.Frame {
		f.Evidence = append(f.Evidence, rule.Seen(record.Pointer.Origin, "pointer %s", place))
	}
	switch {
	case record.Number == 0:
		f.Expected = "an error, such as " + c.InWords(decode.SWRecordNotFound)
	case record.Returned != 0:
		f.Observed = fmt.Sprintf("the content of record %d", record.Returned)
	case c.Result == card.Done:
		f.Observed = "other content"
	}
	return f
}
