package decode

import (
	"maps"
	"slices"
)

// Commands of GlobalPlatform, TS 102 222 and early SIMs, which have a name but no Command.
var otherCommands = [families]map[byte]string{
	isoFamily: {
		0xCA: "GET DATA", 0x82: "EXTERNAL AUTHENTICATE", 0xE0: "CREATE FILE", 0xE4: "DELETE FILE",
		0xE6: "TERMINATE DF", 0xE8: "TERMINATE EF", 0xFE: "TERMINATE CARD USAGE",
	},
	etsiFamily: {
		0xCA: "GET DATA", 0x82: "EXTERNAL AUTHENTICATE", 0xD4: "RESIZE FILE",
		0x50: "INITIALIZE UPDATE", //nolint:misspell // its name in GlobalPlatform
		0xD8: "PUT KEY", 0xE2: "STORE DATA", 0xE4: "DELETE", 0xE6: "INSTALL", 0xE8: "LOAD", 0xF0: "SET STATUS",
	},
	gsmFamily: {0xFA: "SLEEP"},
}

// registryStatus is GlobalPlatform's command that shares its instruction with STATUS.
const registryStatus = "GET STATUS"

// CommandName is the name that every output gives the command. Unlike Command's, it also covers
// GlobalPlatform and TS 102 222.
func (h Header) CommandName() string {
	command := h.command()
	if command == GetStatus && h.asksRegistry() {
		return registryStatus
	}
	if command == UnknownCommand {
		if name, named := otherCommands[h.Class.family()][h.Instruction]; named {
			return name
		}
	}
	return command.String()
}

// asksRegistry reports the parameters of GET STATUS (GlobalPlatform clause 11.4.2), whose P1 no STATUS has.
func (h Header) asksRegistry() bool {
	return !h.Class.GSM() && (h.P1 == 0x80 || h.P1 == 0x40 || h.P1 == 0x20 || h.P1 == 0x10) && h.P2 <= 0x03
}

// CommandNames lists, in alphabetical order, what CommandName can return.
func CommandNames() []string {
	names := []string{registryStatus}
	for _, row := range commandTable {
		names = append(names, row.name)
	}
	for _, table := range otherCommands {
		names = slices.AppendSeq(names, maps.Values(table))
	}
	slices.Sort(names)
	return slices.Compact(names)
}
