// Package strictyaml reads the YAML files that people edit, and lets no unknown or repeated name pass.
// Values stay nodes, because YAML would take a key such as 0e12 or 0011 for a number.
package strictyaml

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/tracecheck/tracecheck/internal/suggest"
)

// ReadAll reads at most limit bytes, and returns tooLarge if there are more.
func ReadAll(r io.Reader, limit int, tooLarge error) ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if len(text) > limit {
		return nil, tooLarge
	}
	return text, err
}

// Dialect is how one kind of file spells its names and words its complaints. The wording is the file's own,
// since it decides how much of a file that may hold keys is quoted.
type Dialect struct {
	// Fold takes away the differences between spellings of one name.
	Fold func(name string) string
	// Follow gives the node that an alias in the named field stands for, or refuses it.
	Follow func(name string, alias *yaml.Node) (*yaml.Node, error)
	// SkipsBlankDocuments passes over them anywhere. Otherwise one after the root ends the text.
	SkipsBlankDocuments bool

	Empty          error
	Syntax         func(parserError error) error
	SecondDocument string
	NoMapping      func(names []string) string
	Unknown        func(word, nearest string) string
	Twice          func(name string, firstLine int) string
}

// Root returns the one document of a text.
func (d Dialect) Root(text []byte) (*yaml.Node, error) {
	var root *yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, d.Empty
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, d.Syntax(err)
		case IsBlank(document.Content[0]) && d.SkipsBlankDocuments:
		case root == nil:
			root = document.Content[0]
		case IsBlank(document.Content[0]):
			return root, nil
		default:
			return nil, ErrorAt(&document, "%s", d.SecondDocument)
		}
	}
}

// Version returns the value of the field "version", or nil. Judge it before the other fields: a later
// version may have more, and its number is then the better complaint.
func (d Dialect) Version(root *yaml.Node) *yaml.Node {
	for i := 0; root.Kind == yaml.MappingNode && i < len(root.Content); i += 2 {
		if d.Fold(root.Content[i].Value) == "version" {
			return root.Content[i+1]
		}
	}
	return nil
}

// Fields are the values of a mapping by name.
type Fields map[string]*yaml.Node

// Fields reads a mapping that has each of the names at most once, and no other.
func (d Dialect) Fields(mapping *yaml.Node, names ...string) (Fields, error) {
	if mapping.Kind != yaml.MappingNode {
		return nil, ErrorAt(mapping, "%s", d.NoMapping(names))
	}
	fields, lines := Fields{}, map[string]int{}
	for pair := range slices.Chunk(mapping.Content, 2) {
		name, err := d.Choose(pair[0], names...)
		if err != nil {
			return nil, err
		}
		if line, twice := lines[name]; twice {
			return nil, ErrorAt(pair[0], "%s", d.Twice(name, line))
		}
		fields[name], lines[name] = pair[1], pair[0].Line
		if pair[1].Kind == yaml.AliasNode {
			if fields[name], err = d.Follow(name, pair[1]); err != nil {
				return nil, err
			}
		}
	}
	return fields, nil
}

// Choose tells which of the names a word is.
func (d Dialect) Choose(word *yaml.Node, names ...string) (string, error) {
	folded := d.Fold(word.Value)
	for _, name := range names {
		if folded == d.Fold(name) {
			return name, nil
		}
	}
	return "", ErrorAt(word, "%s", d.Unknown(word.Value, suggest.Nearest(word.Value, names)))
}

// IsBlank reports a value that is absent or left blank.
func IsBlank(node *yaml.Node) bool { return node == nil || node.ShortTag() == "!!null" }

// ErrorAt puts a node's line before a message.
func ErrorAt(node *yaml.Node, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", node.Line, fmt.Sprintf(format, args...))
}
