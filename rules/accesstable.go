package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

var accessFitsTable = rule{
	ID: "7.1/CR8",
	How: "The conditions to read, update and increase, from the FCP or from EF_ARR wherever in the trace that is read, " +
		"are compared with the file table. Where the table says ADM, the issuer may choose any.",
	On: revisedFile, RestsOn: onSelection, Topic: ruleFormTopic,
	Check: compareAccess,
}

// accessTableRules judge what a file's access rule says.
var accessTableRules = []rule{
	environmentKeys("6.6.3/CR3", []ID{"6.6.3/CR2"}, fcp.SE00, fcp.Key.IsApplicationPIN,
		"A rule for SE00 must not depend on the application PIN alone, which is disabled there.", "the Universal PIN or no PIN"),
	environmentKeys("6.6.3/CR4", nil, fcp.SE01, isUniversal,
		"A rule for SE01 must not depend on the Universal PIN alone.", "the application PIN or no PIN"),
	accessFitsTable,
	onMasterFiles(accessFitsTable),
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

var cellWords = strings.NewReplacer("ALW", "always", "NEV", "never", "/", " or ")

func compareAccess(c *check) {
	file, row := c.Revised, c.rowOf(c.Revised)
	if row == nil || row.ID == 0 || !row.Structure.IsEF() || !file.FCP.Known() || !file.FCP.Value().Structure.IsEF() {
		return
	}
	rules, origin := c.Card.Rules(file, fcp.SE01)
	if rules == nil {
		return
	}
	var expected, observed []string
	anyJudged := false
	for _, operation := range []fcp.Operation{fcp.Read, fcp.Update, fcp.Increase} {
		cell, condition := row.Access[operation], rules.For(operation)
		fits, judged := fitsCell(condition, cell)
		if anyJudged = anyJudged || judged; !fits && !hiddenOnPurpose(file, operation) {
			expected = append(expected, fmt.Sprint(operation, " ", cellWords.Replace(string(cell))))
			observed = append(observed, fmt.Sprint(operation, " ", condition))
		}
	}
	if !anyJudged || c.holds(len(expected) == 0) {
		return
	}
	f := c.ruleFault(origin)
	f.Message = file.Name() + " has the wrong access conditions"
	f.Expected, f.Observed = strings.Join(expected, ", "), strings.Join(observed, ", ")
	f.Caveat = cmp.Or(c.rowCaveat(row, spec.Conditions), f.Caveat)
	c.fail(f)
}

// hiddenOnPurpose reports the one file that a card may have to keep from the
// terminal whatever the table says (TS 31.102 clause 4.4.11.8).
func hiddenOnPurpose(file *card.File, operation fcp.Operation) bool {
	return operation == fcp.Read && file.Is("USIM/5FC0/4F07")
}

// ruleFault places a fault of the revised file's access rule at its FCP.
func (c *check) ruleFault(rule card.Origin) fault {
	described := c.Revised.FCP.Origin
	f := fault{Frame: described.Frame, Caveat: c.changedBetween(rule, described)}
	if rule.Command == decode.UpdateRecord {
		f.Caveat = fmt.Sprintf("the terminal wrote that rule (frame %d)", rule.Frame)
	} else if rule != described {
		f.Evidence = []Evidence{seen(rule, "its record of EF.ARR read")}
	}
	return f
}

func environmentKeys(id ID, also []ID, environment fcp.Environment, barred func(fcp.Key) bool, how, expected string) rule {
	return rule{ID: id, Also: also, How: how, On: revisedFile, RestsOn: onSelection, Topic: ruleFormTopic, Check: func(c *check) {
		file := c.Revised
		if !file.FCP.Known() || !file.FCP.Value().Security.ByEnvironment() || !file.Root().Is(spec.USIM) {
			return
		}
		rules, origin := c.Card.Rules(file, environment)
		if rules == nil {
			return
		}
		condition := rules.For(fcp.Read)
		if !slices.ContainsFunc(condition.Keys(), fcp.Key.IsPIN) || c.holds(condition.Kind != fcp.NeedsKey || !barred(condition.Key)) {
			return
		}
		f := c.ruleFault(origin)
		f.Message = fmt.Sprintf("the rule of %s for SE%02d names the wrong PIN", file.Name(), environment)
		f.Expected, f.Observed = expected, "read "+condition.String()
		if environment == fcp.SE00 {
			f.Caveat = "a card may let the Universal PIN stand in for a key that a rule names"
		}
		c.fail(f)
	}}
}
