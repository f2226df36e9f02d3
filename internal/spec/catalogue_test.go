package spec

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCatalogueIsWhole(t *testing.T) {
	var derived int
	var previous []int
	for _, r := range Requirements() {
		found, ok := RequirementByID(r.ID)
		require.True(t, ok, r.ID)
		assert.Equal(t, r, found, "%s is listed twice", r.ID)
		assert.NotEmpty(t, r.Subject, r.ID)
		assert.Regexp(t, `^[A-Z].*\.$`, r.Statement, r.ID)
		assert.Regexp(t, `^TS (102 221|31\.10[12]) clauses? \d`, r.Source, r.ID)
		assert.GreaterOrEqual(t, r.First, R99, r.ID)

		var clause []int
		for part := range strings.SplitSeq(r.Clause, ".") {
			number, err := strconv.Atoi(part)
			require.NoError(t, err)
			clause = append(clause, number)
		}
		assert.LessOrEqual(t, slices.Compare(previous, clause), 0, "%s is out of order", r.ID)
		previous = clause

		if r.Derived() {
			derived++
		}
	}
	assert.Equal(t, 198, len(Requirements())-derived, "TS 31.122 has that many conformance requirements")
}

func TestEveryConditionIsUsed(t *testing.T) {
	used := map[Condition]bool{}
	for _, r := range Requirements() {
		for _, condition := range r.Conditions {
			require.Regexp(t, `^(M|C0(0[1-9]|1\d|2[0-6]))$`, string(condition), r.ID)
			used[condition] = true
		}
	}
	assert.Len(t, used, 1+len(conditionClaims))
}

func claiming(claims ...claim) Options {
	var options Options
	for _, c := range claims {
		options.Set(c.option, c.supported)
	}
	return options
}

func TestApplies(t *testing.T) {
	for _, test := range []struct {
		id      string
		release Release
		options Options
		reason  string // empty if it applies
	}{
		{id: "6.7.2.2/D1", release: R99},
		{id: "7.3.2.2/CR1", release: 18},
		{id: "6.3.1.1/D1"},
		{id: "7.3.3/CR1"},
		{id: "7.3.3/CR1", release: 15},
		{id: "7.3.3/CR1", release: 14, reason: "only for Rel-15 and later, and the card is Rel-14"},
		{id: "6.5.5.5/D1", release: 5},
		{id: "6.5.5.5/D1", release: 6, reason: "only for R99 to Rel-5, and the card is Rel-6"},
		{id: "7.2/CR5", reason: "only for R99 to Rel-5, and no such release is declared"},
		{id: "7.1/CR9", release: 5, reason: "only for Rel-6 and later, and the card is Rel-5"},
		{id: "7.2/CR1", options: claiming(has(OptionSingleVer))},
		{id: "7.2/CR8", options: claiming(has(OptionSingleVer))},
		{id: "8.3/CR1", options: claiming(has(OptionSingleVer))},
		{id: "8.3/CR1", options: claiming(has(OptionMultiVer))},
		{
			id: "7.2/CR3", options: claiming(has(OptionSingleVer)),
			reason: "only for a card with O_MULTI_VER (C016), and O_MULTI_VER is false",
		},
		{
			id: "6.5.7.1/D1", options: claiming(has(OptionLogChans34)),
			reason: "only for a card with no O_LOG_CHANS (C011), and O_LOG_CHANS is true",
		},
		{
			id: "6.5.7.4/D1", options: claiming(lacks(OptionLogChans)),
			reason: "only for a card with O_LOG_CHANS_34 and O_SHAREABLE (C013), and O_LOG_CHANS_34 is false",
		},
		{id: "6.5.7.2/D1", options: claiming(lacks(OptionLogChans34))},
	} {
		r, found := RequirementByID(test.id)
		require.True(t, found, test.id)
		applies, reason := r.Applies(test.release, test.options)
		assert.Equal(t, test.reason == "", applies, test.id)
		assert.Equal(t, test.reason, reason, test.id)
	}
}
