// Package suggest finds the name that a mistyped word was meant to be.
package suggest

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

// maxWordBytes bounds the work; no name is nearly as long.
const maxWordBytes = 200

// Nearest returns the candidate that is closest to word, ignoring letter case,
// or "" if there are no candidates. A candidate that contains the word goes
// before one that does not, and the first of equally close ones wins.
func Nearest(word string, candidates []string) string {
	word = strings.ToLower(word[:min(len(word), maxWordBytes)])
	var nearest string
	var best closeness
	for i, candidate := range candidates {
		if c := measure(word, strings.ToLower(candidate)); i == 0 || c.beats(best) {
			nearest, best = candidate, c
		}
	}
	return nearest
}

type closeness struct {
	contains bool
	edits    int
	prefix   int
}

func measure(word, candidate string) closeness {
	c := closeness{edits: levenshtein.ComputeDistance(word, candidate)}
	// A slip of one letter is as likely as a name cut short.
	c.contains = c.edits <= 1 || strings.Contains(candidate, word)
	for c.prefix < min(len(word), len(candidate)) && word[c.prefix] == candidate[c.prefix] {
		c.prefix++
	}
	return c
}

func (c closeness) beats(other closeness) bool {
	switch {
	case c.contains != other.contains:
		return c.contains
	case c.edits != other.edits:
		return c.edits < other.edits
	default:
		return c.prefix > other.prefix
	}
}
