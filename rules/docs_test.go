package rules_test

import (
	"flag"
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

//go:generate go test . -run "TestThe(Readme|Manual)Counts" -renew

var renew = flag.Bool("renew", false, "rewrite the counts of rules in the docs")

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

// assertCountsAreCurrent holds each match in a page against what recount makes of its groups.
func assertCountsAreCurrent(t *testing.T, path, pattern string, recount func(groups []string) string) {
	t.Helper()
	page, err := os.ReadFile(path)
	require.NoError(t, err)
	counts := regexp.MustCompile(pattern)
	require.True(t, counts.Match(page), "%s lacks %s", path, pattern)
	current := counts.ReplaceAllStringFunc(string(page), func(match string) string { return recount(counts.FindStringSubmatch(match)) })
	if *renew {
		require.NoError(t, os.WriteFile(path, []byte(current), 0o600))
	} else if current != string(page) {
		t.Errorf("the counts of rules in %s are out of date; run: go generate ./...", path)
	}
}

func TestTheReadmeCountsWhatIsJudged(t *testing.T) {
	const sentence = "Of the %d conformance requirements of TS 31.122, %d are judged in full and %d in part."
	count := countRules(t, "conformance", "/CR")
	assertCountsAreCurrent(t, "../README.md", strings.ReplaceAll(sentence, "%d", `\d+`), func([]string) string {
		return fmt.Sprintf(sentence, count.all, count.all-count.inPart-count.never, count.inPart)
	})
}

func TestTheManualCountsEachSet(t *testing.T) {
	const row = "(?m)^(\\| `([a-z-]+)` \\| (?:`(CR|D)` ids)?.*) \\| \\d+ \\| \\d+ \\| \\d+ \\|"
	var sets []string
	assertCountsAreCurrent(t, "../docs/reporting.md", row, func(cells []string) string {
		count := countRules(t, cells[2], "/"+cells[3])
		sets = append(sets, cells[2])
		return fmt.Sprintf("%s | %d | %d | %d |", cells[1], count.all, count.inPart, count.never)
	})
	assert.ElementsMatch(t, rules.Sets(), slices.Compact(sets))
}
