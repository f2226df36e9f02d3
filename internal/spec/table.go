// Package spec holds the standards' tables as embedded data: requirements and their applicability,
// files, services and status words. It knows nothing of any trace.
package spec

import (
	"iter"
	"strings"
)

// rows yields the cells of each line of an embedded table, after its heading.
func rows(table string) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		_, body, _ := strings.Cut(table, "\n")
		for line := range strings.Lines(body) {
			if !yield(strings.Split(strings.TrimRight(line, "\r\n"), "\t")) {
				return
			}
		}
	}
}
