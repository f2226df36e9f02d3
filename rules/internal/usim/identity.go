package usim

import (
	"errors"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

var identityRules = []rule.Rule{
	{
		ID:    "7.3.3/CR2",
		How:   "GET IDENTITY must be refused while no application is active, or the USIM is and the current directory is outside it.",
		On:    rule.Commands(decode.GetIdentity).EvenIncomplete(),
		Topic: rule.OutcomeTopic,
		Check: runsOnlyInsideUSIM,
	},
	{
		ID:    "7.3.3/CR3",
		How:   "While the USIM's PIN is known to be enabled and not verified, GET IDENTITY must be refused with 6982 or 6985.",
		On:    rule.Commands(decode.GetIdentity).EvenIncomplete(),
		Topic: rule.OutcomeTopic,
		Check: runsOnlyAfterPIN,
	},
	{
		ID:    "7.3.3/CR7",
		How:   "If EF.UST lacks service 124 or 125 (or 142, for NSWO), GET IDENTITY must be refused: with 6985, if the card knows the context.",
		On:    rule.Commands(decode.GetIdentity).EvenIncomplete(),
		Topic: rule.OutcomeTopic,
		Check: suciNeedsServices,
	},
	{
		ID:    "7.3.3/CR1",
		How:   "If EF.UST has services 124 and 125, GET IDENTITY must succeed inside the USIM once the PIN is satisfied.",
		On:    rule.Commands(decode.GetIdentity),
		Topic: rule.OutcomeTopic,
		Check: offeredSUCIIsGiven,
	},
	{
		ID:      "7.3.3/CR4",
		How:     "The response must be a SUCI under tag A1, with the home network and routing indicator that the USIM's files show.",
		On:      rule.Commands(decode.GetIdentity),
		RestsOn: rule.OnSelection,
		Topic:   rule.OutcomeTopic,
		Check:   suciIsWellFormed,
	},
	{
		ID:      "7.3.3/CR4",
		Also:    []rule.ID{"7.3.3/CR5", "7.3.3/CR6"},
		How:     "A null-scheme SUCI is compared with EF.IMSI or EF.SUPI_NAI.",
		On:      rule.Commands(decode.GetIdentity),
		RestsOn: rule.OnSelection,
		Topic:   rule.OutcomeTopic,
		Check:   nullSchemeShowsSUPI,
	},
	{
		ID:    "7.3.3/CR4",
		How:   "With keys: a SUCI of profile A or B is decrypted and compared with EF.IMSI or EF.SUPI_NAI.",
		On:    rule.Commands(decode.GetIdentity),
		Needs: rule.NeedsKeys,
		Topic: rule.OutcomeTopic,
		Check: suciConcealsSUPI,
		AtEnd: settleHomeNetworkKeys,
	},
	{
		ID:      "7.3.3/CR5",
		How:     "No two SUCIs of profile A or B may have the same ephemeral key.",
		On:      rule.Commands(decode.GetIdentity),
		RestsOn: rule.OnSelection,
		Check:   suciIsFresh,
	},
	{
		ID:      "7.3.3/CR6",
		How:     "If the trace shows a SUCI calculation file without any home network key, the SUCI should use the null scheme.",
		On:      rule.Commands(decode.GetIdentity),
		RestsOn: rule.OnSelection,
		Check:   noKeyMeansNullScheme,
	},
}

// identityContext is P2 of GET IDENTITY (TS 31.102 clause 7.5.2).
type identityContext byte

const (
	suciContext identityContext = 0x01
	nswoContext identityContext = 0x02
)

// suciServices are those that each context needs.
var suciServices = [...][]spec.Service{suciContext: {124, 125}, nswoContext: {124, 125, 142}}

// identityContext is 0 for a reserved one. The USIM gives b8 no meaning.
func identityContextOf(c *rule.Check) identityContext {
	if context := identityContext(c.P2 & 0x7F); context <= nswoContext {
		return context
	}
	return 0
}

// plainIdentityRequest reports a command to whose coding no card can object.
func plainIdentityRequest(c *rule.Check) bool {
	return identityContextOf(c) != 0 && c.P2 == byte(identityContextOf(c)) && c.P1 == 0 && c.Lc == 0
}

// suciOffered tells whether EF.UST has all the services for the context, and gives the one that decides.
func suciOffered(c *rule.Check) (offered card.Answer, evidence rule.Evidence) {
	for i, service := range suciServices[identityContextOf(c)] {
		available, origin := usimService(c, service)
		if available == card.No {
			return card.No, serviceSeen(origin, service, available)
		}
		if i == 0 || offered == card.Yes {
			offered, evidence = available, rule.Evidence{Frame: origin.Frame, Note: "EF.UST has the services for a SUCI from the USIM"}
		}
	}
	return offered, evidence
}

func suciNeedsServices(c *rule.Check) {
	offered, evidence := suciOffered(c)
	if offered != card.No || c.Result == card.Uncertain || c.Obstacles != 0 || c.Holds(c.Status == swConditionsOfUse) {
		return
	}
	f := rule.Fault{Message: "GET IDENTITY returns a SUCI although the USIM does not offer to calculate one"}
	if c.Result == card.Refused {
		knowsContext := identityContextOf(c) == suciContext && c.Supports(spec.OptionGetIdentitySUCI)
		if !knowsContext || !plainIdentityRequest(c) || !usimReady(c) || c.Status == swWrongLength {
			return
		}
		f = rule.Fault{Message: fmt.Sprintf("GET IDENTITY without its services is refused with %s", c.Status), Cause: "status word"}
	}
	f.Expected, f.Observed, f.Evidence, f.File = c.InWords(swConditionsOfUse), c.Answer(), []rule.Evidence{evidence}, usim(c)
	c.Fail(f)
}

func offeredSUCIIsGiven(c *rule.Check) {
	offered, evidence := suciOffered(c)
	if _, err := suci(c); offered == card.No || c.Holds(err == nil) || c.Result != card.Refused {
		return
	}
	if offered != card.Yes || !plainIdentityRequest(c) || c.Status == swWrongLength || !usimReady(c) {
		return
	}
	c.Fail(rule.Fault{
		Message:  "GET IDENTITY is refused although the USIM offers to calculate the SUCI",
		Expected: "a SUCI", Observed: c.Answer(), Evidence: []rule.Evidence{evidence}, File: usim(c),
	})
}

var errNoSUCI = errors.New("no SUCI was asked for and given")

// suci reads the response. The error is errNoSUCI where there is none to judge.
func suci(c *rule.Check) (aka.SUCI, error) {
	const suciTag tlv.Tag = 0xA1
	if !c.Whole() || identityContextOf(c) == 0 || c.Lc != 0 || usim(c) == nil && (!mayBeUSIM(c) || c.Channel != 0) {
		return aka.SUCI{}, errNoSUCI
	}
	object, rest, err := tlv.Read(c.Response)
	switch {
	case err != nil && responseMayBeCut(c):
		return aka.SUCI{}, errNoSUCI
	case err != nil || object.Tag != suciTag || len(rest) > 0:
		return aka.SUCI{}, errors.New("it is not one object with tag A1")
	}
	suci, err := aka.ParseSUCI(object.Value)
	if err == nil && identityContextOf(c) == nswoContext && !suci.NAI {
		err = errors.New("it is not in the NAI form that NSWO needs")
	}
	return suci, err
}

func suciIsWellFormed(c *rule.Check) {
	switch suci, err := suci(c); {
	case err == nil:
		if f := misdirected(c, suci); !c.Holds(f == nil) {
			c.Fail(*f)
		}
	case !errors.Is(err, errNoSUCI):
		c.Fail(rule.Fault{
			Message:  "the response to GET IDENTITY is malformed",
			Expected: "a SUCI under tag A1", Observed: err.Error(), Cause: "layout", File: usim(c),
		})
	}
}

func nullSchemeShowsSUPI(c *rule.Check) {
	suci, err := suci(c)
	if err != nil || suci.Scheme != aka.NullScheme {
		return
	}
	if supi, known := supiOf(c); known && !c.Holds(supi.hasUser(suci, suci.Output)) {
		c.Fail(otherSubscriber(c, supi))
	}
}

func suciConcealsSUPI(c *rule.Check) {
	suci, err := suci(c)
	if err != nil || !suci.Scheme.IsECIES() {
		return
	}
	key, given := c.Keys.HomeNetwork[suci.KeyID]
	if !given {
		c.CannotJudge("the keys file lacks the home network key")
		c.Note(fmt.Sprintf("the keys file has no home network key %d, so SUCIs made for it were not decrypted", suci.KeyID))
		return
	}
	plaintext, err := key.Reveal(suci.Scheme, suci.Output)
	if err != nil {
		withKey(c, keyName(suci.KeyID), card.Differs).judge(false, func() rule.Fault {
			return rule.Fault{
				Message:  "the home network cannot decrypt the SUCI",
				Expected: fmt.Sprintf("the output of %s for key %d", suci.Scheme, suci.KeyID), Observed: err.Error(), Cause: "MAC tag",
			}
		})
		return
	}
	withKey(c, keyName(suci.KeyID), card.Agrees)
	if supi, known := supiOf(c); known && !c.Holds(supi.hasUser(suci, plaintext)) {
		c.Fail(otherSubscriber(c, supi))
	}
}

func suciIsFresh(c *rule.Check) {
	suci, err := suci(c)
	if err != nil || !suci.Scheme.IsECIES() {
		return
	}
	made, value := &security.Of(c).ephemeralKeys, recentValueOf(c, suci.EphemeralKey())
	before, repeated := made.find(c, value)
	if !made.empty() && !c.Holds(!repeated) {
		c.Fail(rule.Fault{
			Message:  "GET IDENTITY returns a SUCI that it has returned before, so the subscriber can be tracked",
			Expected: "a new ephemeral key for each SUCI of " + suci.Scheme.String(), Observed: "the same ephemeral key",
			Evidence: []rule.Evidence{rule.Seen(before, "a SUCI with this ephemeral key")}, File: usim(c),
		})
	}
	made.add(c, value)
}

func noKeyMeansNullScheme(c *rule.Check) {
	origin, keyless := lacksHomeNetworkKey(c)
	if !keyless {
		return
	}
	if suci, err := suci(c); err == nil && !c.Holds(suci.Scheme == aka.NullScheme) {
		c.Fail(rule.Fault{
			Message:  "the SUCI is protected although the USIM shows no home network key",
			Expected: aka.NullScheme.String(), Observed: suci.Scheme.String(),
			Evidence: []rule.Evidence{rule.Seen(origin, "the SUCI calculation file has no key")}, File: usim(c),
			Caveat: "a USIM that calculates the SUCI may keep its key where the terminal cannot read it",
		})
	}
}
