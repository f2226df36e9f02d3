package usim

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

var identityRules = []rule.Rule{
	// GET IDENTITY belongs to the active USIM and its directories (TS 31.102 clause 7.5).
	{
		ID:    "7.3.3/CR2",
		How:   "GET IDENTITY must be refused while no application is active, or the USIM is and the current directory is outside it.",
		On:    rule.Commands(decode.GetIdentity).EvenIncomplete(),
		Topic: rule.OutcomeTopic,
		Check: runsOnlyInsideUSIM,
	},
	// GET IDENTITY waits for the PIN (TS 31.102 clause 7.5).
	{
		ID:    "7.3.3/CR3",
		How:   "While the USIM's PIN is known to be enabled and not verified, GET IDENTITY must be refused with 6982 or 6985.",
		On:    rule.Commands(decode.GetIdentity).EvenIncomplete(),
		Topic: rule.OutcomeTopic,
		Check: runsOnlyAfterPIN,
	},
	// Without the services, the USIM calculates no SUCI (TS 31.102 clause 7.5).
	{
		ID:    "7.3.3/CR7",
		How:   "If EF.UST lacks service 124 or 125 (or 142, for NSWO), GET IDENTITY must be refused: with 6985, if the card knows the context.",
		On:    rule.Commands(decode.GetIdentity).EvenIncomplete(),
		Topic: rule.OutcomeTopic,
		Check: suciNeedsServices,
	},
	// With the services, the USIM calculates the SUCI (TS 31.102 clause 7.5).
	{
		ID:    "7.3.3/CR1",
		How:   "If EF.UST has services 124 and 125, GET IDENTITY must succeed inside the USIM once the PIN is satisfied.",
		On:    rule.Commands(decode.GetIdentity),
		Topic: rule.OutcomeTopic,
		Check: offeredSUCIIsGiven,
	},
	// The answer is a SUCI that leads to the home network (TS 31.102 clause 7.5).
	{
		ID:      "7.3.3/CR4",
		How:     "The response must be a SUCI under tag A1, with the home network and routing indicator that the USIM's files show.",
		On:      rule.Commands(decode.GetIdentity),
		RestsOn: rule.OnSelection,
		Topic:   rule.OutcomeTopic,
		Check:   suciIsWellFormed,
	},
	// The null scheme shows the SUPI as it is (TS 31.102 clause 7.5).
	{
		ID:      "7.3.3/CR4",
		Also:    []rule.ID{"7.3.3/CR5"},
		How:     "A null-scheme SUCI is compared with EF.IMSI or EF.SUPI_NAI.",
		On:      rule.Commands(decode.GetIdentity),
		RestsOn: rule.OnSelection,
		Topic:   rule.OutcomeTopic,
		Check:   nullSchemeShowsSUPI,
	},
	// A protected SUCI conceals the SUPI of this card (TS 31.102 clause 7.5).
	{
		ID:    "7.3.3/CR4",
		How:   "With keys: a SUCI of profile A or B is decrypted and compared with EF.IMSI or EF.SUPI_NAI.",
		On:    rule.Commands(decode.GetIdentity),
		Needs: rule.NeedsKeys,
		Topic: rule.OutcomeTopic,
		Check: suciConcealsSUPI,
		AtEnd: settleHomeNetworkKeys,
	},
	// Each protected SUCI is new (TS 31.102 clause 7.5).
	{
		ID:      "7.3.3/CR5",
		How:     "No two SUCIs of profile A or B may have the same ephemeral key.",
		On:      rule.Commands(decode.GetIdentity),
		RestsOn: rule.OnSelection,
		Check:   suciIsFresh,
	},
	// Without a home network key, the null scheme is all that is left (TS 31.102 clause 7.5).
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

// requestedContext is 0 for a reserved one. The USIM gives b8 no meaning.
func requestedContext(c *rule.Check) identityContext {
	if context := identityContext(c.P2 & 0x7F); context <= nswoContext {
		return context
	}
	return 0
}

// plainIdentityRequest reports a command to whose coding no card can object.
func plainIdentityRequest(c *rule.Check) bool {
	return requestedContext(c) != 0 && c.P2 == byte(requestedContext(c)) && c.P1 == 0 && c.Lc == 0
}

// suciOffered tells whether EF.UST has all the services for the context, and gives the one that decides.
func suciOffered(c *rule.Check) (offered card.Answer, evidence rule.Evidence) {
	for i, service := range suciServices[requestedContext(c)] {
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
	if offered != card.No || c.Result == card.Uncertain || c.Obstacles != 0 {
		return
	}
	f := rule.Fault{File: activeUSIM(c)}
	switch knowsContext := requestedContext(c) == suciContext && c.Supports(spec.OptionGetIdentitySUCI); {
	case c.Status == decode.SWConditionsNotSatisfied:
		c.Pass()
		return
	case c.Result != card.Refused:
		f.Message = "GET IDENTITY returns a SUCI although the USIM does not offer to calculate one"
	case knowsContext && onlyServicesDecide(c):
		f.Message, f.Cause = fmt.Sprintf("GET IDENTITY without its services is refused with %s", c.Status), "status word"
	default:
		return
	}
	f.Expected, f.Observed, f.Evidence = c.InWords(decode.SWConditionsNotSatisfied), c.Answer(), []rule.Evidence{evidence}
	c.Fail(f)
}

func offeredSUCIIsGiven(c *rule.Check) {
	offered, evidence := suciOffered(c)
	switch _, err := returnedSUCI(c); {
	case offered != card.No && err == nil:
		c.Pass()
	case offered == card.Yes && c.Result == card.Refused && onlyServicesDecide(c):
		c.Fail(rule.Fault{
			Message:  "GET IDENTITY is refused although the USIM offers to calculate the SUCI",
			Expected: "a SUCI", Observed: c.Answer(), Evidence: []rule.Evidence{evidence}, File: activeUSIM(c),
		})
	}
}

// onlyServicesDecide reports that neither the command's coding nor the card's state explains a refusal.
func onlyServicesDecide(c *rule.Check) bool {
	return plainIdentityRequest(c) && c.Status != decode.SWWrongLength && usimReady(c)
}
