package config

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/tracecheck/tracecheck/internal/suggest"
)

// fields are the values of a YAML mapping by name. One that is left blank counts as absent.
// Values stay nodes because YAML would take a key such as 0e12 or 0011 for a number.
type fields map[string]*yaml.Node

// readFields accepts each of the names at most once, in any letter case.
func readFields(mapping *yaml.Node, noun string, names []string) (fields, error) {
	if mapping.Kind != yaml.MappingNode {
		return nil, errorAt(mapping, "expected lines of the form \"%s: value\", with a space after the colon", names[0])
	}
	found, seen := fields{}, map[string]int{}
	for pair := range slices.Chunk(mapping.Content, 2) {
		name, err := choose(pair[0], noun, names)
		if err != nil {
			return nil, err
		}
		if line, twice := seen[name]; twice {
			return nil, errorAt(pair[0], "%s is already given in line %d", name, line)
		}
		seen[name] = pair[0].Line
		if value := resolve(pair[1]); !isEmpty(value) {
			found[name] = value
		}
	}
	return found, nil
}

// choose tells which of the names a word is.
func choose[Name ~string](word *yaml.Node, noun string, names []Name) (Name, error) {
	var candidates []string
	for _, name := range names {
		if foldName(word.Value) == foldName(string(name)) {
			return name, nil
		}
		candidates = append(candidates, string(name))
	}
	return "", errorAt(word, "unknown %s %s; did you mean %s?", noun, quote(word.Value), suggest.Nearest(word.Value, candidates))
}

// foldName takes away the differences that people make in writing a name.
func foldName(name string) string {
	return strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isEmpty(node *yaml.Node) bool { return node.ShortTag() == "!!null" }

func readBool(node *yaml.Node, name string) (bool, error) {
	switch strings.ToLower(node.Value) {
	case "true", "yes", "y", "on", "1":
		return true, nil
	case "false", "no", "n", "off", "0":
		return false, nil
	}
	return false, errorAt(node, "%s must be true or false", name)
}

// readNumber reads decimal, with leading zeros too, or hex after 0x.
func readNumber(node *yaml.Node, name string, least, most int) (int, error) {
	base := 10
	text, isHex := strings.CutPrefix(strings.ToLower(node.Value), "0x")
	if isHex {
		base = 16
	}
	number, err := strconv.ParseInt(text, base, 32)
	if err != nil || int(number) < least || int(number) > most {
		return 0, errorAt(node, "%s must be a number from %d to %d", name, least, most)
	}
	return int(number), nil
}

func errorAt(node *yaml.Node, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", node.Line, fmt.Sprintf(format, args...))
}

// quote shows a word of the file in a message, unless it could be a key that slipped into the wrong place.
func quote(word string) string {
	const longestName = 24
	if len(word) > longestName || regexp.MustCompile(`(?i)([0-9a-f][\s:,x-]*){6}`).MatchString(word) {
		return "(not shown: it may hold a key)"
	}
	return strconv.Quote(word)
}
