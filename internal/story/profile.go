package story

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/es10"
)

// profileTeller tells what was done to the profiles of an eUICC. Mere queries are routine, even if refused.
type profileTeller struct {
	calls es10.Calls
	// began is where the latest call on each channel did.
	began         [decode.Channels]moment
	downloads     downloads
	notifications notifications
}

func (t *profileTeller) exchange(b *book, s *card.Step) {
	call := t.calls.Follow(s.Event)
	if call == nil || call.Download == nil {
		t.downloads.wait(b, s)
	}
	if call == nil {
		return
	}
	where := spanOf(s)
	if call.Block == 1 || t.began[s.Channel].frame == 0 {
		t.began[s.Channel] = where.from
	}
	where.from = t.began[s.Channel]
	if call.Last {
		t.began[s.Channel] = moment{}
	}
	switch {
	case call.Download != nil:
		t.downloads.advance(b, s, call, where)
	case call.Result.Outcome != es10.Pending:
		t.answered(b, s, call, where)
	}
}

func (t *profileTeller) answered(b *book, s *card.Step, call *es10.Call, where span) {
	switch call.Function {
	case es10.AuthenticateServer:
		t.downloads.newSession(call.Server())
		tellServerCheck(b, call, where)
	case es10.CancelSession:
		t.downloads.cancel(b, call, where)
	case es10.ListNotification, es10.RetrieveNotifications:
		t.notifications.read(call, where)
		for n := range call.Notifications() {
			t.downloads.notified(b, n, where)
		}
	case es10.RemoveNotification:
		t.notifications.remove(b, call, where)
	case es10.Unnamed:
		if call.Masked && s.Status.SW1() == 0x91 { // perhaps the REFRESH that follows enabling
			b.expectRestarts()
		}
	default:
		tellProfileChange(b, call, where)
		if (call.Function == es10.EnableProfile || call.Function == es10.ImmediateEnable) && !call.Failed() {
			t.downloads.enabled(b, call)
		}
	}
}

func (t *profileTeller) interrupt(b *book, why interruption) {
	t.downloads.interrupt(b, why)
	t.notifications.interrupt(b, why)
}

// errorCause tells the errors of one function apart, by number or else by status word.
func errorCause(what string, result es10.Result) string {
	if result.Code != 0 {
		return fmt.Sprintf("%s error %d", what, result.Code)
	}
	return fmt.Sprintf("%s %.4s", what, result.Reason)
}

// profileDetail names a profile without giving its ICCID away.
func profileDetail(iccid string) string {
	if len(iccid) <= shownDigits {
		return ""
	}
	return "ICCID " + ending(iccid)
}

func serverDetail(address string) string {
	if address == "" {
		return ""
	}
	return "server " + address
}

func tellServerCheck(b *book, call *es10.Call, where span) {
	operation := "trust " + call.Server()
	if call.Result.Outcome == es10.OK {
		b.succeeded(Profile, operation, where.to)
	}
	if !call.Failed() {
		return
	}
	h := happening{Profile, Failed, Card, errorCause(call.Function.String(), call.Result), operation, where}
	b.tell(h, func() words {
		return words{
			message: "the eUICC refused to authenticate the server" + howOften + ": " + call.Result.Reason,
			next:    "compare the server's certificate with the CI keys that the eUICC trusts (GetEuiccInfo1); test and live ones do not mix",
		}
	}).note(serverDetail(call.Server()))
}

// changeAdvice is by the result code of enabling, disabling and deleting.
var changeAdvice = map[int]string{
	1: "compare the ICCID with the eUICC's list (GetProfilesInfo)",
	2: "see the profile's state in the eUICC's list (GetProfilesInfo); only a disabled one can be enabled or deleted",
	3: "see the policy rules of this profile and of the enabled one (GetProfilesInfo)",
	5: "look just before for a proactive command that was not fetched or not answered",
}

func tellProfileChange(b *book, call *es10.Call, where span) {
	asked, done := call.Function.Deed()
	if asked == "" {
		return
	}
	name, target := call.Function.String(), call.Target()
	h := happening{Profile, OK, Terminal, name, name + cmp.Or(target.ICCID, target.AID), where}
	w := words{message: done}
	switch result := call.Result; {
	case result.Outcome == es10.Failed:
		h.outcome, h.party, h.cause = Failed, Card, errorCause(name, result)
		w.message, w.next = "the eUICC refused to "+asked+howOften+": "+result.String(), "read the call in the timeline (decode -v)"
		if call.Function >= es10.EnableProfile && call.Function <= es10.DeleteProfile {
			w.next = cmp.Or(changeAdvice[result.Code], w.next)
		}
	case result.Outcome == es10.Unreadable:
		h.outcome, w.message = Unknown, "the eUICC was asked to "+asked+howOften+"; the log does not show the result"
	case result.Reason != "":
		h.cause, w.message = errorCause(name, result), "the eUICC was asked to "+asked+howOften+": "+result.Reason
	}
	b.tell(h, func() words { return w }).note(profileDetail(target.ICCID))
	if call.Function.Switches() && h.outcome != Failed {
		b.expectRestarts()
	}
}
