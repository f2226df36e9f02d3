package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"iter"
	"strings"

	"github.com/tracecheck/tracecheck/internal/view/console"
)

const jsonIndent = "  "

func writeJSON[T any](out *bufio.Writer, doc T) error {
	encoder := json.NewEncoder(console.JSONWriter(out))
	encoder.SetIndent("", jsonIndent)
	return encoder.Encode(doc)
}

// writeJSONWithList writes what writeJSON would if doc's empty list, of that name
// and depth, held the items. It has only one of them in memory at a time.
func writeJSONWithList[T, Item any](out *bufio.Writer, doc T, name string, depth int, items iter.Seq[Item]) error {
	frame, err := json.MarshalIndent(doc, "", jsonIndent)
	if err != nil {
		return err
	}
	// No string can pass for the list, since a line break in one is escaped.
	margin := strings.Repeat(jsonIndent, depth)
	opening := fmt.Sprintf("\n%s%q: [", margin, name)
	head, tail, found := bytes.Cut(frame, []byte(opening))
	if !found {
		return fmt.Errorf("internal error: the document has no list of %s", name)
	}
	safe := console.JSONWriter(out)
	_, _ = safe.Write(head) // an error sticks to out
	out.WriteString(opening)

	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent(margin+jsonIndent, jsonIndent)
	separator, closing := "\n", ""
	for item := range items {
		text.Reset()
		if err := encoder.Encode(item); err != nil {
			return err
		}
		out.WriteString(separator + margin + jsonIndent)
		if _, err := safe.Write(bytes.TrimSuffix(text.Bytes(), []byte("\n"))); err != nil {
			return err
		}
		separator, closing = ",\n", "\n"+margin
	}
	out.WriteString(closing)
	_, err = safe.Write(append(tail, '\n'))
	return err
}
