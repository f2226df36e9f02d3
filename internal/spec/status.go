package spec

import (
	_ "embed"
	"slices"
	"strings"
	"sync"

	"github.com/tracecheck/tracecheck/decode"
)

// statusPattern is a row's status word, in which X stands for any digit.
type statusPattern struct{ value, mask decode.Status }

func parseStatusPattern(text string) statusPattern {
	var pattern statusPattern
	for _, digit := range text {
		pattern.value, pattern.mask = pattern.value<<4, pattern.mask<<4
		if digit != 'X' {
			pattern.value |= decode.Status(number(string(digit), 16))
			pattern.mask |= 0xF
		}
	}
	return pattern
}

//go:embed data/status-words.tsv
var statusWordsTSV string

// statusAdditions are allowed although TS 102 221 table 10.16 does not mark them.
var statusAdditions = map[decode.Command][]string{
	decode.Envelope:     {"62XX", "63XX"},                 // negative acknowledgements, clause 7.4.2.2
	decode.Authenticate: {"9864", "9865", "9866", "9867"}, // TS 31.102 clause 7.3.2
}

// anyCommandStatuses have no row: 6D00 is defined in clause 10.2.1.5.0, and the
// others are procedure bytes.
var anyCommandStatuses = []string{"6D00", "61XX", "6CXX"}

var statusMatrix = sync.OnceValue(func() [][]statusPattern {
	heading, _, _ := strings.Cut(statusWordsTSV, "\n")
	columns := strings.Split(strings.TrimSpace(heading), "\t")
	table := slices.Collect(rows(statusWordsTSV))
	matrix := make([][]statusPattern, len(decode.Commands())+1)
	for _, command := range decode.Commands() {
		column := slices.Index(columns, command.String())
		if column < 0 {
			continue
		}
		var allowed []string
		for _, cells := range table {
			if cells[column] == "1" {
				allowed = append(allowed, cells[0])
			}
		}
		for _, text := range slices.Concat(allowed, statusAdditions[command], anyCommandStatuses) {
			matrix[command] = append(matrix[command], parseStatusPattern(text))
		}
	}
	return matrix
})

// StatusAllowed reports whether a command may end in a status word. tabled is
// false for a command that TS 102 221 table 10.16 has no column for.
func StatusAllowed(command decode.Command, status decode.Status) (allowed, tabled bool) {
	patterns := statusMatrix()[command]
	for _, pattern := range patterns {
		if status&pattern.mask == pattern.value {
			return true, true
		}
	}
	return false, patterns != nil
}
