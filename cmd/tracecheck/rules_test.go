package main

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/testkit"
	"github.com/tracecheck/tracecheck/rules"
)

func TestRulesListsEveryID(t *testing.T) {
	var listed struct {
		Schema int
		Rules  []map[string]json.RawMessage
	}
	require.NoError(t, json.Unmarshal([]byte(tracecheck("rules", "--format", "json").stdout), &listed))
	assert.Equal(t, 1, listed.Schema)
	require.GreaterOrEqual(t, len(listed.Rules), 198+87)
	table := tracecheck("rules").stdout
	assertFits(t, table)
	for i, requirement := range rules.Catalogue() {
		for _, name := range []string{"id", "title", "source", "judged_from", "reason"} {
			assert.Contains(t, listed.Rules[i], name)
		}
		assert.Contains(t, table, "\n"+string(requirement.ID))
	}
}

func TestRulesOfAClause(t *testing.T) {
	got := tracecheck("rules", "7.1").stdout
	assert.Contains(t, got, "\n12 rules: ")
	assert.NotContains(t, got, "7.2/")
}

func TestRuleReferenceIsCurrent(t *testing.T) {
	stored := readFile(t, filepath.Join(testkit.Root(t), "docs", "rules.md"))
	if strings.ReplaceAll(stored, "\r\n", "\n") != tracecheck("rules", "--format", "markdown").stdout {
		t.Error("docs/rules.md is out of date; run: go generate ./...")
	}
}

func TestExplain(t *testing.T) {
	got := tracecheck("explain", strings.ToLower(statusRule))
	assert.Equal(t, 0, got.status)
	assert.Regexp(t, `^6\.7\.2\.2/D1 .*\n  requires .*\n  source +TS 102 221 .*\n  applies +R99 and later\n  judged `, got.stdout)

	_, example, _ := strings.Cut(got.stdout, "marks the fault)\n")
	assert.Contains(t, tracecheckWithInput(example, "report", "-").stdout, statusRule+", broken by the card")

	assert.Regexp(t, `judged +No\. Size`, tracecheck("explain", "6.1.1/D1").stdout)
	assertRefused(t, tracecheck("explain", "7.1-CR7"), "did you mean 7.1/CR7?")
	assertRefused(t, tracecheck("explain", ""), "not the id of a rule")
	assertRefused(t, tracecheck("explain"), "explain takes the id of a rule")
}

func TestCompletion(t *testing.T) {
	for typed, want := range map[string]string{
		"explain 7.1/cr":          "7.1/CR7\t",
		"report --rules 7.1,conf": "7.1,conformance\n",
		"report --skip 6.8.1.1":   "6.8.1.13\n",
		"report --format s":       "sarif\n",
		"report --input-format p": "pcapng\n",
		"report --fail-on n":      "never\n",
	} {
		got := tracecheck(append([]string{"__complete"}, strings.Fields(typed)...)...)
		assert.Contains(t, got.stdout, want, typed)
	}
	assert.Contains(t, tracecheck("completion", "bash").stdout, "__start_tracecheck")
}
