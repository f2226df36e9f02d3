package files

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const howAccess = "The conditions to read, update and increase, from the FCP or from EF_ARR wherever in the trace that is read, " +
	"are compared with the file table. Where the table says ADM, the issuer may choose any."

// accessTableRules judge what a file's access rule says.
var accessTableRules = []rule.Rule{
	// In SE00 the application PIN is disabled, and guards nothing (TS 102 221 clause 9.3.1).
	{
		ID: "6.6.3/CR3", AlsoBreaks: []rule.ID{"6.6.3/CR2"}, Refutes: true,
		How: "A rule for SE00 must not depend on the application PIN alone, which is disabled there. Only the first such file is named.",
		On:  rule.RevisedFile, RestsOn: rule.OnSelection, Topic: rule.RuleFormTopic,
		Check: func(c *rule.Check) {
			if guard, known := readGuardIn(c, fcp.SE00); known && guard.restsOn(fcp.Key.IsApplicationPIN) && c.Rule.Findings == 0 {
				f := guard.fault(c, "the Universal PIN or no PIN")
				f.Caveat = "a card may let the Universal PIN stand in for a key that a rule names; further such files are not listed"
				c.Fail(f)
			}
		},
	},
	// In SE01 the application PIN guards the files (TS 102 221 clause 9.3.1).
	{
		ID:  "6.6.3/CR4",
		How: "A rule for SE01 must not depend on the Universal PIN alone.",
		On:  rule.RevisedFile, RestsOn: rule.OnSelection, Topic: rule.RuleFormTopic,
		Check: func(c *rule.Check) {
			if guard, known := readGuardIn(c, fcp.SE01); known {
				c.Expect(!guard.restsOn(isUniversal), func() rule.Fault { return guard.fault(c, "the application PIN or no PIN") })
			}
		},
	},
	// A standard EF has the standard access conditions (TS 31.102 clause 4).
	{
		ID: "7.1/CR8", How: howAccess,
		On: rule.RevisedFile, RestsOn: rule.OnSelection, Topic: rule.RuleFormTopic,
		Check: accessFitsTable,
	},
	// So have the EFs of the MF (TS 102 221 clause 13).
	{
		ID: "6.10/D1", How: howAccess,
		On: rule.RevisedFile, RestsOn: rule.OnSelection, Topic: rule.RuleFormTopic,
		Check: onMasterFiles(accessFitsTable),
	},
}

// level is the least that a user must know to meet a condition, in the table's words.
func level(condition fcp.Condition) string {
	switch {
	case condition.MetBy(func(fcp.Key) bool { return false }):
		return "ALW"
	case condition.MetBy(func(key fcp.Key) bool { return key.IsPIN() && !key.Local() }):
		return "PIN"
	case condition.MetBy(fcp.Key.IsPIN):
		return "PIN2"
	case condition.Kind == fcp.Never:
		return "NEV"
	}
	return "ADM"
}

// fitsCell reports whether a condition is one that a cell allows. ADM may be
// implemented as anything (TS 31.102 clause 3.1).
func fitsCell(condition fcp.Condition, cell spec.Access) (fits, judged bool) {
	if cell == "" || strings.Contains(string(cell), "ADM") || condition.HasOpaque() {
		return true, false
	}
	have := level(condition)
	for allowed := range strings.SplitSeq(string(cell), "/") {
		if allowed == have {
			return true, true
		}
	}
	return false, true
}

// causeNames are stored in baselines, so they do not follow the wording of the views.
var causeNames = [...]string{fcp.Read: "read", fcp.Update: "update", fcp.Increase: "increase"}

var cellWords = strings.NewReplacer("ALW", "always", "NEV", "never", "/", " or ")

func accessFitsTable(c *rule.Check) {
	file, row := c.Revised, c.RowOf(c.Revised)
	if row == nil || row.ID == 0 || !row.Structure.IsEF() || !file.FCP.Known() || !file.FCP.Value().Structure.IsEF() {
		return
	}
	rules, origin := c.Card.Rules(file, fcp.SE01)
	if rules == nil {
		return
	}
	var expected, observed, causes []string
	anyJudged := false
	for _, operation := range []fcp.Operation{fcp.Read, fcp.Update, fcp.Increase} {
		cell, condition := row.Access[operation], rules.For(operation)
		fits, judged := fitsCell(condition, cell)
		if anyJudged = anyJudged || judged; !fits && !rule.HiddenOnPurpose(file, operation) {
			expected = append(expected, fmt.Sprint(operation, " ", cellWords.Replace(string(cell))))
			observed = append(observed, fmt.Sprint(operation, " ", condition))
			causes = append(causes, causeNames[operation]+" "+level(condition))
		}
	}
	if !anyJudged {
		return
	}
	c.Expect(len(expected) == 0, func() rule.Fault {
		f := ruleFault(c, origin)
		f.Message, f.Cause = file.Name()+" has the wrong access conditions", strings.Join(causes, ", ")
		f.Expected, f.Observed = strings.Join(expected, ", "), strings.Join(observed, ", ")
		f.Caveat = cmp.Or(c.FileCaveat(file, spec.Conditions), f.Caveat)
		return f
	})
}

// ruleFault places a fault of the revised file's access rule at its FCP.
func ruleFault(c *rule.Check, read card.Origin) rule.Fault {
	described := c.Revised.FCP.Origin
	f := rule.Fault{Frame: described.Frame, Recalled: []card.Origin{read, described}}
	if read.Command == decode.UpdateRecord {
		f.Caveat = fmt.Sprintf("the terminal wrote that rule (frame %d)", read.Frame)
	} else if read != described {
		f.Evidence = []rule.Evidence{rule.Seen(read, "its record of EF.ARR read")}
	}
	return f
}

// readGuard is the condition to read the revised file in one security environment.
type readGuard struct {
	condition   fcp.Condition
	environment fcp.Environment
	origin      card.Origin
}

// readGuardIn knows the guard of a USIM file that has a rule for each environment, if it names a PIN.
func readGuardIn(c *rule.Check, environment fcp.Environment) (guard readGuard, known bool) {
	file := c.Revised
	if !file.FCP.Known() || !file.FCP.Value().Security.ByEnvironment() || !file.Root().Is(spec.USIM) {
		return guard, false
	}
	rules, origin := c.Card.Rules(file, environment)
	if rules == nil {
		return guard, false
	}
	guard = readGuard{rules.For(fcp.Read), environment, origin}
	return guard, slices.ContainsFunc(guard.condition.Keys(), fcp.Key.IsPIN)
}

// restsOn reports a condition that is one such key and nothing else.
func (g *readGuard) restsOn(matches func(fcp.Key) bool) bool {
	return g.condition.Kind == fcp.NeedsKey && matches(g.condition.Key)
}

func (g *readGuard) fault(c *rule.Check, expected string) rule.Fault {
	f := ruleFault(c, g.origin)
	f.Message = fmt.Sprintf("the rule of %s for SE%02d names the wrong PIN", c.Revised.Name(), g.environment)
	f.Expected, f.Observed = expected, "read "+g.condition.String()
	return f
}
