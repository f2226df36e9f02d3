package config

import (
	"go.yaml.in/yaml/v3"

	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/strictyaml"
)

// Card is what the supplier states about a card: its release and the options of TS 31.122 table A.1.
type Card struct {
	Release spec.Release
	Options spec.Options
}

// LoadCard reads a --card file and refuses one that contradicts itself.
func LoadCard(path string) (Card, error) { return load("card", path, parseCard) }

func parseCard(text []byte) (Card, error) {
	top, err := parseDocument(text, "release", "options")
	if err != nil {
		return Card{}, err
	}
	var card Card
	if node := top["release"]; node != nil {
		if card.Release, err = spec.ParseRelease(node.Value); err != nil {
			return Card{}, strictyaml.ErrorAt(node, "unknown release %s; use R99, or a number from 4 on", quote(node.Value))
		}
	}
	node := top["options"]
	if node == nil {
		return card, nil
	}
	if card.Options, err = readOptions(node); err != nil {
		return Card{}, err
	}
	if err := card.Options.Validate(card.Release); err != nil {
		return Card{}, strictyaml.ErrorAt(node, "%v", err)
	}
	return card, nil
}

func readOptions(mapping *yaml.Node) (spec.Options, error) {
	var mnemonics []string
	for option := range spec.OptionCount {
		mnemonics = append(mnemonics, option.String())
	}
	var options spec.Options
	stated, err := readFields(mapping, "option", mnemonics)
	if err != nil {
		return options, err
	}
	for option := range spec.OptionCount {
		if node := stated[option.String()]; node != nil {
			supported, err := readBool(node, option.String())
			if err != nil {
				return options, err
			}
			options.Set(option, supported)
		}
	}
	return options, nil
}
