package story

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
	"github.com/tracecheck/tracecheck/internal/plural"
)

// refreshes tells of REFRESH commands, folded by their mode.
type refreshes struct {
	// early is the one that was settled by a restart, and may yet be answered.
	early toolkit.Command
	page  *page
}

// refreshAsked notes that the REFRESH at hand would explain an end of the session.
func refreshAsked(b *book, mode toolkit.RefreshMode) {
	const lasting = 64 // a terminal may first write its state back
	if b.leave(refreshWeight, RefreshAsked, lasting).mode = mode; mode == toolkit.ProfileStateChange {
		b.expectRestarts()
	}
}

func (b *book) refreshedSince(frame capture.Position) bool {
	return b.clues.latest(refreshWeight).from.frame > frame
}

func (f *refreshes) answered(b *book, r *request, result toolkit.Result) {
	if len(r.objects) == 0 && r.Command == f.early { // a full re-read looks like a restart
		b.retract(f.page)
		r.from = f.page.to
	}
	f.early = toolkit.Command{}
	if !result.Declined() {
		if p := tellRefresh(b, r, OK, ""); result.General != toolkit.Done {
			p.note(resultWords(result))
		}
		return
	}
	who := refuserOf(result)
	if result.General == toolkit.TerminalUnable {
		who.next = "see what kept the terminal busy; it goes on with the old contents until a REFRESH succeeds or the card is reset"
	}
	cause := refreshCause(r) + "/" + result.Code()
	p := b.tell(happening{Refresh, Failed, who.party, cause, refreshOperation, r.span}, func() words {
		return words{fmt.Sprintf("%s refused the card's %s%s: %s", who.name, r.Command, howOften, result), []string{"result " + result.Code()}, who.next}
	})
	noteRefreshed(p, r)
}

// unanswered takes a restart for the answer: a reset gets no other (TS 102 223 clause 6.4.7).
func (f *refreshes) unanswered(b *book, r *request) {
	f.early = toolkit.Command{}
	if r.left {
		f.early, f.page = r.Command, tellRefresh(b, r, OK, "")
		return
	}
	if p := tellRefresh(b, r, Unknown, ", and the trace shows no result"); r.overdue() {
		p.note("neither a TERMINAL RESPONSE nor a restart after " + r.length())
	}
}

// Cards fall back on another mode, so any REFRESH makes up for a refused one.
const refreshOperation = "refresh"

func refreshCause(r *request) string { return fmt.Sprintf("mode-%02X", r.Qualifier) }

func tellRefresh(b *book, r *request, outcome Outcome, ending string) *page {
	const mostFiles = 3
	general := fmt.Sprintf("the card asked for a %s", r.Command)
	particular := general
	if files := r.objects.Files(); len(files) > mostFiles {
		particular += " of " + plural.Count(len(files), "file")
	} else if len(files) > 0 {
		particular += " of " + strings.Join(files, ", ")
	}
	message := particular + howOften + ending
	p := b.tell(happening{Refresh, outcome, Card, refreshCause(r), refreshOperation, r.span}, func() words { return words{message: message} })
	if p.message != message {
		p.message = general + howOften + ending
	}
	noteRefreshed(p, r)
	return p
}

func noteRefreshed(p *page, r *request) {
	if files := r.objects.Files(); len(files) > 0 {
		p.note("files: " + strings.Join(files, ", "))
	}
	if application := r.objects.Application(); application != "" {
		p.note("application: " + application)
	}
	if networks := r.objects.Networks(); networks != "" {
		p.note("preferred networks: " + networks)
	}
}
