package rules_test

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/rules"
)

type ruleCount struct{ all, inPart, never int }

// countRules counts the rules of a set whose ids hold marker.
func countRules(t *testing.T, set, marker string) (count ruleCount) {
	t.Helper()
	requirements, err := rules.Lookup(set)
	require.NoError(t, err)
	for _, r := range requirements {
		if !strings.Contains(string(r.ID), marker) {
			continue
		}
		count.all++
		if r.JudgedFrom == rules.FromNothing {
			count.never++
		} else if r.NotJudged != "" {
			count.inPart++
		}
	}
	return count
}

func TestTheReadmeCountsWhatIsJudged(t *testing.T) {
	readme, err := os.ReadFile("../README.md")
	require.NoError(t, err)
	count := countRules(t, "conformance", "/CR")
	assert.Contains(t, strings.Join(strings.Fields(string(readme)), " "), fmt.Sprintf(
		"Of the %d conformance requirements of TS 31.122, %d are judged in full and %d in part.",
		count.all, count.all-count.inPart-count.never, count.inPart))
}

func TestTheManualCountsEachSet(t *testing.T) {
	page, err := os.ReadFile("../docs/reporting.md")
	require.NoError(t, err)
	row := regexp.MustCompile("(?m)^\\| `([a-z-]+)` \\| (?:`(CR|D)` ids)?.* \\| (\\d+ \\| \\d+ \\| \\d+) \\|")
	var sets []string
	for _, cells := range row.FindAllStringSubmatch(string(page), -1) {
		count := countRules(t, cells[1], "/"+cells[2])
		assert.Equal(t, fmt.Sprintf("%d | %d | %d", count.all, count.inPart, count.never), cells[3], cells[0])
		sets = append(sets, cells[1])
	}
	assert.ElementsMatch(t, rules.Sets(), slices.Compact(sets))
}
