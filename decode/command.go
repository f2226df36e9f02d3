package decode

import "slices"

// Command is a command of TS 102 221, TS 31.102 or TS 51.011, told by class
// and instruction together. The 2G commands share the names of their UICC
// counterparts; Class.GSM tells them apart.
type Command uint8

// The commands.
const (
	UnknownCommand Command = iota
	Select
	GetStatus // STATUS
	ReadBinary
	UpdateBinary
	ReadRecord
	UpdateRecord
	SearchRecord
	Increase
	RetrieveData
	SetData
	VerifyPIN
	ChangePIN
	DisablePIN
	EnablePIN
	UnblockPIN
	DeactivateFile
	ActivateFile
	Authenticate
	GetChallenge
	TerminalCapability
	TerminalProfile
	Envelope
	Fetch
	TerminalResponse
	ManageChannel
	ManageSecureChannel
	TransactData
	SuspendUICC
	GetIdentity
	ExchangeCapabilities
	ManageLSI
	GetResponse
)

// commandTable follows TS 102 221 table 10.5 and TS 51.011 table 9.
var commandTable = [...]struct {
	name        string
	instruction byte
	family      family
	inGSM       bool
}{
	UnknownCommand:       {name: "UNKNOWN"},
	Select:               {"SELECT", 0xA4, isoFamily, true},
	GetStatus:            {"STATUS", 0xF2, etsiFamily, true},
	ReadBinary:           {"READ BINARY", 0xB0, isoFamily, true},
	UpdateBinary:         {"UPDATE BINARY", 0xD6, isoFamily, true},
	ReadRecord:           {"READ RECORD", 0xB2, isoFamily, true},
	UpdateRecord:         {"UPDATE RECORD", 0xDC, isoFamily, true},
	SearchRecord:         {"SEARCH RECORD", 0xA2, isoFamily, true},
	Increase:             {"INCREASE", 0x32, etsiFamily, true},
	RetrieveData:         {"RETRIEVE DATA", 0xCB, etsiFamily, false},
	SetData:              {"SET DATA", 0xDB, etsiFamily, false},
	VerifyPIN:            {"VERIFY PIN", 0x20, isoFamily, true},
	ChangePIN:            {"CHANGE PIN", 0x24, isoFamily, true},
	DisablePIN:           {"DISABLE PIN", 0x26, isoFamily, true},
	EnablePIN:            {"ENABLE PIN", 0x28, isoFamily, true},
	UnblockPIN:           {"UNBLOCK PIN", 0x2C, isoFamily, true},
	DeactivateFile:       {"DEACTIVATE FILE", 0x04, isoFamily, true},
	ActivateFile:         {"ACTIVATE FILE", 0x44, isoFamily, true},
	Authenticate:         {"AUTHENTICATE", 0x88, isoFamily, true},
	GetChallenge:         {"GET CHALLENGE", 0x84, isoFamily, false},
	TerminalCapability:   {"TERMINAL CAPABILITY", 0xAA, etsiFamily, false},
	TerminalProfile:      {"TERMINAL PROFILE", 0x10, etsiFamily, true},
	Envelope:             {"ENVELOPE", 0xC2, etsiFamily, true},
	Fetch:                {"FETCH", 0x12, etsiFamily, true},
	TerminalResponse:     {"TERMINAL RESPONSE", 0x14, etsiFamily, true},
	ManageChannel:        {"MANAGE CHANNEL", 0x70, isoFamily, false},
	ManageSecureChannel:  {"MANAGE SECURE CHANNEL", 0x73, isoFamily, false},
	TransactData:         {"TRANSACT DATA", 0x75, isoFamily, false},
	SuspendUICC:          {"SUSPEND UICC", 0x76, etsiFamily, false},
	GetIdentity:          {"GET IDENTITY", 0x78, etsiFamily, false},
	ExchangeCapabilities: {"EXCHANGE CAPABILITIES", 0x7A, etsiFamily, false},
	ManageLSI:            {"MANAGE LSI", 0x7C, etsiFamily, false},
	GetResponse:          {"GET RESPONSE", 0xC0, isoFamily, true},
}

const oddAuthenticate = 0x89

var commandByHeader = func() (index [families][256]Command) {
	for command := Select; int(command) < len(commandTable); command++ {
		row := commandTable[command]
		index[row.family][row.instruction] = command
		if row.inGSM {
			index[gsmFamily][row.instruction] = command
		}
	}
	index[isoFamily][oddAuthenticate] = Authenticate
	// Drivers often keep the class of the command whose response they fetch.
	index[etsiFamily][commandTable[GetResponse].instruction] = GetResponse
	return index
}()

func (c Command) String() string { return commandTable[c].name }

// IsPIN reports the five commands that present a PIN or an unblock code, or ask
// for its counter: VERIFY, CHANGE, DISABLE, ENABLE and UNBLOCK PIN.
func (c Command) IsPIN() bool { return c >= VerifyPIN && c <= UnblockPIN }

func (h Header) command() Command { return commandByHeader[h.Class.family()][h.Instruction] }

// Commands lists every known command.
func Commands() []Command {
	var all []Command
	for command := Select; int(command) < len(commandTable); command++ {
		all = append(all, command)
	}
	return all
}

// PINCommands lists the commands of which IsPIN is true.
func PINCommands() []Command {
	return slices.DeleteFunc(Commands(), func(c Command) bool { return !c.IsPIN() })
}
