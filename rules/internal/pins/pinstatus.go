package pins

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

var directoryAnswers = rule.Commands(decode.Select, decode.GetStatus)

// statusTemplateRules compare the PIN status template of each directory's FCP with
// what the PIN commands have done.
var statusTemplateRules = []rule.Rule{
	// The right value disables the PIN (TS 102 221 clause 11.1.11).
	{
		ID: "6.8.1.11/CR10", AlsoBreaks: []rule.ID{"6.8.1.11/CR1"},
		How: "After a right DISABLE PIN, tag C6 must show the PIN as disabled.",
		On:  directoryAnswers, When: rule.PINStatusShown, Topic: rule.PINStatusTopic,
		Check: stateMustShow(afterRight(decode.DisablePIN)),
	},
	// SE00 begins with the application PIN disabled (TS 102 221 clause 9.3.1).
	{
		ID:  "6.6.3/CR3",
		How: "Once DISABLE PIN has put the Universal PIN in its place, which brings in SE00, tag C6 must show the application PIN as disabled.",
		On:  directoryAnswers, When: rule.PINStatusShown, Topic: rule.PINStatusTopic,
		Check: stateMustShow(func(o card.Origin) bool {
			key, replaces := apdu.Replacement(decode.Header{P1: o.P1})
			return o.Did(decode.DisablePIN) && replaces && key == fcp.UniversalPIN
		}),
	},
	// A wrong value does not disable the PIN (TS 102 221 clause 11.1.11).
	{
		ID:  "6.8.1.11/CR11",
		How: "After a wrong DISABLE PIN, tag C6 must show the PIN as before.",
		On:  directoryAnswers, When: rule.PINStatusShown, Topic: rule.PINStatusTopic,
		Check: stateMustShow(afterWrong(decode.DisablePIN)),
	},
	// The right value enables the PIN (TS 102 221 clause 11.1.12).
	{
		ID: "6.8.1.12/CR3", AlsoBreaks: []rule.ID{"6.8.1.12/CR1"},
		How: "After a right ENABLE PIN, tag C6 must show the PIN as enabled.",
		On:  directoryAnswers, When: rule.PINStatusShown, Topic: rule.PINStatusTopic,
		Check: stateMustShow(afterRight(decode.EnablePIN)),
	},
	// A wrong value does not enable the PIN (TS 102 221 clause 11.1.12).
	{
		ID:  "6.8.1.12/CR4",
		How: "After a wrong ENABLE PIN that does not block it, tag C6 must show the PIN as before.",
		On:  directoryAnswers, When: rule.PINStatusShown, Topic: rule.PINStatusTopic,
		Check: stateMustShow(afterWrong(decode.EnablePIN)),
	},
	// Unblocking a PIN also enables it (TS 102 221 clause 11.1.13).
	{
		ID:  "6.8.1.13/CR5",
		How: "After a right UNBLOCK PIN, tag C6 must show the PIN as enabled.",
		On:  directoryAnswers, When: rule.PINStatusShown, Topic: rule.PINStatusTopic,
		Check: stateMustShow(afterRight(decode.UnblockPIN)),
	},
	// A wrong unblock code does not touch the PIN (TS 102 221 clause 11.1.13).
	{
		ID:  "6.8.1.13/CR8",
		How: "After a wrong UNBLOCK PIN, tag C6 must show the PIN as before.",
		On:  directoryAnswers, When: rule.PINStatusShown, Topic: rule.PINStatusTopic,
		Check: stateMustShow(afterWrong(decode.UnblockPIN)),
	},
	// The terminal chooses whether the Universal PIN takes over (TS 102 221 clause 11.1.11).
	{
		ID:  "6.8.1.11/CR2",
		How: "After DISABLE PIN, the application's FCP must give the Universal PIN the usage qualifier 08 exactly if it was named as replacement.",
		On:  directoryAnswers, When: rule.PINStatusShown, Topic: rule.PINStatusTopic,
		Check: replacementMustShow(afterRight(decode.DisablePIN)),
	},
	// A PIN that is enabled again is no longer replaced (TS 102 221 clause 11.1.12).
	{
		ID:  "6.8.1.12/CR8",
		How: "After ENABLE PIN, the application's FCP must give the Universal PIN the usage qualifier 00.",
		On:  directoryAnswers, When: rule.PINStatusShown, Topic: rule.PINStatusTopic,
		Check: replacementMustShow(afterRight(decode.EnablePIN)),
	},
}

func stateMustShow(after afterCommand) func(*rule.Check) {
	return func(c *rule.Check) {
		for _, status := range c.FCP.PINs {
			known := &c.Card.PIN(status.Key, c.File).Enabled
			if !known.Known() || !after(known.Origin) || !status.Key.IsPIN() {
				continue
			}
			c.Expect(known.Is(status.Enabled), func() rule.Fault {
				shown, event := stateOf(status.Enabled), rule.EventAt(known.Origin)
				return rule.Fault{
					Message:  fmt.Sprintf("the FCP shows %s as %s after %s", status.Key, shown, event),
					Expected: string(stateOf(known.Value())), Observed: string(shown), Cause: fmt.Sprintf("key %02X", byte(status.Key)),
					Evidence: []rule.Evidence{rule.Seen(known.Origin, "%s", event)}, NoFile: true,
				}
			})
		}
	}
}

func replacementMustShow(after afterCommand) func(*rule.Check) {
	return func(c *rule.Check) {
		universal, listed := c.FCP.PIN(fcp.UniversalPIN)
		if !listed || !universal.HasQualifier || !universal.Enabled || c.FileKind() != rule.ApplicationKind {
			return
		}
		replaced := &c.Card.PIN(card.ApplicationPIN(c.FCP), nil).Replaced
		if !replaced.Known() || !after(replaced.Origin) {
			return
		}
		c.Expect(replaced.Is(universal.Qualifier == fcp.UseForUserAuth), func() rule.Fault {
			expected := fcp.DoNotUse
			if replaced.Value() {
				expected = fcp.UseForUserAuth
			}
			return rule.Fault{
				Message: fmt.Sprintf("the use of the Universal PIN does not follow %s", replaced.Command), Cause: "qualifier",
				Expected: fmt.Sprintf("usage qualifier %02X", byte(expected)), Observed: fmt.Sprintf("usage qualifier %02X", byte(universal.Qualifier)),
				Evidence: []rule.Evidence{rule.Seen(replaced.Origin, "%s accepted", replaced.Command)},
			}
		})
	}
}
