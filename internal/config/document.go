// Package config reads the YAML files in which a user declares a card and its keys.
package config

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"

	"github.com/tracecheck/tracecheck/internal/strictyaml"
	"github.com/tracecheck/tracecheck/internal/textenc"
)

// MaxFileSize is the limit for a card or keys file, of which a long one has a few thousand bytes.
const MaxFileSize = 256 << 10

// load parses a file, and puts its kind and name in front of any error.
func load[T any](kind, path string, parse func(text []byte) (T, error)) (result T, err error) {
	text, err := readLimited(path)
	if err == nil {
		result, err = parse(text)
	}
	if err == nil {
		return result, nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	var none T
	return none, fmt.Errorf("%s file %s: %w", kind, path, err)
}

func readLimited(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return strictyaml.ReadAll(file, MaxFileSize, fmt.Errorf("larger than the limit of %d KiB", MaxFileSize>>10))
}

// parseDocument reads the top-level fields of a file. Each file may also say `version: 1`.
func parseDocument(text []byte, names ...string) (strictyaml.Fields, error) {
	top := dialect("field")
	root, err := top.Root(tidy(text))
	if err != nil {
		return nil, err
	}
	if version := top.Version(root); version != nil && version.Value != "1" {
		return nil, strictyaml.ErrorAt(version, "version %s is not known; this program reads version 1", quote(version.Value))
	}
	return readFields(root, "field", append(names, "version"))
}

// tidy undoes what editors and mail do to a file, and keeps its line numbers. Neither file has a value
// in which this could matter.
func tidy(text []byte) []byte {
	text = bytes.ToValidUTF8(textenc.Decode(text), []byte("?")) // a comment in a legacy code page
	text = bytes.ReplaceAll(text, []byte("\u00A0"), []byte(" "))
	text = bytes.ReplaceAll(text, []byte("\t"), []byte("  "))
	return regexp.MustCompile("(?m)^```.*$").ReplaceAll(text, nil)
}

// syntaxError rewords the parser's message, and drops any word of the file that it quotes: that may be a key.
func syntaxError(err error) error {
	parts := regexp.MustCompile(`(?s)^(?:yaml: )?(line \d+: )?(.*)$`).FindStringSubmatch(err.Error())
	cause := regexp.MustCompile(` ['"][^'"]{2,}['"]`).ReplaceAllString(parts[2], "")
	return fmt.Errorf("%snot valid YAML: %s", parts[1], cause)
}
