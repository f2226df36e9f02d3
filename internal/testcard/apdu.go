package testcard

import (
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"strings"
)

// The instruction bytes.
const (
	insDeactivateFile     = 0x04
	insTerminalProfile    = 0x10
	insFetch              = 0x12
	insTerminalResponse   = 0x14
	insVerifyPIN          = 0x20
	insChangePIN          = 0x24
	insDisablePIN         = 0x26
	insEnablePIN          = 0x28
	insUnblockPIN         = 0x2C
	insIncrease           = 0x32
	insActivateFile       = 0x44
	insManageChannel      = 0x70
	insSuspend            = 0x76
	insGetIdentity        = 0x78
	insGetChallenge       = 0x84
	insAuthenticate       = 0x88
	insSearchRecord       = 0xA2
	insSelect             = 0xA4
	insTerminalCapability = 0xAA
	insReadBinary         = 0xB0
	insReadRecord         = 0xB2
	insGetResponse        = 0xC0
	insEnvelope           = 0xC2
	insRetrieveData       = 0xCB
	insUpdateBinary       = 0xD6
	insSetData            = 0xDB
	insUpdateRecord       = 0xDC
	insStatus             = 0xF2
)

// all is the Le that is sent as 00.
const all = 256

// APDU is a command.
type APDU struct {
	CLA, INS, P1, P2 byte
	Data             []byte
	// Le is 0 if absent and 256 for 00.
	Le int
	// exactLe is set under T=0 for a command without data: the card must send
	// exactly Le bytes or correct the length first.
	exactLe bool
}

// overasks reports whether the card must answer 6Cxx, before it changes
// anything, because it has only n bytes to send.
func (a *APDU) overasks(n int) bool { return a.exactLe && a.Le > n }

// Status is SW1 and SW2.
type Status uint16

func (s Status) String() string { return fmt.Sprintf("%04X", uint16(s)) }

func (s Status) sw1() byte { return byte(s >> 8) }

// length reads SW2 as a number of bytes.
func (s Status) length() int { return lengthOf(byte(s)) }

func (s Status) success() bool { return s == swOK || s.sw1() == swProactive.sw1() }

func (s Status) warning() bool { return s.sw1() == 0x62 || s.sw1() == 0x63 }

func (s Status) refusal() bool { return !s.success() && !s.warning() }

// with puts a count into SW2.
func (s Status) with(n int) Status { return s | Status(byte(n)) }

// The status words of TS 102 221 clause 10.2.1 and TS 31.102 clause 7.3.1.
const (
	swOK               Status = 0x9000
	swProactive        Status = 0x9100
	swToolkitBusy      Status = 0x9300
	swMaximumReached   Status = 0x9850
	swWrongMAC         Status = 0x9862
	swNoSuchContext    Status = 0x9864
	swSuspendTooLong   Status = 0x9864
	swResponseWaiting  Status = 0x6100
	swWarning          Status = 0x6200
	swEndReached       Status = 0x6282
	swDeactivated      Status = 0x6283
	swMoreAvailable    Status = 0x62F1
	swTriesLeft        Status = 0x63C0
	swMoreExpected     Status = 0x63F1
	swMemoryProblem    Status = 0x6581
	swWrongLength      Status = 0x6700
	swNoSuchChannel    Status = 0x6881
	swNoSecureMessages Status = 0x6882
	swNotAllowed       Status = 0x6900
	swWrongStructure   Status = 0x6981
	swAccessDenied     Status = 0x6982
	swBlocked          Status = 0x6983
	swInvalidated      Status = 0x6984
	swConditionsOfUse  Status = 0x6985
	swNoCurrentEF      Status = 0x6986
	swWrongData        Status = 0x6A80
	swUnsupported      Status = 0x6A81
	swFileNotFound     Status = 0x6A82
	swRecordNotFound   Status = 0x6A83
	swNoRoom           Status = 0x6A84
	swIncorrectP1P2    Status = 0x6A86
	swLcInconsistent   Status = 0x6A87
	swDataNotFound     Status = 0x6A88
	swWrongP1P2        Status = 0x6B00
	swCorrectLength    Status = 0x6C00
	swWrongInstruction Status = 0x6D00
	swWrongClass       Status = 0x6E00
	swTechnicalProblem Status = 0x6F00
)

// Response is the answer to a command.
type Response struct {
	Data   []byte
	Status Status
}

func done(data []byte) Response { return Response{data, swOK} }

func refuse(s Status) Response { return Response{Status: s} }

func lengthOf(p3 byte) int {
	if p3 == 0 {
		return all
	}
	return int(p3)
}

// unhex reads a constant written as hex with optional spaces.
func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func randomBytes(r *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(r.Uint32())
	}
	return b
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func oneIn(r *rand.Rand, n int) bool { return r.IntN(n) == 0 }

func either[T any](condition bool, then, otherwise T) T {
	if condition {
		return then
	}
	return otherwise
}
