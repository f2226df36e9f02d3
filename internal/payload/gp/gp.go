// Package gp puts the common commands of the GlobalPlatform Card Specification (chapter 11) in words.
// It never shows a key.
package gp

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// StoreData is the instruction of STORE DATA.
const StoreData = 0xE2

// IsStoreData reports whether the header is that of STORE DATA.
func IsStoreData(h decode.Header) bool {
	return h.Instruction == StoreData && h.Class&0x80 != 0 && !h.Class.GSM()
}

// command is an exchange with those of its parts that may be read.
type command struct {
	decode.Header
	length         int
	data, response []byte
	outline.Outline
}

// describers has the commands by the name that every output gives them.
var describers = map[string]func(*command) string{
	"INITIALIZE UPDATE":     (*command).openChannel, //nolint:misspell // its name in GlobalPlatform
	"EXTERNAL AUTHENTICATE": (*command).securityLevel,
	"INSTALL":               (*command).install,
	"LOAD":                  (*command).load,
	"DELETE":                (*command).remove,
	"GET STATUS":            (*command).getStatus,
	"SET STATUS":            (*command).setStatus,
	"GET DATA":              (*command).getData,
	"PUT KEY":               (*command).putKey,
	"STORE DATA":            (*command).storeData,
}

// Describe says what a command asks for and gets, or returns the zero Outline. data and response are the
// exchange's, or nil where they are secret. Under secure messaging they may be ciphered, so a field is
// shown only if it is well formed.
func Describe(x *decode.Exchange, data, response []byte) outline.Outline {
	describe := describers[x.CommandName()]
	if describe == nil {
		return outline.Outline{}
	}
	c := command{Header: x.Header, length: x.Lc, data: data, response: response}
	c.Summary = describe(&c)
	return c.Outline
}

func join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

func hex(data []byte) string { return fmt.Sprintf("%X", data) }

// aid spells an application identifier, and is empty for what cannot be one.
func aid(value []byte) string {
	const shortest, longest = 5, 16
	if len(value) < shortest || len(value) > longest {
		return ""
	}
	return hex(value)
}

func value(data []byte, tag tlv.Tag) []byte {
	found, _ := tlv.Find(data, tag)
	return found
}

type flag struct {
	mask byte
	name string
}

func flags(bits byte, names ...flag) (set []string) {
	for _, f := range names {
		if bits&f.mask != 0 {
			set = append(set, f.name)
		}
	}
	return set
}

// openChannel reads the answer of SCP01, SCP02 and SCP03, which agree up to the protocol's number.
func (c *command) openChannel() string {
	const versionAt, protocolAt, shortest = 10, 11, 28
	if len(c.response) < shortest {
		if c.P1 == 0 {
			return "any key version"
		}
		return fmt.Sprintf("key version %02X", c.P1)
	}
	c.Add("key diversification data", hex(c.response[:versionAt]))
	if c.response[protocolAt] == 2 {
		c.Add("sequence counter", fmt.Sprint(tlv.Uint(c.response[protocolAt+1:protocolAt+3])))
	}
	return fmt.Sprintf("SCP%02X, key version %02X", c.response[protocolAt], c.response[versionAt])
}

func (c *command) securityLevel() string {
	if c.Class&0x80 == 0 { // ISO's command of that name
		return ""
	}
	level := flags(c.P1, flag{0x01, "command MAC"}, flag{0x02, "command ciphering"}, flag{0x10, "response MAC"}, flag{0x20, "response ciphering"})
	return "secure channel with " + cmp.Or(join(level...), "no secure messaging")
}

// The purposes of INSTALL, and the AIDs with which its data starts for each (clause 11.5.2).
var purposes = []struct {
	flag
	aids []string
}{
	{flag{0x02, "load"}, []string{"load file", "security domain"}},
	{flag{0x04, "install"}, []string{"load file", "module", "application"}},
	{flag{0x08, "make selectable"}, []string{"", "", "application"}},
	{flag{0x10, "extradition"}, []string{"security domain", "", "application"}},
	{flag{0x20, "personalisation"}, []string{"", "", "application"}},
	{flag{0x40, "registry update"}, []string{"security domain", "", "application"}},
}

func (c *command) install() string {
	var names, aids []string
	for _, purpose := range purposes {
		if c.P1&purpose.mask != 0 {
			if names = append(names, purpose.name); aids == nil {
				aids = purpose.aids
			}
		}
	}
	if names == nil {
		return ""
	}
	subject, rest := "", c.data
	for _, name := range aids {
		if len(rest) == 0 || int(rest[0]) >= len(rest) || rest[0] > 0 && (name == "" || aid(rest[1:][:rest[0]]) == "") {
			subject, c.Nodes = "", nil
			break
		}
		id := aid(rest[1:][:rest[0]])
		if c.Add(name, id); subject == "" || name == "application" {
			subject = id
		}
		rest = rest[1+int(rest[0]):]
	}
	return join("for "+strings.Join(names, " and "), subject)
}

const lastBlock = 0x80 // in P1 of LOAD and STORE DATA

func (c *command) block() string {
	size := plural.Count(c.length, "byte")
	switch {
	case c.P1&lastBlock == 0:
		return fmt.Sprintf("block %d, %s", int(c.P2)+1, size)
	case c.P2 > 0:
		return fmt.Sprintf("block %d, the last, %s", int(c.P2)+1, size)
	}
	return size
}

func (c *command) load() string {
	const tagLoadFile = 0xC4
	if c.P2 == 0 && len(c.data) > 0 && c.data[0] == tagLoadFile {
		if size, _, err := tlv.ReadLength(c.data[1:]); err == nil {
			return c.block() + " of " + fmt.Sprint(size)
		}
	}
	return c.block()
}

func (c *command) storeData() string {
	const structure, encrypted = 0x18, 0x60
	parts := []string{c.block(), map[byte]string{0x08: "data groupings", 0x10: "BER-TLV"}[c.P1&structure]}
	if c.P1&encrypted == encrypted {
		parts = append(parts, "ciphered")
	} else if object, _, err := tlv.Read(c.data); c.P1&structure == 0x10 && c.P2 == 0 && err == nil {
		parts = append(parts, "tag "+object.Tag.String())
	}
	if len(c.response) > 0 {
		parts = append(parts, plural.Count(len(c.response), "byte")+" back")
	}
	return join(parts...)
}

func (c *command) remove() string {
	const related = 0x80
	subject := aid(value(c.data, tagAID))
	if id := value(c.data, 0xD0); len(id) == 1 {
		subject = fmt.Sprintf("key %02X", id)
	}
	if version := value(c.data, 0xD2); len(version) == 1 {
		subject = join(subject, fmt.Sprintf("key version %02X", version))
	}
	if c.P2&related != 0 {
		return join(subject, "with related objects")
	}
	return subject
}

func (c *command) putKey() string {
	const several, number = 0x80, 0x7F
	keys := fmt.Sprintf("key %02X", c.P2&number)
	if c.P2&several != 0 {
		keys = fmt.Sprintf("keys from %02X on", c.P2&number)
	}
	if c.P1&number == 0 {
		return "adds " + keys
	}
	return fmt.Sprintf("replaces %s of version %02X", keys, c.P1&number)
}
