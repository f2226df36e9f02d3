package command

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// pointerRules judge where a command left the record pointer, once a later one
// in CURRENT, NEXT or PREVIOUS mode shows it: by a known record that comes
// back, or by failing or succeeding at the end of the file.
var pointerRules = []rule.Rule{
	// NEXT writes nothing beyond the last record (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR11",
		How: "An update in NEXT mode from the last record must be refused.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(updatesPastEnd(apdu.Next)),
	},
	// PREVIOUS writes nothing before the first record (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR14",
		How: "An update in PREVIOUS mode from the first record of a linear fixed EF must be refused.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(updatesPastEnd(apdu.Previous)),
	},
	// The records of a cyclic EF form a ring (TS 102 221 clause 8.2.2.3).
	{
		ID: "6.5.2.2.3/CR3", Also: []rule.ID{"6.5.2.2.3/CR2"},
		How: "NEXT from the last record of a cyclic EF must read record 1.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(wrapsIn(apdu.Next)),
	},
	// The ring closes backwards too (TS 102 221 clause 8.2.2.3).
	{
		ID: "6.5.2.2.3/CR4", Also: []rule.ID{"6.5.2.2.3/CR2"},
		How: "PREVIOUS from record 1 of a cyclic EF must read the last record.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(wrapsIn(apdu.Previous)),
	},
	// READ RECORD by SFI clears the pointer (TS 102 221 clause 8.4.3).
	{
		ID: "6.5.4.3/CR6", Also: []rule.ID{"6.8.1.5/D4"},
		How: howSFIResetsPointer,
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(resetBySFI(decode.ReadRecord)),
	},
	// UPDATE RECORD by SFI clears the pointer (TS 102 221 clause 8.4.3).
	{
		ID: "6.5.4.3/CR7", Also: []rule.ID{"6.8.1.6/CR19"},
		How: howSFIResetsPointer,
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(resetBySFI(decode.UpdateRecord)),
	},
	// INCREASE by SFI clears the pointer, and then sets it (TS 102 221 clause 8.4.3).
	{
		ID:  "6.5.4.3/CR8",
		How: "After INCREASE by SFI, the pointer must be at record 1 of that file.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(resetBySFI(decode.Increase)),
	},
	// SEARCH RECORD by SFI clears the pointer (TS 102 221 clause 8.4.3).
	{
		ID: "6.5.4.3/CR9", Also: []rule.ID{"6.8.1.7/CR15"},
		How: howSFIResetsPointer,
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(resetBySFI(decode.SearchRecord)),
	},
	// A failed update moves nothing (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR16",
		How: howFailureKeepsPointer,
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(afterFailed(decode.UpdateRecord)),
	},
	// Only a hit moves the pointer (TS 102 221 clause 11.1.7).
	{
		ID:  "6.8.1.7/CR13",
		How: "After a search that failed or found nothing, the pointer must be where it was.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(afterFailed(decode.SearchRecord)),
	},
	// A failure moves nothing in a linear fixed EF (TS 102 221 clause 8.2.2.2).
	{
		ID:  "6.5.2.2.2/CR6",
		How: howFailureKeepsPointer,
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(both(afterAnyFailure, inLinearFixedEF)),
	},
	// A failure moves nothing in a cyclic EF (TS 102 221 clause 8.2.2.3).
	{
		ID:  "6.5.2.2.3/CR8",
		How: howFailureKeepsPointer,
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(both(afterAnyFailure, inCyclicEF)),
	},
	// SELECT clears the pointer (TS 102 221 clause 11.1.1).
	{
		ID:  "6.8.1.1/CR6",
		How: "After SELECT there is no current record, and NEXT and PREVIOUS start at the ends.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(pointerFrom(did(decode.Select))),
	},
	// CURRENT writes in place (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR6",
		How: "An update in CURRENT mode must leave the pointer alone.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(pointerFrom(updatedIn(apdu.Current))),
	},
	// ABSOLUTE goes by P1 alone (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR8",
		How: "An update in ABSOLUTE mode must leave the pointer alone.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(pointerFrom(updatedIn(apdu.Absolute))),
	},
	// NEXT starts at the first record (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR10",
		How: "An update in NEXT mode with no pointer set must set it to record 1.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(pointerFrom(updatedFromUnset(apdu.Next))),
	},
	// NEXT steps forward before it writes (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR9",
		How: "An update in NEXT mode must move the pointer one record on.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(pointerFrom(updatedIn(apdu.Next))),
	},
	// The newest record of a cyclic EF becomes current (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR15",
		How: "An update of a cyclic EF must set the pointer to record 1.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(both(inCyclicEF, pointerFrom(did(decode.UpdateRecord)))),
	},
	// PREVIOUS starts at the last record (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR13",
		How: "An update in PREVIOUS mode with no pointer set must set it to the last record.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(pointerFrom(updatedFromUnset(apdu.Previous))),
	},
	// PREVIOUS steps back before it writes (TS 102 221 clause 11.1.6).
	{
		ID:  "6.8.1.6/CR12",
		How: "An update in PREVIOUS mode must move the pointer one record back.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(both(inLinearFixedEF, pointerFrom(updatedIn(apdu.Previous)))),
	},
	// The first hit becomes the current record (TS 102 221 clause 11.1.7).
	{
		ID:  "6.8.1.7/CR4",
		How: "A search with hits must set the pointer to the first of them.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(pointerFrom(did(decode.SearchRecord))),
	},
	// The sum becomes the current record (TS 102 221 clause 11.1.8).
	{
		ID:  "6.8.1.8/CR2",
		How: "INCREASE must set the pointer to record 1.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(pointerFrom(did(decode.Increase))),
	},
	// A read that takes no step moves nothing (TS 102 221 clause 11.1.5).
	{
		ID:  "6.8.1.5/D2",
		How: "A read in CURRENT or ABSOLUTE mode, or one that fails, must leave the pointer alone.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(pointerFrom(readWithoutStep)),
	},
	// NEXT and PREVIOUS step before they read (TS 102 221 clause 11.1.5).
	{
		ID:  "6.8.1.5/D3",
		How: "A read in NEXT or PREVIOUS mode must move the pointer by one, and fail at the end of a linear fixed EF.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(atOrAfterSteppingRead),
	},
	// The pointer reaches each record of a linear fixed EF (TS 102 221 clause 8.2.2.2).
	{
		ID:  "6.5.2.2.2/CR5",
		How: "CURRENT, NEXT and PREVIOUS must address the right record of a linear fixed EF.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(inLinearFixedEF),
	},
	// A cyclic EF can be read in every mode (TS 102 221 clause 8.2.2.3).
	{
		ID:  "6.5.2.2.3/CR7",
		How: "CURRENT, NEXT and PREVIOUS must address the right record of a cyclic EF.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(inCyclicEF),
	},
	// Each channel has a pointer of its own (TS 102 221 clauses 8.7 and 8.8).
	{
		ID:  "6.5.7.7/D1",
		How: "A channel's record pointer must not change with commands on another.",
		On:  recordCommands, When: rule.PointerShown, Topic: rule.OutcomeTopic,
		Check: pointerMustAgree(func(c *rule.Check) bool { return c.OthersUsedSince(c.Record.Pointer.Origin) }),
	},
}

var recordCommands = rule.Commands(decode.ReadRecord, decode.UpdateRecord, decode.SearchRecord)

const (
	howSFIResetsPointer    = "After a command by SFI, the pointer must be as if the file had just been selected."
	howFailureKeepsPointer = "After a failed command, the pointer must be where it was."
)
