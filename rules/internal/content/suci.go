package content

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

const (
	suciInfo         spec.Path = "USIM/5FC0/4F07"
	routingIndicator spec.Path = "USIM/5FC0/4F0A"

	privacyService, suciByUSIMService spec.Service = 124, 125

	noSUCI = "the phone may fail to make a SUCI, and so to register in 5G"
)

var suciRules = []rule.Rule{
	{
		ID:     "content/suci-files",
		Title:  "A USIM that offers identifier privacy holds what a SUCI is made from.",
		Source: "TS 31.102 clauses 4.4.11.8 and 4.4.11.11",
		How:    "With service 124 on, EF.Routing_Indicator must hold a digit. If 125 is off as well, EF.SUCI_Calc_Info must not be blank.",
		On:     rule.RelatedContent,
		Check:  relation(suciFilesAreFilled, "EF.UST", "EF.SUCI_Calc_Info", "EF.Routing_Indicator"),
	},
	{
		ID:     "content/suci-key",
		Title:  "Each protection scheme points to a home network key of its own profile.",
		Source: "TS 31.102 clause 4.4.11.8, TS 33.501 annex C.3.4",
		How:    "The key index of profile A or B must name a key of the list. That has 32 bytes for profile A; for profile B 33 that start with 02 or 03, or 65 that start with 04.",
		On:     rule.NewContent,
		Check:  relation(keysFitSchemes, "EF.SUCI_Calc_Info", "EF.SUCI_Calc_Info_USIM"),
	},
}

// suciFilesAreFilled leaves out what the terminal has written, since a card is programmed one file at a time.
func suciFilesAreFilled(c *rule.Check, l *ledger) {
	usim := l.news.Root()
	privacy, byUSIM := l.service(usim, privacyService), l.service(usim, suciByUSIMService)
	if !privacy.On || privacy.written() {
		return
	}
	expectFilled := func(p *piece, filled bool, services, wanted string) {
		if p.anyWritten() {
			return
		}
		c.Expect(filled, func() rule.Fault {
			return p.blame(rule.Fault{
				Message:  fmt.Sprintf("%s is blank although EF.UST has %s; some modems then turn 5G off, so fill the file or clear service 124", p.name(), services),
				Expected: fmt.Sprintf("%s (%s)", wanted, p.file.coding.Clause), Observed: "a blank file", Cause: "blank",
			}, false, privacy.in)
		})
	}
	if p := l.start(usim, suciInfo); p != nil && byUSIM.seen() && !byUSIM.On {
		expectFilled(p, !p.blank(), "service 124 on and 125 off", "a list of protection schemes under tag A0")
	}
	if indicator := l.field(usim, routingIndicator, "routing indicator"); indicator.seen() {
		expectFilled(indicator.in, !indicator.Unused, "service 124 on", "at least one digit, which may be 0")
	}
}

// profiles are the ECIES schemes by their identifier.
var profiles = map[int]struct {
	key  string
	fits func(key []byte) bool
}{
	1: {"32 bytes", func(key []byte) bool { return len(key) == 32 }},
	2: {"33 bytes that start with 02 or 03, or 65 that start with 04", func(key []byte) bool {
		return len(key) == 33 && key[0]&^1 == 2 || len(key) == 65 && key[0] == 4
	}},
}

func keysFitSchemes(c *rule.Check, l *ledger) {
	p := l.piece
	if p == nil || p.offset != 0 || !p.sound() {
		return
	}
	var keys []content.Field
	for _, f := range p.reading().Fields {
		if strings.HasPrefix(f.Name, "public key") {
			keys = append(keys, f)
		}
	}
	for scheme := range p.reading().All(content.Number) {
		entry, isScheme := strings.CutSuffix(scheme.Name, " scheme")
		profile, needsKey := profiles[scheme.Number]
		index, _ := p.reading().Field(entry + " key index")
		if !isScheme || !needsKey || index.Unused || index.Number == 0 {
			continue
		}
		f := rule.Fault{Message: fmt.Sprintf("in %s the %s entry, %s, points to key %d", p.name(), entry, scheme.Value, index.Number)}
		switch listed := index.Number <= len(keys); {
		case !listed && showsAllKeys(p, len(keys)):
			f.Message, f.Cause = f.Message+", which is not in the list", "key index"
			f.Expected, f.Observed = "the place of a key in the list", "a list of "+plural.Count(len(keys), "key")
		case !listed || keys[index.Number-1].Cut:
			continue
		case profile.fits(keys[index.Number-1].Raw):
			c.Pass()
			continue
		default:
			f.Message, f.Cause = f.Message+", which is not of that profile", "key profile"
			f.Expected, f.Observed = "a key of "+profile.key, describeKey(keys[index.Number-1].Raw)
		}
		f.Message, f.Expected = f.Message+"; "+noSUCI, f.Expected+" ("+p.file.coding.Clause+")"
		c.Fail(p.blame(f, p.anyWritten()))
		return
	}
}

// showsAllKeys reports that the piece reaches the end of the list, or the place where the list would begin.
func showsAllKeys(p *piece, keys int) bool {
	const schemesTag, keysTag = 0xA0, 0xA1
	if _, whole := tlv.Find(p.data, keysTag); whole || len(p.data) == p.size {
		return true
	}
	schemes, rest, err := tlv.Read(p.data)
	return keys == 0 && err == nil && schemes.Tag == schemesTag && len(rest) > 0 && rest[0] == 0xFF
}

func describeKey(key []byte) string {
	if len(key) == 0 {
		return "an empty key"
	}
	return fmt.Sprintf("a key of %s that starts with %02X", plural.Count(len(key), "byte"), key[0])
}
