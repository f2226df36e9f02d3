package decode

import (
	"fmt"
	"strconv"
)

var statusMeanings = map[Status]string{
	SWSuccess:                     "OK",
	SWToolkitBusy:                 "toolkit busy",
	SWMaximumReached:              "maximum value reached",
	SWWrongMAC:                    "authentication error, wrong MAC",
	SWSessionExpired:              "security session expired",
	SWContextNotSupported:         "security context not supported",
	SWKeyFreshnessFailure:         "key not fresh",
	SWNoSpaceForKey:               "no memory for authentication",
	SWNoSpaceForUserKey:           "no room in EF.MUK",
	SWWarning:                     "warning, memory unchanged",
	SWDataCorrupted:               "data may be corrupt",
	SWEndReached:                  "end of file or record, or no match",
	SWFileInvalidated:             "file deactivated",
	SWFileTerminated:              "file terminated",
	SWMoreData:                    "more data available",
	SWMoreDataProactive:           "more data available, proactive command waiting",
	SWResponseAvailable:           "response data available",
	SWDataExpected:                "more data expected",
	SWDataExpectedProactive:       "more data expected, proactive command waiting",
	SWExecutionError:              "execution error, memory unchanged",
	SWMemoryChanged:               "execution error, memory changed",
	SWMemoryProblem:               "memory problem",
	SWClassFunctionNotSupported:   "class function not supported",
	SWChannelNotSupported:         "logical channel not supported",
	SWSecureMessagingNotSupported: "secure messaging not supported",
	SWNotAllowed:                  "command not allowed",
	SWWrongStructure:              "wrong command for the file structure",
	SWSecurityNotSatisfied:        "security status not satisfied",
	SWBlocked:                     "PIN blocked",
	SWDataInvalidated:             "referenced data invalidated",
	SWConditionsNotSatisfied:      "conditions of use not satisfied",
	SWNoEFSelected:                "no EF selected",
	SWSecureChannelNotSatisfied:   "secure channel required",
	SWAppletSelectionFailed:       "application could not be selected",
	SWWrongData:                   "wrong data",
	SWFunctionNotSupported:        "function not supported",
	SWFileNotFound:                "file not found",
	SWRecordNotFound:              "record not found",
	SWNoSpace:                     "not enough memory",
	SWIncorrectP1P2:               "wrong P1 or P2",
	SWLcInconsistent:              "Lc does not fit P1 and P2",
	SWDataNotFound:                "referenced data not found",
	SWWrongParameters:             "wrong P1 or P2",
	SWUnknownInstruction:          "instruction not supported",
	SWUnknownClass:                "class not supported",

	SWGSMMemoryProblem:        "memory problem",
	SWGSMNoEFSelected:         "no EF selected",
	SWGSMOutOfRange:           "address out of range",
	SWGSMNotFound:             "file or pattern not found",
	SWGSMWrongStructure:       "wrong command for the file structure",
	SWGSMNoPIN:                "no PIN initialised",
	SWGSMAccessDenied:         "access denied or wrong PIN",
	SWGSMPINStateConflict:     "conflicts with the PIN's state",
	SWGSMInvalidationConflict: "conflicts with the file's invalidation",
	SWGSMBlocked:              "PIN blocked",
}

// Meaning puts the status word in words, as an answer to the given command.
func (s Status) Meaning(command Command) string {
	if count, ok := s.Counter(); ok {
		if command.IsPIN() {
			return "tries left: " + strconv.Itoa(count)
		}
		return fmt.Sprintf("OK after %d internal retries", count)
	}
	if s == SWContextNotSupported && command == SuspendUICC {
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
	return s == SWSuccess || counter || statusMeanings[s] != ""
}

// shortLength reads a one-byte Le, in which 00 stands for 256.
func shortLength(b byte) int {
	if b == 0 {
		return 256
	}
	return int(b)
}
