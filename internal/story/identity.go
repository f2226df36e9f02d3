package story

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/bcd"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/spec"
)

const (
	iccidSize, imsiSize = 10, 9
	// restlessChanges of the IMSI with no service between are a search that finds nothing.
	restlessChanges = 3
	// shownDigits of an identity tell it from another, and do not give it away.
	shownDigits = 4
)

// identityTeller tells when the card's ICCID or IMSI reads differently.
type identityTeller struct {
	iccid []byte
	// A card may have one IMSI in its USIM and another in DF.GSM.
	usimIMSI, gsmIMSI []byte
	// imsiRead and iccidRead are where each last was.
	imsiRead, iccidRead reading
	// newCard tells of a new ICCID whose IMSI has not been read yet.
	newCard *page
	// changes of the IMSI have had no service since; endings are those of its values.
	changes int
	span
	endings []string
	// swaps are those of the changes that another card would explain; swapped is the latest.
	swaps   int
	swapped capture.Position
}

// reading is the place at which an identity was read.
type reading struct {
	frame   capture.Position
	channel decode.Channel
}

// next moves on to the read at hand, and reports whether that is on another channel of the
// same session. It may then be of another application, or of a second enabled profile.
func (r *reading) next(b *book, s *card.Step) (elsewhere bool) {
	elsewhere = r.inSession(b) && r.channel != s.Channel && !b.refreshedSince(r.frame)
	*r = reading{s.Frame, s.Channel}
	return elsewhere
}

func (r reading) inSession(b *book) bool { return r.frame >= b.session.from.frame }

const gsmIMSIPath = spec.DFGSM + "/6F07"

func isIMSI(file *card.File) bool { return file.Is(spec.IMSI) || file.Is(gsmIMSIPath) }

func (t *identityTeller) exchange(b *book, s *card.Step) {
	if t.changes > 0 && (mayHaveAuthenticated(s) || b.registered > t.to.frame) {
		t.tellChanges(b, true)
	}
	if s.Command != decode.ReadBinary && s.Command != decode.UpdateBinary {
		return
	}
	var known *[]byte
	switch {
	case b.file.Is(spec.ICCID):
		known = &t.iccid
	case b.file.Is(spec.IMSI):
		known = &t.usimIMSI
	case isIMSI(b.file):
		known = &t.gsmIMSI
	default:
		return
	}
	switch data := readData(s); {
	case s.Command == decode.UpdateBinary:
		*known = (*known)[:0]
	case apdu.Offset(s.Header) != 0:
	case known == &t.iccid:
		if bytes.Equal(data, t.iccid) && len(data) > 0 || len(data) == iccidSize && isICCID(data) {
			t.readICCID(b, s, data)
		}
	case len(data) == imsiSize:
		t.readIMSI(b, s, known, data)
	}
}

// isICCID looks for the industry identifier 89 (ITU-T E.118), or else for digits
// as on a test card. A mask has neither.
func isICCID(data []byte) bool {
	const telecom = 0x98
	digits, decimal := bcd.Decimal(data)
	return data[0] == telecom && !erased(data[1:]) || decimal && len(digits) >= 2*iccidSize-2 && strings.Trim(digits, "0") != ""
}

func ending(digits string) string { return "..." + digits[max(0, len(digits)-shownDigits):] }

func imsiEnding(data []byte) string {
	digits, _ := content.IMSI(data)
	return ending(digits)
}

func (t *identityTeller) readICCID(b *book, s *card.Step, data []byte) {
	// Some terminals read the IMSI first, and the ICCID then shows whether it was another card's.
	explains := t.swapped >= b.session.from.frame && t.swaps > 0
	if explains && len(t.iccid) > 0 {
		t.swaps, t.swapped = t.swaps-1, 0
	}
	if elsewhere := t.iccidRead.next(b, s); len(t.iccid) > 0 && !elsewhere && !bytes.Equal(data, t.iccid) {
		if explains {
			t.changes, t.endings = t.changes-1, t.endings[:min(t.changes, len(t.endings))]
		}
		t.tellChanges(b, false)
		t.newCard = b.tell(happening{kind: Identity, outcome: OK, party: Card, cause: "ICCID changed", span: b.glimpse().span}, func() words {
			return words{message: "the ICCID changed" + howOften + ": another profile or card is in use"}
		})
		t.newCard.note(fmt.Sprintf("ICCID %s became %s", ending(content.ICCID(t.iccid)), ending(content.ICCID(data))))
		if explains {
			t.newCard = nil
		}
		b.cardChanges++
		b.expectRestarts()
	}
	t.iccid = append(t.iccid[:0], data...)
}

func (t *identityTeller) readIMSI(b *book, s *card.Step, known *[]byte, data []byte) {
	if bytes.Equal(data, *known) {
		t.newCard, t.imsiRead = nil, reading{s.Frame, s.Channel}
		return
	}
	if _, whole := content.IMSI(data); !whole || erased(data[imsiSize-2:]) && data[0] == imsiSize-1 { // or masked in part
		return
	}
	sameCard := t.imsiRead.inSession(b) || t.iccidRead.inSession(b) || b.refreshedSince(t.imsiRead.frame)
	switch elsewhere, at := t.imsiRead.next(b, s), b.glimpse().span; {
	case len(*known) == 0 || elsewhere:
	case t.newCard != nil:
		t.newCard.cover(at)
		t.newCard.note(fmt.Sprintf("IMSI %s became %s", imsiEnding(*known), imsiEnding(data)))
	default:
		if t.changes++; t.changes == 1 {
			t.from, t.endings = at.from, []string{imsiEnding(*known)}
		}
		if t.to = at.to; len(t.endings) < maxDetails {
			t.endings = append(t.endings, imsiEnding(data))
		}
		if !sameCard {
			t.swaps, t.swapped = t.swaps+1, s.Frame
		}
	}
	// The other IMSI has changed with it, which is the same news.
	if len(*known) > 0 {
		t.usimIMSI, t.gsmIMSI = nil, nil
	}
	*known, t.newCard = slices.Clone(data), nil
}

func (t *identityTeller) tellChanges(b *book, served bool) {
	if served {
		defer b.succeeded(Identity, "IMSI", b.now)
	}
	if t.changes == 0 {
		return
	}
	h := happening{kind: Identity, outcome: OK, party: Card, cause: "IMSI changed", span: t.span}
	w := words{message: "the card changed its IMSI" + howOften}
	if t.swaps == t.changes {
		h.party, h.cause, w.message = UnknownParty, "IMSI or card changed", "the IMSI changed"+howOften+"; it may be another card's"
	}
	if !served && t.changes-t.swaps >= restlessChanges {
		h.outcome, h.cause, h.operation = Failed, "IMSI keeps changing", "IMSI"
		w.message += ", and none of them authenticated"
		w.next = "a multi-IMSI applet does this while it finds no service: check the coverage, and that one of its IMSIs may use a network here"
	}
	p := b.tell(h, func() words { return w })
	p.count += t.changes - 1
	course := "IMSI " + strings.Join(t.endings, ", then ")
	if t.changes >= len(t.endings) {
		course += " and so on"
	} else if values := len(slices.Compact(slices.Sorted(slices.Values(t.endings)))); values > 2 {
		course += fmt.Sprintf(": %d values", values)
	}
	p.note(course)
	t.changes, t.swaps = 0, 0
}

func (t *identityTeller) interrupt(b *book, why interruption) {
	// Lost records do not end a search: it would have stopped, had they held a success.
	if why == clockJumped || why == traceEnded {
		t.tellChanges(b, b.registered > t.to.frame)
	}
}
