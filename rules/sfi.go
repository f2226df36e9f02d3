package rules

import (
	"bytes"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

func sfiRules() []rule {
	const works = "A command by an SFI that the file's FCP has shown must not be refused for naming no file."
	explicit := func(c *check) bool { return c.Description.Has(fcp.TagSFI) }
	return []rule{
		{
			ID:      "6.5.4.3/CR2",
			How:     "Tag 88 must be empty or hold an SFI from 1 to 30 in its top five bits, which no other file in the directory has.",
			On:      everyFCP,
			RestsOn: onOwnBytes,
			Topic:   sfiTopic,
			Check:   sfiIsWellFormed,
		},
		sfiWorks("6.8.1.6/CR18", works, commands(decode.UpdateRecord), always),
		sfiWorks("6.8.1.7/CR14", works, commands(decode.SearchRecord), always),
		sfiWorks("6.5.4.3/CR4", "A file without tag 88 must be reachable by the low five bits of its identifier.",
			fileCommands, func(c *check) bool { return !explicit(c) }),
		sfiWorks("6.5.4.3/CR1", works, fileCommands, always),
		sfiWorks("6.5.4.3/CR2", works, fileCommands, explicit),
		{
			ID:    "7.1/CR7",
			Also:  []ID{"7.1/CR10"},
			How:   "A file that exists must be reachable by the SFI that the table demands, also where the trace does not show its FCP.",
			On:    fileCommands.only(namesSFI),
			Topic: outcomeTopic,
			Check: func(c *check) {
				row := c.rowOf(c.File)
				if row == nil || !row.SFI.Required || c.File.FCP.Known() || !c.Card.KnownToExist(c.File) || c.Obstacles&^card.Denied != 0 {
					return
				}
				if !c.holds(c.Result == card.Done) && c.Claimed() == card.NoFile {
					c.fail(fault{
						Message: fmt.Sprintf("%s is not found by its SFI", c.fileName()), Caveat: c.rowCaveat(row, spec.ShortID),
						Expected: "SFI " + c.SFI.String(), Observed: c.answer(), Evidence: []Evidence{seen(c.File.Exists.Origin, "%s found", c.fileName())},
					})
				}
			},
		},
		{
			ID:    "6.5.4.3/CR3",
			How:   "A read by the SFI that a file with an empty tag 88 would otherwise have must not return that file's content.",
			On:    commands(decode.ReadBinary).only(namesSFI),
			Topic: outcomeTopic,
			Check: fileWithoutSFIIsUnreachable,
		},
		{
			ID:      "6.5.4.3/CR5",
			How:     "SELECT with a single byte in place of a file identifier must be refused.",
			On:      commands(decode.Select).only(obstructed),
			RestsOn: onOwnBytes,
			Topic:   outcomeTopic,
			Check: func(c *check) {
				if method := apdu.Method(c.P1); c.Lc%2 == 1 && (method.IsPath() || method == apdu.ByID) {
					c.expectRefusal(func() fault { return fault{Message: "SELECT accepts one byte as a file identifier"} })
				}
			},
		},
	}
}

func sfiIsWellFormed(c *check) {
	value, found := c.FCP.Find(fcp.TagSFI)
	if !found || len(value) == 0 || !c.FCP.Structure.IsEF() {
		return
	}
	sfi := c.FCP.SFI()
	if sfi == fcp.NoSFI || value[0]&0x07 != 0 {
		c.fail(fault{
			Message: "tag 88 does not hold a valid SFI", Cause: "coding",
			Expected: "one byte: 1 to 30 in the top five bits, then 000", Observed: fmt.Sprintf("tag 88 is %X", value),
		})
		return
	}
	var other *fcp.FCP
	if file := c.described(); file != nil && file.Placed && file.Parent.FileWithSFI(sfi) != file {
		other = c.Card.Description(file.Parent.FileWithSFI(sfi))
	}
	if !c.holds(other == nil || !other.Has(fcp.TagSFI)) {
		holder := c.File.Parent.FileWithSFI(sfi)
		f := fault{
			Message: fmt.Sprintf("%s has the same SFI as %s", c.fileName(), holder.Name()), Cause: "not unique",
			Expected: "an SFI of its own", Observed: "SFI " + sfi.String(),
			Evidence: []Evidence{seen(holder.FCP.Origin, "FCP of %s", holder.Name())}, RestsOnSelection: true,
		}
		if c.run.sight.MayDrop && (c.File.Spec == nil || holder.Spec == nil) {
			f.Caveat = "no standard file has that place, so the capture may have missed the SELECT of another directory"
		}
		c.fail(f)
	}
}

func sfiWorks(id ID, how string, on trigger, applies func(*check) bool) rule {
	return rule{ID: id, How: how, On: on.only(namesSFI), Topic: outcomeTopic, Check: func(c *check) {
		if c.Description == nil || c.Doubts&card.NoFile != 0 || !applies(c) || c.holds(c.Result == card.Done) {
			return
		}
		if claimed := c.Claimed(); c.Unfounded() && (claimed == card.NoFile || claimed == card.NoEF || c.Status == 0x6A81) {
			c.fail(fault{
				Message:  fmt.Sprintf("%s cannot reach %s by its SFI %s", c.Command, c.fileName(), c.SFI),
				Expected: "9000", Observed: c.answer(),
				Evidence: []Evidence{seen(c.File.FCP.Origin, "FCP of %s: %s", c.fileName(), observedSFI(c.Description)), c.inDirectory()},
			})
		}
	}}
}

func fileWithoutSFIIsUnreachable(c *check) {
	directory := c.State.Directory.Value()
	if directory == nil || c.File == nil || c.File.Placed || c.Obstacles != 0 {
		return
	}
	for _, file := range directory.Children() {
		description := c.Card.Description(file)
		wouldBe := fcp.SFI(file.ID&0x1F) == c.SFI || file.Spec != nil && file.Spec.SFI.Value == c.SFI
		if description == nil || !wouldBe || description.SFI() != fcp.NoSFI || c.holds(c.Claimed() == card.NoFile) {
			continue
		}
		// Filler bytes could as well come from another file.
		if card.Distinctive(c.Response) && apdu.Offset(c.Header) == 0 && bytes.HasPrefix(file.Content.Bytes(), c.Response) {
			c.fail(fault{
				Message: fmt.Sprintf("SFI %s reads %s, whose FCP says that it has none", c.SFI, file.Name()), File: file,
				Expected: c.inWords(0x6A82), Observed: "the content of that file",
				Evidence: []Evidence{seen(file.FCP.Origin, "tag 88 is empty")},
				Caveat:   "another file with that SFI may hold the same bytes",
			})
		}
	}
}
