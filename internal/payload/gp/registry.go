package gp

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

const tagAID tlv.Tag = 0x4F

// P1 of GET STATUS and SET STATUS (clauses 11.4.2.1 and 11.10.2.1).
const (
	issuerDomain = 0x80
	applications = 0x40
	loadFiles    = 0x20
	modules      = 0x10
)

var (
	subsets = map[byte]string{
		issuerDomain: "issuer security domain", applications: "applications", loadFiles: "load files", modules: "load files and modules",
	}
	// The life cycle states of clause 11.1.1.
	cardStates        = map[byte]string{0x01: "OP_READY", 0x07: "initialised", 0x0F: "secured", 0x7F: "locked", 0xFF: "terminated"}
	applicationStates = map[byte]string{0x01: "loaded", 0x03: "installed", 0x07: "selectable", 0x0F: "personalised"}
)

const locked = 0x80

func lifeCycle(subset, state byte) string {
	switch {
	case subset == issuerDomain:
		return outline.Named(cardStates, state, "state")
	case state&locked != 0:
		return "locked"
	}
	return outline.Named(applicationStates, state, "state")
}

func (c *command) getStatus() string {
	const tagged, tagEntry = 0x02, 0xE3
	if c.P2&tagged != 0 {
		for entry := range tlv.All(c.response) {
			if entry.Tag == tagEntry {
				c.addEntry(value(entry.Value, tagAID), value(entry.Value, 0x9F70))
			}
		}
	} else if c.P1 != modules { // the older form: length, AID, state, privileges
		for rest := c.response; len(rest) > 0 && int(rest[0])+3 <= len(rest); rest = rest[int(rest[0])+3:] {
			c.addEntry(rest[1:][:rest[0]], rest[1:][rest[0]:])
		}
	}
	if len(c.Nodes) == 0 {
		return subsets[c.P1]
	}
	if len(c.Nodes) == 1 {
		return fmt.Sprintf("%s: %s %s", subsets[c.P1], c.Nodes[0].Name, c.Nodes[0].Value)
	}
	return fmt.Sprintf("%s: %d listed", subsets[c.P1], len(c.Nodes))
}

func (c *command) addEntry(id, state []byte) {
	if aid(id) != "" && len(state) > 0 {
		c.Add(aid(id), lifeCycle(c.P1, state[0]))
	}
}

func (c *command) setStatus() string {
	if c.P1 == issuerDomain {
		return "card to " + lifeCycle(issuerDomain, c.P2)
	}
	subject := ""
	if !c.Class.SecureMessaging() { // a MAC cannot be told from the AID before it
		subject = aid(c.data)
	}
	if c.P2&locked != 0 {
		return join("lock", subject)
	}
	return join(fmt.Sprintf("unlock or set state %02X", c.P2), subject)
}

const (
	tagKeyInformation tlv.Tag = 0xE0
	tagResources      tlv.Tag = 0xFF21
)

// dataObjects are those of clause 11.3.2 and TS 102 226 clause 8.2.1.7, and the EID of SGP.02.
var dataObjects = map[tlv.Tag]string{
	0x42: "issuer identification number", 0x45: "card image number", 0x5A: "EID", 0x66: "card data", 0x67: "card capabilities",
	0xC1: "sequence counter", 0xC2: "confirmation counter", 0xCF: "key diversification data", 0xD3: "security level",
	tagKeyInformation: "key information", 0x2F00: "list of applications", 0x5F50: "manager's URL", 0x9F7F: "production life cycle data",
	0xBF21: "certificate store", tagResources: "card resources",
	0xFF40: "all access rules", 0xFF50: "access rule", 0xFF60: "further access rules", 0xDF20: "refresh tag of the access rules",
}

var keyTypes = map[byte]string{0x80: "DES", 0x85: "TLS pre-shared", 0x88: "AES", 0xA1: "RSA public", 0xB0: "ECC public", 0xB1: "ECC private"}

func (c *command) getData() string {
	tag := tlv.Tag(c.P1)<<8 | tlv.Tag(c.P2)
	name, named := dataObjects[tag]
	if !named {
		name = fmt.Sprintf("tag %02X%02X", c.P1, c.P2)
	}
	inside := c.response
	if object, _, err := tlv.Read(inside); err == nil && object.Tag == tag {
		inside = object.Value
	}
	switch tag {
	case tagKeyInformation:
		for key := range tlv.All(inside) {
			if v := key.Value; len(v) >= 4 {
				c.Add(fmt.Sprintf("key %02X, version %02X", v[0], v[1]), outline.Named(keyTypes, v[2], "type")+", "+plural.Count(int(v[3]), "byte"))
			}
		}
	case tagResources:
		if free := value(inside, 0x82); len(free) > 0 {
			return name + ": " + plural.Count(tlv.Uint(free), "byte") + " free"
		}
	}
	if len(inside) == 0 {
		return name
	}
	return name + ": " + plural.Count(len(inside), "byte")
}
