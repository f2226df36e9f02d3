package usim

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// testUSIMRules compare a card with the test USIM of TS 34.108. Their source is an early draft, so all
// their findings are warnings.
func testUSIMRules() []rule.Rule {
	list := []rule.Rule{
		// A test system can authenticate without a secret algorithm (TS 34.108 clause 8.1.2).
		{
			ID: "test-usim/algorithm", Title: "The USIM runs the XOR test algorithm with a key that is not zero.",
			Source: "8.1.2 and 8.2", How: "In the test algorithm, IK is CK rotated by a byte; with a zero key, CK is RAND rotated.",
			On: rule.Commands(decode.Authenticate), Check: runsTestAlgorithm,
		},
		// A phone under test starts without asking for a PIN (TS 34.108 clause 8.2).
		{
			ID: "test-usim/pin", Title: "The USIM's PIN is disabled.",
			Source: "8.2", How: "The USIM's first FCP is judged, unless the terminal has enabled or disabled the PIN before.",
			On: rule.Commands(decode.Select, decode.GetStatus), When: rule.FirstDescribed, Check: pinStartsDisabled,
		},
		// The lists are long enough for the test cases (TS 34.108 clause 8.3).
		{
			ID: "test-usim/capacity", Title: "There is room for 34 preferred PLMNs, 5 short messages and 101 entries in DF.TELECOM's EF.ADN.",
			Source: "8.3.2.5, 8.3.2.24 and 8.3.4.1", How: "The sizes come from the FCP. All other sizes are left to today's file table (7.1/CR5).",
			On: rule.EveryFCP, Check: hasTestCapacity,
		},
	}
	for i := range testUSIMDefaults {
		list = append(list, testUSIMDefaults[i].rule())
	}
	for i := range list {
		r := &list[i]
		r.Source, r.Severity, r.RestsOn = "TS 34.108 (draft of January 2000) clause "+r.Source, rule.Warning, rule.OnSelection
	}
	return list
}

func runsTestAlgorithm(c *rule.Check) {
	challenge, wellFormed := sentChallenge(c)
	answer := challengeAnswer(c)
	if !wellFormed || answer.Outcome != aka.Accepted || activeUSIM(c) == nil {
		return
	}
	isTestAlgorithm := aka.IsTestAlgorithm(answer.CK, answer.IK)
	c.Expect(isTestAlgorithm && !slices.Equal(answer.CK[:len(challenge.RAND)-1], challenge.RAND[1:]), func() rule.Fault {
		f := rule.Fault{
			Message: "the USIM does not run the test algorithm", File: activeUSIM(c),
			Expected: "the test algorithm with a key that is not zero", Observed: "another algorithm",
		}
		if isTestAlgorithm {
			f.Message, f.Observed, f.Cause = "the USIM runs the test algorithm without a key", "a key of all zeros", "zero key"
		}
		return f
	})
}

func pinStartsDisabled(c *rule.Check) {
	if !c.File.Is(spec.USIM) {
		return
	}
	status, listed := c.FCP.PIN(card.ApplicationPIN(c.FCP))
	switched := slices.ContainsFunc(c.Card.PINs(), func(pin *card.PIN) bool {
		return pin.Key == status.Key && pin.Enabled.Known() && pin.Enabled.Command.IsPIN() && pin.Enabled.Command != decode.VerifyPIN
	})
	if listed && !switched {
		c.Expect(!status.Enabled, func() rule.Fault {
			return rule.Fault{Message: "the PIN is enabled, so a phone under test will ask for it", Expected: "disabled", Observed: "enabled", Cause: "enabled"}
		})
	}
}

// testCapacities are in entries. An entry size of 0 stands for a record.
var testCapacities = []struct {
	path               spec.Path
	entries, entrySize int
}{
	{plmnListPath, testPLMNs, 5},
	{"USIM/6F3C", 5, 0},
	{"MF/7F10/6F3A", 101, 0},
}

func hasTestCapacity(c *rule.Check) {
	for _, wanted := range testCapacities {
		entrySize := cmp.Or(wanted.entrySize, c.FCP.RecordLength)
		if !c.File.Is(wanted.path) || c.FCP.Size == fcp.NoSize || entrySize == 0 {
			continue
		}
		entries := c.FCP.Size / entrySize
		c.Expect(entries >= wanted.entries, func() rule.Fault {
			return rule.Fault{
				Message:  c.FileName() + " is too small for the tests",
				Expected: fmt.Sprintf("room for %d entries", wanted.entries), Observed: fmt.Sprintf("room for %d", entries),
			}
		})
	}
}

// rule says that a file of the test USIM starts out with its default (TS 34.108 clause 8.3).
func (d *defaultContent) rule() rule.Rule {
	return rule.Rule{
		ID: d.id, Title: d.file + " holds " + d.inWords() + ".", Source: cmp.Or(d.clause, draftTable),
		How: strings.TrimSpace("The first read of each part is judged, unless the terminal has written to the file before. " + d.remark),
		On:  rule.Commands(decode.ReadBinary, decode.ReadRecord).InAnyScope(), When: rule.FirstRead, Check: d.check,
	}
}

func (d *defaultContent) check(c *rule.Check) {
	// The files of a phone book share one path, so the name is needed too.
	if !c.File.Is(d.path) && (d.gsmPath == "" || !c.File.Is(d.gsmPath)) || c.File.Spec.Name != d.file {
		return
	}
	offset := 0
	if c.Command == decode.ReadBinary {
		offset = apdu.Offset(c.Header)
	}
	difference := d.compare(offset, c.Response)
	c.Expect(difference == "", func() rule.Fault {
		if c.Command == decode.ReadRecord && c.Record.Number > 0 {
			difference = fmt.Sprintf("in record %d, %s", c.Record.Number, difference)
		}
		return rule.Fault{
			Message:  c.FileName() + " does not hold the test USIM's default",
			Expected: d.inWords(), Observed: difference, Evidence: []rule.Evidence{c.Selected()}, Cause: "content",
		}
	})
}
