package usim

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/bcd"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// What the USIM's files say that a SUCI must hold. Findings quote no identity.

const (
	routingIndicatorPath spec.Path = "USIM/5FC0/4F0A"
	calculationInfoPath  spec.Path = "USIM/5FC0/4F07"
	// ownCalculationInfoPath is where eSIM profiles keep the keys for the USIM's own calculation.
	ownCalculationInfoPath spec.Path = "USIM/5FD0/4F01"
)

// usimBytes returns the start of a transparent EF of the active USIM, or nil if it may have changed since.
func usimBytes(c *rule.Check, path spec.Path) ([]byte, card.Origin) {
	file := activeUSIM(c).Find(path)
	if file == nil || len(file.Content.Runs()) == 0 {
		return nil, card.Origin{}
	}
	for _, run := range file.Content.Runs() {
		// An applet may switch the IMSI whenever it runs.
		if !c.Card.Fresh(run.Origin) || c.Card.AppletsRan.Known() && c.Card.AppletsRan.Frame >= run.Frame {
			return nil, card.Origin{}
		}
	}
	return file.Content.Bytes(), file.Content.Runs()[0].Origin
}

// supi is the permanent identity as a file shows it.
type supi struct {
	kind  aka.SUPIType
	user  string // the whole IMSI, or the user name of a NAI
	realm string
	file  string
	card.Origin
}

// naiKinds are the tags of EF.SUPI_NAI (TS 31.102 clause 4.4.11.10).
var naiKinds = map[tlv.Tag]aka.SUPIType{0x80: aka.SUPINetworkSpecific, 0x81: aka.SUPIGlobalLine, 0x82: aka.SUPIGlobalCable}

// shownSUPI is unknown for a USIM that shows both kinds and does not say which one counts.
func shownSUPI(c *rule.Check) (identity supi, known bool) {
	data, imsiOrigin := usimBytes(c, spec.IMSI)
	imsi, hasIMSI := content.IMSI(data)
	data, naiOrigin := usimBytes(c, spec.SUPINAI)
	nai, _, err := tlv.Read(data)
	kind, hasNAI := naiKinds[nai.Tag]
	hasNAI = hasNAI && err == nil

	switch nonIMSI, _ := usimService(c, card.NonIMSIService); {
	case hasIMSI && (nonIMSI == card.No || nonIMSI == card.Unknown && !hasNAI):
		return supi{kind: aka.SUPIIMSI, user: imsi, file: "EF.IMSI", Origin: imsiOrigin}, true
	case hasNAI && (nonIMSI == card.Yes || nonIMSI == card.Unknown && !hasIMSI):
		user, realm, _ := strings.Cut(string(nai.Value), "@")
		return supi{kind, user, realm, "EF.SUPI_NAI", naiOrigin}, true
	}
	return supi{}, false
}

// hasNetwork compares what a SUCI never conceals.
func (s supi) hasNetwork(suci aka.SUCI) bool {
	if s.kind == aka.SUPIIMSI {
		return suci.Type == s.kind && strings.HasPrefix(s.user, suci.MCC+suci.MNC)
	}
	return suci.Type == s.kind && (s.realm == "" || strings.EqualFold(s.realm, suci.Realm))
}

// hasUser compares the plaintext of a SUCI's scheme.
func (s supi) hasUser(suci aka.SUCI, plaintext []byte) bool {
	const shortNetwork, longNetwork = 5, 6 // digits of MCC and MNC
	user, _ := suci.Username(plaintext)
	switch {
	case suci.NAI && suci.Scheme == aka.NullScheme && (user == "" || user == "anonymous"):
		return true // EAP methods that protect the identity themselves leave it out
	case s.kind != aka.SUPIIMSI:
		return user == s.user
	case suci.NAI:
		return user == s.user[shortNetwork:] || user == s.user[longNetwork:]
	}
	return suci.MCC+suci.MNC+user == s.user
}

func otherSubscriber(c *rule.Check, s supi) rule.Fault {
	return rule.Fault{
		Message:  "the SUCI stands for another subscriber than " + s.file,
		Expected: "the identity in " + s.file, Observed: "another identity",
		Evidence: []rule.Evidence{rule.Seen(s.Origin, "the content of %s", s.file)}, Cause: "identity", File: activeUSIM(c),
	}
}

// misdirected describes a SUCI that would not reach the subscriber's home network, or returns nil.
func misdirected(c *rule.Check, suci aka.SUCI) *rule.Fault {
	const indicatorSize = 2
	if s, known := shownSUPI(c); known && !s.hasNetwork(suci) {
		f := otherSubscriber(c, s)
		f.Observed = "another home network or kind of identity"
		return &f
	}
	data, origin := usimBytes(c, routingIndicatorPath)
	if len(data) < indicatorSize {
		return nil
	}
	indicator, ok := bcd.Decimal(data[:indicatorSize])
	if !ok || indicator == "" || indicator == suci.RoutingIndicator {
		return nil
	}
	return &rule.Fault{
		Message:  "the SUCI has another routing indicator than EF.Routing_Indicator",
		Expected: fmt.Sprintf("%q", indicator), Observed: fmt.Sprintf("%q", suci.RoutingIndicator),
		Evidence: []rule.Evidence{rule.Seen(origin, "the content of EF.Routing_Indicator")}, Cause: "routing indicator", File: activeUSIM(c),
	}
}

// lacksHomeNetworkKey reports a calculation file whose list of keys is empty or left out
// (TS 31.102 clause 4.4.11.8).
func lacksHomeNetworkKey(c *rule.Check) (origin card.Origin, lacks bool) {
	const schemesTag, keysTag tlv.Tag = 0xA0, 0xA1
	path := ownCalculationInfoPath
	if file := activeUSIM(c).Find(path); file == nil || file.Exists.Is(false) {
		path = calculationInfoPath
	}
	data, origin := usimBytes(c, path)
	schemes, rest, err := tlv.Read(data)
	if err != nil || schemes.Tag != schemesTag {
		return origin, false
	}
	if len(rest) == 0 { // the keys may lie beyond what was read
		description := c.Card.Description(activeUSIM(c).Find(path))
		return origin, description != nil && description.Size == len(data)
	}
	keys, _, err := tlv.Read(rest)
	return origin, rest[0] == 0xFF || err == nil && keys.Tag == keysTag && len(keys.Value) == 0
}
