package content

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

var networkRules = []rule.Rule{
	{
		ID:     "content/mnc-length",
		Title:  "EF.AD gives the length that the MNC in the IMSI has.",
		Source: "TS 31.102 clause 4.2.18, TS 23.122 annex A",
		How: "Beside an IMSI the length must not be 0, and under MCC 302 and 310 to 316 it must be 3. EF.EHPLMN and EF.HPLMNwAcT must not list the IMSI's network " +
			"with the other length alone, and the copy in DF.GSM must agree with the USIM's.",
		On:    rule.RelatedContent,
		Check: relation(mncLengthFits, "EF.IMSI", "EF.AD", "EF.EHPLMN", "EF.HPLMNwAcT"),
	},
	{
		ID:     "content/home-forbidden",
		Title:  "The home network is not among the forbidden ones.",
		Source: "TS 23.122 clause 3.1",
		How:    "EF.FPLMN must not hold a network of EF.EHPLMN or, where that list is absent or empty, the network of the IMSI.",
		On:     rule.RelatedContent,
		Check:  relation(homeIsAllowed, "EF.IMSI", "EF.AD", "EF.EHPLMN", "EF.FPLMN", "EF.UST"),
	},
	{
		ID:     "content/access-class",
		Title:  "A subscriber has one of the access classes 0 to 9, and never class 10.",
		Source: "TS 31.102 clause 4.2.15, TS 22.011 clause 4.2",
		How:    "EF.ACC must set at least one of the classes 0 to 9, and leave the bit of class 10 clear.",
		On:     rule.NewContent,
		Check:  relation(hasNormalClass, "EF.ACC"),
	},
}

const (
	mncDigits = "MNC digits"
	wrongHome = "the phone then takes another network for its home"

	mccSize, shortestNetwork = 3, 5

	equivalentHomeService spec.Service = 71
)

// The files of a subscription, whose identifiers are the same in a USIM and in DF.GSM.
const (
	imsiID, adID, forbiddenID, equivalentHomesID, homeSelectorID = "/6F07", "/6FAD", "/6F7B", "/6FD9", "/6F62"
)

// threeDigitCountries have no MNC of two digits.
var threeDigitCountries = []string{"302", "310", "311", "312", "313", "314", "315", "316"}

// subscription is a USIM or DF.GSM, with what is known of its home network.
type subscription struct {
	*ledger
	directory    *card.File
	imsi, length field
}

func (l *ledger) subscriptionIn(directory *card.File) (s subscription, found bool) {
	if !directory.Is(spec.USIM) && !directory.Is(spec.DFGSM) {
		return s, false
	}
	s = subscription{ledger: l, directory: directory}
	if imsi := l.field(directory.Root(), s.path(imsiID), "IMSI"); imsi.Text != "" {
		s.imsi = imsi
	}
	if length := l.field(directory.Root(), s.path(adID), mncDigits); !length.Unused {
		s.length = length
	}
	return s, true
}

func (s *subscription) path(id spec.Path) spec.Path { return s.directory.Spec.Path + id }

// networks lists the used entries of a file.
func (s *subscription) networks(id spec.Path) (entries []field) {
	for _, run := range s.parts(s.directory.Root(), s.path(id)) {
		if entries == nil {
			entries = run.networks()
		} else {
			entries = append(entries, run.networks()...)
		}
	}
	return entries
}

// isHome reports whether the IMSI belongs to a network. Without EF.AD either length will do.
func (s *subscription) isHome(network field) bool {
	digits := digitsOf(network)
	return s.imsi.seen() && strings.HasPrefix(s.imsi.Text, digits) && (!s.length.seen() || len(digits) == mccSize+s.length.Number)
}

func digitsOf(network field) string { return strings.Replace(network.Text, "-", "", 1) }

func mncLengthFits(c *rule.Check, l *ledger) {
	s, found := l.subscriptionIn(l.news.Parent)
	if !found {
		return
	}
	if s.length.seen() && s.imsi.seen() && !s.imsi.in.anyWritten() {
		f, witness := s.lengthFault()
		c.Expect(f == nil, func() rule.Fault {
			f.Message = fmt.Sprintf("EF.AD gives an MNC length of %d, but %s; %s", s.length.Number, f.Message, wrongHome)
			f.Expected, f.Observed = f.Expected+" (TS 31.102 clause 4.2.18)", fmt.Sprint(s.length.Number)
			return s.length.in.blame(*f, s.length.written(), s.imsi.in, witness)
		})
	}
	gsm, _ := l.subscriptionIn(l.mf.Find(spec.DFGSM))
	if usim, found := l.subscriptionIn(c.USIMOf(l.news.File)); found {
		copiesAgree(c, &usim, &gsm)
	}
}

// lengthFault compares five digits only, since redaction keeps no more of an IMSI whose MNC is said to have two.
func (s *subscription) lengthFault() (f *rule.Fault, witness *piece) {
	length, mcc := s.length.Number, s.imsi.Text[:mccSize]
	switch threeDigits := slices.Contains(threeDigitCountries, mcc); {
	case length == 0:
		return &rule.Fault{Message: "the card has an IMSI", Expected: "2 or 3", Cause: "none", YieldsTo: mncLengthRules}, nil
	case threeDigits && length == 2:
		return &rule.Fault{Message: "networks under MCC " + mcc + " have three digits", Expected: "3", Cause: "country"}, nil
	case threeDigits: // its lists may still name a network by two digits (TS 23.122 annex A)
		return nil, nil
	}
	for _, entry := range slices.Concat(s.networks(equivalentHomesID), s.networks(homeSelectorID)) {
		switch digits := digitsOf(entry); {
		case !strings.HasPrefix(digits, s.imsi.Text[:shortestNetwork]):
		case len(digits) == mccSize+length:
			return nil, nil
		case f == nil && !entry.written() && (entry.in.size == 0 || len(entry.in.data) == entry.in.size):
			f, witness = &rule.Fault{
				Message:  fmt.Sprintf("%s lists the home network as %s", entry.in.name(), entry.Text),
				Expected: fmt.Sprint(len(digits) - mccSize), Cause: "home list",
			}, entry.in
		}
	}
	return f, witness
}

// copiesAgree allows for a card with another IMSI in DF.GSM, and for a terminal that writes one copy after the other.
func copiesAgree(c *rule.Check, usim, gsm *subscription) {
	switch {
	case !usim.length.seen() || !gsm.length.seen() || usim.length.written() || gsm.length.written() || usim.length.Number*gsm.length.Number == 0:
	case usim.imsi.seen() && gsm.imsi.seen() && usim.imsi.Text[:shortestNetwork] != gsm.imsi.Text[:shortestNetwork]:
		c.Driver.Withdraw(usim.length.in.file.File, "copies", usim.began)
	default:
		c.Expect(usim.length.Number == gsm.length.Number, func() rule.Fault {
			return usim.length.in.blame(rule.Fault{
				Message:  "the USIM's EF.AD and that of DF.GSM give different MNC lengths; with the wrong one a phone takes another network for its home",
				Expected: "the same length in both (TS 31.102 clause 4.2.18)", Cause: "copies",
				Observed: fmt.Sprintf("%d in the USIM and %d in DF.GSM", usim.length.Number, gsm.length.Number),
			}, false, gsm.length.in)
		})
	}
}

func homeIsAllowed(c *rule.Check, l *ledger) {
	const ofIMSI, ofList = "home network", "equivalent home network"
	s, found := l.subscriptionIn(l.news.Parent)
	if !found {
		return
	}
	root := s.directory.Root()
	forbidden := s.parts(root, s.path(forbiddenID))
	if len(forbidden) == 0 {
		return
	}
	homes, hasList := s.networks(equivalentHomesID), l.service(s.directory, equivalentHomeService)
	if hasList.seen() && !hasList.On {
		homes = nil
	}
	listUnread := hasList.On && l.start(root, s.path(equivalentHomesID)) == nil
	// The IMSI's network was taken for the home before the trace showed a list, or the length of the MNC.
	if s.imsi.seen() && !s.imsi.in.anyWritten() && l.piece != nil && l.news.Spec.Name != "EF.FPLMN" && l.news.Spec.Name != "EF.IMSI" {
		for _, entry := range s.networks(forbiddenID) {
			if strings.HasPrefix(s.imsi.Text, digitsOf(entry)) && (!s.isHome(entry) || len(homes) > 0 || listUnread) {
				c.Driver.Withdraw(entry.in.file.File, ofIMSI, l.began)
				c.Driver.Withdraw(entry.in.file.File, ofIMSI+writtenCause, l.began)
			}
		}
	}
	if len(homes) == 0 && (listUnread || !s.imsi.seen()) {
		return
	}
	for _, entry := range s.networks(forbiddenID) {
		kind, witness := ofIMSI, s.imsi
		if i := slices.IndexFunc(homes, func(home field) bool { return home.Text == entry.Text }); i >= 0 {
			kind, witness = ofList, homes[i]
		} else if len(homes) > 0 || !s.isHome(entry) {
			continue
		}
		c.Fail(entry.in.blame(rule.Fault{
			Message:  fmt.Sprintf("%s of EF.FPLMN forbids the %s; a phone may then not try it, even after a restart", entry.Name, kind),
			Expected: "no home network in the list (TS 23.122 clause 3.1)", Observed: entry.Text, Cause: kind,
		}, entry.written() || witness.written(), witness.in))
		return
	}
	c.Pass()
}

func hasNormalClass(c *rule.Check, l *ledger) {
	const normalClasses, emergencyClass = 1<<10 - 1, 1 << 10
	if l.piece == nil || !l.piece.sound() {
		return
	}
	classes, seen := l.piece.reading().Field("access classes")
	if !seen {
		return
	}
	bits := int(classes.Raw[0])<<8 | int(classes.Raw[1]) // FFFF counts here, though it is shown as blank
	c.Expect(bits&normalClasses != 0 && bits&emergencyClass == 0, func() rule.Fault {
		f := rule.Fault{
			Message:  "EF.ACC has none of the access classes 0 to 9; a network may bar the phone",
			Expected: "one of the classes 0 to 9 (TS 22.011 clause 4.2)", Cause: "no normal class",
		}
		if bits&emergencyClass != 0 {
			f = rule.Fault{
				Message:  "EF.ACC sets the bit of class 10, which no card may have; padding with ones does that, and grants special classes",
				Expected: "b3 of byte 1 clear (TS 31.102 clause 4.2.15)", Cause: "class 10",
			}
		}
		f.Observed = fmt.Sprintf("%04X", bits)
		return l.piece.blame(f, l.piece.anyWritten())
	})
}
