package content

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

var codingRules = []rule.Rule{{
	ID:     "content/coding",
	Title:  "A file holds what its coding allows: digits, fillers, lengths, defined values, TLV structure and text.",
	Source: "TS 31.102 clause 4, TS 102 221 clause 13, TS 51.011 clause 10, TS 31.103 clause 4",
	How: "The bytes that are read or written are held against the coding that `files` shows them by. Only the first fault of a record or file is reported. " +
		"Blank files, reserved bits and the placeholders of working cards are no fault.",
	On:    rule.NewContent,
	Check: followsCoding,
}}

var faultWords = map[content.Class]string{
	content.BadDigits: "has wrong digits", content.BadFiller: "is wrongly padded", content.BadLength: "has a wrong length",
	content.ReservedValue: "has a reserved value", content.BadStructure: "has a broken TLV structure", content.BadText: "is not valid text",
}

// effects say what a miscoded file is known to do in the field.
var effects = map[string]string{
	"EF.IMSI":              "a phone may reject the card",
	"EF.SMSP":              "sending short messages may fail, as when padding at the end of the record has shifted its fields",
	"EF.IMPI":              "IMS registration may fail",
	"EF.IMPU":              "IMS registration may fail",
	"EF.DOMAIN":            "IMS registration may fail",
	"EF.SUCI_Calc_Info":    noSUCI,
	"EF.Routing_Indicator": noSUCI,
}

// mncLengthRules judge the MNC length once EF.UST has shown service 130.
var mncLengthRules = []rule.ID{"7.1/CR11", "7.1/CR12"}

// entryNumbers are left out of a cause, so that a list with one mistake throughout gives one finding.
var entryNumbers = regexp.MustCompile(` \d+\b`)

func followsCoding(c *rule.Check) {
	l := ledgers.Of(c)
	if p := l.disowned; p != nil && p.cause != "" {
		c.Driver.Withdraw(p.file.File, p.cause, l.began)
	}
	p := l.piece
	if p == nil {
		return
	}
	reading, before := p.reading(), p.judged
	if p.judged = reading.Faults; len(reading.Faults) == 0 {
		if p.cause = ""; !reading.Empty && len(reading.Fields) > 0 {
			c.Pass()
		}
		return
	}
	writes := rule.IsWrite(c.Command)
	for _, fault := range reading.Faults {
		isOld := slices.ContainsFunc(before, func(old content.Fault) bool { return old.Class == fault.Class && old.Field == fault.Field })
		if isOld || !writes && p.cause != "" {
			continue
		}
		// A fault that is new after a write is the terminal's, wherever in the piece it shows.
		byTerminal := writes || p.wrote(fault.Span)
		f := p.blame(describe(p, fault, byTerminal), byTerminal)
		p.cause = f.Cause
		switch {
		case writes:
			l.writes.latest().faulty = true
			c.Fail(f)
		case byTerminal && !p.echo && !p.file.faultyWrite, !byTerminal && !mayComeOfWrite(p, fault):
			c.Fail(f)
		}
		p.file.faultyWrite = p.file.faultyWrite || byTerminal
		return
	}
}

// mayComeOfWrite reports a fault that a length or a filler elsewhere in the file can cause, where the terminal has written some.
func mayComeOfWrite(p *piece, fault content.Fault) bool {
	if p.file.Updated && p.file.structure.HasRecords() && p.record == 0 {
		return true // it may be the written record
	}
	return (len(p.file.wrote) > 0 || p.anyWritten()) && fault.Class != content.BadDigits && fault.Class != content.ReservedValue
}

func describe(p *piece, fault content.Fault, byTerminal bool) rule.Fault {
	name, place := p.file.Spec.Name, p.name()
	if byTerminal {
		place += ", as the terminal wrote it,"
	}
	f := rule.Fault{
		Message:  fmt.Sprintf("in %s the field %q %s", place, fault.Field, faultWords[fault.Class]),
		Expected: fmt.Sprintf("%s (%s)", fault.Want, p.file.coding.Clause), Observed: fault.Found,
		Cause: fmt.Sprintf("%s: %s", entryNumbers.ReplaceAllString(fault.Field, ""), fault.Class),
	}
	if fault.Field == "content" {
		f.Message = place + " " + faultWords[fault.Class]
	}
	switch {
	case name == "EF.AD" && fault.Field == mncDigits:
		f.Message, f.YieldsTo = f.Message+"; "+wrongHome, mncLengthRules
	case name == "EF.DIR" && fault.Class == content.BadStructure:
		f.YieldsTo = []rule.ID{"6.10/D1"}
	case effects[name] != "":
		f.Message += "; " + effects[name]
	}
	if byTerminal {
		f.YieldsTo = nil
	}
	return f
}
