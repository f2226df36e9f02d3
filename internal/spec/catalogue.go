package spec

import (
	_ "embed"
	"strings"
	"sync"
)

// Requirement is a conformance requirement of TS 31.122, or one derived from TS 102 221 for a clause
// whose own list is kept in another document.
type Requirement struct {
	ID        string // "7.1/CR6", or "6.8.1.5/D2" if derived
	Clause    string // "7.1"
	Subject   string // what the clause is about
	Statement string // what is required, in one sentence
	Source    string // the clause of the core specification

	// First and Last bound the releases for which table B.1 has it. Last is Undeclared while it stands.
	First, Last Release
	// Conditions has the status of each test procedure that covers it. One that holds is enough.
	Conditions []Condition

	// NeedsTiming is set if only an input with a time for each byte can show it.
	NeedsTiming bool
	// Invisible says why no trace can show it. It is empty for all others.
	Invisible string
	// NotJudged says what is left out of a requirement that is judged in part. It is empty for all others.
	NotJudged string
}

// Derived reports whether the requirement is taken from TS 102 221 and not from a list of TS 31.122.
func (r Requirement) Derived() bool { return strings.Contains(r.ID, "/D") }

// Requirements returns all requirements in clause order. The caller must not change them.
func Requirements() []Requirement { return requirementList() }

// RequirementByID finds one requirement.
func RequirementByID(id string) (Requirement, bool) {
	index, found := requirementIndex()[id]
	if !found {
		return Requirement{}, false
	}
	return Requirements()[index], true
}

//go:embed data/requirements.tsv
var requirementsTSV string

var requirementList = sync.OnceValue(func() []Requirement {
	var list []Requirement
	for cells := range rows(requirementsTSV) {
		list = append(list, parseRequirement(cells))
	}
	return list
})

var requirementIndex = sync.OnceValue(func() map[string]int {
	index := make(map[string]int, len(Requirements()))
	for i, r := range Requirements() {
		index[r.ID] = i
	}
	return index
})

func parseRequirement(cells []string) Requirement {
	r := Requirement{ID: cells[0], Subject: cells[1], Source: cells[4], Statement: cells[5]}
	r.Clause, _, _ = strings.Cut(r.ID, "/")

	first, last, _ := strings.Cut(cells[2], "-")
	r.First, r.Last = Release(number(first, 10)), Release(number(last, 10))
	for condition := range strings.SplitSeq(cells[3], "|") {
		r.Conditions = append(r.Conditions, Condition(condition))
	}

	r.NeedsTiming = cells[6] == "with-timing"
	if reason, invisible := strings.CutPrefix(cells[6], "no: "); invisible {
		r.Invisible = reason
	}
	if rest, inPart := strings.CutPrefix(cells[6], "in part: "); inPart {
		r.NotJudged = rest
	}
	return r
}
