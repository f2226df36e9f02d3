package rules

import (
	"errors"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

var identityRules = []rule{
	{
		ID:    "7.3.3/CR2",
		How:   "GET IDENTITY must be refused while no application is active, or the USIM is and the current directory is outside it.",
		On:    commands(decode.GetIdentity).evenIncomplete(),
		Topic: outcomeTopic,
		Check: runsOnlyInsideUSIM,
	},
	{
		ID:    "7.3.3/CR3",
		How:   "While the USIM's PIN is known to be enabled and not verified, GET IDENTITY must be refused with 6982 or 6985.",
		On:    commands(decode.GetIdentity).evenIncomplete(),
		Topic: outcomeTopic,
		Check: runsOnlyAfterPIN,
	},
	{
		ID:    "7.3.3/CR7",
		How:   "If EF.UST lacks service 124 or 125 (or 142, for NSWO), GET IDENTITY must be refused: with 6985, if the card knows the context.",
		On:    commands(decode.GetIdentity).evenIncomplete(),
		Topic: outcomeTopic,
		Check: suciNeedsServices,
	},
	{
		ID:    "7.3.3/CR1",
		How:   "If EF.UST has services 124 and 125, GET IDENTITY must succeed inside the USIM once the PIN is satisfied.",
		On:    commands(decode.GetIdentity),
		Topic: outcomeTopic,
		Check: offeredSUCIIsGiven,
	},
	{
		ID:      "7.3.3/CR4",
		How:     "The response must be a SUCI under tag A1, with the home network and routing indicator that the USIM's files show.",
		On:      commands(decode.GetIdentity),
		RestsOn: onSelection,
		Topic:   outcomeTopic,
		Check:   suciIsWellFormed,
	},
	{
		ID:      "7.3.3/CR4",
		Also:    []ID{"7.3.3/CR5", "7.3.3/CR6"},
		How:     "A null-scheme SUCI is compared with EF.IMSI or EF.SUPI_NAI.",
		On:      commands(decode.GetIdentity),
		RestsOn: onSelection,
		Topic:   outcomeTopic,
		Check:   nullSchemeShowsSUPI,
	},
	{
		ID:    "7.3.3/CR4",
		How:   "With keys: a SUCI of profile A or B is decrypted and compared with EF.IMSI or EF.SUPI_NAI.",
		On:    commands(decode.GetIdentity),
		Needs: needsKeys,
		Topic: outcomeTopic,
		Check: suciConcealsSUPI,
	},
	{
		ID:      "7.3.3/CR5",
		How:     "No two SUCIs of profile A or B may have the same ephemeral key.",
		On:      commands(decode.GetIdentity),
		RestsOn: onSelection,
		Check:   suciIsFresh,
	},
	{
		ID:      "7.3.3/CR6",
		How:     "If the trace shows a SUCI calculation file without any home network key, the SUCI should use the null scheme.",
		On:      commands(decode.GetIdentity),
		RestsOn: onSelection,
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
func (c *check) identityContext() identityContext {
	if context := identityContext(c.P2 & 0x7F); context <= nswoContext {
		return context
	}
	return 0
}

// plainIdentityRequest reports a command to whose coding no card can object.
func (c *check) plainIdentityRequest() bool {
	return c.identityContext() != 0 && c.P2 == byte(c.identityContext()) && c.P1 == 0 && c.Lc == 0
}

// suciOffered tells whether EF.UST has all the services for the context, and gives the one that decides.
func (c *check) suciOffered() (offered card.Answer, evidence Evidence) {
	for i, service := range suciServices[c.identityContext()] {
		available, origin := c.usimService(service)
		if available == card.No {
			return card.No, serviceSeen(origin, service, available)
		}
		if i == 0 || offered == card.Yes {
			offered, evidence = available, Evidence{origin.Frame, "EF.UST has the services for a SUCI from the USIM"}
		}
	}
	return offered, evidence
}

func suciNeedsServices(c *check) {
	offered, evidence := c.suciOffered()
	if offered != card.No || c.Result == card.Uncertain || c.Obstacles != 0 || c.holds(c.Status == swConditionsOfUse) {
		return
	}
	f := fault{Message: "GET IDENTITY returns a SUCI although the USIM does not offer to calculate one"}
	if c.Result == card.Refused {
		knowsContext := c.identityContext() == suciContext && c.supports(spec.OptionGetIdentitySUCI)
		if !knowsContext || !c.plainIdentityRequest() || !c.usimReady() || c.Status == swWrongLength {
			return
		}
		f = fault{Message: fmt.Sprintf("GET IDENTITY without its services is refused with %s", c.Status), Cause: "status word"}
	}
	f.Expected, f.Observed, f.Evidence, f.File = c.inWords(swConditionsOfUse), c.answer(), []Evidence{evidence}, c.usim()
	c.fail(f)
}

func offeredSUCIIsGiven(c *check) {
	offered, evidence := c.suciOffered()
	if _, err := c.suci(); offered == card.No || c.holds(err == nil) || c.Result != card.Refused {
		return
	}
	if offered != card.Yes || !c.plainIdentityRequest() || c.Status == swWrongLength || !c.usimReady() {
		return
	}
	c.fail(fault{
		Message:  "GET IDENTITY is refused although the USIM offers to calculate the SUCI",
		Expected: "a SUCI", Observed: c.answer(), Evidence: []Evidence{evidence}, File: c.usim(),
	})
}

var errNoSUCI = errors.New("no SUCI was asked for and given")

// suci reads the response. The error is errNoSUCI where there is none to judge.
func (c *check) suci() (aka.SUCI, error) {
	const suciTag tlv.Tag = 0xA1
	if !c.Whole() || c.identityContext() == 0 || c.Lc != 0 || c.usim() == nil && (!c.mayBeUSIM() || c.Channel != 0) {
		return aka.SUCI{}, errNoSUCI
	}
	object, rest, err := tlv.Read(c.Response)
	switch {
	case err != nil && c.responseMayBeCut():
		return aka.SUCI{}, errNoSUCI
	case err != nil || object.Tag != suciTag || len(rest) > 0:
		return aka.SUCI{}, errors.New("it is not one object with tag A1")
	}
	suci, err := aka.ParseSUCI(object.Value)
	if err == nil && c.identityContext() == nswoContext && !suci.NAI {
		err = errors.New("it is not in the NAI form that NSWO needs")
	}
	return suci, err
}

func suciIsWellFormed(c *check) {
	switch suci, err := c.suci(); {
	case err == nil:
		if f := c.misdirected(suci); !c.holds(f == nil) {
			c.fail(*f)
		}
	case !errors.Is(err, errNoSUCI):
		c.fail(fault{
			Message:  "the response to GET IDENTITY is malformed",
			Expected: "a SUCI under tag A1", Observed: err.Error(), Cause: "layout", File: c.usim(),
		})
	}
}

func nullSchemeShowsSUPI(c *check) {
	suci, err := c.suci()
	if err != nil || suci.Scheme != aka.NullScheme {
		return
	}
	if supi, known := c.supi(); known && !c.holds(supi.hasUser(suci, suci.Output)) {
		c.fail(c.otherSubscriber(supi))
	}
}

func suciConcealsSUPI(c *check) {
	suci, err := c.suci()
	if err != nil || !suci.Scheme.IsECIES() {
		return
	}
	key, given := c.run.settings.keys.HomeNetwork[suci.KeyID]
	if !given {
		c.rule.blind = "the keys file lacks the home network key"
		c.note(fmt.Sprintf("the keys file has no home network key %d, so SUCIs made for it were not decrypted", suci.KeyID))
		return
	}
	plaintext, err := key.Reveal(suci.Scheme, suci.Output)
	if err != nil {
		c.withKey(keyName(suci.KeyID), card.Differs).judge(false, func() fault {
			return fault{
				Message:  "the home network cannot decrypt the SUCI",
				Expected: fmt.Sprintf("the output of %s for key %d", suci.Scheme, suci.KeyID), Observed: err.Error(), Cause: "MAC tag",
			}
		})
		return
	}
	c.withKey(keyName(suci.KeyID), card.Agrees)
	if supi, known := c.supi(); known && !c.holds(supi.hasUser(suci, plaintext)) {
		c.fail(c.otherSubscriber(supi))
	}
}

func suciIsFresh(c *check) {
	suci, err := c.suci()
	if err != nil || !suci.Scheme.IsECIES() {
		return
	}
	made, value := &c.run.security.ephemeralKeys, c.recentValue(suci.EphemeralKey())
	before, repeated := made.find(c, value)
	if !made.empty() && !c.holds(!repeated) {
		c.fail(fault{
			Message:  "GET IDENTITY returns a SUCI that it has returned before, so the subscriber can be tracked",
			Expected: "a new ephemeral key for each SUCI of " + suci.Scheme.String(), Observed: "the same ephemeral key",
			Evidence: []Evidence{seen(before, "a SUCI with this ephemeral key")}, File: c.usim(),
		})
	}
	made.add(c, value)
}

func noKeyMeansNullScheme(c *check) {
	origin, keyless := c.lacksHomeNetworkKey()
	if !keyless {
		return
	}
	if suci, err := c.suci(); err == nil && !c.holds(suci.Scheme == aka.NullScheme) {
		c.fail(fault{
			Message:  "the SUCI is protected although the USIM shows no home network key",
			Expected: aka.NullScheme.String(), Observed: suci.Scheme.String(),
			Evidence: []Evidence{seen(origin, "the SUCI calculation file has no key")}, File: c.usim(),
			Caveat: "a USIM that calculates the SUCI may keep its key where the terminal cannot read it",
		})
	}
}
