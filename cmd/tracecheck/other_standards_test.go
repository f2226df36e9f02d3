package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// inOneLine runs a command on a trace, and undoes the wrapping of its output.
func inOneLine(trace string, args ...string) string {
	return strings.Join(strings.Fields(tracecheckWithInput(trace, append(args, "-")...).stdout), " ")
}

func TestStoreDataHasOneName(t *testing.T) {
	const trace = "10.000 ATR 3B00\n10.100 > 81E2910003 BF3E00\n10.110 < 6881\n"
	for _, args := range [][]string{
		{"decode"}, {"decode", "--command", "store-data"}, {"report"}, {"report", "--format", "json"}, {"report", "--format", "markdown"},
	} {
		got := inOneLine(trace, args...)
		assert.Contains(t, got, "STORE DATA", args)
		assert.NotContains(t, got, "UNKNOWN", args)
	}
}

func TestKeysOfGlobalPlatformStayMasked(t *testing.T) {
	got := inOneLine("> 80D8008107 208004C1C2C3C4\n< 9000\n> 80E2880007 8F0104C1C2C3C4\n< 9000\n", "decode", "-v")
	assert.Contains(t, got, "adds keys from 01 on")
	assert.Contains(t, got, "data groupings")
	assert.NotContains(t, got, "C1C2")
}

func TestGSMSession(t *testing.T) {
	session := func(atr, characteristics string) string {
		return "ATR " + atr + "\n> A0A40000027F20\n< 9F16\n> A0C0000016\n< 000010007F2002000000000009" + characteristics + "00100400838A838A 9000\n"
	}
	const oldSIM, uicc = "3B00", "3B9796801FC78031E073FE211BBF"
	for _, command := range []string{"decode", "files"} {
		assert.Contains(t, inOneLine(session(oldSIM, "01"), command), "5 V only, CHV1 enabled, 3 tries left")
	}
	assert.Contains(t, inOneLine(session(oldSIM, "81"), "report"), "Operation no failure seen, but the SIM works at 5 V only")
	for _, lower := range []string{session(oldSIM, "91"), session(uicc, "81")} {
		got := inOneLine(lower, "report")
		assert.Contains(t, got, "is decoded but not judged")
		assert.NotContains(t, got, "5 V only")
	}
	assert.NotContains(t, inOneLine("ATR "+uicc+"\n> A0A40000027F20\n< 6E00\n", "report"), "GSM session")
}

func TestTheResultNamesTheRefusalAtWhichAToolStopped(t *testing.T) {
	const refusedWrite = selectICCID + "> 00D6000001 98\n< 6982\n"
	opening := func(trace string) string {
		operation, _, _ := strings.Cut(inOneLine(trace, "report"), " Conformance ")
		assert.Contains(t, operation, "no failure seen")
		return operation
	}
	assert.Contains(t, opening(refusedWrite), "the trace ends after the card refused UPDATE BINARY of MF/EF.ICCID with 6982")
	assert.Contains(t, opening("AT+CRSM=214,28539,0,0,3,\"FFFFFF\"\n+CRSM: 105,130,\"\"\n"),
		"EF.FPLMN with 6982 (security status not satisfied; the modem's word), frame 1")
	assert.NotContains(t, opening(refusedWrite+selectICCID), "refused", "the tool went on")
	assert.NotContains(t, opening(poll+refusedWrite), "refused", "a phone's log may end anywhere")
}
