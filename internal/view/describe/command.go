package describe

import "github.com/tracecheck/tracecheck/decode"

// Commands of GlobalPlatform and TS 102 222, which are named but not judged.
var (
	interindustryCommands = map[byte]string{
		0xCA: "GET DATA", 0x82: "EXTERNAL AUTHENTICATE", 0xE0: "CREATE FILE", 0xE4: "DELETE FILE",
		0xE6: "TERMINATE DF", 0xE8: "TERMINATE EF", 0xFE: "TERMINATE CARD USAGE",
	}
	proprietaryCommands = map[byte]string{
		0xCA: "GET DATA", 0x82: "EXTERNAL AUTHENTICATE", 0xD4: "RESIZE FILE",
		0x50: "INITIALIZE UPDATE", //nolint:misspell // its name in GlobalPlatform
		0xD8: "PUT KEY", 0xE2: "STORE DATA", 0xE4: "DELETE", 0xE6: "INSTALL", 0xE8: "LOAD", 0xF0: "SET STATUS",
	}
	gsmCommands = map[byte]string{0xFA: "SLEEP"}
)

// CommandName names a command, also one that is not of TS 102 221.
func CommandName(command decode.Command, h decode.Header) string {
	others := interindustryCommands
	if h.Class.GSM() {
		others = gsmCommands
	} else if h.Class&0x80 != 0 {
		others = proprietaryCommands
	}
	if name, named := others[h.Instruction]; named && command == decode.UnknownCommand {
		return name
	}
	return command.String()
}

// CommandNames lists what CommandName can return; a name may be there twice.
func CommandNames() []string {
	var names []string
	for _, command := range append(decode.Commands(), decode.UnknownCommand) {
		names = append(names, command.String())
	}
	for instruction := range 256 {
		for _, table := range []map[byte]string{interindustryCommands, proprietaryCommands, gsmCommands} {
			if name, named := table[byte(instruction)]; named {
				names = append(names, name)
			}
		}
	}
	return names
}

// Status gives a status word in hex and in words, or says that there is none.
func Status(status decode.Status, command decode.Command, ending decode.Ending) (sw, words string) {
	switch {
	case status == 0 && ending == decode.Withheld:
		return "", "answer not logged"
	case status == 0:
		return "", "no answer"
	case ending == decode.NotRepeated:
		return status.String(), status.Meaning(command) + ", not repeated"
	case ending == decode.Unfetched:
		return status.String(), status.Meaning(command) + ", not fetched"
	case ending == decode.Withheld:
		return status.String(), status.Meaning(command) + ", data not logged"
	}
	return status.String(), status.Meaning(command)
}

// Failed reports an exchange that did not get what it asked for. A warning
// counts, unless it only carries a counter or asks for the next block.
func Failed(x *decode.Exchange) bool {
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
