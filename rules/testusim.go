package rules

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// testUSIMRules compare a card with the test USIM of TS 34.108. Their source is an early draft, so all
// their findings are warnings.
func testUSIMRules() []rule {
	list := []rule{
		{
			ID: "test-usim/algorithm", Title: "The USIM runs the XOR test algorithm with a key that is not zero.",
			Source: "8.1.2 and 8.2", How: "In the test algorithm, IK is CK rotated by a byte; with a zero key, CK is RAND rotated.",
			On: commands(decode.Authenticate), Check: runsTestAlgorithm,
		},
		{
			ID: "test-usim/pin", Title: "The USIM's PIN is disabled.",
			Source: "8.2", How: "The USIM's first FCP is judged, unless the terminal has enabled or disabled the PIN before.",
			On: commands(decode.Select, decode.GetStatus).only(firstDescribed), Check: pinStartsDisabled,
		},
		{
			ID: "test-usim/capacity", Title: "There is room for 34 preferred PLMNs, 5 short messages and 101 entries in DF.TELECOM's EF.ADN.",
			Source: "8.3.2.5, 8.3.2.24 and 8.3.4.1", How: "The sizes come from the FCP. All other sizes are left to today's file table (7.1/CR5).",
			On: everyFCP, Check: hasTestCapacity,
		},
	}
	for _, d := range testUSIMDefaults() {
		list = append(list, rule{
			ID: "test-usim/" + d.name, Title: d.file + " holds " + d.words + ".", Source: d.clause,
			How: "The first read of each part is judged, unless the terminal has written to the file before." + d.remark,
			On:  commands(decode.ReadBinary, decode.ReadRecord).inAnyScope().only(firstRead), Check: d.check,
		})
	}
	for i := range list {
		r := &list[i]
		r.Source, r.Severity, r.RestsOn = "TS 34.108 (draft of January 2000) clause "+r.Source, Warning, onSelection
	}
	return list
}

func runsTestAlgorithm(c *check) {
	challenge, wellFormed := c.challenge()
	answer := c.challengeAnswer()
	if !wellFormed || answer.Outcome != aka.Accepted || c.usim() == nil {
		return
	}
	f := fault{Expected: "the test algorithm with a key that is not zero", File: c.usim()}
	switch {
	case !aka.IsTestAlgorithm(answer.CK, answer.IK):
		f.Message, f.Observed = "the USIM does not run the test algorithm", "another algorithm"
	case c.holds(!slices.Equal(answer.CK[:len(challenge.RAND)-1], challenge.RAND[1:])):
		return
	default:
		f.Message, f.Observed, f.Cause = "the USIM runs the test algorithm without a key", "a key of all zeros", "zero key"
	}
	c.fail(f)
}

func pinStartsDisabled(c *check) {
	if !c.File.Is(spec.USIM) {
		return
	}
	status, listed := c.FCP.PIN(card.ApplicationPIN(c.FCP))
	switched := slices.ContainsFunc(c.Card.PINs(), func(pin *card.PIN) bool {
		return pin.Key == status.Key && pin.Enabled.Known() && apdu.IsPINCommand(pin.Enabled.Command) && pin.Enabled.Command != decode.VerifyPIN
	})
	if listed && !switched && !c.holds(!status.Enabled) {
		c.fail(fault{Message: "the PIN is enabled, so a phone under test will ask for it", Expected: "disabled", Observed: "enabled", Cause: "enabled"})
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

func hasTestCapacity(c *check) {
	for _, wanted := range testCapacities {
		entrySize := cmp.Or(wanted.entrySize, c.FCP.RecordLength)
		if !c.File.Is(wanted.path) || c.FCP.Size == fcp.NoSize || entrySize == 0 {
			continue
		}
		if entries := c.FCP.Size / entrySize; !c.holds(entries >= wanted.entries) {
			c.fail(fault{
				Message:  c.fileName() + " is too small for the tests",
				Expected: fmt.Sprintf("room for %d entries", wanted.entries), Observed: fmt.Sprintf("room for %d", entries),
			})
		}
	}
}

// isFirstRead reports a read that shows a part of the file as it was issued.
func (c *check) isFirstRead() bool {
	// A write to a file that the trace does not identify may have been to this one.
	hiddenWrite := c.Card.Reconfigured.Command == decode.UpdateBinary || c.Card.Reconfigured.Command == decode.UpdateRecord
	if !c.Whole() || len(c.Response) == 0 || c.File.Updated || hiddenWrite || c.Obstacles&(card.Malformed|card.WrongStructure) != 0 {
		return false
	}
	if c.Command == decode.ReadRecord {
		return c.File.Content.SeenRecord(c.Record.Number) == nil
	}
	offset := apdu.Offset(c.Header)
	return c.File.Content.RunAt(offset) == nil || c.File.Content.RunAt(offset+len(c.Response)-1) == nil
}

func (d *defaultContent) check(c *check) {
	// The files of a phone book share one path, so the name is needed too.
	if !slices.ContainsFunc(d.paths, c.File.Is) || c.File.Spec.Name != d.file {
		return
	}
	offset := 0
	if c.Command == decode.ReadBinary {
		offset = apdu.Offset(c.Header)
	}
	difference := d.compare(offset, c.Response)
	if c.holds(difference == "") {
		return
	}
	if c.Command == decode.ReadRecord && c.Record.Number > 0 {
		difference = fmt.Sprintf("in record %d, %s", c.Record.Number, difference)
	}
	c.fail(fault{
		Message:  c.fileName() + " does not hold the test USIM's default",
		Expected: d.words, Observed: difference, Evidence: []Evidence{c.selected()}, Cause: "content",
	})
}
