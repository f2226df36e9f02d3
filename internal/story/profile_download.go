package story

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/es10"
)

const (
	// keptAttempts is how many downloads wait for a notification to give their result.
	keptAttempts = 8
	// A whole download takes half a minute. It has stopped after this long without a block, or, in a log
	// without times, after this many idle polls.
	downloadPatience      = time.Minute
	downloadPatiencePolls = 3
	// fewestMaskedBlocks is the shortest pattern that is taken for a download: a package has six segments or more.
	fewestMaskedBlocks = 6

	downloadOperation = "download"
)

// downloads follows profile downloads. One without a result is told only at the end, since a
// notification or an enabling may still show that the log merely lost its last answer.
type downloads struct {
	attempts []*attempt
	// server is the one that was authenticated last.
	server string
	// newestNotification is the highest number that an install notification has had.
	newestNotification int
	installed          moment // the latest success
	seen               bool   // the log has shown a download
}

type attempt struct {
	*es10.Download
	span
	server string
	told   es10.Outcome
	// olderNotifications is the highest number of those from before the download.
	olderNotifications int
	// sequel says what followed that suggests an installation, and sequelNumber is the notification that did.
	sequel       string
	sequelNumber int
	pause
}

// pause is what is known of the time since a download's latest block.
type pause struct {
	channel decode.Channel
	// inSegment: that block was not the last of its segment. unread: its answer may have held the result.
	inSegment, unread, unanswered bool
	polls                         int
	// left says how the terminal gave up. hidden reports a hole in the log before it did.
	left   string
	hidden bool
	// superseded: a later session with a server has begun.
	superseded bool
}

func (p *pause) leave(how string) { p.left = cmp.Or(p.left, how) }

// open returns the latest download if it has no result yet.
func (d *downloads) open() *attempt {
	if n := len(d.attempts); n > 0 && d.attempts[n-1].told == es10.Pending {
		return d.attempts[n-1]
	}
	return nil
}

func (d *downloads) add(b *book, a *attempt) {
	if len(d.attempts) == keptAttempts {
		d.settle(b, d.attempts[0])
		d.attempts = slices.Delete(d.attempts, 0, 1)
	}
	d.attempts = append(d.attempts, a)
}

func (d *downloads) advance(b *book, s *card.Step, call *es10.Call, where span) {
	i := slices.IndexFunc(d.attempts, func(a *attempt) bool { return a.Download == call.Download })
	if i < 0 {
		d.newSession(d.server)
		d.add(b, &attempt{Download: call.Download, span: where, server: d.server, olderNotifications: d.newestNotification})
		i, d.seen = len(d.attempts)-1, true
	}
	a := d.attempts[i]
	a.to = where.to
	a.pause = pause{
		channel: s.Channel, inSegment: !call.Last, unanswered: s.Ending == decode.Unanswered,
		unread: call.Result.Outcome == es10.Unreadable,
	}
	d.conclude(b, a)
}

// wait takes an exchange that is no part of a download.
func (d *downloads) wait(b *book, s *card.Step) {
	a := d.open()
	if a == nil || a.left != "" {
		return
	}
	timed := !a.to.time.unknown() && !b.now.time.unknown()
	if s.Command == decode.GetStatus && !timed {
		a.polls++
	}
	switch {
	case s.Command == decode.ManageChannel && s.P1 == apdu.CloseChannel && cmp.Or(decode.Channel(s.P2), s.Channel) == a.channel:
		// Some terminals open a channel for each call, so this says nothing before the package.
		if a.Stage > es10.Prepared {
			a.leave("the terminal closed the channel")
		}
	case timed && between(a.to.time, b.now.time) > Seconds(downloadPatience), a.polls >= downloadPatiencePolls:
		a.leave("the terminal went on with other work")
	}
}

func (d *downloads) newSession(server string) {
	d.server = server
	if a := d.open(); a != nil {
		a.superseded = true
		a.leave("the terminal began anew")
	}
}

func (d *downloads) interrupt(b *book, why interruption) {
	switch a := d.open(); {
	case why == traceEnded:
		for _, each := range d.attempts {
			d.settle(b, each)
		}
	case a == nil || a.left != "":
	case why == sessionEnded:
		a.leave("the session ended")
		a.unread = a.unread && !a.unanswered
	default:
		a.hidden = true
	}
}

// notified takes a notification from a list. One of an installation repeats that download's result.
func (d *downloads) notified(b *book, n es10.Notification, where span) {
	if n.Operation != es10.Install {
		return
	}
	d.newestNotification = max(d.newestNotification, n.Number)
	latest := d.open()
	fits := latest != nil && n.Number > latest.olderNotifications && n.Number == d.newestNotification && latest.mayBe(n.ICCID)
	if len(n.Transaction) == 0 {
		if fits {
			latest.sequel, latest.sequelNumber = "a notification of its end follows", n.Number
		}
		return
	}
	var a *attempt
	switch i := slices.IndexFunc(d.attempts, func(a *attempt) bool { return bytes.Equal(a.Transaction, n.Transaction) }); {
	case i >= 0:
		a = d.attempts[i]
	case fits && len(latest.Transaction) == 0:
		a = latest
	case latest != nil && latest.sequelNumber == n.Number: // it is another download's after all
		latest.sequel, latest.olderNotifications = "", n.Number
		return
	case d.seen || n.Result.Outcome < es10.OK:
		return
	default: // the download was before the log
		a = &attempt{Download: new(es10.Download), span: where}
		d.add(b, a)
	}
	if a.told == es10.Pending {
		a.Learn(n)
		a.to = where.to
		if p := d.conclude(b, a); p != nil {
			p.note("the result is taken from the eUICC's notification")
		}
	}
}

func (a *attempt) mayBe(iccid string) bool {
	return iccid == "" || a.Profile.ICCID == "" || iccid == a.Profile.ICCID
}

// enabled takes a call that enabled a profile, or may have.
func (d *downloads) enabled(b *book, call *es10.Call) {
	switch a, iccid := d.open(), call.Target().ICCID; {
	case a == nil || !a.mayBe(iccid):
	case iccid != "" && iccid == a.Profile.ICCID && call.Result.Outcome == es10.OK:
		a.Result = es10.Result{Outcome: es10.OK}
		if p := d.conclude(b, a); p != nil {
			p.note("its result is not in the log, but the profile was then enabled")
		}
	default:
		a.sequel, a.sequelNumber = "a profile is enabled after it", 0
	}
}

// installationAdvice is by the reason of a failed installation.
var installationAdvice = map[int]string{
	9:  "the profile is installed already; see the eUICC's list (GetProfilesInfo)",
	10: "compare the free memory (GetEuiccInfo2) with the profile's size; deleting a profile makes room",
	11: "look for a reset or a closed channel during the download",
	12: "give the profile's maker the element's number, and the eUICC's capabilities (GetEuiccInfo2)",
	15: "compare the profile's policy rules with those that the eUICC allows (GetRAT)",
}

// conclude tells a download whose result is new, and otherwise returns nil.
func (d *downloads) conclude(b *book, a *attempt) *page {
	result := a.Result
	if result.Outcome < es10.OK || result.Outcome == a.told || a.Masked && a.Blocks < fewestMaskedBlocks {
		return nil
	}
	repeated := a.Gaps && len(a.Transaction) > 0 && slices.ContainsFunc(d.attempts, func(other *attempt) bool {
		return other.told == result.Outcome && bytes.Equal(other.Transaction, a.Transaction)
	})
	if a.told = result.Outcome; repeated { // the log has the last block twice
		return nil
	}
	const askServer = "give the server's operator this error and the time of the download"
	switch {
	case result.Outcome == es10.OK:
		d.installed = a.to
		return a.tell(b, OK, Server, "installed", words{message: "a profile was downloaded and installed"})
	case a.Stage == es10.Prepared && !a.Notified:
		return a.tell(b, Failed, Card, errorCause(es10.PrepareDownload.String(), result), words{
			message: "the eUICC refused to prepare a download" + howOften + ": " + result.Reason, next: askServer,
		})
	}
	p := a.tell(b, Failed, Card, errorCause("installation", result), words{
		message: "the eUICC refused to install a profile" + howOften + ": " + result.Reason, next: cmp.Or(installationAdvice[result.Code], askServer),
	})
	if result.Code != 0 {
		p.note(fmt.Sprintf("reason %d, at %s", result.Code, cmp.Or(result.Where, a.Place())))
	}
	return p
}

func (a *attempt) tell(b *book, outcome Outcome, party Party, cause string, w words) *page {
	h := happening{Profile, outcome, party, cause, downloadOperation, a.span}
	if outcome == OK && a.Result.Outcome != es10.OK { // a cancelling mends no failure
		h.operation = ""
	}
	p := b.tell(h, func() words { return w })
	p.note(serverDetail(cmp.Or(a.Server, a.server)))
	p.note(profileDetail(a.Profile.ICCID))
	if a.Blocks > 0 {
		p.note(a.Extent())
	}
	return p
}

// stopped reports that the log shows, and not merely suggests, that the eUICC never got the whole package.
func (a *attempt) stopped() bool {
	return a.left != "" && a.sequel == "" && !a.hidden && !a.unread && !a.Delivered() && (!a.Gaps || a.inSegment)
}

// settle tells a download that has had no result.
func (d *downloads) settle(b *book, a *attempt) {
	if a.told != es10.Pending {
		return
	}
	switch a.told = es10.Unreadable; {
	case a.Masked && a.Blocks < fewestMaskedBlocks:
	case a.Masked:
		a.tell(b, Unknown, Server, "download masked", words{
			message: "the blocks look like a profile download" + howOften + "; the logger masked them and the result",
		})
	case !a.stopped():
		p := a.tell(b, Unknown, Server, "download without result", words{
			message: "a profile download has no result in the log" + howOften,
		})
		p.note("last seen at " + a.Place())
		p.note(a.sequel)
	case a.Stage == es10.Prepared:
		a.tell(b, Failed, UnknownParty, "no package", words{
			message: "a profile download stopped" + howOften + " after PrepareDownload: no package came",
			next:    "see the server's answer to GetBoundProfilePackage in the phone's own log; a wrong confirmation code ends here",
		}).note(a.left)
	default:
		p := a.tell(b, Failed, Terminal, "download stopped", words{
			message: "a profile download stopped" + howOften + " at " + a.Place() + ", with no result",
			next:    "see in the phone's own log why it sent no more; the eUICC had reported no error",
		})
		if p.note(a.left); p.count > 1 {
			p.message = "a profile download stopped" + howOften + ", with no result"
		}
	}
	b.succeeded(Profile, downloadOperation, d.installed)
}

// cancel tells a CancelSession. It is a failure if it ends a download against the user's will, or turns down a profile.
func (d *downloads) cancel(b *book, call *es10.Call, where span) {
	reason, a := call.Cancellation(), d.open()
	outcome := OK
	if reason == es10.PolicyForbids || reason == es10.MetadataDiffers {
		outcome = Failed
	}
	if a == nil || a.superseded {
		a = &attempt{Download: new(es10.Download), span: where, server: d.server}
	} else if reason > es10.Postponed {
		outcome = Failed
	}
	a.told, a.to = es10.Unreadable, where.to
	w := words{message: "the terminal cancelled its session with the server" + howOften + ": " + reason.String()}
	if outcome == Failed {
		w.message, w.next = "the terminal cancelled a profile download"+howOften+": "+reason.String(), "see the phone's own log for the server's last answer"
	}
	a.tell(b, outcome, Terminal, fmt.Sprintf("cancelled %d", reason), w)
}
