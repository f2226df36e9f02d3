package rule

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/tracecheck/tracecheck/internal/spec"
)

// Validate reports the metadata that would make a rule crash, never run or be dropped in silence.
func Validate(rules ...*Rule) error {
	var faults []error
	seen := map[ID]bool{}
	for _, r := range rules {
		faults = append(faults, r.validate(!seen[r.ID]))
		seen[r.ID] = true
	}
	return errors.Join(faults...)
}

func (r *Rule) validate(firstOfItsID bool) error {
	var faults []error
	flag := func(wrong bool, format string, values ...any) {
		if wrong {
			faults = append(faults, fmt.Errorf("rule %q: %s", r.ID, fmt.Sprintf(format, values...)))
		}
	}
	_, catalogued := spec.RequirementByID(string(r.ID))
	inNamedSet := namedID.MatchString(string(r.ID))
	flag(!catalogued && !inNamedSet, "the id is neither in internal/spec/data/requirements.tsv nor of the form set/name")
	flag(inNamedSet && firstOfItsID && (r.Title == "" || r.Source == ""), "a rule outside the catalogue needs a Title and a Source")
	flag(catalogued && r.Title+r.Source != "", "Title and Source come from the catalogue")
	for i, id := range r.IDs() {
		requirement, known := spec.RequirementByID(string(id))
		flag(i > 0 && !known, "%q in Also is not in the catalogue", id)
		flag(requirement.Invisible != "", "the catalogue says that no trace can show %q", id)
		flag(slices.Index(r.IDs(), id) < i, "%q is named twice", id)
	}
	flag(r.How == "", "How is missing")
	flag(r.Check == nil, "Check is missing")
	flag(r.On.Kind == ExchangeTrigger && r.On.commands == 0, "On names no event")
	flag(r.On.Kind != ExchangeTrigger && r.When|r.PassesIf|r.SilentIf != 0, "preconditions apply to commands only")
	flag(r.On.earlier != nil && r.When != SelectionShown, "After needs When: SelectionShown")
	return errors.Join(faults...)
}

var namedID = regexp.MustCompile(`^[a-z][a-z-]*/[\w.-]+$`)
