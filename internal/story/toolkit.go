package story

import (
	"bytes"
	"fmt"
	"time"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
	"github.com/tracecheck/tracecheck/internal/plural"
)

// toolkitTeller pairs each proactive command with its response, and hands them to the
// kind of story that they belong to: toolkit, data-channel, ota or refresh.
type toolkitTeller struct {
	follower     toolkit.Follower
	announcement announcement
	asked        request
	commands     proactiveCommands
	channels     dataChannels
	messages     securedMessages
	refreshes    refreshes
}

// A terminal that is merely busy does not poll, or not for this long.
const (
	patientPolls = 3
	patientTime  = 20 * time.Second
)

// wait is the time for which something has been due. Its span ends with the latest idle poll.
type wait struct {
	span
	polls int
	// doubted: what is due may have happened unseen, so later polls prove nothing.
	doubted bool
}

func isIdlePoll(s *card.Step) bool {
	return s.Command == decode.GetStatus && s.P1 == 0 && s.Succeeded()
}

func (w *wait) poll(s *card.Step) {
	if !w.doubted {
		w.span = w.through(s)
		w.polls++
	}
}

// overdue reports a wait that has outlasted the terminal's idle polls.
func (w *wait) overdue() bool {
	waited := time.Duration(between(w.from.time, w.to.time))
	return w.polls >= patientPolls && (waited >= patientTime || w.from.time.IsZero() || w.to.time.IsZero())
}

func (w *wait) length() string {
	polls := plural.Count(w.polls, "idle poll")
	if waited := between(w.from.time, w.to.time); waited > 0 {
		return fmt.Sprintf("%s in %s", polls, waited)
	}
	return polls
}

// request is a proactive command. Its type is 0 if there is none.
type request struct {
	wait
	toolkit.Command
	// objects are empty if the trace shows only the response.
	objects toolkit.Objects
	// receipt marks a SEND SHORT MESSAGE that carries one.
	receipt bool
	// left: the terminal has since ended the application or started the card anew.
	left bool
}

// leave notes that the terminal leaves the card, unless that is too far off to be its answer.
func (r *request) leave() { r.left = r.left || !r.doubted && !r.overdue() }

func (t *toolkitTeller) exchange(b *book, s *card.Step) {
	t.announcement.exchange(b, s)
	switch {
	case isIdlePoll(s):
		if !t.asked.left {
			t.asked.poll(s)
		}
		t.messages.poll(b, s)
	case s.Command == decode.TerminalProfile, s.Command == decode.GetStatus && takesLeave(s):
		t.asked.leave()
	}
	turn := t.follower.Follow(s.Exchange)
	if turn == nil {
		return
	}
	switch turn.Move {
	case toolkit.Asks:
		t.ask(b, s, turn)
	case toolkit.Answers:
		t.answer(b, s, turn)
	case toolkit.Reports:
		if turn.Channel != 0 && t.asked.Type == toolkit.OpenChannel && !t.channels.isOpen(turn.Channel) {
			t.asked.polls, t.asked.doubted = 0, true // it was opened, and the log lacks the response
		}
		if turn.Dropped {
			t.channels.drop(b, s, turn.Channel)
		}
	case toolkit.Delivers:
		t.messages.deliver(b, s, turn)
	case toolkit.Tells:
		if turn.Barred() {
			tellBarred(b, s, turn)
		}
	}
}

func (t *toolkitTeller) ask(b *book, s *card.Step, turn *toolkit.Turn) {
	r := &t.asked
	if r.Type != 0 && r.polls == 0 && !r.left && bytes.Equal(r.objects, turn.Objects) {
		return // fetched again, or logged twice
	}
	t.giveUp(b)
	*r = request{wait: wait{span: spanOf(s)}, Command: turn.Command, objects: append(r.objects[:0], turn.Objects...), receipt: turn.SendsReceipt()}
	t.messages.asks(b, s, turn)
	t.channels.asks(b, s, turn)
	if r.Type == toolkit.Refresh {
		refreshAsked(b, toolkit.RefreshMode(r.Qualifier))
	}
}

func (t *toolkitTeller) answer(b *book, s *card.Step, turn *toolkit.Turn) {
	r := &t.asked
	if !b.clues.latest(refreshWeight).mode.Resets() || turn.HasResult && turn.Result.Declined() {
		b.dismiss(refreshWeight)
	}
	if !turn.HasResult {
		r.polls, r.span = 0, r.through(s) // answered, but masked
		t.giveUp(b)
		return
	}
	if r.Type != turn.Command.Type {
		t.giveUp(b)
		*r = request{wait: wait{span: spanOf(s)}, Command: turn.Command, objects: r.objects[:0]}
	}
	r.span = r.through(s)
	switch r.Type {
	case toolkit.Refresh:
		t.refreshes.answered(b, r, turn.Result)
	case toolkit.OpenChannel, toolkit.CloseChannel, toolkit.SendData, toolkit.ReceiveData:
		t.channels.answered(b, r, turn)
	default:
		t.commands.answered(b, r, turn.Result)
	}
	r.Type = 0
}

// giveUp settles the command whose response the trace will not show.
func (t *toolkitTeller) giveUp(b *book) {
	switch r := &t.asked; r.Type {
	case 0, toolkit.SendData, toolkit.ReceiveData:
	case toolkit.Refresh:
		t.refreshes.unanswered(b, r)
	case toolkit.OpenChannel, toolkit.CloseChannel:
		t.channels.unanswered(b, r)
	default:
		t.commands.unanswered(b, r)
	}
	t.asked.Type = 0
}

func (t *toolkitTeller) interrupt(b *book, why interruption) {
	t.announcement.end(b, false)
	switch why {
	case trafficLost, clockJumped:
		t.asked.doubted = true
	case sessionEnded:
		t.asked.leave()
		t.giveUp(b)
	case traceEnded:
		t.giveUp(b)
	}
	t.channels.interrupt(b, why)
	t.messages.interrupt(b, why)
}

// announcement is a proactive command that waits to be fetched (TS 102 221 clause 7.4.2.1).
type announcement struct {
	wait
	status decode.Status // 0 if none waits
	// channel is where it was last made; a card need not make it on the others.
	channel decode.Channel
}

const fetching = "fetch" // the operation that an announcement asks for

func (a *announcement) exchange(b *book, s *card.Step) {
	const pending = 0x91
	announces := s.Status.SW1() == pending && s.Scope != card.Foreign
	switch {
	case s.Command == decode.Fetch || s.Command == decode.TerminalResponse:
		a.end(b, true)
		b.succeeded(Toolkit, fetching, b.now)
	case isIdlePoll(s) && s.Status == a.status:
		a.poll(s)
	case announces && s.Status != a.status, isIdlePoll(s) && s.Channel == a.channel:
		a.end(b, false) // withdrawn, or fetched unseen
	}
	if announces && a.status == 0 {
		a.wait, a.status = wait{span: spanOf(s)}, s.Status
	}
	if announces {
		a.channel = s.Channel
	}
}

func (a *announcement) end(b *book, fetched bool) {
	if a.status != 0 && a.overdue() {
		p := b.tell(happening{Toolkit, Failed, Terminal, "not-fetched", fetching, a.span}, func() words {
			return words{
				message: "the terminal left the card's proactive command unfetched" + howOften,
				next:    "whether the terminal's toolkit is switched on and its client is running; the card's applets wait until the FETCH",
			}
		})
		p.note(fmt.Sprintf("announced with %s at frame %d, and still waiting after %s", a.status, a.from.frame, a.length()))
		if fetched {
			p.note(fmt.Sprintf("fetched at last at frame %d", b.now.frame))
		}
	}
	a.status = 0
}
