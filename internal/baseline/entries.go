package baseline

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/tracecheck/tracecheck/internal/suggest"
	"github.com/tracecheck/tracecheck/rules"
)

const (
	maxAlso      = 100  // far more rules than any check serves
	maxAliasSize = 1000 // so that a small file cannot expand to a huge one
)

const noBreakSpace = "\u00A0" // what a browser makes of a pasted space

func readFindings(list *yaml.Node) (*Baseline, error) {
	b := new(Baseline)
	if isNull(list) {
		return b, nil
	}
	if list.Kind != yaml.SequenceNode {
		return nil, lineError(list, `"findings" must be a list`)
	}
	for _, item := range list.Content {
		entry, err := readEntry(item)
		if err != nil {
			return nil, err
		}
		b.Add(entry)
	}
	return b, nil
}

func readEntry(item *yaml.Node) (Entry, error) {
	names := []string{"rule", "file", "cause", "severity", "reason"}
	values, err := fields(item, append(names, "also")...)
	if err != nil {
		return Entry{}, err
	}
	text := map[string]string{}
	for _, name := range names {
		if value := values[name]; !isNull(value) {
			if value.Kind != yaml.ScalarNode {
				return Entry{}, lineError(value, "%q must be text; put it in quotes", name)
			}
			text[name] = strings.ReplaceAll(value.Value, noBreakSpace, " ")
		}
	}
	// To YAML, the end of "ticket #12" is a comment.
	if reason := values["reason"]; reason != nil && reason.Style == 0 && reason.LineComment != "" {
		text["reason"] = strings.TrimSpace(text["reason"] + " " + reason.LineComment)
	}
	entry := Entry{
		Key:      Key{canonicalID(text["rule"]), text["file"], text["cause"]},
		Severity: rules.Severity(strings.ToLower(text["severity"])),
		Reason:   text["reason"],
	}
	if entry.Rule == "" {
		return Entry{}, lineError(item, `the entry has no "rule"`)
	}
	if entry.Severity != rules.Error && entry.Severity != rules.Warning {
		return Entry{}, lineError(item, `the entry's "severity" must be error or warning`)
	}
	entry.Also, err = readIDs(values["also"])
	return entry, err
}

func readIDs(list *yaml.Node) (ids []rules.ID, err error) {
	if isNull(list) {
		return nil, nil
	}
	if list.Kind != yaml.SequenceNode || len(list.Content) > maxAlso {
		return nil, lineError(list, `"also" must be a list of at most %d rules`, maxAlso)
	}
	for _, item := range list.Content {
		ids = append(ids, canonicalID(item.Value))
	}
	return ids, nil
}

// canonicalID mends the letter case of an id that was typed by hand.
func canonicalID(id string) rules.ID {
	id = strings.TrimSpace(id)
	if leadingDigits(id) > 0 {
		return rules.ID(strings.ToUpper(id))
	}
	return rules.ID(id)
}

// fields returns the values of a mapping that may have only the given keys.
func fields(mapping *yaml.Node, names ...string) (map[string]*yaml.Node, error) {
	if mapping.Kind != yaml.MappingNode {
		return nil, lineError(mapping, "expected the fields %s", strings.Join(names, ", "))
	}
	values := map[string]*yaml.Node{}
	for pair := range slices.Chunk(mapping.Content, 2) {
		name, value := strings.ToLower(pair[0].Value), pair[1]
		if !slices.Contains(names, name) {
			return nil, lineError(pair[0], "unknown field; did you mean %q?", suggest.Nearest(name, names))
		}
		if values[name] != nil {
			return nil, lineError(pair[0], "%q is given twice", name)
		}
		if value.Kind == yaml.AliasNode {
			if name != "reason" || len(value.Alias.Value) > maxAliasSize {
				return nil, lineError(value, "only a short reason may be an alias")
			}
			value = value.Alias
		}
		values[name] = value
	}
	return values, nil
}

func isNull(node *yaml.Node) bool {
	return node == nil || node.ShortTag() == "!!null"
}

func lineError(node *yaml.Node, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", node.Line, fmt.Sprintf(format, args...))
}
