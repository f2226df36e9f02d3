package baseline

import (
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/tracecheck/tracecheck/internal/strictyaml"
	"github.com/tracecheck/tracecheck/rules"
)

const maxAlso = 100 // far more rules than any check serves

const noBreakSpace = "\u00A0" // what a browser makes of a pasted space

func readFindings(list *yaml.Node) (*Baseline, error) {
	b := new(Baseline)
	if strictyaml.IsBlank(list) {
		return b, nil
	}
	if list.Kind != yaml.SequenceNode {
		return nil, strictyaml.ErrorAt(list, `"findings" must be a list`)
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
	values, err := dialect.Fields(item, append(names, "also")...)
	if err != nil {
		return Entry{}, err
	}
	text := map[string]string{}
	for _, name := range names {
		if value := values[name]; !strictyaml.IsBlank(value) {
			if value.Kind != yaml.ScalarNode {
				return Entry{}, strictyaml.ErrorAt(value, "%q must be text; put it in quotes", name)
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
		return Entry{}, strictyaml.ErrorAt(item, `the entry has no "rule"`)
	}
	if entry.Severity != rules.Error && entry.Severity != rules.Warning {
		return Entry{}, strictyaml.ErrorAt(item, `the entry's "severity" must be error or warning`)
	}
	entry.Also, err = readIDs(values["also"])
	return entry, err
}

func readIDs(list *yaml.Node) (ids []rules.ID, err error) {
	if strictyaml.IsBlank(list) {
		return nil, nil
	}
	if list.Kind != yaml.SequenceNode || len(list.Content) > maxAlso {
		return nil, strictyaml.ErrorAt(list, `"also" must be a list of at most %d rules`, maxAlso)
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
