package link

import (
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// caseTwoPoint is a requirement on a command that only receives data
// (TS 102 221 clauses 7.3.1.1.2 and 7.3.1.1.5.1). Each abnormal one follows
// its normal one.
type caseTwoPoint uint8

const (
	tooManyAsked caseTwoPoint = iota
	tooManyAskedAbnormal
	allAsked
	allAskedAbnormal
	partAsked
	partAskedAbnormal
	anyLength
)

const howLuicc = " The number of bytes available is known from 61xx, from 6Cxx or from the file's FCP."

var onAnyAnswer = rule.EveryCommand.InAnyScope().EvenIncomplete()

var caseTwoRules = []rule.Rule{
	// Asking for too much draws the right length (TS 102 221 clause 7.3.1.1.5.1).
	{
		ID:  "6.4.3.1.5.1/CR1",
		How: "A command that asks for too much must get 6Cxx with the right length, not data and 9000." + howLuicc,
		On:  onAnyAnswer, When: rule.ReceivesUnderT0, Needs: rule.NeedsTransport, RestsOn: rule.OnSelection, Topic: rule.OutcomeTopic,
		SilentIf: rule.ReceivesAllUnderT0,
		Check:    meets(tooManyAsked),
	},
	// If such a command cannot be carried out, the status says so (TS 102 221 clause 7.3.1.1.5.1).
	{
		ID:  "6.4.3.1.5.1/CR2",
		How: "A command that asks for too much and gets neither data nor 6Cxx must get a warning or an error." + howLuicc,
		On:  onAnyAnswer, When: rule.ReceivesNothingUnderT0, Needs: rule.NeedsTransport, RestsOn: rule.OnSelection, Topic: rule.OutcomeTopic,
		Check: meets(tooManyAskedAbnormal),
	},
	// Asking for all there is draws all of it (TS 102 221 clause 7.3.1.1.5.1).
	{
		ID:  "6.4.3.1.5.1/CR3",
		How: "A command that asks for all there is must get all of it or 61xx, and not 6Cxx." + howLuicc,
		On:  onAnyAnswer, When: rule.ReceivesUnderT0, Needs: rule.NeedsTransport, RestsOn: rule.OnSelection, Topic: rule.OutcomeTopic,
		PassesIf: rule.ReceivesAllUnderT0,
		Check:    meets(allAsked),
	},
	// If such a command cannot be carried out, the status says so (TS 102 221 clause 7.3.1.1.5.1).
	{
		ID:  "6.4.3.1.5.1/CR4",
		How: "A command that asks for all there is and gets no data must get a warning or an error." + howLuicc,
		On:  onAnyAnswer, When: rule.ReceivesNothingUnderT0, Needs: rule.NeedsTransport, RestsOn: rule.OnSelection, Topic: rule.OutcomeTopic,
		Check: meets(allAskedAbnormal),
	},
	// Asking for a part draws it, and word of the rest (TS 102 221 clause 7.3.1.1.5.1).
	{
		ID:  "6.4.3.1.5.1/CR5",
		How: "A GET RESPONSE or STATUS that takes part of the response must end in 61xx. A partial READ BINARY may end in 9000.",
		On:  onAnyAnswer, When: rule.ReceivesUnderT0, Needs: rule.NeedsTransport, RestsOn: rule.OnSelection, Topic: rule.OutcomeTopic,
		SilentIf: rule.ReceivesAllUnderT0,
		Check:    meets(partAsked),
	},
	// If such a command cannot be carried out, the status says so (TS 102 221 clause 7.3.1.1.5.1).
	{
		ID:  "6.4.3.1.5.1/CR6",
		How: "A command that asks for part of the data and gets none must get a warning or an error." + howLuicc,
		On:  onAnyAnswer, When: rule.ReceivesNothingUnderT0, Needs: rule.NeedsTransport, RestsOn: rule.OnSelection, Topic: rule.OutcomeTopic,
		Check: meets(partAskedAbnormal),
	},
	// Success brings data, and failure none (TS 102 221 clause 7.3.1.1.2).
	{
		ID:  "6.4.3.1.2/D1",
		How: "Each command that only receives data, GET RESPONSE included, must get data or 61xx or 6Cxx if it succeeds, and no data if it fails.",
		On:  onAnyAnswer, When: rule.ReceivesUnderT0, Needs: rule.NeedsTransport, RestsOn: rule.OnSelection, Topic: rule.OutcomeTopic,
		PassesIf: rule.ReceivesAllUnderT0,
		Check:    meets(anyLength),
	},
}

// meets gives the part of the exchange's verdict that is about one point.
func meets(point caseTwoPoint) func(*rule.Check) {
	return func(c *rule.Check) {
		switch verdict := caseTwoVerdictOn(c); {
		case verdict.broken == 1<<point:
			c.Fail(verdict.fault)
		case verdict.met&(1<<point) != 0:
			c.Pass()
		}
	}
}
