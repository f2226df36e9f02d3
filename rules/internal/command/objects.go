package command

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// objectRules judge the commands on BER-TLV files.
var objectRules = []rule.Rule{
	// One channel at a time works on an object (TS 102 221 clause 11.3).
	{
		ID:  "6.8.2.4/D1",
		How: "An object on which another channel's tag pointer rests must be refused.",
		On:  rule.Commands(decode.RetrieveData, decode.SetData), Topic: rule.OutcomeTopic,
		Check: onKnownBlock(heldObjectIsRefused),
	},
	// The tags of a BER-TLV file are unique and in range (TS 102 221 clause 8.2.2.4).
	{
		ID:  "6.8.2.3/D1",
		How: "A tag outside the context-specific ranges must be refused, and the list of tags must name each once.",
		On:  rule.Commands(decode.RetrieveData, decode.SetData), Topic: rule.OutcomeTopic,
		Check: onKnownBlock(tagsAreValid),
	},
	// SET DATA takes an object in blocks (TS 102 221 clause 11.3.2).
	{
		ID:  "6.8.2.2/D1",
		How: "SET DATA must answer 63F1 or 63F2 exactly while data is missing, and refuse data beyond the object's length.",
		On:  rule.Commands(decode.SetData), Topic: rule.OutcomeTopic,
		Check: onKnownBlock(blocksAddUp),
	},
	// SET DATA creates, replaces or deletes an object (TS 102 221 clause 11.3.2).
	{
		ID:  "6.8.2.2/D1",
		How: "An object that was set must be retrieved as it was, and one that was deleted must not be found.",
		On:  rule.Commands(decode.RetrieveData), Topic: rule.OutcomeTopic,
		Check: onKnownBlock(objectIsAsSet),
	},
	// RETRIEVE DATA returns what the file holds (TS 102 221 clause 11.3.1).
	{
		ID:  "6.8.2.1/D1",
		How: "A known object must be returned unchanged, an absent one must not, and tag 5C must list exactly those present.",
		On:  rule.Commands(decode.RetrieveData), Topic: rule.OutcomeTopic,
		Check: onKnownBlock(objectIsAsKnown),
	},
	// RETRIEVE DATA returns an object in blocks (TS 102 221 clause 11.3.1).
	{
		ID:  "6.8.2.1/D1",
		How: "RETRIEVE DATA must return the tag asked for, answer 62F1 or 62F2 exactly while data is left, and refuse a block after the last.",
		On:  rule.Commands(decode.RetrieveData), Topic: rule.OutcomeTopic,
		Check: onKnownBlock(blocksAddUp),
	},
}

// onKnownBlock judges a well-formed command whose place in an object is known.
func onKnownBlock(judge func(*rule.Check, card.ObjectBlock)) func(*rule.Check) {
	return func(c *rule.Check) {
		if c.File == nil || c.Obstacles&(card.Malformed|card.WrongStructure) != 0 || c.Result == card.Uncertain {
			return
		}
		if block := c.Block(); block.Known {
			judge(c, block)
		}
	}
}

func firstBlock(c *rule.Check) bool { return apdu.BlockOf(c.Header) == apdu.FirstBlock }

func heldObjectIsRefused(c *rule.Check, block card.ObjectBlock) {
	if other := c.HeldElsewhere(block.Tag); other != nil && firstBlock(c) {
		c.ExpectRefusal(func() rule.Fault {
			return rule.Fault{
				Message:  fmt.Sprintf("%s runs on object %s while another channel holds it", c.Command, block.Tag),
				Expected: c.InWords(decode.SWConditionsNotSatisfied), Evidence: []rule.Evidence{rule.Seen(other.Origin, "%s on channel %d", other.Command, other.Channel)},
			}
		})
	}
}

// listedTags returns the tags in an answer that holds the whole list.
func listedTags(c *rule.Check, block card.ObjectBlock) ([]tlv.Tag, bool) {
	if block.Tag != card.TagList || c.Command != decode.RetrieveData || !firstBlock(c) || !c.Succeeded() {
		return nil, false
	}
	return card.ListedTags(c.Response)
}

func tagsAreValid(c *rule.Check, block card.ObjectBlock) {
	if tags, listed := listedTags(c, block); listed {
		slices.Sort(tags)
		c.Expect(len(slices.Compact(tags)) == len(tags), func() rule.Fault {
			return rule.Fault{Message: c.FileName() + " holds a tag twice", Cause: "twice", Expected: "each tag once", Observed: "a repeated tag in the list"}
		})
		return
	}
	if firstBlock(c) && !card.ValidTag(block.Tag) && (block.Tag != card.TagList || c.Command == decode.SetData) {
		c.ExpectRefusal(func() rule.Fault {
			return rule.Fault{Message: fmt.Sprintf("%s accepts tag %s, which is out of range", c.Command, block.Tag), Expected: c.InWords(decode.SWWrongData)}
		})
	}
}

func objectIsAsSet(c *rule.Check, block card.ObjectBlock) {
	if c.Expected != nil && c.Expected.Command == decode.SetData {
		objectIsAsKnown(c, block)
	}
}

func objectIsAsKnown(c *rule.Check, block card.ObjectBlock) {
	if tags, listed := listedTags(c, block); listed {
		listIsAsKnown(c, tags)
		return
	}
	if c.Expected == nil {
		return
	}
	fail := func(f rule.Fault) {
		f.Evidence = []rule.Evidence{rule.Seen(c.Expected.Origin, "%s", rule.EventAt(c.Expected.Origin))}
		c.Fail(f)
	}
	switch absent := c.Obstacles&card.NoObject != 0; {
	case absent && c.Result == card.Done:
		fail(rule.Fault{
			Message: fmt.Sprintf("object %s is returned although it is gone", block.Tag), Cause: "absent",
			Expected: c.InWords(decode.SWDataNotFound), Observed: c.Answer(),
		})
	case !absent && c.Claimed() == card.NoObject && firstBlock(c):
		fail(rule.Fault{
			Message: fmt.Sprintf("object %s is not found although it is there", block.Tag), Cause: "lost",
			Expected: "the object", Observed: c.Answer(),
		})
	case c.Shown.Data == card.Differs:
		fail(rule.Fault{Message: fmt.Sprintf("object %s has changed", block.Tag), Expected: "the bytes seen before", Observed: "other bytes"})
	case absent || c.Shown.Data == card.Agrees:
		c.Pass()
	}
}

func listIsAsKnown(c *rule.Check, tags []tlv.Tag) {
	wrong := slices.DeleteFunc(slices.Clone(tags), func(tag tlv.Tag) bool {
		object := c.File.Content.Object(tag)
		return object == nil || object.Present
	})
	for _, object := range c.File.Content.Objects() {
		if c.File.Content.Object(object.Tag) != nil && !slices.Contains(tags, object.Tag) {
			wrong = append(wrong, object.Tag)
		}
	}
	c.Expect(len(wrong) == 0, func() rule.Fault {
		object := c.File.Content.Object(wrong[0])
		return rule.Fault{
			Message: fmt.Sprintf("the list of tags is wrong about object %s", object.Tag), Cause: "list",
			Expected: "the tags of the objects that are there", Observed: fmt.Sprintf("tags %s", tags),
			Evidence: []rule.Evidence{rule.Seen(object.Origin, "%s", rule.EventAt(object.Origin))},
		}
	})
}

func blocksAddUp(c *rule.Check, block card.ObjectBlock) {
	if c.Result != card.Done || block.Size == 0 {
		switch {
		case block.Offset == 0 || block.Offset != block.Size:
		case c.Status == decode.SWIncorrectP1P2:
			c.Pass()
		case c.Status == decode.SWWrongParameters: // of the errors that name no other cause, only this can be meant for a block after the last
			c.Fail(rule.Fault{
				Message: fmt.Sprintf("%s refuses a block after the last with the wrong status word", c.Command), Cause: "status after the last",
				Expected: c.InWords(decode.SWIncorrectP1P2), Observed: c.Answer(), Evidence: []rule.Evidence{rule.Seen(c.State.Transfer.Origin, "the last block")},
			})
		}
		return
	}
	more := decode.SWMoreData
	if c.Command == decode.SetData {
		more = decode.SWDataExpected
	}
	fail := func(deed, cause, expected string) {
		c.Fail(rule.Fault{Message: c.Command.String() + " " + deed, Cause: cause, Expected: expected, Observed: c.Answer()})
	}
	returned, _, _ := tlv.ReadTag(block.Data)
	switch end := block.Offset + len(block.Data); {
	case firstBlock(c) && returned != block.Tag:
		c.Fail(rule.Fault{Message: "RETRIEVE DATA returns another object", Expected: "tag " + block.Tag.String(), Observed: "tag " + returned.String(), Cause: "tag"})
	case block.Offset == block.Size:
		fail("accepts a block after the last", "after the last", c.InWords(decode.SWIncorrectP1P2))
	case end > block.Size:
		fail("carries more than the object's length", "excess", c.InWords(decode.SWWrongLength))
	case end < block.Size && c.Succeeded():
		fail("ends although the object is incomplete", "incomplete", c.InWords(more))
	case end == block.Size && !c.Succeeded():
		fail("goes on although the object is complete", "complete", "9000")
	default:
		c.Pass()
	}
}
