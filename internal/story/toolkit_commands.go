package story

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
)

// deeds are the proactive commands that reach the network or the user. The others
// are told only if they fail.
var deeds = map[toolkit.CommandType]string{
	toolkit.SendShortMessage: "sent a short message",
	toolkit.SendSS:           "sent a supplementary service request",
	toolkit.SendUSSD:         "sent a USSD request",
	toolkit.SetUpCall:        "set up a call",
	toolkit.LaunchBrowser:    "launched the browser",
	toolkit.RunATCommand:     "ran an AT command",
	toolkit.DisplayText:      "showed the user a text",
	toolkit.GetInkey:         "asked the user for a key press",
	toolkit.GetInput:         "asked the user for input",
}

// refuser is who stands behind a result, and where to look for the reason.
type refuser struct {
	party Party
	name  string
	next  string
}

var (
	networkRefuses    = refuser{Network, "the network", "look at the modem's signalling log at that time, and what the subscription allows"}
	userRefuses       = refuser{Terminal, "the user", "check whether the terminal asks for a confirmation that nobody gives"}
	controlRefuses    = refuser{Card, "the card's call control", "look at the card's answer to the CALL CONTROL envelope just before"}
	terminalCannot    = refuser{Terminal, "the terminal", "check whether the TERMINAL PROFILE offers this facility, and the command's objects in decode -v"}
	terminalCannotNow = refuser{Terminal, "the terminal", "check whether the terminal had service, or was busy, at that time"}

	refusers = map[toolkit.General]refuser{
		toolkit.TerminalUnable: terminalCannotNow,
		toolkit.NetworkUnable:  networkRefuses, toolkit.SSError: networkRefuses, toolkit.SMSError: networkRefuses,
		toolkit.USSDError:      networkRefuses,
		toolkit.DeclinedByUser: userRefuses, toolkit.ClearedByUser: userRefuses,
		toolkit.ControlledForNow: controlRefuses, toolkit.Controlled: controlRefuses,
		toolkit.BeyondTerminal: terminalCannot, toolkit.TypeNotUnderstood: terminalCannot,
		toolkit.DataNotUnderstood: terminalCannot, toolkit.ValuesMissing: terminalCannot,
	}
)

func refuserOf(result toolkit.Result) refuser {
	return cmp.Or(refusers[result.General], refuser{Terminal, "the terminal", "look at the command's objects in decode -v, and the modem's own log at that time"})
}

func resultWords(result toolkit.Result) string {
	return fmt.Sprintf("%s (result %s)", result, result.Code())
}

// proactiveCommands tells of those that have no kind of their own.
type proactiveCommands struct {
	// failed marks the types of command that have a failure to recover from.
	failed [256]bool
}

func commandCause(command toolkit.Command) string {
	if command.Type == toolkit.ProvideLocalInformation {
		return fmt.Sprintf("command-%02X-%02X", byte(command.Type), command.Qualifier)
	}
	return fmt.Sprintf("command-%02X", byte(command.Type))
}

func (c *proactiveCommands) answered(b *book, r *request, result toolkit.Result) {
	deed := deeds[r.Type]
	switch {
	case result.Fails(r.Command):
		c.failed[r.Type] = true
		who, operation := refuserOf(result), commandCause(r.Command)
		b.tell(happening{Toolkit, Failed, who.party, operation + "/" + result.Code(), operation, r.span}, func() words {
			return words{fmt.Sprintf("%s refused the card's %s%s: %s", who.name, r.Command, howOften, result), []string{"result " + result.Code()}, who.next}
		})
	case deed != "" && !r.receipt && result.Done():
		operation := commandCause(r.Command)
		b.tell(happening{Toolkit, OK, Card, operation, operation, r.span}, func() words {
			return words{message: "the card " + deed + howOften}
		})
	case deed != "" && !r.receipt:
		b.tell(happening{Toolkit, OK, Card, commandCause(r.Command) + "/user", "", r.span}, func() words {
			return words{message: fmt.Sprintf("the user did not go on with the card's %s%s", r.Command, howOften)}
		}).note(resultWords(result))
	case c.failed[r.Type] && result.Done():
		b.succeeded(Toolkit, commandCause(r.Command), r.to)
	}
}

// unanswered claims no failure: the user may take their time, and logs lose records.
func (c *proactiveCommands) unanswered(b *book, r *request) {
	if (deeds[r.Type] == "" || r.receipt) && !r.overdue() {
		return
	}
	p := b.tell(happening{Toolkit, Unknown, Terminal, commandCause(r.Command), "", r.span}, func() words {
		return words{message: fmt.Sprintf("the trace shows no result of the card's %s", r.Command)}
	})
	if r.overdue() {
		p.note("no TERMINAL RESPONSE after " + r.length() + "; until it comes, the card can send no other command")
	}
}

func tellBarred(b *book, s *card.Step, turn *toolkit.Turn) {
	b.tell(happening{Toolkit, OK, Card, fmt.Sprintf("barred-%02X", s.Data[0]), "", spanOf(s)}, func() words {
		return words{message: fmt.Sprintf(`the card answered %s with "not allowed"%s`, turn.Envelope(), howOften)}
	})
}
