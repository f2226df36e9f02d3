package rules

import (
	"cmp"
	"slices"
	"sync"

	"github.com/tracecheck/tracecheck/fixtures"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// Means is what it takes to judge a requirement.
type Means string

// The means.
const (
	FromTrace   Means = "trace"
	FromKeys    Means = "keys" // the trace and the card's keys
	FromNothing Means = "nothing"
)

// Requirement is an entry of the catalogue.
type Requirement struct {
	ID ID `json:"id"`
	// Title says what is required.
	Title      string `json:"title"`
	Source     string `json:"source"`
	JudgedFrom Means  `json:"judged_from"`
	// Reason says why no trace can show a requirement that is judged from nothing.
	Reason string `json:"reason"`
	// NotJudged says what is left out of a requirement that is judged in part. It is empty for all others.
	NotJudged string `json:"not_judged,omitempty"`
	// Clause is the clause of TS 31.122 or the name of the set; Subject is what that is about.
	Clause  string `json:"clause"`
	Subject string `json:"subject"`
	// Releases and Options say to which cards it applies. Options is empty if to all.
	Releases string `json:"releases"`
	Options  string `json:"options,omitempty"`
	// How has a sentence or two for each check that judges it.
	How []string `json:"how,omitempty"`
	// Example is a trace in the plain text format that breaks it.
	Example string `json:"-"`
}

var setSubjects = map[string]string{
	"terminal":    "What the terminal got wrong",
	testUSIMSet:   "Default contents of the test USIM",
	"content":     "What the files hold",
	"gsm":         "The answers of a 2G SIM",
	"declaration": "The declared card against the trace",
}

func idsOf(r *rule.Rule) (ids []ID) {
	for _, id := range r.IDs() {
		ids = append(ids, ID(id))
	}
	return ids
}

// allIDs is in catalogue order: the requirements by clause, then the other sets.
var allIDs = sync.OnceValue(func() []ID {
	var ids []ID
	for _, requirement := range spec.Requirements() {
		ids = append(ids, ID(requirement.ID))
	}
	catalogued := len(ids)
	for _, r := range allRules() {
		if id := ID(r.ID); id.set() != conformanceSet && !slices.Contains(ids[catalogued:], id) {
			ids = append(ids, id)
		}
	}
	slices.SortStableFunc(ids[catalogued:], func(a, b ID) int { return cmp.Compare(a.set(), b.set()) })
	return ids
})

func whyNotJudged(id ID) string {
	requirement, _ := spec.RequirementByID(string(id))
	return requirement.Invisible
}

// Catalogue lists every requirement, judged or not.
func Catalogue() []Requirement {
	serving := map[ID][]*rule.Rule{}
	for _, r := range allRules() {
		for _, id := range idsOf(r) {
			serving[id] = append(serving[id], r)
		}
	}
	examples := fixtures.Examples()
	catalogue := make([]Requirement, 0, len(allIDs()))
	for _, id := range allIDs() {
		entry := describeRequirement(id, serving[id])
		entry.Example = examples[string(id)]
		for _, r := range serving[id] {
			entry.Example = cmp.Or(entry.Example, examples[string(r.ID)])
		}
		catalogue = append(catalogue, entry)
	}
	return catalogue
}

func describeRequirement(id ID, serving []*rule.Rule) Requirement {
	entry := Requirement{ID: id, Clause: id.clause(), JudgedFrom: FromNothing}
	if requirement, catalogued := spec.RequirementByID(string(id)); catalogued {
		entry.Title, entry.Source, entry.Subject = requirement.Statement, requirement.Source, requirement.Subject
		entry.Releases, entry.Options, entry.Reason = requirement.Releases(), requirement.Needs(), requirement.Invisible
		entry.NotJudged = requirement.NotJudged
	} else {
		entry.Title, entry.Source, entry.Subject = serving[0].Title, serving[0].Source, setSubjects[id.set()]
		entry.Releases = "all releases"
	}
	for _, r := range serving {
		switch {
		case !r.Confirms(rule.ID(id)):
		case r.Needs&rule.NeedsKeys == 0:
			entry.JudgedFrom = FromTrace
		case entry.JudgedFrom == FromNothing:
			entry.JudgedFrom = FromKeys
		}
		if !slices.Contains(entry.How, r.How) {
			entry.How = append(entry.How, r.How)
		}
	}
	return entry
}
