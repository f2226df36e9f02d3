package story

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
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
	case b.isPoll(s):
		if !t.asked.left {
			t.asked.poll(b)
		}
		t.messages.poll(b)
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
	*r = request{span: spanOf(s), Command: turn.Command, objects: append(r.objects[:0], turn.Objects...), receipt: turn.SendsReceipt()}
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
		*r = request{span: spanOf(s), Command: turn.Command, objects: r.objects[:0]}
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
