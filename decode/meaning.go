package decode

import "fmt"

var statusMeanings = map[Status]string{
	0x9000: "OK",
	0x9300: "toolkit busy",
	0x9850: "maximum value reached",
	0x9862: "authentication error, wrong MAC",
	0x9863: "security session expired",
	0x9864: "security context not supported",
	0x9865: "key not fresh",
	0x9866: "no memory for authentication",
	0x9867: "no room in EF.MUK",
	0x6200: "warning, memory unchanged",
	0x6281: "data may be corrupt",
	0x6282: "end of file or record, or no match",
	0x6283: "file deactivated",
	0x6285: "file terminated",
	0x62F1: "more data available",
	0x62F2: "more data available, proactive command waiting",
	0x62F3: "response data available",
	0x63F1: "more data expected",
	0x63F2: "more data expected, proactive command waiting",
	0x6400: "execution error, memory unchanged",
	0x6500: "execution error, memory changed",
	0x6581: "memory problem",
	0x6800: "class function not supported",
	0x6881: "logical channel not supported",
	0x6882: "secure messaging not supported",
	0x6900: "command not allowed",
	0x6981: "wrong command for the file structure",
	0x6982: "security status not satisfied",
	0x6983: "PIN blocked",
	0x6984: "referenced data invalidated",
	0x6985: "conditions of use not satisfied",
	0x6986: "no EF selected",
	0x6989: "secure channel required",
	0x6999: "application could not be selected",
	0x6A80: "wrong data",
	0x6A81: "function not supported",
	0x6A82: "file not found",
	0x6A83: "record not found",
	0x6A84: "not enough memory",
	0x6A86: "wrong P1 or P2",
	0x6A87: "Lc does not fit P1 and P2",
	0x6A88: "referenced data not found",
	0x6B00: "wrong P1 or P2",
	0x6D00: "instruction not supported",
	0x6E00: "class not supported",

	// TS 51.011 clause 9.4.
	0x9240: "memory problem",
	0x9400: "no EF selected",
	0x9402: "address out of range",
	0x9404: "file or pattern not found",
	0x9408: "wrong command for the file structure",
	0x9802: "no PIN initialised",
	0x9804: "access denied or wrong PIN",
	0x9808: "conflicts with the PIN's state",
	0x9810: "conflicts with the file's invalidation",
	0x9840: "PIN blocked",
}

// Meaning puts the status word in words, as an answer to the given command.
func (s Status) Meaning(command Command) string {
	if count, ok := s.Counter(); ok {
		if command >= VerifyPIN && command <= UnblockPIN {
			return fmt.Sprintf("tries left: %d", count)
		}
		return fmt.Sprintf("OK after %d internal retries", count)
	}
	if s == 0x9864 && command == SuspendUICC {
		return "minimum suspension too long"
	}
	if meaning, ok := statusMeanings[s]; ok {
		return meaning
	}
	switch s.SW1() {
	case 0x00:
		return "no answer"
	case 0x61, 0x9F:
		return fmt.Sprintf("%d bytes waiting", shortLength(s.SW2()))
	case 0x6C:
		return fmt.Sprintf("repeat with length %d", shortLength(s.SW2()))
	case 0x91:
		return "OK, proactive command waiting"
	case 0x92:
		return "OK, with transfer or retry information"
	case 0x9E:
		return "data download error"
	case 0x62, 0x63:
		return "warning"
	case 0x67:
		return "wrong length"
	case 0x6F:
		return "technical problem"
	}
	return "undefined status word"
}

// defined reports whether a standard gives the status word a meaning.
func (s Status) defined() bool {
	switch s.SW1() {
	case 0x61, 0x67, 0x6C, 0x6F, 0x91, 0x92, 0x9E, 0x9F:
		return true
	}
	_, counter := s.Counter()
	return s == 0x9000 || counter || statusMeanings[s] != ""
}

// shortLength reads a one-byte Le, in which 00 stands for 256.
func shortLength(b byte) int {
	if b == 0 {
		return 256
	}
	return int(b)
}
