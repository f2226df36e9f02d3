package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
)

var fcpRules = []rule{
	mandatoryObjects("6.8.1.1/CR3", directoryKind,
		"The FCP of the MF or a DF must hold tags 82, 83, 8A and C6 and one security attribute. Only the MF needs A5 with tag 80."),
	mandatoryObjects("6.8.1.1/CR4", applicationKind,
		"The FCP of an ADF must hold tags 82, 84, 8A and C6 and one security attribute."),
	mandatoryObjects("6.8.1.1/CR5", elementaryKind,
		"The FCP of an EF must hold tags 82, 83, 8A and 80 and one security attribute."),
	readableFCP("6.8.1.1/CR3", directoryKind),
	readableFCP("6.8.1.1/CR4", applicationKind),
	readableFCP("6.8.1.1/CR5", elementaryKind),
	{
		ID:      "6.8.1.1/CR10",
		How:     "The standard tags of each FCP must come once and in the order of TS 102 221 tables 11.3 and 11.4. Other tags are ignored.",
		On:      everyFCP,
		RestsOn: onOwnBytes,
		Topic:   fcpFormTopic,
		Check: func(c *check) {
			if early, late, ordered := tagOrder(c.FCP); !c.holds(ordered) {
				c.fail(fault{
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
		On:      commands(decode.GetStatus),
		RestsOn: onSelection,
		Topic:   fcpFormTopic,
		Check: func(c *check) {
			switch {
			case c.FCPError != nil:
				c.fail(unreadableFCP(c))
			case c.FCP != nil && !c.holds(c.run.byTopic[fcpFormTopic] == nil):
				c.fail(fault{Message: "STATUS returns a faulty FCP", Expected: "a complete FCP", Observed: tagsOf(c.FCP)})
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
		On:      everyFCP,
		RestsOn: onOwnBytes,
		Check: func(c *check) {
			const highest, notGiven = 0x1E, 0xFF
			clock, found := c.FCP.FindProprietary(fcp.TagMinimumClock)
			if !found || len(clock) != 1 || !card.Is3GPP(c.FCP.AID) || c.holds(clock[0] <= highest || clock[0] == notGiven) {
				return
			}
			c.fail(fault{
				Message:  "the application demands a faster clock than a terminal need give",
				Expected: "at most 3.0 MHz (1E)",
				Observed: fmt.Sprintf("%.1f MHz (%02X)", float64(clock[0])/10, clock[0]),
			})
		},
	},
	{
		ID:      "6.3.1.3/D1",
		How:     "Tag 81 inside A5 may appear only in an ADF, with three bytes and a current of 1 to 60 mA.",
		On:      everyFCP,
		RestsOn: onOwnBytes,
		Check: func(c *check) {
			const mostMilliamperes = 60
			power, found := c.FCP.FindProprietary(fcp.TagPower)
			if !found || c.holds(c.kind() == applicationKind && len(power) == 3 && power[1] >= 1 && power[1] <= mostMilliamperes) {
				return
			}
			c.fail(fault{
				Message:  "the FCP states an invalid power consumption",
				Expected: "in an ADF only: class, 1 to 60 mA, reference clock",
				Observed: fmt.Sprintf("A5/81 is %X in %s", power, c.kind()),
			})
		},
	},
	{
		ID:      "6.8.2.3/D1",
		How:     "The FCP of a BER-TLV EF must hold tags 83, 84 and 85 inside A5.",
		On:      everyFCP,
		RestsOn: onOwnBytes,
		Check: func(c *check) {
			if c.FCP.Structure != fcp.BERTLV {
				return
			}
			for _, tag := range []tlv.Tag{fcp.TagFreeMemory, fcp.TagFileDetails, fcp.TagReservedSize} {
				if _, found := c.FCP.FindProprietary(tag); !found {
					c.fail(fault{
						Message:  fmt.Sprintf("the FCP of a BER-TLV EF lacks the %s", fcp.ProprietaryTagName(tag)),
						Expected: "tags 83, 84 and 85 inside A5", Observed: fmt.Sprintf("no A5/%s", tag),
					})
					return
				}
			}
			c.holds(true)
		},
	},
}

// fileKind tells the three forms of FCP apart.
type fileKind string

const (
	directoryKind   fileKind = "the MF or a DF"
	applicationKind fileKind = "an ADF"
	elementaryKind  fileKind = "an EF"
)

// kind goes by the FCP, and by the file where the FCP does not tell.
func (c *check) kind() fileKind {
	structure := fcp.UnknownStructure
	if c.FCP != nil {
		structure = c.FCP.Structure
	}
	if structure == fcp.UnknownStructure && c.File != nil {
		structure = c.File.Structure()
	}
	isFile := c.File != nil && c.Shown.Identity != card.Differs
	switch {
	case structure.IsEF() || structure == fcp.UnknownStructure && (c.FCP == nil || !c.FCP.Has(fcp.TagPINStatus)):
		return elementaryKind
	case isFile && c.File.IsApplication():
		return applicationKind
	case c.FCP != nil && len(c.FCP.AID) > 0 && c.FCP.ID != fcp.MF && (!isFile || !c.File.Placed):
		return applicationKind
	}
	return directoryKind
}

// objectSizes are the least and greatest lengths of the mandatory objects.
var objectSizes = map[tlv.Tag][2]int{
	fcp.TagDescriptor: {2, 5}, fcp.TagID: {2, 2}, fcp.TagAID: {1, 16}, fcp.TagLifeCycle: {1, 1},
	fcp.TagSize: {2, 255}, fcp.TagPINStatus: {0, 255},
}

var mandatoryTags = map[fileKind][]tlv.Tag{
	directoryKind:   {fcp.TagDescriptor, fcp.TagID, fcp.TagLifeCycle, fcp.TagPINStatus},
	applicationKind: {fcp.TagDescriptor, fcp.TagAID, fcp.TagLifeCycle, fcp.TagPINStatus},
	elementaryKind:  {fcp.TagDescriptor, fcp.TagID, fcp.TagLifeCycle, fcp.TagSize},
}

func mandatoryObjects(id ID, kind fileKind, how string) rule {
	return rule{ID: id, How: how, On: everyFCP, RestsOn: onOwnBytes, Topic: fcpFormTopic, Check: func(c *check) {
		if c.kind() != kind {
			return
		}
		if f := missingObject(c.FCP, kind); !c.holds(f == nil) {
			f.Observed = cmp.Or(f.Observed, tagsOf(c.FCP))
			c.fail(*f)
		}
	}}
}

func missingObject(description *fcp.FCP, kind fileKind) *fault {
	for _, tag := range mandatoryTags[kind] {
		value, found := description.Find(tag)
		name, sizes := fcp.TagName(tag), objectSizes[tag]
		switch {
		case !found:
			return &fault{Message: "the FCP lacks the " + name, Expected: "tag " + tag.String(), Cause: "no " + tag.String()}
		case len(value) < sizes[0] || len(value) > sizes[1]:
			return &fault{
				Message: fmt.Sprintf("the %s in the FCP has a wrong length", name), Cause: "length of " + tag.String(),
				Expected: "the length that TS 102 221 clause 11.1.1.4 gives", Observed: fmt.Sprintf("tag %s has %d bytes", tag, len(value)),
			}
		}
	}
	_, characteristics := description.FindProprietary(fcp.TagCharacteristics)
	switch attributes := securityAttributes(description); {
	case attributes != 1:
		return &fault{
			Message:  fmt.Sprintf("the FCP has %d security attributes", attributes),
			Expected: "exactly one of tags 8B, 8C and AB", Cause: "security attributes",
		}
	case description.ID == fcp.MF && !characteristics:
		return &fault{Message: "the FCP of the MF lacks the UICC characteristics", Expected: "tag 80 inside A5", Cause: "no A5/80"}
	case description.PINError != nil:
		return &fault{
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

func readableFCP(id ID, kind fileKind) rule {
	return rule{
		ID: id, How: "A SELECT that asks for the FCP must return a readable template 62.",
		On: commands(decode.Select).only(returnsNoFCP), RestsOn: onSelection, Topic: fcpFormTopic,
		Check: func(c *check) {
			withheld := len(c.Response) == 0 && c.Succeeded() && c.Le != decode.NoLe && !c.Origin.Has(card.Termination)
			if (c.FCPError != nil || withheld) && c.Defect == nil && c.kind() == kind {
				c.fail(unreadableFCP(c))
			}
		},
	}
}

func unreadableFCP(c *check) fault {
	observed := "no data"
	if c.FCPError != nil {
		observed = c.FCPError.Error()
	}
	return fault{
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

func recordDescriptor(id ID, structure fcp.Structure) rule {
	return rule{
		ID: id, How: "Tag 82 of a record file must have five bytes, with a record length and a number of records.",
		On: everyFCP, RestsOn: onOwnBytes, Topic: geometryTopic,
		Check: func(c *check) {
			// An optional EF may be empty (TS 31.101 clause 8.0).
			descriptor, _ := c.FCP.Find(fcp.TagDescriptor)
			stated := c.FCP.RecordLength > 0 && c.FCP.RecordCount > 0 || c.FCP.Size == 0 && len(descriptor) == 5
			if c.FCP.Structure == structure && !c.holds(stated) {
				c.fail(fault{
					Message:  "the FCP does not state the length and number of the records",
					Expected: "5 bytes in tag 82", Observed: fmt.Sprintf("tag 82 is %X", descriptor), Cause: "descriptor",
				})
			}
		},
	}
}

func recordProduct(id ID, structure fcp.Structure) rule {
	return rule{
		ID: id, How: "Tag 80 of a record file must equal the record length times the number of records.",
		On: everyFCP, RestsOn: onOwnBytes, Topic: geometryTopic,
		Check: func(c *check) {
			product := c.FCP.RecordLength * c.FCP.RecordCount
			if c.FCP.Structure != structure || product == 0 || c.FCP.Size == fcp.NoSize || c.holds(c.FCP.Size == product) {
				return
			}
			c.fail(fault{
				Message:  "the file size is not the record length times the number of records",
				Expected: fmt.Sprintf("%d x %d = %d bytes", c.FCP.RecordLength, c.FCP.RecordCount, product),
				Observed: fmt.Sprintf("%d bytes in tag 80", c.FCP.Size), Cause: "size",
			})
		},
	}
}
