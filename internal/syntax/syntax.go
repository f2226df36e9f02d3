// Package syntax tells which commands of TS 102 221 clause 11 are malformed,
// whatever state the card is in.
package syntax

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// DefectKind says which part of a command is wrong.
type DefectKind uint8

// The kinds of defect.
const (
	BadParameters DefectKind = iota + 1
	BadLength
)

// Defect is what makes a command malformed.
type Defect struct {
	Kind DefectKind
	// Wanted says what the standard asks for instead.
	Wanted string
}

const (
	maxAIDSize     = 16
	enhancedSearch = 0x06 // the mode in P2
)

var (
	lcMismatch       = &Defect{BadLength, "as many data bytes as Lc announces"}
	dataMissing      = &Defect{BadLength, "command data"}
	dataUnwanted     = &Defect{BadLength, "no command data"}
	idLength         = &Defect{BadLength, "a file identifier of 2 bytes"}
	pathLength       = &Defect{BadLength, "a path of one or more 2-byte identifiers"}
	aidLength        = &Defect{BadLength, "an AID of at most 16 bytes"}
	onePINLength     = &Defect{BadLength, "8 bytes of PIN"}
	twoPINLength     = &Defect{BadLength, "16 bytes: two values of 8"}
	increaseLength   = &Defect{BadLength, "a value of 1 to 127 bytes"}
	searchLength     = &Defect{BadLength, "a pattern to search for"}
	suspendLength    = &Defect{BadLength, "4 bytes to suspend, 8 to resume"}
	selectMethod     = &Defect{BadParameters, "P1 00, 01, 03, 04, 08 or 09"}
	selectResponse   = &Defect{BadParameters, "P2 04 or 0C"}
	emptySelect      = &Defect{BadParameters, "P2 0C when SELECT has no data"}
	pathWithMF       = &Defect{BadParameters, "a path that does not start with 3F00"}
	pathWithADF      = &Defect{BadParameters, "7FFF only at the start of a path from the MF"}
	statusParameters = &Defect{BadParameters, "P1 00 to 02 and P2 00, 01 or 0C"}
	sfiCoding        = &Defect{BadParameters, "an SFI from 1 to 30, with the reserved bits clear"}
	recordMode       = &Defect{BadParameters, "mode 02, 03 or 04 in P2"}
	searchMode       = &Defect{BadParameters, "a search mode from 04 to 07"}
	increaseCoding   = &Defect{BadParameters, "P1 00 or an SFI, and P2 00"}
	blockCoding      = &Defect{BadParameters, "P1 00, and first, next or repeated block in P2"}
	keyCoding        = &Defect{BadParameters, "P1 00 and a key reference in P2"}
	lifeCycleCoding  = &Defect{BadParameters, "P1 00, 08 or 09, and P2 00"}
	channelCoding    = &Defect{BadParameters, "P1 P2 0000 to open, or 80 and a channel from 1 to 19 to close"}
	suspendCoding    = &Defect{BadParameters, "P1 00 or 01, and P2 00"}
	basicChannelOnly = &Defect{BadParameters, "class 80: the command is for channel 0 only"}
	zeroParameters   = &Defect{BadParameters, "P1 P2 0000"}
)

// FindDefect returns what is wrong with a command of TS 102 221, or nil.
func FindDefect(x *decode.Exchange) *Defect {
	if len(x.Data) != 0 && len(x.Data) != x.Lc {
		return lcMismatch
	}
	switch x.Command {
	case decode.TerminalProfile, decode.TerminalResponse, decode.Envelope, decode.Fetch, decode.SuspendUICC:
		if x.Channel != 0 {
			return basicChannelOnly
		}
	}
	if x.Command.IsPIN() {
		return pinDefect(x)
	}
	return commandDefect(x)
}

func commandDefect(x *decode.Exchange) *Defect {
	switch x.Command {
	case decode.Select:
		return selectDefect(x)
	case decode.GetStatus:
		return first(when(x.P1 > 0x02 || x.P2 > apdu.StatusAID && x.P2 != apdu.ReturnNothing, statusParameters), noData(x))
	case decode.ReadBinary:
		return first(sfiInP1(x), noData(x))
	case decode.UpdateBinary:
		return first(sfiInP1(x), someData(x))
	case decode.ReadRecord:
		return first(recordDefect(x), noData(x))
	case decode.UpdateRecord:
		return first(recordDefect(x), someData(x))
	case decode.SearchRecord:
		return searchDefect(x)
	case decode.Increase:
		coding := first(when(x.P1 != 0 && x.P1 < 0x80 || x.P2 != 0, increaseCoding), sfiInP1(x))
		return first(coding, when(x.Lc == 0 || x.Lc > 127, increaseLength))
	case decode.RetrieveData, decode.SetData:
		return blockDefect(x)
	case decode.DeactivateFile, decode.ActivateFile:
		return lifeCycleDefect(x)
	case decode.ManageChannel:
		opens := x.P1 == apdu.OpenChannel && x.P2 == 0
		closes := x.P1 == apdu.CloseChannel && x.P2 >= 1 && x.P2 < decode.Channels
		return when(!opens && !closes, channelCoding)
	case decode.SuspendUICC:
		return first(when(x.P1 > apdu.Resume || x.P2 != 0, suspendCoding), when(x.Lc != 4+4*int(x.P1), suspendLength))
	case decode.TerminalProfile, decode.TerminalResponse, decode.Envelope, decode.TerminalCapability:
		return first(when(x.P1|x.P2 != 0, zeroParameters), someData(x))
	case decode.Fetch, decode.GetResponse, decode.GetChallenge:
		return when(x.P1|x.P2 != 0, zeroParameters)
	}
	return nil
}

func when(wrong bool, defect *Defect) *Defect {
	if wrong {
		return defect
	}
	return nil
}

func first(a, b *Defect) *Defect {
	if a != nil {
		return a
	}
	return b
}

func noData(x *decode.Exchange) *Defect   { return when(x.Lc != 0, dataUnwanted) }
func someData(x *decode.Exchange) *Defect { return when(x.Lc == 0, dataMissing) }

func sfiInP1(x *decode.Exchange) *Defect {
	return when(x.P1 >= 0x80 && !fcp.SFI(x.P1&0x7F).Valid(), sfiCoding)
}

func sfiInP2(x *decode.Exchange) *Defect { return when(x.P2>>3 == 0x1F, sfiCoding) }

func recordDefect(x *decode.Exchange) *Defect {
	return first(when(apdu.RecordMode(x.Header) == apdu.NoMode, recordMode), sfiInP2(x))
}

func selectDefect(x *decode.Exchange) *Defect {
	response := x.P2
	if apdu.Method(x.P1) == apdu.ByAID {
		response &^= 0x43 // termination and occurrence
	}
	if defect := addressDefect(x); defect != nil {
		return defect
	}
	if apdu.Method(x.P1) == apdu.ByID && x.Lc == 0 {
		return when(x.P2 != apdu.ReturnNothing, emptySelect)
	}
	return when(response != apdu.SelectFCP && response != apdu.ReturnNothing, selectResponse)
}

func addressDefect(x *decode.Exchange) *Defect {
	switch method := apdu.Method(x.P1); method {
	case apdu.ByID:
		return when(x.Lc != 0 && x.Lc != 2, idLength)
	case apdu.ByChild:
		return when(x.Lc != 2, idLength)
	case apdu.ByParent:
		return noData(x)
	case apdu.ByAID:
		return when(x.Lc > maxAIDSize, aidLength)
	case apdu.FromMF, apdu.FromHere:
		if x.Lc == 0 || x.Lc%2 != 0 {
			return pathLength
		}
		if len(x.Data) == 0 {
			return nil
		}
		start := fcp.ReadFID(x.Data)
		return first(when(start == fcp.MF, pathWithMF), when(start == fcp.CurrentApplication && method == apdu.FromHere, pathWithADF))
	}
	return selectMethod
}

func lifeCycleDefect(x *decode.Exchange) *Defect {
	if method := apdu.Method(x.P1); method != apdu.ByID && !method.IsPath() || x.P2 != 0 {
		return lifeCycleCoding
	}
	return addressDefect(x)
}

func searchDefect(x *decode.Exchange) *Defect {
	switch mode := x.P2 & 0x07; {
	case mode < 0x04:
		return searchMode
	case x.Lc == 0 || mode == enhancedSearch && x.Lc < 3:
		return searchLength
	case mode == enhancedSearch && len(x.Data) > 0 && apdu.ReadSearch(x).Start == apdu.NoMode:
		return searchMode
	}
	return sfiInP2(x)
}

func blockDefect(x *decode.Exchange) *Defect {
	switch {
	case x.P1 != 0:
		return blockCoding
	case x.P2&0xE0 == byte(apdu.FirstBlock):
		return first(when(x.P2&0x1F == 0x1F, sfiCoding), someData(x))
	case apdu.Block(x.P2) != apdu.NextBlock && apdu.Block(x.P2) != apdu.RepeatedBlock:
		return blockCoding
	case x.Command == decode.SetData:
		return someData(x)
	}
	return noData(x)
}

func pinDefect(x *decode.Exchange) *Defect {
	replaces := x.Command == decode.DisablePIN && x.P1&0xE0 == 0x80
	switch {
	case x.P1 != 0 && !replaces || x.P2&0x1F == 0 || x.P2&0x60 != 0:
		return keyCoding
	case x.Lc == 0 && (x.Command == decode.VerifyPIN || x.Command == decode.UnblockPIN):
		return nil // asks for the counter
	case !fcp.Key(x.P2).IsPIN():
		return nil // the length of an administrative key is the issuer's choice
	case x.Command == decode.ChangePIN || x.Command == decode.UnblockPIN:
		return when(x.Lc != 2*apdu.SecretSize, twoPINLength)
	}
	return when(x.Lc != apdu.SecretSize, onePINLength)
}
