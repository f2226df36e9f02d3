package rules

import (
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
)

// objectRules judge the commands on BER-TLV files.
var objectRules = []rule{
	objectRule("6.8.2.4/D1", commands(decode.RetrieveData, decode.SetData),
		"An object on which another channel's tag pointer rests must be refused.", heldObjectIsRefused),
	objectRule("6.8.2.3/D1", commands(decode.RetrieveData, decode.SetData),
		"A tag outside the context-specific ranges must be refused, and the list of tags must name each once.", tagsAreValid),
	objectRule("6.8.2.2/D1", commands(decode.SetData),
		"SET DATA must answer 63F1 or 63F2 exactly while data is missing, and refuse data beyond the object's length.", blocksAddUp),
	objectRule("6.8.2.2/D1", commands(decode.RetrieveData),
		"An object that was set must be retrieved as it was, and one that was deleted must not be found.",
		func(c *check, block card.ObjectBlock) {
			if c.Expected != nil && c.Expected.Command == decode.SetData {
				objectIsAsKnown(c, block)
			}
		}),
	objectRule("6.8.2.1/D1", commands(decode.RetrieveData),
		"A known object must be returned unchanged, an absent one must not, and tag 5C must list exactly those present.", objectIsAsKnown),
	objectRule("6.8.2.1/D1", commands(decode.RetrieveData),
		"RETRIEVE DATA must return the tag asked for, answer 62F1 or 62F2 exactly while data is left, and refuse a block after the last.", blocksAddUp),
}

func objectRule(id ID, on trigger, how string, judge func(*check, card.ObjectBlock)) rule {
	return rule{ID: id, How: how, On: on, Topic: outcomeTopic, Check: func(c *check) {
		if c.File == nil || c.Obstacles&(card.Malformed|card.WrongStructure) != 0 || c.Result == card.Uncertain {
			return
		}
		if block := c.Block(); block.Known {
			judge(c, block)
		}
	}}
}

func (c *check) firstBlock() bool { return apdu.BlockOf(c.Header) == apdu.FirstBlock }

func heldObjectIsRefused(c *check, block card.ObjectBlock) {
	if other := c.HeldElsewhere(block.Tag); other != nil && c.firstBlock() {
		c.expectRefusal(func() fault {
			return fault{
				Message:  fmt.Sprintf("%s runs on object %s while another channel holds it", c.Command, block.Tag),
				Expected: c.inWords(0x6985), Evidence: []Evidence{seen(other.Origin, "%s on channel %d", other.Command, other.Channel)},
			}
		})
	}
}

// listedTags returns the tags in an answer that holds the whole list.
func (c *check) listedTags(block card.ObjectBlock) ([]tlv.Tag, bool) {
	if block.Tag != card.TagList || c.Command != decode.RetrieveData || !c.firstBlock() || !c.Succeeded() {
		return nil, false
	}
	return card.ListedTags(c.Response)
}

func tagsAreValid(c *check, block card.ObjectBlock) {
	if tags, listed := c.listedTags(block); listed {
		slices.Sort(tags)
		if !c.holds(len(slices.Compact(tags)) == len(tags)) {
			c.fail(fault{Message: c.fileName() + " holds a tag twice", Cause: "twice", Expected: "each tag once", Observed: "a repeated tag in the list"})
		}
		return
	}
	if c.firstBlock() && !card.ValidTag(block.Tag) && (block.Tag != card.TagList || c.Command == decode.SetData) {
		c.expectRefusal(func() fault {
			return fault{Message: fmt.Sprintf("%s accepts tag %s, which is out of range", c.Command, block.Tag), Expected: c.inWords(0x6A80)}
		})
	}
}

func objectIsAsKnown(c *check, block card.ObjectBlock) {
	if tags, listed := c.listedTags(block); listed {
		listIsAsKnown(c, tags)
		return
	}
	if c.Expected == nil {
		return
	}
	f := fault{Evidence: []Evidence{seen(c.Expected.Origin, "%s", eventAt(c.Expected.Origin))}, Observed: c.answer()}
	switch absent := c.Obstacles&card.NoObject != 0; {
	case absent && c.Result == card.Done:
		f.Message, f.Expected, f.Cause = fmt.Sprintf("object %s is returned although it is gone", block.Tag), c.inWords(0x6A88), "absent"
	case !absent && c.Claimed() == card.NoObject && c.firstBlock():
		f.Message, f.Expected, f.Cause = fmt.Sprintf("object %s is not found although it is there", block.Tag), "the object", "lost"
	case c.Shown.Data == card.Differs:
		f.Message, f.Expected, f.Observed = fmt.Sprintf("object %s has changed", block.Tag), "the bytes seen before", "other bytes"
	default:
		c.holds(absent || c.Shown.Data == card.Agrees)
		return
	}
	c.fail(f)
}

func listIsAsKnown(c *check, tags []tlv.Tag) {
	wrong := slices.DeleteFunc(slices.Clone(tags), func(tag tlv.Tag) bool {
		object := c.File.Content.Object(tag)
		return object == nil || object.Present
	})
	for _, object := range c.File.Content.Objects() {
		if c.File.Content.Object(object.Tag) != nil && !slices.Contains(tags, object.Tag) {
			wrong = append(wrong, object.Tag)
		}
	}
	if !c.holds(len(wrong) == 0) {
		object := c.File.Content.Object(wrong[0])
		c.fail(fault{
			Message: fmt.Sprintf("the list of tags is wrong about object %s", object.Tag), Cause: "list",
			Expected: "the tags of the objects that are there", Observed: fmt.Sprintf("tags %s", tags),
			Evidence: []Evidence{seen(object.Origin, "%s", eventAt(object.Origin))},
		})
	}
}

func blocksAddUp(c *check, block card.ObjectBlock) {
	if c.Result != card.Done || block.Size == 0 {
		// Of the errors that name no other cause, only 6B00 can be meant for this one.
		if block.Offset > 0 && block.Offset == block.Size && !c.holds(c.Status == 0x6A86) && c.Status == 0x6B00 {
			c.fail(fault{
				Message: fmt.Sprintf("%s refuses a block after the last with the wrong status word", c.Command), Cause: "status after the last",
				Expected: c.inWords(0x6A86), Observed: c.answer(), Evidence: []Evidence{seen(c.State.Transfer.Origin, "the last block")},
			})
		}
		return
	}
	more := decode.Status(0x62F1)
	if c.Command == decode.SetData {
		more = 0x63F1
	}
	f := fault{Observed: c.answer()}
	returned, _, _ := tlv.ReadTag(block.Data)
	switch end := block.Offset + len(block.Data); {
	case c.firstBlock() && returned != block.Tag:
		f = fault{Message: "RETRIEVE DATA returns another object", Expected: "tag " + block.Tag.String(), Observed: "tag " + returned.String(), Cause: "tag"}
	case block.Offset == block.Size:
		f.Message, f.Expected, f.Cause = fmt.Sprintf("%s accepts a block after the last", c.Command), c.inWords(0x6A86), "after the last"
	case end > block.Size:
		f.Message, f.Expected, f.Cause = fmt.Sprintf("%s carries more than the object's length", c.Command), c.inWords(0x6700), "excess"
	case end < block.Size && c.Succeeded():
		f.Message, f.Expected, f.Cause = fmt.Sprintf("%s ends although the object is incomplete", c.Command), c.inWords(more), "incomplete"
	case end == block.Size && !c.Succeeded():
		f.Message, f.Expected, f.Cause = fmt.Sprintf("%s goes on although the object is complete", c.Command), "9000", "complete"
	default:
		c.holds(true)
		return
	}
	c.fail(f)
}
