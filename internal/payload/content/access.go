package content

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// AccessRules describes the rules of a file, joining those that have the same condition.
func AccessRules(rules *fcp.AccessRules, structure fcp.Structure) (o outline.Outline) {
	for _, rule := range rules.List {
		covered, condition := operations(rule, structure), rule.Condition.String()
		if covered == "" { // cards fill up with an access mode of 00
			continue
		}
		if i := slices.IndexFunc(o.Nodes, func(n outline.Node) bool { return n.Value == condition }); i >= 0 {
			o.Nodes[i].Name += ", " + covered
		} else {
			o.Add(covered, condition)
		}
	}
	o.Summary = accessSummary(o.Nodes)
	return o
}

func operations(rule fcp.AccessRule, structure fcp.Structure) string {
	const instructionOnly, increase, resize = 0x84, "\x32", "\xD4"
	switch command := rule.Command; {
	case command.Tag == 0:
		return strings.Join(modeNames(rule.Mode, structure), ", ")
	case command.Tag == instructionOnly && string(command.Value) == increase:
		return "increase"
	case command.Tag == instructionOnly && string(command.Value) == resize:
		return "resize"
	}
	return fmt.Sprintf("command %X", rule.Command.Value)
}

// accessRecord is a record of EF.ARR. It does not say whether it is for a directory,
// so the modes get the names they have in an EF. The rules on access judge its coding.
func accessRecord() part {
	return part{walk: func(r *reader, s Span) {
		var o outline.Outline
		r.read(field("rule", rest, Words, func(v *value) {
			if rules, err := fcp.ParseExpanded(v.Raw); err != nil {
				o.Summary = "unreadable rule: " + err.Error()
				o.Add("unreadable rule", err.Error())
			} else {
				o = AccessRules(rules, fcp.Transparent)
			}
			v.Value = o.Summary
		}).unshown(), s)
		r.show(o.Nodes...)
	}, summary: accessSummary}
}

func accessSummary(nodes []outline.Node) string {
	parts := make([]string, len(nodes))
	for i, node := range nodes {
		parts[i] = node.Name + ": " + node.Value
	}
	return strings.Join(parts, "; ")
}

// modeNames lists what an access mode covers in an EF or a directory.
func modeNames(m fcp.Mode, structure fcp.Structure) []string {
	meanings := [7]string{"read", "update", "write", "deactivate", "activate", "terminate", "delete"}
	if structure == fcp.Directory {
		meanings[0], meanings[1], meanings[2] = "delete child", "create EF", "create DF"
	}
	var names []string
	for bit, meaning := range meanings {
		if m&(1<<bit) != 0 && (m&fcp.ProprietaryMode == 0 || bit < 3) {
			names = append(names, meaning)
		}
	}
	if m&fcp.ProprietaryMode != 0 {
		names = append(names, "proprietary")
	}
	return names
}
