package wire

import (
	"time"

	"github.com/tracecheck/tracecheck/decode/atr"
)

// Report is what the transport rules need to know about one T=0 command or one
// T=1 block. It holds no application data.
type Report struct {
	Protocol   atr.Protocol
	Parameters *Parameters
	Timing     Timing

	Procedure Procedure // under T=0
	Block     Block     // under T=1
	Link      Link      // under T=1: the state before Block
}

// Parameters are what the ATR and the PPS have settled.
type Parameters struct {
	// Known is false if the ATR or the PPS was missed or damaged.
	Known bool
	// ATR is the position of the ATR.
	ATR int64
	// Speed is in use; Offered is TA1.
	Speed, Offered atr.Speed
	WaitingInteger int
	atr.BlockParameters
	// UsesNulls: the card has sent a NULL procedure byte since the ATR.
	UsesNulls bool
}

// Certainty says how far the trace proves that a side broke the protocol.
type Certainty uint8

// The degrees of certainty.
const (
	NotBroken Certainty = iota
	Suspected           // damage to the capture would look the same
	Proven
)

// Procedure describes the card's reaction to a T=0 header.
type Procedure struct {
	Instruction byte
	// Illegal says whether Byte came where a procedure byte was due.
	Illegal Certainty
	Byte    byte
	// NullAfterData: a NULL follows the data, and may be its last byte pushed
	// out by a surplus one.
	NullAfterData bool
}

// Gap is the time between the starts of two consecutive characters.
type Gap struct {
	Length   time.Duration
	Position int64 // of the second character
	Measured bool
}

// Timing holds the extreme gaps of a command or block. None is measured unless
// the input times every byte.
type Timing struct {
	// Lead is the gap before the first character.
	Lead Gap
	// Shortest and Longest cover the other characters, by their sender.
	Shortest, Longest [sideCount]Gap
	// TerminalPace is the shortest gap within the terminal's latest header or
	// block, against which a stated clock can be checked.
	TerminalPace Gap
	// Resolution is the step in which the input states its times.
	Resolution time.Duration
}
