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

var fcpRules = []rule.Rule{
	mandatoryObjects("6.8.1.1/CR3", rule.DirectoryKind,
		"The FCP of the MF or a DF must hold tags 82, 83, 8A and C6 and one security attribute. Only the MF needs A5 with tag 80."),
	mandatoryObjects("6.8.1.1/CR4", rule.ApplicationKind,
		"The FCP of an ADF must hold tags 82, 84, 8A and C6 and one security attribute."),
	mandatoryObjects("6.8.1.1/CR5", rule.ElementaryKind,
		"The FCP of an EF must hold tags 82, 83, 8A and 80 and one security attribute."),
	readableFCP("6.8.1.1/CR3", rule.DirectoryKind),
	readableFCP("6.8.1.1/CR4", rule.ApplicationKind),
	readableFCP("6.8.1.1/CR5", rule.ElementaryKind),
	{
		ID:      "6.8.1.1/CR10",
		How:     "The standard tags of each FCP must come once and in the order of TS 102 221 tables 11.3 and 11.4. Other tags are ignored.",
		On:      rule.EveryFCP,
		RestsOn: rule.OnOwnBytes,
		Topic:   rule.FCPFormTopic,
		Check: func(c *rule.Check) {
			if early, late, ordered := tagOrder(c.FCP); !c.Holds(ordered) {
				c.Fail(rule.Fault{
					Message:  fmt.Sprintf("the FCP has tag %s after tag %s", early, late),
					Expected: "the order 82 83 84 A5 8A 8B/8C/AB C6/80 81 88, each tag once",
					Observed: tagsOf(c.FCP),
				})
			}
		},
	},
	{
		ID:      "6.8.1.2/CR1",
		How:     "The FCP that STATUS returns is held to the same form as that of SELECT.",
		On:      rule.Commands(decode.GetStatus),
		RestsOn: rule.OnSelection,
		Topic:   rule.FCPFormTopic,
		Check: func(c *rule.Check) {
			switch {
			case c.FCPError != nil:
				c.Fail(unreadableFCP(c))
			case c.FCP != nil && !c.Holds(!c.Driver.Failed(rule.FCPFormTopic)):
				c.Fail(rule.Fault{Message: "STATUS returns a faulty FCP", Expected: "a complete FCP", Observed: tagsOf(c.FCP)})
			}
		},
	},
	recordDescriptor("6.5.2.2.2/CR3", fcp.LinearFixed),
	recordDescriptor("6.5.2.2.3/CR1", fcp.Cyclic),
	recordProduct("6.5.2.2.2/CR4", fcp.LinearFixed),
	recordProduct("6.5.2.2.3/CR1", fcp.Cyclic),
	{
		ID:      "8.2.3/CR1",
		How:     "Tag 82 inside A5 of a 3GPP application's FCP must not exceed 1E. FF, for no minimum, passes.",
		On:      rule.EveryFCP,
		RestsOn: rule.OnOwnBytes,
		Check: func(c *rule.Check) {
			const highest, notGiven = 0x1E, 0xFF
			clock, found := c.FCP.FindProprietary(fcp.TagMinimumClock)
			if !found || len(clock) != 1 || !card.Is3GPP(c.FCP.AID) || c.Holds(clock[0] <= highest || clock[0] == notGiven) {
				return
			}
			c.Fail(rule.Fault{
				Message:  "the application demands a faster clock than a terminal need give",
				Expected: "at most 3.0 MHz (1E)",
				Observed: fmt.Sprintf("%.1f MHz (%02X)", float64(clock[0])/10, clock[0]),
			})
		},
	},
	{
		ID:      "6.3.1.3/D1",
		How:     "Tag 81 inside A5 may appear only in an ADF, with three bytes and a current of 1 to 60 mA.",
		On:      rule.EveryFCP,
		RestsOn: rule.OnOwnBytes,
		Check: func(c *rule.Check) {
			const mostMilliamperes = 60
			power, found := c.FCP.FindProprietary(fcp.TagPower)
			if !found || c.Holds(c.FileKind() == rule.ApplicationKind && len(power) == 3 && power[1] >= 1 && power[1] <= mostMilliamperes) {
				return
			}
			c.Fail(rule.Fault{
				Message:  "the FCP states an invalid power consumption",
				Expected: "in an ADF only: class, 1 to 60 mA, reference clock",
				Observed: fmt.Sprintf("A5/81 is %X in %s", power, c.FileKind()),
			})
		},
	},
	{
		ID:      "6.8.2.3/D1",
		How:     "The FCP of a BER-TLV EF must hold tags 83, 84 and 85 inside A5.",
		On:      rule.EveryFCP,
		RestsOn: rule.OnOwnBytes,
		Check: func(c *rule.Check) {
			if c.FCP.Structure != fcp.BERTLV {
				return
			}
			for _, tag := range []tlv.Tag{fcp.TagFreeMemory, fcp.TagFileDetails, fcp.TagReservedSize} {
				if _, found := c.FCP.FindProprietary(tag); !found {
					c.Fail(rule.Fault{
						Message:  fmt.Sprintf("the FCP of a BER-TLV EF lacks the %s", fcp.ProprietaryTagName(tag)),
						Expected: "tags 83, 84 and 85 inside A5", Observed: fmt.Sprintf("no A5/%s", tag),
					})
					return
				}
			}
			c.Holds(true)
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

func mandatoryObjects(id rule.ID, kind rule.FileKind, how string) rule.Rule {
	return rule.Rule{ID: id, How: how, On: rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.FCPFormTopic, Check: func(c *rule.Check) {
		if c.FileKind() != kind {
			return
		}
		if f := missingObject(c.FCP, kind); !c.Holds(f == nil) {
			f.Observed = cmp.Or(f.Observed, tagsOf(c.FCP))
			c.Fail(*f)
		}
	}}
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

func readableFCP(id rule.ID, kind rule.FileKind) rule.Rule {
	return rule.Rule{
		ID: id, How: "A SELECT that asks for the FCP must return a readable template 62.",
		On: rule.Commands(decode.Select).Only(rule.ReturnsNoFCP), RestsOn: rule.OnSelection, Topic: rule.FCPFormTopic,
		Check: func(c *rule.Check) {
			withheld := len(c.Response) == 0 && c.Succeeded() && c.Le != decode.NoLe && !c.Origin.Has(card.Termination)
			if (c.FCPError != nil || withheld) && c.Defect == nil && c.FileKind() == kind {
				c.Fail(unreadableFCP(c))
			}
		},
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

func recordDescriptor(id rule.ID, structure fcp.Structure) rule.Rule {
	return rule.Rule{
		ID: id, How: "Tag 82 of a record file must have five bytes, with a record length and a number of records.",
		On: rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.GeometryTopic,
		Check: func(c *rule.Check) {
			// An optional EF may be empty (TS 31.101 clause 8.0).
			descriptor, _ := c.FCP.Find(fcp.TagDescriptor)
			stated := c.FCP.RecordLength > 0 && c.FCP.RecordCount > 0 || c.FCP.Size == 0 && len(descriptor) == 5
			if c.FCP.Structure == structure && !c.Holds(stated) {
				c.Fail(rule.Fault{
					Message:  "the FCP does not state the length and number of the records",
					Expected: "5 bytes in tag 82", Observed: fmt.Sprintf("tag 82 is %X", descriptor), Cause: "descriptor",
				})
			}
		},
	}
}

func recordProduct(id rule.ID, structure fcp.Structure) rule.Rule {
	return rule.Rule{
		ID: id, How: "Tag 80 of a record file must equal the record length times the number of records.",
		On: rule.EveryFCP, RestsOn: rule.OnOwnBytes, Topic: rule.GeometryTopic,
		Check: func(c *rule.Check) {
			product := c.FCP.RecordLength * c.FCP.RecordCount
			if c.FCP.Structure != structure || product == 0 || c.FCP.Size == fcp.NoSize || c.Holds(c.FCP.Size == product) {
				return
			}
			c.Fail(rule.Fault{
				Message:  "the file size is not the record length times the number of records",
				Expected: fmt.Sprintf("%d x %d = %d bytes", c.FCP.RecordLength, c.FCP.RecordCount, product),
				Observed: fmt.Sprintf("%d bytes in tag 80", c.FCP.Size), Cause: "size",
			})
		},
	}
}
