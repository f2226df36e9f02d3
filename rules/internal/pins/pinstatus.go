package pins

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// pinStatusRules compare the PIN status template of each directory's FCP with
// what the PIN commands have done.
func pinStatusRules() []rule.Rule {
	did := func(command decode.Command) func(card.Origin) bool {
		return func(o card.Origin) bool { return o.Did(command) }
	}
	tried := func(command decode.Command) func(card.Origin) bool {
		return func(o card.Origin) bool { return o.Tried(command) }
	}
	return []rule.Rule{
		enabledShows("6.8.1.11/CR10", "After a right DISABLE PIN, tag C6 must show the PIN as disabled.", did(decode.DisablePIN), "6.8.1.11/CR1"),
		enabledShows("6.8.1.11/CR11", "After a wrong DISABLE PIN, tag C6 must show the PIN as before.", tried(decode.DisablePIN)),
		enabledShows("6.8.1.12/CR3", "After a right ENABLE PIN, tag C6 must show the PIN as enabled.", did(decode.EnablePIN), "6.8.1.12/CR1"),
		enabledShows("6.8.1.12/CR4", "After a wrong ENABLE PIN that does not block it, tag C6 must show the PIN as before.", tried(decode.EnablePIN)),
		enabledShows("6.8.1.13/CR5", "After a right UNBLOCK PIN, tag C6 must show the PIN as enabled.", did(decode.UnblockPIN)),
		enabledShows("6.8.1.13/CR8", "After a wrong UNBLOCK PIN, tag C6 must show the PIN as before.", tried(decode.UnblockPIN)),
		replacementShows("6.8.1.11/CR2", decode.DisablePIN,
			"After DISABLE PIN, the application's FCP must give the Universal PIN the usage qualifier 08 exactly if it was named as replacement.",
			"6.8.1.11/CR7"),
		replacementShows("6.8.1.12/CR8", decode.EnablePIN,
			"After ENABLE PIN, the application's FCP must give the Universal PIN the usage qualifier 00."),
	}
}

var directoryAnswers = rule.Commands(decode.Select, decode.GetStatus).Only(rule.PINStatusShown)

func enabledShows(id rule.ID, how string, after func(card.Origin) bool, also ...rule.ID) rule.Rule {
	words := map[bool]string{true: "enabled", false: "disabled"}
	return rule.Rule{ID: id, Also: also, How: how, On: directoryAnswers, Topic: rule.PINStatusTopic, Check: func(c *rule.Check) {
		for _, status := range c.FCP.PINs {
			enabled := &c.Card.PIN(status.Key, c.File).Enabled
			if !enabled.Known() || !after(enabled.Origin) || !status.Key.IsPIN() || c.Holds(enabled.Is(status.Enabled)) {
				continue
			}
			c.Fail(rule.Fault{
				Message:  fmt.Sprintf("the FCP shows %s as %s after %s", status.Key, words[status.Enabled], rule.EventAt(enabled.Origin)),
				Expected: words[enabled.Value()], Observed: words[status.Enabled], Cause: fmt.Sprintf("key %02X", byte(status.Key)),
				Evidence: []rule.Evidence{rule.Seen(enabled.Origin, "%s", rule.EventAt(enabled.Origin))}, NoFile: true,
			})
		}
	}}
}

func replacementShows(id rule.ID, command decode.Command, how string, also ...rule.ID) rule.Rule {
	return rule.Rule{ID: id, Also: also, How: how, On: directoryAnswers, Topic: rule.PINStatusTopic, Check: func(c *rule.Check) {
		universal, listed := c.FCP.PIN(fcp.UniversalPIN)
		if !listed || !universal.HasQualifier || !universal.Enabled || c.FileKind() != rule.ApplicationKind {
			return
		}
		replaced := &c.Card.PIN(card.ApplicationPIN(c.FCP), nil).Replaced
		if !replaced.Known() || !replaced.Did(command) || c.Holds(replaced.Is(universal.Qualifier == fcp.UseForUserAuth)) {
			return
		}
		expected := fcp.DoNotUse
		if replaced.Value() {
			expected = fcp.UseForUserAuth
		}
		c.Fail(rule.Fault{
			Message: fmt.Sprintf("the use of the Universal PIN does not follow %s", command), Cause: "qualifier",
			Expected: fmt.Sprintf("usage qualifier %02X", byte(expected)), Observed: fmt.Sprintf("usage qualifier %02X", byte(universal.Qualifier)),
			Evidence: []rule.Evidence{rule.Seen(replaced.Origin, "%s accepted", command)},
		})
	}}
}
