package rule

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
)

// FileCommands are the commands that an access rule governs.
var FileCommands = Commands(decode.ReadBinary, decode.UpdateBinary, decode.ReadRecord, decode.UpdateRecord,
	decode.SearchRecord, decode.Increase, decode.RetrieveData, decode.SetData, decode.DeactivateFile, decode.ActivateFile)

// IsWrite reports a command on an EF that does more than read it.
func IsWrite(command decode.Command) bool {
	operation, _ := apdu.Operation(command)
	return operation != fcp.Read
}

// ExpectsStatusOnly reports, among the commands of cases 1 and 3, the forms
// that ask for no response.
func ExpectsStatusOnly(x *decode.Exchange) bool {
	switch x.Command {
	case decode.GetStatus:
		return x.P2 == apdu.ReturnNothing
	case decode.Select:
		return x.P2&0x1C == apdu.ReturnNothing && SelectsUICCFile(x)
	case decode.ManageChannel:
		return x.P1 != apdu.OpenChannel || x.P2 != 0
	}
	return true
}

// SelectsUICCFile leaves out the applications that answer SELECT by rules of their own.
func SelectsUICCFile(x *decode.Exchange) bool {
	return apdu.Method(x.P1) != apdu.ByAID || card.Is3GPP(x.Data)
}

// Steers reports the procedure bytes that stand where a status word would.
func Steers(status decode.Status) bool {
	return status.SW1() == MoreData || status.SW1() == WrongLength
}

// The first bytes of the answers by which a card steers T=0 (TS 102 221 clause 7.3.1.1.5).
const (
	MoreData    = 0x61
	WrongLength = 0x6C
)
