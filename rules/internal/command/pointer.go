package command

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// pointerRules judge where a command left the record pointer, once a later one
// in CURRENT, NEXT or PREVIOUS mode shows it: by a known record that comes
// back, or by failing or succeeding at the end of the file.
func pointerRules() []rule.Rule {
	updatesPastEnd := func(mode apdu.Mode) condition {
		return func(c *rule.Check) bool {
			return c.Command == decode.UpdateRecord && c.Record.Mode == mode && c.Obstacles&card.NoRecord != 0
		}
	}
	wraps := func(mode apdu.Mode) condition {
		return func(c *rule.Check) bool { return c.Record.Wraps && c.Record.Mode == mode }
	}
	after := func(matches func(card.Origin) bool) condition {
		return func(c *rule.Check) bool { return matches(c.Record.Pointer.Origin) }
	}
	resetBySFI := func(command decode.Command) condition {
		return func(c *rule.Check) bool {
			pointer := &c.Record.Pointer
			return pointer.Command == command && pointer.Has(card.BySFI) && (pointer.Is(card.Unset) || command == decode.Increase)
		}
	}
	failedIn := func(structure fcp.Structure) condition {
		return func(c *rule.Check) bool {
			return c.Record.Pointer.Has(card.Failed) && c.Structure() == structure && c.SFI == fcp.NoSFI
		}
	}
	tried := func(command decode.Command) condition {
		return func(c *rule.Check) bool { return c.Record.Pointer.Tried(command) && c.SFI == fcp.NoSFI }
	}
	const (
		sfiResets    = "After a command by SFI, the pointer must be as if the file had just been selected."
		failureKeeps = "After a failed command, the pointer must be where it was."
	)
	return []rule.Rule{
		pointerRule("6.8.1.6/CR11", "An update in NEXT mode from the last record must be refused.", updatesPastEnd(apdu.Next)),
		pointerRule("6.8.1.6/CR14", "An update in PREVIOUS mode from the first record of a linear fixed EF must be refused.", updatesPastEnd(apdu.Previous)),
		pointerRule("6.5.2.2.3/CR3", "NEXT from the last record of a cyclic EF must read record 1.", wraps(apdu.Next), "6.5.2.2.3/CR2"),
		pointerRule("6.5.2.2.3/CR4", "PREVIOUS from record 1 of a cyclic EF must read the last record.", wraps(apdu.Previous), "6.5.2.2.3/CR2"),
		pointerRule("6.5.4.3/CR6", sfiResets, resetBySFI(decode.ReadRecord), "6.8.1.5/D4"),
		pointerRule("6.5.4.3/CR7", sfiResets, resetBySFI(decode.UpdateRecord), "6.8.1.6/CR19"),
		pointerRule("6.5.4.3/CR8", "After INCREASE by SFI, the pointer must be at record 1 of that file.", resetBySFI(decode.Increase)),
		pointerRule("6.5.4.3/CR9", sfiResets, resetBySFI(decode.SearchRecord), "6.8.1.7/CR15"),
		pointerRule("6.8.1.6/CR16", failureKeeps, tried(decode.UpdateRecord)),
		pointerRule("6.8.1.7/CR13", "After a search that failed or found nothing, the pointer must be where it was.", tried(decode.SearchRecord)),
		pointerRule("6.5.2.2.2/CR6", failureKeeps, failedIn(fcp.LinearFixed)),
		pointerRule("6.5.2.2.3/CR8", failureKeeps, failedIn(fcp.Cyclic)),
		pointerRule("6.8.1.1/CR6", "After SELECT there is no current record, and NEXT and PREVIOUS start at the ends.",
			after(func(o card.Origin) bool { return o.Did(decode.Select) })),
		pointerRule("6.8.1.6/CR6", "An update in CURRENT mode must leave the pointer alone.", after(updatedIn(apdu.Current))),
		pointerRule("6.8.1.6/CR8", "An update in ABSOLUTE mode must leave the pointer alone.", after(updatedIn(apdu.Absolute))),
		pointerRule("6.8.1.6/CR10", "An update in NEXT mode with no pointer set must set it to record 1.", after(updatedFromUnset(apdu.Next))),
		pointerRule("6.8.1.6/CR9", "An update in NEXT mode must move the pointer one record on.", after(updatedIn(apdu.Next))),
		pointerRule("6.8.1.6/CR15", "An update of a cyclic EF must set the pointer to record 1.",
			func(c *rule.Check) bool {
				return c.Structure() == fcp.Cyclic && c.Record.Pointer.Did(decode.UpdateRecord)
			}),
		pointerRule("6.8.1.6/CR13", "An update in PREVIOUS mode with no pointer set must set it to the last record.", after(updatedFromUnset(apdu.Previous))),
		pointerRule("6.8.1.6/CR12", "An update in PREVIOUS mode must move the pointer one record back.",
			func(c *rule.Check) bool {
				return c.Structure() == fcp.LinearFixed && updatedIn(apdu.Previous)(c.Record.Pointer.Origin)
			}),
		pointerRule("6.8.1.7/CR4", "A search with hits must set the pointer to the first of them.",
			after(func(o card.Origin) bool { return o.Did(decode.SearchRecord) })),
		pointerRule("6.8.1.8/CR2", "INCREASE must set the pointer to record 1.", after(func(o card.Origin) bool { return o.Did(decode.Increase) })),
		pointerRule("6.8.1.5/D2", "A read in CURRENT or ABSOLUTE mode, or one that fails, must leave the pointer alone.",
			after(func(o card.Origin) bool {
				return o.Command == decode.ReadRecord && (o.Has(card.Failed) || !o.Mode.MovesPointer())
			})),
		pointerRule("6.8.1.5/D3", "A read in NEXT or PREVIOUS mode must move the pointer by one, and fail at the end of a linear fixed EF.",
			func(c *rule.Check) bool {
				pointer := &c.Record.Pointer
				return c.Command == decode.ReadRecord && c.Record.Mode.MovesPointer() || pointer.Did(decode.ReadRecord) && pointer.Mode.MovesPointer()
			}),
		pointerRule("6.5.2.2.2/CR5", "CURRENT, NEXT and PREVIOUS must address the right record of a linear fixed EF.",
			func(c *rule.Check) bool { return c.Structure() == fcp.LinearFixed }),
		pointerRule("6.5.2.2.3/CR7", "CURRENT, NEXT and PREVIOUS must address the right record of a cyclic EF.",
			func(c *rule.Check) bool { return c.Structure() == fcp.Cyclic }),
		pointerRule("6.5.7.7/D1", "A channel's record pointer must not change with commands on another.",
			func(c *rule.Check) bool { return c.OthersUsedSince(c.Record.Pointer.Origin) }),
	}
}

func updatedIn(mode apdu.Mode) func(card.Origin) bool {
	return func(o card.Origin) bool { return o.Did(decode.UpdateRecord) && o.Mode == mode && !o.Has(card.Rotated) }
}

func updatedFromUnset(mode apdu.Mode) func(card.Origin) bool {
	return func(o card.Origin) bool { return updatedIn(mode)(o) && o.Has(card.FromUnset) }
}

func pointerRule(id rule.ID, how string, applies condition, also ...rule.ID) rule.Rule {
	on := rule.Commands(decode.ReadRecord, decode.UpdateRecord, decode.SearchRecord).Only(rule.PointerShown)
	return rule.Rule{ID: id, Also: also, How: how, On: on, Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		if applies(c) && c.Differs(c.Shown.Pointer) {
			c.Fail(pointerFault(c))
		}
	}}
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
		f.Expected = "an error, such as " + c.InWords(0x6A83)
	case record.Returned != 0:
		f.Observed = fmt.Sprintf("the content of record %d", record.Returned)
	case c.Result == card.Done:
		f.Observed = "other content"
	}
	return f
}
