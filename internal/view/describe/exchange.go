package describe

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/gp"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

// Exchange says what an exchange means. Parts with hidden secrets are not decoded.
// The toolkit's dialogue is left to a toolkit.Follower.
func Exchange(s *card.Step, hidden secret.Found) outline.Outline {
	if s.Scope == card.Foreign && s.Command != decode.Select || s.Scope == card.Opaque {
		if s.Scope == card.Foreign && s.Command == decode.TerminalProfile {
			return toolkit.Profile(s.Data)
		}
		return foreign(s.Exchange, hidden)
	}
	if _, onEF := apdu.Operation(s.Command); onEF {
		return fileCommand(s, hidden)
	}
	if s.Command.IsPIN() {
		return say(when(s.Lc == 0, "query"))
	}
	switch s.Command {
	case decode.Select:
		return selected(s)
	case decode.GetStatus:
		if s.CommandName() == s.Command.String() {
			return polled(s)
		}
	case decode.ManageChannel:
		return say(channelCommand(s))
	case decode.Authenticate:
		return say(authentication(s.Exchange))
	case decode.GetIdentity:
		return say("SUCI")
	case decode.SuspendUICC:
		return say(outline.Named(map[byte]string{apdu.Suspend: "suspend", apdu.Resume: "resume"}, s.P1, "P1"))
	case decode.GetResponse:
		return orphan(s, hidden)
	case decode.TerminalProfile:
		return toolkit.Profile(s.Data)
	case decode.TerminalCapability:
		if o := toolkit.Capability(s.Data); o.Summary != "" {
			return o
		}
	}
	return foreign(s.Exchange, hidden)
}

// foreign describes a command of GlobalPlatform, and measures any other.
func foreign(x *decode.Exchange, hidden secret.Found) outline.Outline {
	data, response := x.Data, x.Response
	if hidden.Any() {
		data, response = nil, nil
	}
	if o := gp.Describe(x, data, response); o.Summary != "" {
		return o
	}
	return say(uninterpreted(x))
}

func say(summary string) outline.Outline { return outline.Outline{Summary: summary} }

// phrase joins the parts that are not empty.
func phrase(separator string, parts ...string) string {
	var kept []string
	for _, part := range parts {
		if part != "" {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, separator)
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

func uninterpreted(x *decode.Exchange) string {
	unnamed := x.CommandName() == decode.UnknownCommand.String()
	return phrase(", ",
		when(unnamed, fmt.Sprintf("CLA %02X INS %02X", byte(x.Class), x.Instruction)),
		when(len(x.Data) > 0, plural.Count(len(x.Data), "byte")+" sent"),
		when(len(x.Response) > 0, plural.Count(len(x.Response), "byte")+" back"))
}

func selected(s *card.Step) outline.Outline {
	o := description(s)
	switch {
	case apdu.Method(s.P1) == apdu.ByAID && apdu.Terminates(s.Header):
		o.Summary = "ends the application's session"
	case apdu.Method(s.P1) == apdu.ByAID && s.Requested():
		o.Summary = "on a new channel"
	case s.File == nil:
		o.Summary = phrase(", ", hex(s.Data), o.Summary)
	}
	return o
}

// P1 of STATUS (TS 102 221 clause 11.1.2).
var statusIndications = map[byte]string{0x01: "application initialised", 0x02: "application about to end"}

func polled(s *card.Step) outline.Outline {
	o := description(s)
	if s.Scope != card.GSM {
		o.Summary = statusIndications[s.P1]
	}
	return o
}

// description opens the FCP in a response, with the access rule that it refers
// to if the trace has shown that by now.
func description(s *card.Step) outline.Outline {
	if answer := s.GSMAnswer(); answer != nil || s.Scope == card.GSM {
		return GSMFile(answer)
	}
	if s.FCP == nil {
		return say(when(s.FCPError != nil && len(s.Response) > 0, "unreadable FCP"))
	}
	o := FCP(s.FCP)
	o.Nodes = []outline.Node{{Name: "FCP", Children: o.Nodes}}
	if s.File != nil && s.File.FCP.Is(s.FCP) && s.FCP.Security.Form == fcp.TagReferenced {
		if access := Access(s.Card, s.File); len(access.Nodes) > 0 {
			o.Nodes = append(o.Nodes, outline.Node{Name: "access", Children: access.Nodes})
		}
	}
	return o
}

func channelCommand(s *card.Step) string {
	if s.Requested() {
		return "close a channel"
	}
	if s.P1 == apdu.CloseChannel {
		return "close channel " + strconv.Itoa(int(cmp.Or(s.P2, byte(s.Channel))))
	}
	if channel, known := s.Opened(); known {
		return "open channel " + strconv.Itoa(int(channel))
	}
	return "open a channel"
}

// Key names the key of a PIN command; it is empty for any other exchange.
func Key(s *card.Step) string {
	switch {
	case !s.Command.IsPIN():
		return ""
	case s.Scope == card.GSM:
		return fmt.Sprintf("CHV%d", max(1, s.P2))
	}
	return fcp.Key(s.P2).String()
}

// The contexts of AUTHENTICATE (TS 31.102 clause 7.1.2).
var authenticationContexts = map[byte]string{
	0x80: "GSM context", 0x81: "AKA", 0x82: "VGCS/VBS or HTTP digest", 0x84: "GBA", 0x85: "MBMS", 0x86: "local key",
}

func authentication(x *decode.Exchange) string {
	if x.Class.GSM() {
		return "RUN GSM ALGORITHM"
	}
	context := outline.Named(authenticationContexts, x.P2, "context")
	switch {
	case Resynchronises(x):
		return context + ": sequence number out of step, AUTS returned"
	case x.Succeeded() && len(x.Response) > 0:
		return context + ": accepted"
	}
	return context
}

// Resynchronises reports an AUTHENTICATE that the card answered with AUTS.
func Resynchronises(x *decode.Exchange) bool {
	return x.Command == decode.Authenticate && !x.Class.GSM() && len(x.Response) > 0 && x.Response[0] == aka.OutOfSyncTag
}
