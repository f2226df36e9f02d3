package story

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tracecheck/tracecheck/internal/payload/es10"
	"github.com/tracecheck/tracecheck/internal/plural"
)

const (
	keptNotifications = 64
	// undeliveredAfter is how many retrievals, with no removal of any notification between, show that sending fails.
	undeliveredAfter = 3
)

// notifications follows the reports that a terminal retrieves from the eUICC, sends to a server and then removes.
type notifications struct{ waiting []*notice }

type notice struct {
	number        int
	operation     es10.Operation
	server, iccid string
	// span runs from the first retrieval. fruitless counts those since a notification was last removed.
	span
	retrievals, fruitless int
}

func (t *notifications) index(number int) int {
	return slices.IndexFunc(t.waiting, func(n *notice) bool { return n.number == number })
}

func (t *notifications) read(call *es10.Call, where span) {
	if call.ListsAll() {
		t.waiting = slices.DeleteFunc(t.waiting, func(known *notice) bool { // its removal is not in the log
			for n := range call.Notifications() {
				if n.Number == known.number {
					return false
				}
			}
			return true
		})
	}
	for n := range call.Notifications() {
		i := t.index(n.Number)
		if i < 0 && len(t.waiting) == keptNotifications {
			continue
		}
		if i < 0 {
			i, t.waiting = len(t.waiting), append(t.waiting, &notice{number: n.Number, operation: n.Operation, server: n.Server, iccid: n.ICCID})
		}
		if known := t.waiting[i]; call.Function == es10.RetrieveNotifications {
			if known.retrievals == 0 {
				known.from = where.from
			}
			known.to = where.to
			known.retrievals++
			known.fruitless++
		}
	}
}

func (t *notifications) remove(b *book, call *es10.Call, where span) {
	n := &notice{}
	number, shown := call.Removed()
	if i := t.index(number); shown && i >= 0 {
		n = t.waiting[i]
		t.waiting = slices.Delete(t.waiting, i, i+1)
	}
	t.progress()
	if n.retrievals > 0 && !call.Failed() {
		where.from = n.from
	}
	h := happening{Profile, OK, Terminal, "notification removed", "remove notification", where}
	w := words{message: "a notification was removed from the eUICC" + howOften}
	switch result := call.Result; {
	case result.Outcome == es10.Failed:
		h.outcome, h.party, h.cause = Failed, Card, errorCause(call.Function.String(), result)
		w = words{
			message: "the eUICC refused to remove a notification" + howOften + ": " + result.Reason,
			next:    "see whether it is listed again (ListNotification); the server would then get it twice",
		}
	case result.Outcome != es10.OK || result.Code != 0:
		return
	case n.retrievals > 0:
		h.cause, w.message = "notification sent", "a notification was retrieved for its server and then removed"+howOften
	}
	n.describe(b.tell(h, func() words { return w }))
}

func (n *notice) describe(p *page) {
	if n.operation == "" {
		return
	}
	detail := fmt.Sprintf("%s, for %s", n.operation, cmp.Or(n.server, "no server"))
	if n.retrievals > 1 {
		detail += ", retrieved " + plural.Times(n.retrievals)
	}
	p.note(detail)
	p.note(profileDetail(n.iccid))
}

// progress starts the counts again: a terminal that works through its list may retrieve the rest each time.
func (t *notifications) progress() {
	for _, n := range t.waiting {
		if n.fruitless < undeliveredAfter {
			n.fruitless = 0
		}
	}
}

// interrupt tells at the end what was never removed. The card's line does not show the sending, so that is no failure.
func (t *notifications) interrupt(b *book, why interruption) {
	if why != traceEnded {
		return
	}
	for _, n := range t.waiting {
		if n.fruitless >= undeliveredAfter {
			n.describe(b.tell(happening{Profile, Unknown, Server, "notification never removed", "", n.span}, func() words {
				return words{
					message: "a notification was retrieved again and again but never removed: its server seems not to be reached",
					next:    "check the phone's data connection, and that it can reach the server",
				}
			}))
		}
	}
}
