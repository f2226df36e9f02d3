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
	objectRule("6.8.2.4/D1", rule.Commands(decode.RetrieveData, decode.SetData),
		"An object on which another channel's tag pointer rests must be refused.", heldObjectIsRefused),
	objectRule("6.8.2.3/D1", rule.Commands(decode.RetrieveData, decode.SetData),
		"A tag outside the context-specific ranges must be refused, and the list of tags must name each once.", tagsAreValid),
	objectRule("6.8.2.2/D1", rule.Commands(decode.SetData),
		"SET DATA must answer 63F1 or 63F2 exactly while data is missing, and refuse data beyond the object's length.", blocksAddUp),
	objectRule("6.8.2.2/D1", rule.Commands(decode.RetrieveData),
		"An object that was set must be retrieved as it was, and one that was deleted must not be found.",
		func(c *rule.Check, block card.ObjectBlock) {
			if c.Expected != nil && c.Expected.Command == decode.SetData {
				objectIsAsKnown(c, block)
			}
		}),
	objectRule("6.8.2.1/D1", rule.Commands(decode.RetrieveData),
		"A known object must be returned unchanged, an absent one must not, and tag 5C must list exactly those present.", objectIsAsKnown),
	objectRule("6.8.2.1/D1", rule.Commands(decode.RetrieveData),
		"RETRIEVE DATA must return the tag asked for, answer 62F1 or 62F2 exactly while data is left, and refuse a block after the last.", blocksAddUp),
}

func objectRule(id rule.ID, on rule.Trigger, how string, judge func(*rule.Check, card.ObjectBlock)) rule.Rule {
	return rule.Rule{ID: id, How: how, On: on, Topic: rule.OutcomeTopic, Check: func(c *rule.Check) {
		if c.File == nil || c.Obstacles&(card.Malformed|card.WrongStructure) != 0 || c.Result == card.Uncertain {
			return
		}
		if block := c.Block(); block.Known {
			judge(c, block)
		}
	}}
}

func firstBlock(c *rule.Check) bool { return apdu.BlockOf(c.Header) == apdu.FirstBlock }

func heldObjectIsRefused(c *rule.Check, block card.ObjectBlock) {
	if other := c.HeldElsewhere(block.Tag); other != nil && firstBlock(c) {
		c.ExpectRefusal(func() rule.Fault {
			return rule.Fault{
				Message:  fmt.Sprintf("%s runs on object %s while another channel holds it", c.Command, block.Tag),
				Expected: c.InWords(0x6985), Evidence: []rule.Evidence{rule.Seen(other.Origin, "%s on channel %d", other.Command, other.Channel)},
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
		if !c.Holds(len(slices.Compact(tags)) == len(tags)) {
			c.Fail(rule.Fault{Message: c.FileName() + " holds a tag twice", Cause: "twice", Expected: "each tag once", Observed: "a repeated tag in the list"})
		}
		return
	}
	if firstBlock(c) && !card.ValidTag(block.Tag) && (block.Tag != card.TagList || c.Command == decode.SetData) {
		c.ExpectRefusal(func() rule.Fault {
			return rule.Fault{Message: fmt.Sprintf("%s accepts tag %s, which is out of range", c.Command, block.Tag), Expected: c.InWords(0x6A80)}
		})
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
	f := rule.Fault{Evidence: []rule.Evidence{rule.Seen(c.Expected.Origin, "%s", rule.EventAt(c.Expected.Origin))}, Observed: c.Answer()}
	switch absent := c.Obstacles&card.NoObject != 0; {
	case absent && c.Result == card.Done:
		f.Message, f.Expected, f.Cause = fmt.Sprintf("object %s is returned although it is gone", block.Tag), c.InWords(0x6A88), "absent"
	case !absent && c.Claimed() == card.NoObject && firstBlock(c):
		f.Message, f.Expected, f.Cause = fmt.Sprintf("object %s is not found although it is there", block.Tag), "the object", "lost"
	case c.Shown.Data == card.Differs:
		f.Message, f.Expected, f.Observed = fmt.Sprintf("object %s has changed", block.Tag), "the bytes seen before", "other bytes"
	default:
		c.Holds(absent || c.Shown.Data == card.Agrees)
		return
	}
	c.Fail(f)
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
	if !c.Holds(len(wrong) == 0) {
		object := c.File.Content.Object(wrong[0])
		c.Fail(rule.Fault{
			Message: fmt.Sprintf("the list of tags is wrong about object %s", object.Tag), Cause: "list",
			Expected: "the tags of the objects that are there", Observed: fmt.Sprintf("tags %s", tags),
			Evidence: []rule.Evidence{rule.Seen(object.Origin, "%s", rule.EventAt(object.Origin))},
		})
	}
}

func blocksAddUp(c *rule.Check, block card.ObjectBlock) {
	if c.Result != card.Done || block.Size == 0 {
		// Of the errors that name no other cause, only 6B00 can be meant for this one.
		if block.Offset > 0 && block.Offset == block.Size && !c.Holds(c.Status == 0x6A86) && c.Status == 0x6B00 {
			c.Fail(rule.Fault{
				Message: fmt.Sprintf("%s refuses a block after the last with the wrong status word", c.Command), Cause: "status after the last",
				Expected: c.InWords(0x6A86), Observed: c.Answer(), Evidence: []rule.Evidence{rule.Seen(c.State.Transfer.Origin, "the last block")},
			})
		}
		return
	}
	more := decode.Status(0x62F1)
	if c.Command == decode.SetData {
		more = 0x63F1
	}
	f := rule.Fault{Observed: c.Answer()}
	returned, _, _ := tlv.ReadTag(block.Data)
	switch end := block.Offset + len(block.Data); {
	case firstBlock(c) && returned != block.Tag:
		f = rule.Fault{Message: "RETRIEVE DATA returns another object", Expected: "tag " + block.Tag.String(), Observed: "tag " + returned.String(), Cause: "tag"}
	case block.Offset == block.Size:
		f.Message, f.Expected, f.Cause = fmt.Sprintf("%s accepts a block after the last", c.Command), c.InWords(0x6A86), "after the last"
	case end > block.Size:
		f.Message, f.Expected, f.Cause = fmt.Sprintf("%s carries more than the object's length", c.Command), c.InWords(0x6700), "excess"
	case end < block.Size && c.Succeeded():
		f.Message, f.Expected, f.Cause = fmt.Sprintf("%s ends although the object is incomplete", c.Command), c.InWords(more), "incomplete"
	case end == block.Size && !c.Succeeded():
		f.Message, f.Expected, f.Cause = fmt.Sprintf("%s goes on although the object is complete", c.Command), "9000", "complete"
	default:
		c.Holds(true)
		return
	}
	c.Fail(f)
}
