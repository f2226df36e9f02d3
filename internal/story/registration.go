package story

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
)

// One rejection leaves its signs this close together. Exchanges stand in for a missing clock.
const (
	rejectionSpread    = 5 * second
	rejectionExchanges = 6
)

const registering = "registration"

// registrationTeller tells which networks took the terminal and which rejected it.
// The card sees that only in what the terminal writes, and in the events that it asked for.
type registrationTeller struct {
	locations [len(locationFiles)]image
	// statuses are those that the files were last seen to hold.
	statuses  [len(locationFiles)]byte
	forbidden forbiddenList
	rejection
	// joined tells of the network that the terminal is on.
	joined      *page
	current     toolkit.Network
	currentName string
}

// rejection gathers the signs of one: up to four location files, EF.FPLMN and an event.
type rejection struct {
	span
	at    int // the trace's exchanges up to the last sign
	signs []string
	// fresh: a sign did more than write a status that the file held already.
	fresh bool
	// network is the one that rejected, which a location file does not tell.
	network toolkit.Network
	// status is that of the first location file.
	status string
	// reported: an event gave the rest.
	reported  bool
	procedure string
	cause     toolkit.RejectionCause
}

func (t *registrationTeller) exchange(b *book, s *card.Step) {
	switch {
	case len(t.signs) == 0:
	case t.over(b):
		t.tellRejection(b)
	case takesLeave(s):
		t.leave()
	}
	switch s.Command {
	case decode.Envelope:
		if event, ok := toolkit.ReadEvent(s.Data); ok && !s.Masked.Data {
			t.event(b, event)
		}
	case decode.ReadBinary:
		if data := readData(s); data != nil && b.file != nil {
			t.read(b.file.Name(), apdu.Offset(s.Header), data)
		}
	case decode.UpdateBinary:
		if b.file != nil && len(s.Data) > 0 && s.Result != card.Refused && !s.Masked.Data {
			t.write(b, apdu.Offset(s.Header), s.Data)
		}
	}
}

// readData returns what a read brought, or nil if it failed or the logger hid that.
func readData(s *card.Step) []byte {
	if !s.Whole() || len(s.Response) == 0 {
		return nil
	}
	return s.Response
}

func (t *registrationTeller) read(name string, offset int, data []byte) {
	if name == forbiddenListName && t.forbidden.fits(offset, data) {
		t.forbidden.put(offset, data)
	} else if i := locationIndex(name); i >= 0 && offset+len(data) == content.LocationIn(name).Size() {
		t.statuses[i] = data[len(data)-1] & statusBits
	}
}

// leave drops what a terminal wrote back as it was switched off: an old rejection is no news.
func (t *registrationTeller) leave() {
	if !t.fresh {
		t.rejection = rejection{}
	}
}

// over reports that a further sign would be of another rejection.
func (r *rejection) over(b *book) bool {
	return between(r.to.time, b.now.time) > rejectionSpread || b.now.time.unknown() && b.exchanges-r.at > rejectionExchanges
}

func (t *registrationTeller) write(b *book, offset int, data []byte) {
	name := b.file.Name()
	if name == forbiddenListName && t.forbidden.fits(offset, data) {
		for _, network := range t.forbidden.added(offset, data) {
			t.sign(b, network, fmt.Sprintf("the terminal added %s to %s", network, b.fileName()))
			t.fresh = true
		}
		t.forbidden.put(offset, data)
		return
	}
	i := locationIndex(name)
	if i < 0 {
		return
	}
	w, ok := readLocationWrite(content.LocationIn(name), &t.locations[i], offset, data)
	if !ok {
		return
	}
	switch {
	case w.status == statusUpdated && !faulty(b.glimpse()):
		t.registered(b, w.network).note(locationFiles[i].system)
	case w.status >= statusNotAllowed:
		t.sign(b, toolkit.Network{}, fmt.Sprintf("the terminal wrote %q to %s", w.meaning, b.fileName()))
		t.status, t.fresh = cmp.Or(t.status, w.meaning), t.fresh || w.status != t.statuses[i]
	}
	t.statuses[i] = w.status
}

func (t *registrationTeller) event(b *book, event toolkit.Event) {
	network, _ := event.Network()
	if !named(network[:]) {
		network = toolkit.Network{}
	}
	switch event.Type {
	case toolkit.LocationStatusEvent:
		if service, ok := event.Service(); ok && service == toolkit.NormalService {
			t.registered(b, network)
		}
	case toolkit.NetworkRejectionEvent:
		if t.reported {
			t.tellRejection(b)
		}
		sign := "the terminal reported it in a network rejection event"
		if technology, ok := event.Technology(); ok {
			sign += ", on " + technology.String()
		}
		t.sign(b, network, sign)
		t.reported, t.fresh = true, true
		if procedure, ok := event.Procedure(); ok {
			t.procedure = procedure.String()
		}
		t.cause, _ = event.Cause()
	}
}

// sign adds the exchange at hand to the rejection that is being gathered, or begins another.
func (t *registrationTeller) sign(b *book, network toolkit.Network, text string) {
	var none toolkit.Network
	if slices.Contains(t.signs, text) || network != none && t.network != none && network != t.network {
		t.tellRejection(b)
	}
	if len(t.signs) == 0 {
		t.from = b.now
	}
	t.to, t.at, t.signs, t.network = b.glimpse().to, b.exchanges, append(t.signs, text), cmp.Or(t.network, network)
	t.joined = nil
}

func (t *registrationTeller) tellRejection(b *book) {
	r := t.rejection
	if len(r.signs) == 0 {
		return
	}
	t.rejection = rejection{}
	who, reason := networkName(r.network), cmp.Or(r.status, "the terminal now lists it as forbidden")
	cause := who + ": " + cmp.Or(r.status, "forbidden")
	switch {
	case r.cause != 0:
		reason, cause = r.cause.String(), fmt.Sprintf("%s: cause %d", who, byte(r.cause))
	case r.reported && r.status == "":
		reason, cause = "no cause given", who
	}
	p := b.tell(happening{kind: Registration, outcome: Failed, party: Network, cause: cause, operation: registering, span: r.span}, func() words {
		return words{
			message: fmt.Sprintf("%s rejected the %s%s: %s", who, cmp.Or(r.procedure, "registration"), howOften, reason),
			next:    r.advice(b),
		}
	})
	for _, sign := range r.signs {
		p.note(sign)
	}
}

func networkName(network toolkit.Network) string {
	if !named(network[:]) {
		return "a network"
	}
	return "network " + network.String()
}

// advice goes by the causes of TS 24.301 annex A.
func (r *rejection) advice(b *book) string {
	switch r.cause {
	case 2, 3, 7, 8:
		return "ask the home operator whether the subscription exists, is active and has this service"
	case 5, 6:
		return "the network objects to the device: ask the operator about its IMEI"
	case 9, 10:
		return "the terminal should just attach again; this matters only if it does not"
	case 11, 12, 13, 14, 15, 27:
		return "ask the home operator whether the subscription may use this network, area and technology"
	case 19:
		return "the data connection was refused: check the APN and its credentials"
	case 0:
		for _, p := range b.pages[Authentication] {
			if p.outcome == Failed && !p.recovered && strings.HasSuffix(p.cause, "wrong MAC") && p.from.frame < r.from.frame {
				return fmt.Sprintf("start with the failed authentication at frame %d, which came before it", p.from.frame)
			}
		}
	}
	return "look up the reject message in the modem's NAS log, and ask the operator about it"
}

// registered takes a sign of service. Further signs on the same network are no repeat.
func (t *registrationTeller) registered(b *book, network toolkit.Network) *page {
	t.tellRejection(b)
	at := b.glimpse().span
	b.registered = at.from.frame
	if t.joined != nil && (network == t.current || network == toolkit.Network{}) {
		t.joined.cover(at)
		return t.joined
	}
	if network != t.current || t.currentName == "" {
		t.current, t.currentName = network, networkName(network)
	}
	where := t.currentName
	t.joined = b.tell(happening{kind: Registration, outcome: OK, party: Network, cause: where, operation: registering, span: at}, func() words {
		return words{message: "the terminal registered on " + where}
	})
	return t.joined
}

func (t *registrationTeller) interrupt(b *book, why interruption) {
	if why == sessionEnded && b.ended.EndedBy == ByPowerOff && !t.over(b) {
		t.leave()
	}
	if why != trafficLost {
		t.tellRejection(b)
	}
	if why == sessionEnded {
		t.joined = nil
		t.forbidden.forget()
	}
	for i := range t.locations {
		t.locations[i].forget()
	}
}
