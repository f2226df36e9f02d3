package files

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const howReadable = "A SELECT that asks for the FCP must return a readable template 62."

// fcpRules judge the form of an FCP.
var fcpRules = []rule.Rule{
	// The FCP of the MF or a DF is complete (TS 102 221 clause 11.1.1).
	{
		ID:  "6.8.1.1/CR3",
		How: "The FCP of the MF or a DF must hold tags 82, 83, 8A and C6 and one security attribute. Only the MF needs A5 with tag 80.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.FCPFormTopic,
		Check: hasMandatoryObjects(rule.DirectoryKind),
	},
	// The FCP of an ADF is complete (TS 102 221 clause 11.1.1).
	{
		ID:  "6.8.1.1/CR4",
		How: "The FCP of an ADF must hold tags 82, 84, 8A and C6 and one security attribute.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.FCPFormTopic,
		Check: hasMandatoryObjects(rule.ApplicationKind),
	},
	// The FCP of an EF is complete (TS 102 221 clause 11.1.1).
	{
		ID:  "6.8.1.1/CR5",
		How: "The FCP of an EF must hold tags 82, 83, 8A and 80 and one security attribute.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.FCPFormTopic,
		Check: hasMandatoryObjects(rule.ElementaryKind),
	},
	// Selecting the MF or a DF returns its FCP (TS 102 221 clause 11.1.1).
	{
		ID: "6.8.1.1/CR3", Refutes: true, How: howReadable,
		On: rule.Commands(decode.Select), When: rule.ReturnsNoFCP, RestsOn: rule.OnSelection, Topic: rule.FCPFormTopic,
		Check: owesFCP(rule.DirectoryKind),
	},
	// Selecting an ADF returns its FCP (TS 102 221 clause 11.1.1).
	{
		ID: "6.8.1.1/CR4", Refutes: true, How: howReadable,
		On: rule.Commands(decode.Select), When: rule.ReturnsNoFCP, RestsOn: rule.OnSelection, Topic: rule.FCPFormTopic,
		Check: owesFCP(rule.ApplicationKind),
	},
	// Selecting an EF returns its FCP (TS 102 221 clause 11.1.1).
	{
		ID: "6.8.1.1/CR5", Refutes: true, How: howReadable,
		On: rule.Commands(decode.Select), When: rule.ReturnsNoFCP, RestsOn: rule.OnSelection, Topic: rule.FCPFormTopic,
		Check: owesFCP(rule.ElementaryKind),
	},
	// The objects of an FCP have a fixed order (TS 102 221 clause 11.1.1).
	{
		ID:  "6.8.1.1/CR10",
		How: "The standard tags of each FCP must come once and in the order of TS 102 221 tables 11.3 and 11.4. Other tags are ignored.",
		On:  rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.FCPFormTopic,
		Check: func(c *rule.Check) {
			early, late, ordered := tagOrder(c.FCP)
			c.Expect(ordered, func() rule.Fault {
				return rule.Fault{
					Message:  fmt.Sprintf("the FCP has tag %s after tag %s", early, late),
					Expected: "the order 82 83 84 A5 8A 8B/8C/AB C6/80 81 88, each tag once",
					Observed: tagsOf(c.FCP), Cause: fmt.Sprintf("%s after %s", early, late),
				}
			})
		},
	},
	// STATUS returns an FCP as SELECT does (TS 102 221 clause 11.1.2).
	{
		ID:  "6.8.1.2/CR1",
		How: "The FCP that STATUS returns is held to the same form as that of SELECT.",
		On:  rule.Commands(decode.GetStatus), RestsOn: rule.OnSelection, Topic: rule.FCPFormTopic,
		Check: func(c *rule.Check) {
			switch {
			case c.FCPError != nil:
				c.Fail(unreadableFCP(c))
			case c.FCP != nil:
				c.Expect(!c.Driver.Failed(rule.FCPFormTopic), func() rule.Fault {
					return rule.Fault{Message: "STATUS returns a faulty FCP", Expected: "a complete FCP", Observed: tagsOf(c.FCP)}
				})
			}
		},
	},
}

// objectSizes are the least and greatest lengths of the mandatory objects.
var objectSizes = map[tlv.Tag][2]int{
	fcp.TagDescriptor: {2, 5}, fcp.TagID: {2, 2}, fcp.TagAID: {1, 16}, fcp.TagLifeCycle: {1, 1},
	fcp.TagSize: {2, 255}, fcp.TagPINStatus: {0, 255},
}

var mandatoryTags = map[rule.FileKind][]tlv.Tag{
	rule.DirectoryKind:   {fcp.TagDescriptor, fcp.TagID, fcp.TagLifeCycle, fcp.TagPINStatus},
	rule.ApplicationKind: {fcp.TagDescriptor, fcp.TagAID, fcp.TagLifeCycle, fcp.TagPINStatus},
	rule.ElementaryKind:  {fcp.TagDescriptor, fcp.TagID, fcp.TagLifeCycle, fcp.TagSize},
}

func hasMandatoryObjects(kind rule.FileKind) func(*rule.Check) {
	return func(c *rule.Check) {
		if c.FileKind() != kind {
			return
		}
		f := missingObject(c.FCP, kind)
		c.Expect(f == nil, func() rule.Fault {
			f.Observed = cmp.Or(f.Observed, tagsOf(c.FCP))
			return *f
		})
	}
}

func missingObject(description *fcp.FCP, kind rule.FileKind) *rule.Fault {
	for _, tag := range mandatoryTags[kind] {
		value, found := description.Find(tag)
		name, sizes := fcp.TagName(tag), objectSizes[tag]
		switch {
		case !found:
			return &rule.Fault{Message: "the FCP lacks the " + name, Expected: "tag " + tag.String(), Cause: "no " + tag.String()}
		case len(value) < sizes[0] || len(value) > sizes[1]:
			return &rule.Fault{
				Message: fmt.Sprintf("the %s in the FCP has a wrong length", name), Cause: "length of " + tag.String(),
				Expected: "the length that TS 102 221 clause 11.1.1.4 gives", Observed: fmt.Sprintf("tag %s has %d bytes", tag, len(value)),
			}
		}
	}
	_, characteristics := description.FindProprietary(fcp.TagCharacteristics)
	switch attributes := securityAttributes(description); {
	case attributes != 1:
		return &rule.Fault{
			Message:  fmt.Sprintf("the FCP has %d security attributes", attributes),
			Expected: "exactly one of tags 8B, 8C and AB", Cause: "security attributes",
		}
	case description.ID == fcp.MF && !characteristics:
		return &rule.Fault{Message: "the FCP of the MF lacks the UICC characteristics", Expected: "tag 80 inside A5", Cause: "no A5/80"}
	case description.PINError != nil:
		return &rule.Fault{
			Message: "the PIN status template cannot be read", Cause: "form of C6",
			Expected: "tag 90 and then the key references", Observed: description.PINError.Error(),
		}
	}
	return nil
}

// securityAttributes counts tag 86 only when it stands alone, as TS 31.122 clause 7.1 still accepts.
func securityAttributes(description *fcp.FCP) (count int) {
	for _, tag := range []tlv.Tag{fcp.TagReferenced, fcp.TagCompact, fcp.TagExpanded} {
		if description.Has(tag) {
			count++
		}
	}
	if count == 0 && description.Has(fcp.TagOldSecurity) {
		return 1
	}
	return count
}

// owesFCP only refutes: an FCP that is returned counts under hasMandatoryObjects.
func owesFCP(kind rule.FileKind) func(*rule.Check) {
	return func(c *rule.Check) {
		withheld := len(c.Response) == 0 && c.Succeeded() && c.Le != decode.NoLe && !c.Origin.Has(card.Termination)
		if (c.FCPError != nil || withheld) && c.Defect == nil && c.FileKind() == kind {
			c.Fail(unreadableFCP(c))
		}
	}
}

func unreadableFCP(c *rule.Check) rule.Fault {
	observed := "no data"
	if c.FCPError != nil {
		observed = c.FCPError.Error()
	}
	return rule.Fault{
		Message:  fmt.Sprintf("%s does not return a readable FCP", c.Command),
		Expected: "template 62 with well-formed objects", Observed: observed, Cause: "unreadable",
	}
}

// tagRanks puts tags that never share an FCP on one rank.
var tagRanks = map[tlv.Tag]int{
	fcp.TagDescriptor: 1, fcp.TagID: 2, fcp.TagAID: 3, fcp.TagProprietary: 4, fcp.TagLifeCycle: 5,
	fcp.TagReferenced: 6, fcp.TagCompact: 6, fcp.TagExpanded: 6, fcp.TagPINStatus: 7, fcp.TagSize: 7,
	fcp.TagTotalSize: 8, fcp.TagSFI: 9,
}

// tagOrder returns the first tag that comes too late, and the one before it.
func tagOrder(description *fcp.FCP) (early, late tlv.Tag, ordered bool) {
	foreign := []tlv.Tag{fcp.TagSize, fcp.TagSFI} // not in the table for this kind of file
	if description.Structure != fcp.Directory {
		foreign = []tlv.Tag{fcp.TagAID, fcp.TagPINStatus}
	}
	for _, object := range description.Objects {
		rank, standard := tagRanks[object.Tag]
		if !standard || slices.Contains(foreign, object.Tag) {
			continue
		}
		if rank < tagRanks[late] || object.Tag == late {
			return object.Tag, late, false
		}
		late = object.Tag
	}
	return 0, 0, true
}

func tagsOf(description *fcp.FCP) string {
	words := []string{"tags"}
	for _, object := range description.Objects {
		words = append(words, object.Tag.String())
	}
	return strings.Join(words, " ")
}
