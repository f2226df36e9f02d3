package config

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/tracecheck/tracecheck/internal/strictyaml"
)

// dialect is that of both files. The noun says what an unknown word should have been.
func dialect(noun string) strictyaml.Dialect {
	return strictyaml.Dialect{
		Fold:                foldName,
		Follow:              func(_ string, alias *yaml.Node) (*yaml.Node, error) { return alias.Alias, nil },
		SkipsBlankDocuments: true,

		Empty:          errors.New("it declares nothing"),
		Syntax:         syntaxError,
		SecondDocument: "a second document begins; a file declares one card",
		NoMapping: func(names []string) string {
			return fmt.Sprintf(`expected lines of the form "%s: value", with a space after the colon`, names[0])
		},
		Unknown: func(word, nearest string) string {
			return fmt.Sprintf("unknown %s %s; did you mean %s?", noun, quote(word), nearest)
		},
		Twice: func(name string, line int) string { return fmt.Sprintf("%s is already given in line %d", name, line) },
	}
}

// readFields takes a field that is left blank for absent.
func readFields(mapping *yaml.Node, noun string, names []string) (strictyaml.Fields, error) {
	fields, err := dialect(noun).Fields(mapping, names...)
	maps.DeleteFunc(fields, func(_ string, value *yaml.Node) bool { return strictyaml.IsBlank(value) })
	return fields, err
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

func readBool(node *yaml.Node, name string) (bool, error) {
	switch strings.ToLower(node.Value) {
	case "true", "yes", "y", "on", "1":
		return true, nil
	case "false", "no", "n", "off", "0":
		return false, nil
	}
	return false, strictyaml.ErrorAt(node, "%s must be true or false", name)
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
		return 0, strictyaml.ErrorAt(node, "%s must be a number from %d to %d", name, least, most)
	}
	return int(number), nil
}

// quote shows a word of the file in a message, unless it could be a key that slipped into the wrong place.
func quote(word string) string {
	const longestName = 24
	if len(word) > longestName || regexp.MustCompile(`(?i)([0-9a-f][\s:,x-]*){6}`).MatchString(word) {
		return "(not shown: it may hold a key)"
	}
	return strconv.Quote(word)
}
