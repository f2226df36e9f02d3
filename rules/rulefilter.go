package rules

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/suggest"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// The sets of rules that are not named by their ids' first part.
const (
	allSet         = "all"
	defaultSet     = "default"
	conformanceSet = "conformance"
	testUSIMSet    = "test-usim"
)

// Sets lists the names of the sets that Options.Rules and Options.Skip take.
// "default" is all but "test-usim".
func Sets() []string {
	sets := []string{allSet, defaultSet}
	for _, id := range allIDs() {
		if !slices.Contains(sets, id.set()) {
			sets = append(sets, id.set())
		}
	}
	return sets
}

func (id ID) clause() string {
	clause, _, _ := strings.Cut(string(id), "/")
	return clause
}

func (id ID) set() string {
	if id[0] >= '0' && id[0] <= '9' {
		return conformanceSet
	}
	return id.clause()
}

func (id ID) matches(name string) bool {
	clause := id.clause()
	return strings.EqualFold(string(id), name) || name == allSet || name == id.set() ||
		name == defaultSet && id.set() != testUSIMSet ||
		name == clause || strings.HasPrefix(clause, name+".")
}

// ruleFilter is the ids that --rules asks for and those that --skip leaves out.
type ruleFilter struct{ wanted, skipped map[ID]bool }

func newRuleFilter(rules, skip []string) (s ruleFilter, err error) {
	if s.wanted, err = resolve(rules); err != nil {
		return s, err
	}
	if len(s.wanted) == 0 {
		s.wanted, _ = resolve([]string{defaultSet})
	}
	if s.skipped, err = resolve(skip); err != nil {
		return s, err
	}
	if !slices.ContainsFunc(allIDs(), s.judges) {
		return s, errors.New("every selected rule is skipped, so nothing would be checked")
	}
	return s, nil
}

func resolve(names []string) (map[ID]bool, error) {
	ids := map[ID]bool{}
	for _, typed := range strings.FieldsFunc(strings.Join(names, ","), func(r rune) bool { return r == ',' || r == ' ' }) {
		name, found := strings.TrimRight(strings.ToLower(typed), "*/."), false
		if typed == "*" {
			name = allSet
		}
		for _, id := range allIDs() {
			if id.matches(name) {
				ids[id], found = true, true
			}
		}
		if !found {
			return nil, fmt.Errorf("no rule, clause or set is called %q; did you mean %s?", typed, suggest.Nearest(typed, selectors()))
		}
	}
	return ids, nil
}

func selectors() []string {
	names := Sets()
	for _, id := range allIDs() {
		names = append(names, string(id), id.clause())
	}
	return names
}

func (s ruleFilter) skips(id ID) bool  { return s.skipped[id] }
func (s ruleFilter) judges(id ID) bool { return s.wanted[id] && !s.skipped[id] }

// wantsAny includes skipped rules: they still run, so that their fault does not
// come back under a more general id.
func (s ruleFilter) wantsAny(r *rule.Rule) bool {
	return slices.ContainsFunc(idsOf(r), func(id ID) bool { return s.wanted[id] })
}
