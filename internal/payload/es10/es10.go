// Package es10 names the commands of an eUICC (GSMA SGP.22) and their results.
package es10

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

const (
	storeData = 0xE2
	// P1 of a STORE DATA that carries ES10 (SGP.22 clause 5.7.2).
	moreBlocks, lastBlock = 0x11, 0x91
)

// The tags of the commands that are told apart here.
const (
	setNickname         tlv.Tag = 0xBF29
	removeNotification  tlv.Tag = 0xBF30
	enableProfile       tlv.Tag = 0xBF31
	disableProfile      tlv.Tag = 0xBF32
	deleteProfile       tlv.Tag = 0xBF33
	memoryReset         tlv.Tag = 0xBF34
	profilePackage      tlv.Tag = 0xBF36
	setDefaultDPAddress tlv.Tag = 0xBF3F

	// tagLead is the first byte of every command's tag.
	tagLead = 0xBF
)

var names = map[tlv.Tag]string{
	0xBF20: "GetEuiccInfo1", 0xBF21: "PrepareDownload", 0xBF22: "GetEuiccInfo2", 0xBF28: "ListNotification",
	setNickname: "SetNickname", 0xBF2B: "RetrieveNotificationsList", 0xBF2D: "GetProfilesInfo",
	0xBF2E: "GetEuiccChallenge", removeNotification: "RemoveNotificationFromList", enableProfile: "EnableProfile",
	disableProfile: "DisableProfile", deleteProfile: "DeleteProfile", memoryReset: "EuiccMemoryReset", 0xBF35: "LoadCRL",
	profilePackage: "LoadBoundProfilePackage", 0xBF38: "AuthenticateServer", 0xBF3C: "GetEuiccConfiguredAddresses",
	0xBF3E: "GetEID", setDefaultDPAddress: "SetDefaultDpAddress", 0xBF41: "CancelSession", 0xBF43: "GetRAT",
}

var profileResults = map[byte]string{
	0: "ok", 1: "profile not found", 2: "profile in the wrong state", 3: "disallowed by policy",
	4: "wrong profile re-enabled", 5: "toolkit busy", 127: "undefined error",
}

// results names the result code, tag 80, of the commands that have one.
var results = map[tlv.Tag]map[byte]string{
	setNickname:         {0: "ok", 1: "profile not found", 127: "undefined error"},
	removeNotification:  {0: "ok", 1: "nothing to delete", 127: "undefined error"},
	enableProfile:       profileResults,
	disableProfile:      profileResults,
	deleteProfile:       profileResults,
	memoryReset:         {0: "ok", 1: "nothing to delete", 5: "toolkit busy", 127: "undefined error"},
	setDefaultDPAddress: {0: "ok", 127: "undefined error"},
}

// IsStoreData reports whether the header is that of GlobalPlatform's STORE DATA.
func IsStoreData(h decode.Header) bool {
	return h.Instruction == storeData && h.Class&0x80 != 0 && !h.Class.GSM()
}

// StartsCommand reports a first block whose data starts with the tag of a command, known here or not.
func StartsCommand(x *decode.Exchange) bool {
	return IsStoreData(x.Header) && x.P2 == 0 && len(x.Data) > 0 && x.Data[0] == tagLead
}

// MaySwitchProfile reports EnableProfile, DisableProfile or a memory reset, after which the card may
// behave as if it had been reset. To be safe it takes any class and any block.
func MaySwitchProfile(x *decode.Exchange) bool {
	if x.Instruction != storeData || len(x.Data) < 2 {
		return false
	}
	tag := tlv.Tag(x.Data[0])<<8 | tlv.Tag(x.Data[1])
	return tag == enableProfile || tag == disableProfile || tag == memoryReset
}

// Channel follows the ES10 commands on one logical channel. Only the first block
// of a command says which it is. The zero value is ready for use.
type Channel struct {
	command   tlv.Tag
	nextBlock byte // 0 when no command is under way
}

// Describe names the command that a STORE DATA carries, and its result. It
// returns "" if the exchange is not known to be ES10.
func (c *Channel) Describe(x *decode.Exchange) string {
	if !IsStoreData(x.Header) || x.P1 != moreBlocks && x.P1 != lastBlock {
		return ""
	}
	if x.P2 == 0 {
		c.begin(x.Data)
	} else if x.P2 != c.nextBlock {
		c.command = 0
	}
	c.nextBlock = 0
	if x.P1 == moreBlocks {
		c.nextBlock = x.P2 + 1
	}
	name, known := names[c.command]
	switch {
	case !known:
		return ""
	case x.P1 == moreBlocks:
		name += fmt.Sprintf(", block %d", int(x.P2)+1)
	case x.P2 > 0:
		name += ", last block"
	}
	return "ES10 " + name + c.result(x.Response)
}

func (c *Channel) begin(data []byte) {
	first, _, _ := tlv.ReadTag(data)
	// A profile package goes on in segments that start with its inner tags (SGP.22 clause 2.5.5).
	segment := first >= 0xA0 && first <= 0xA3 || first >= 0x86 && first <= 0x88
	if c.command != profilePackage || !segment {
		c.command = first
	}
}

func (c *Channel) result(response []byte) string {
	if c.command == profilePackage {
		return installation(response)
	}
	code := descend(response, c.command, 0x80)
	if codes := results[c.command]; codes != nil && len(code) == 1 {
		return ": " + outline.Named(codes, code[0], "result")
	}
	return ""
}

// installation reads the final result in a ProfileInstallationResult.
func installation(response []byte) string {
	final := descend(response, 0xBF37, 0xBF27, 0xA2)
	if _, installed := tlv.Find(final, 0xA0); installed {
		return ": installed"
	}
	if reason := descend(final, 0xA1, 0x81); len(reason) > 0 {
		return fmt.Sprintf(": failed with reason %d", tlv.Uint(reason))
	}
	return ""
}

func descend(data []byte, path ...tlv.Tag) []byte {
	for _, step := range path {
		data, _ = tlv.Find(data, step)
	}
	return data
}
