package usim

import (
	"errors"
	"fmt"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// How the SUCI that GET IDENTITY returns is read and judged.

var errNoSUCI = errors.New("no SUCI was asked for and given")

// suciReading is shared by the rules, so that a response is read once.
type suciReading struct {
	suci     aka.SUCI
	err      error
	exchange int // its number in the trace
}

var latestSUCI = rule.NewMemory[suciReading]()

// returnedSUCI reads the response. The error is errNoSUCI where there is none to judge.
func returnedSUCI(c *rule.Check) (aka.SUCI, error) {
	r := latestSUCI.Of(c)
	if r.exchange != c.Exchanges {
		r.suci, r.err = readSUCI(c)
		r.exchange = c.Exchanges
	}
	return r.suci, r.err
}

func readSUCI(c *rule.Check) (aka.SUCI, error) {
	const suciTag tlv.Tag = 0xA1
	if !c.Whole() || requestedContext(c) == 0 || c.Lc != 0 || activeUSIM(c) == nil && (!mayBeUSIM(c) || c.Channel != 0) {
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
	if err == nil && requestedContext(c) == nswoContext && !suci.NAI {
		err = errors.New("it is not in the NAI form that NSWO needs")
	}
	return suci, err
}

func suciIsWellFormed(c *rule.Check) {
	switch suci, err := returnedSUCI(c); {
	case err == nil:
		f := misdirected(c, suci)
		c.Expect(f == nil, func() rule.Fault { return *f })
	case !errors.Is(err, errNoSUCI):
		c.Fail(rule.Fault{
			Message:  "the response to GET IDENTITY is malformed",
			Expected: "a SUCI under tag A1", Observed: err.Error(), Cause: "layout", File: activeUSIM(c),
		})
	}
}

func nullSchemeShowsSUPI(c *rule.Check) {
	suci, err := returnedSUCI(c)
	if err != nil || suci.Scheme != aka.NullScheme {
		return
	}
	if supi, known := shownSUPI(c); known {
		c.Expect(supi.hasUser(suci, suci.Output), func() rule.Fault { return otherSubscriber(c, supi) })
	}
}

func suciConcealsSUPI(c *rule.Check) {
	suci, err := returnedSUCI(c)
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
	if supi, known := shownSUPI(c); known {
		c.Expect(supi.hasUser(suci, plaintext), func() rule.Fault { return otherSubscriber(c, supi) })
	}
}

func suciIsFresh(c *rule.Check) {
	suci, err := returnedSUCI(c)
	if err != nil || !suci.Scheme.IsECIES() {
		return
	}
	made, value := &security.Of(c).ephemeralKeys, recentValueOf(c, suci.EphemeralKey())
	before, repeated := made.find(c, value)
	if !made.empty() {
		c.Expect(!repeated, func() rule.Fault {
			return rule.Fault{
				Message:  "GET IDENTITY returns a SUCI that it has returned before, so the subscriber can be tracked",
				Expected: "a new ephemeral key for each SUCI of " + suci.Scheme.String(), Observed: "the same ephemeral key",
				Evidence: []rule.Evidence{rule.Seen(before, "a SUCI with this ephemeral key")}, File: activeUSIM(c),
			}
		})
	}
	made.add(c, value)
}

func noKeyMeansNullScheme(c *rule.Check) {
	origin, keyless := lacksHomeNetworkKey(c)
	if !keyless {
		return
	}
	if suci, err := returnedSUCI(c); err == nil {
		c.Expect(suci.Scheme == aka.NullScheme, func() rule.Fault {
			return rule.Fault{
				Message:  "the SUCI is protected although the USIM shows no home network key",
				Expected: aka.NullScheme.String(), Observed: suci.Scheme.String(),
				Evidence: []rule.Evidence{rule.Seen(origin, "the SUCI calculation file has no key")}, File: activeUSIM(c),
				Caveat: "a USIM that calculates the SUCI may keep its key where the terminal cannot read it",
			}
		})
	}
}
