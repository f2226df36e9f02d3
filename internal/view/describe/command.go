package describe

import "github.com/tracecheck/tracecheck/decode"

// success spares nearly every exchange a look-up.
var success = decode.SWSuccess.Meaning(decode.UnknownCommand)

// Status gives a status word in hex and in words, or says that there is none.
func Status(status decode.Status, command decode.Command, ending decode.Ending, emptyFetches int) (sw, words string) {
	switch {
	case status == decode.SWSuccess && ending == decode.Complete && emptyFetches == 0:
		return status.String(), success
	case status == 0 && ending == decode.Withheld:
		return "", "answer not logged"
	case status == 0:
		return "", "no answer"
	case ending == decode.NotRepeated:
		return status.String(), status.Meaning(command) + ", not repeated"
	case emptyFetches > 0:
		return status.String(), status.Meaning(command) + ", but " + NoDataCame(emptyFetches)
	case ending == decode.Unfetched:
		return status.String(), status.Meaning(command) + ", not fetched"
	case ending == decode.Withheld:
		return status.String(), status.Meaning(command) + ", data not logged"
	}
	return status.String(), status.Meaning(command)
}

// Stalled stands for the status of a command whose data the terminal never sent.
const Stalled = "acknowledged, but the terminal's data never came"

// Failed reports an exchange that did not get what it asked for. A warning
// counts, unless it only carries a counter or asks for the next block.
func Failed(x *decode.Exchange) bool {
	if x.Relay != nil && x.Relay.Refusal != "" {
		return true
	}
	if _, counts := x.Status.Counter(); counts {
		return x.Command.IsPIN() && x.Lc > 0
	}
	switch x.Status {
	case 0:
		return x.Ending == decode.Unanswered
	case 0x62F1, 0x62F2, 0x62F3, 0x63F1, 0x63F2:
		return false
	}
	return x.Status.Refusal() || x.Status.Warning() || x.Ending == decode.NotRepeated
}

// NotFound reports the status word for a missing file, on a UICC or a 2G SIM.
func NotFound(status decode.Status) bool {
	return status == decode.SWFileNotFound || status == decode.SWGSMNotFound
}
