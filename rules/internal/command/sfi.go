package command

import (
	"bytes"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

func sfiRules() []rule.Rule {
	const works = "A command by an SFI that the file's FCP has shown must not be refused for naming no file."
	explicit := func(c *rule.Check) bool { return c.Description.Has(fcp.TagSFI) }
	return []rule.Rule{
		{
			ID:      "6.5.4.3/CR2",
			How:     "Tag 88 must be empty or hold an SFI from 1 to 30 in its top five bits, which no other file in the directory has.",
			On:      rule.EveryFCP,
			RestsOn: rule.OnOwnBytes,
			Topic:   rule.SFITopic,
			Check:   sfiIsWellFormed,
		},
		sfiWorks("6.8.1.6/CR18", works, rule.Commands(decode.UpdateRecord), always),
		sfiWorks("6.8.1.7/CR14", works, rule.Commands(decode.SearchRecord), always),
		sfiWorks("6.5.4.3/CR4", "A file without tag 88 must be reachable by the low five bits of its identifier.",
			rule.FileCommands, func(c *rule.Check) bool { return !explicit(c) }),
		sfiWorks("6.5.4.3/CR1", works, rule.FileCommands, always),
		sfiWorks("6.5.4.3/CR2", works, rule.FileCommands, explicit),
		{
			ID:    "7.1/CR7",
			Also:  []rule.ID{"7.1/CR10"},
			How:   "A file that exists must be reachable by the SFI that the table demands, also where the trace does not show its FCP.",
			On:    rule.FileCommands.Only(rule.NamesSFI),
			Topic: rule.OutcomeTopic,
			Check: func(c *rule.Check) {
				row := c.RowOf(c.File)
				if row == nil || !row.SFI.Required || c.File.FCP.Known() || !c.Card.KnownToExist(c.File) || c.Obstacles&^card.Denied != 0 {
					return
				}
				if !c.Holds(c.Result == card.Done) && c.Claimed() == card.NoFile {
					c.Fail(rule.Fault{
						Message: fmt.Sprintf("%s is not found by its SFI", c.FileName()), Caveat: c.RowCaveat(row, spec.ShortID),
						Expected: "SFI " + c.SFI.String(), Observed: c.Answer(), Evidence: []rule.Evidence{rule.Seen(c.File.Exists.Origin, "%s found", c.FileName())},
					})
				}
			},
		},
		{
			ID:    "6.5.4.3/CR3",
			How:   "A read by the SFI that a file with an empty tag 88 would otherwise have must not return that file's content.",
			On:    rule.Commands(decode.ReadBinary).Only(rule.NamesSFI),
			Topic: rule.OutcomeTopic,
			Check: fileWithoutSFIIsUnreachable,
		},
		{
			ID:      "6.5.4.3/CR5",
			How:     "SELECT with a single byte in place of a file identifier must be refused.",
			On:      rule.Commands(decode.Select).Only(rule.Obstructed),
			RestsOn: rule.OnOwnBytes,
			Topic:   rule.OutcomeTopic,
			Check: func(c *rule.Check) {
				if method := apdu.Method(c.P1); c.Lc%2 == 1 && (method.IsPath() || method == apdu.ByID) {
					c.ExpectRefusal(func() rule.Fault { return rule.Fault{Message: "SELECT accepts one byte as a file identifier"} })
				}
			},
		},
	}
}

func sfiIsWellFormed(c *rule.Check) {
	value, found := c.FCP.Find(fcp.TagSFI)
	if !found || len(value) == 0 || !c.FCP.Structure.IsEF() {
		return
	}
	sfi := c.FCP.SFI()
	if sfi == fcp.NoSFI || value[0]&0x07 != 0 {
		c.Fail(rule.Fault{
			Message: "tag 88 does not hold a valid SFI", Cause: "coding",
			Expected: "one byte: 1 to 30 in the top five bits, then 000", Observed: fmt.Sprintf("tag 88 is %X", value),
		})
		return
	}
	var other *fcp.FCP
	if file := c.Described(); file != nil && file.Placed && file.Parent.FileWithSFI(sfi) != file {
		other = c.Card.Description(file.Parent.FileWithSFI(sfi))
	}
	if !c.Holds(other == nil || !other.Has(fcp.TagSFI)) {
		holder := c.File.Parent.FileWithSFI(sfi)
		f := rule.Fault{
			Message: fmt.Sprintf("%s has the same SFI as %s", c.FileName(), holder.Name()), Cause: "not unique",
			Expected: "an SFI of its own", Observed: "SFI " + sfi.String(),
			Evidence: []rule.Evidence{rule.Seen(holder.FCP.Origin, "FCP of %s", holder.Name())}, RestsOnSelection: true,
		}
		if c.Sight.MayDrop && (c.File.Spec == nil || holder.Spec == nil) {
			f.Caveat = "no standard file has that place, so the capture may have missed the SELECT of another directory"
		}
		c.Fail(f)
	}
}

func sfiWorks(id rule.ID, how string, on rule.Trigger, applies func(*rule.Check) bool) rule.Rule {
	return rule.Rule{ID: id, How: how, On: on.Only(rule.NamesSFI), Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		if c.Description == nil || c.Doubts&card.NoFile != 0 || !applies(c) || c.Holds(c.Result == card.Done) {
			return
		}
		if claimed := c.Claimed(); c.Unfounded() && (claimed == card.NoFile || claimed == card.NoEF || c.Status == 0x6A81) {
			c.Fail(rule.Fault{
				Message:  fmt.Sprintf("%s cannot reach %s by its SFI %s", c.Command, c.FileName(), c.SFI),
				Expected: "9000", Observed: c.Answer(),
				Evidence: []rule.Evidence{rule.Seen(c.File.FCP.Origin, "FCP of %s: %s", c.FileName(), rule.ObservedSFI(c.Description)), c.InDirectory()},
			})
		}
	}}
}

func fileWithoutSFIIsUnreachable(c *rule.Check) {
	directory := c.State.Directory.Value()
	if directory == nil || c.File == nil || c.File.Placed || c.Obstacles != 0 {
		return
	}
	for _, file := range directory.Children() {
		description := c.Card.Description(file)
		wouldBe := fcp.SFI(file.ID&0x1F) == c.SFI || file.Spec != nil && file.Spec.SFI.Value == c.SFI
		if description == nil || !wouldBe || description.SFI() != fcp.NoSFI || c.Holds(c.Claimed() == card.NoFile) {
			continue
		}
		// Filler bytes could as well come from another file.
		if card.Distinctive(c.Response) && apdu.Offset(c.Header) == 0 && bytes.HasPrefix(file.Content.Bytes(), c.Response) {
			c.Fail(rule.Fault{
				Message: fmt.Sprintf("SFI %s reads %s, whose FCP says that it has none", c.SFI, file.Name()), File: file,
				Expected: c.InWords(0x6A82), Observed: "the content of that file",
				Evidence: []rule.Evidence{rule.Seen(file.FCP.Origin, "tag 88 is empty")},
				Caveat:   "another file with that SFI may hold the same bytes",
			})
		}
	}
}
