package baseline

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/tracecheck/tracecheck/internal/strictyaml"
	"github.com/tracecheck/tracecheck/internal/textenc"
	"github.com/tracecheck/tracecheck/rules"
)

const (
	version = 1
	// MaxSize is the largest file that is read or written, in bytes: room for
	// some 25,000 entries.
	MaxSize = 4 << 20

	header = `# Findings and failures that "tracecheck report --baseline" does not fail on.
# Say under "reason" why each is accepted. Rewriting keeps reasons, not comments.
`
)

// Errors of Read and Write.
var (
	ErrEmpty    = errors.New("the baseline is empty; write it with --write-baseline")
	errTooLarge = fmt.Errorf("a baseline may not be larger than %d MiB", MaxSize>>20)
	errForeign  = errors.New(`not a baseline: it has no "version"`)
)

type document struct {
	Version  int      `yaml:"version"`
	Findings []record `yaml:"findings"`
}

type record struct {
	Rule     rules.ID       `yaml:"rule"`
	Also     []rules.ID     `yaml:"also,flow,omitempty"`
	File     string         `yaml:"file,omitempty"`
	Cause    string         `yaml:"cause,omitempty"`
	Severity rules.Severity `yaml:"severity"`
	Reason   string         `yaml:"reason"`
}

// Write writes the baseline as YAML.
func (b *Baseline) Write(w io.Writer) error {
	doc := document{Version: version}
	for _, e := range b.Entries() {
		doc.Findings = append(doc.Findings, record{e.Rule, e.Also, e.File, e.Cause, e.Severity, e.Reason})
	}
	text := bytes.NewBufferString(header)
	encoder := yaml.NewEncoder(text)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(doc), encoder.Close()); err != nil {
		return err
	}
	if text.Len() > MaxSize {
		return errTooLarge
	}
	_, err := text.WriteTo(w)
	return err
}

// Read reads a baseline. Its errors quote no values, since a file of keys may
// have been named by mistake.
func Read(r io.Reader) (*Baseline, error) {
	data, err := strictyaml.ReadAll(r, MaxSize, errTooLarge)
	if err != nil {
		return nil, err
	}
	text := textenc.Decode(data)
	if err := checkEncoding(text); err != nil {
		return nil, err
	}
	root, err := dialect.Root(text)
	if err != nil {
		return nil, err
	}
	if err := checkVersion(dialect.Version(root)); err != nil {
		return nil, err
	}
	top, err := dialect.Fields(root, "version", "findings")
	if err != nil {
		return nil, err
	}
	return readFindings(top["findings"])
}

var dialect = strictyaml.Dialect{
	Fold:           strings.ToLower,
	Follow:         followAlias,
	Empty:          ErrEmpty,
	Syntax:         syntaxError,
	SecondDocument: "a baseline is a single YAML document",
	NoMapping:      func(names []string) string { return "expected the fields " + strings.Join(names, ", ") },
	Unknown:        func(_, nearest string) string { return fmt.Sprintf("unknown field; did you mean %q?", nearest) },
	Twice:          func(name string, _ int) string { return fmt.Sprintf("%q is given twice", name) },
}

// followAlias keeps a small file from expanding to a huge one.
func followAlias(name string, alias *yaml.Node) (*yaml.Node, error) {
	const maxSize = 1000
	if name != "reason" || len(alias.Alias.Value) > maxSize {
		return nil, strictyaml.ErrorAt(alias, "only a short reason may be an alias")
	}
	return alias.Alias, nil
}

func syntaxError(err error) error {
	return fmt.Errorf("invalid YAML: %s (indent with spaces, and put text with a colon in quotes)", strings.TrimPrefix(err.Error(), "yaml: "))
}

// checkEncoding names the line, which the YAML library does not.
func checkEncoding(text []byte) error {
	number := 0
	for line := range bytes.Lines(text) {
		if number++; !utf8.Valid(line) {
			return fmt.Errorf("line %d is not text in UTF-8 or UTF-16", number)
		}
	}
	return nil
}

func checkVersion(value *yaml.Node) error {
	if value == nil {
		return errForeign
	}
	switch n, err := strconv.Atoi(value.Value); {
	case err != nil || n < version:
		return strictyaml.ErrorAt(value, "the version must be %d", version)
	case n > version:
		return fmt.Errorf("this baseline has version %d and needs a newer tracecheck; this one reads version %d", n, version)
	}
	return nil
}
