package baseline

import (
	"slices"

	"github.com/tracecheck/tracecheck/rules"
)

// refined lists the rules that once gave no cause where they now give one, each
// with the causes that it has always given. An entry from that time has no cause,
// and goes on accepting all the others. For any other rule, no cause is a cause
// like the rest.
var refined = map[rules.ID][]string{
	"6.3.1.3/D1":   nil,
	"6.6.5/D1":     nil,
	"6.8.1.1/CR10": nil,
	"6.8.2.3/D1":   {"RETRIEVE DATA", "SET DATA", "twice"},
	"6.10/D1":      {"entry"},
	"7.1/CR4":      nil,
	"7.1/CR6":      nil,
	"7.1/CR8":      nil,
}

// refines reports whether a rule's cause is one that its older entries left out.
func refines(rule rules.ID, cause string) bool {
	always, listed := refined[rule]
	return listed && !slices.Contains(always, cause)
}
