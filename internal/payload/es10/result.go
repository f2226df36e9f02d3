package es10

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
)

// Outcome is how a call or a download ended.
type Outcome uint8

// The outcomes.
const (
	// Pending: more blocks or segments are to come.
	Pending Outcome = iota
	// Unreadable: the answer is missing, masked, cut short or not the call's.
	Unreadable
	OK
	Failed
)

// Result is what the eUICC answered.
type Result struct {
	Outcome Outcome
	// Code is the error as the standard numbers it, and 0 for a refusal by status word.
	Code int
	// Reason puts an error in words, or remarks on a success. Where says at which step it came.
	Reason, Where string
}

// codes names the errors of a function.
type codes map[int]string

func (c codes) name(code int) string {
	if name, named := c[code]; named {
		return name
	}
	if code == undefinedError {
		return "undefined error"
	}
	return fmt.Sprintf("code %d", code)
}

func (c codes) failure(code []byte) Result {
	if len(code) == 0 {
		return Result{Outcome: Failed, Reason: "error code not logged"}
	}
	return Result{Outcome: Failed, Code: tlv.Uint(code), Reason: c.name(tlv.Uint(code))}
}

func (c codes) number(code []byte) Result {
	switch {
	case len(code) != 1 || code[0] > undefinedError: // no result is negative, but a logger's mask is
		return Result{Outcome: Unreadable}
	case code[0] == 0:
		return Result{Outcome: OK}
	}
	return c.failure(code)
}

// status reads an answer that starts with a result code.
func (c codes) status(answer []byte) Result { return c.number(at(answer, 0x80)) }

// choice reads an answer that is either the data asked for, or an error code with or without a transaction id.
func (c codes) choice(answer []byte) Result {
	switch first, _, _ := cut(answer); first.Tag {
	case 0xA0:
		return Result{Outcome: OK}
	case 0xA1:
		return c.failure(at(first.Value, tagInteger))
	case 0x81:
		return c.number(first.Value)
	}
	return Result{Outcome: Unreadable}
}

// unlessIdle is for the functions whose code 1 only says that there was nothing to do.
func unlessIdle(read func([]byte) Result, remark string) func([]byte) Result {
	return func(answer []byte) Result {
		result := read(answer)
		if result.Code == 1 {
			result.Outcome, result.Reason = OK, remark
		}
		return result
	}
}

const (
	tagInteger      tlv.Tag = 0x02
	tagSequence     tlv.Tag = 0x30
	tagInstallation tlv.Tag = 0xBF37
	tagResultData   tlv.Tag = 0xBF27
)

var (
	installationSteps = codes{
		0: "secure channel", 1: "ConfigureISDP", 2: "metadata", 3: "metadata", 4: "session keys", 5: "profile elements",
	}
	installationErrors = codes{
		1: "incorrect input", 2: "invalid signature", 3: "invalid transaction id", 4: "unsupported CRT values",
		5: "unsupported operation type", 6: "unsupported profile class", 7: "SCP03t structure error", 8: "SCP03t security error",
		9: "the ICCID is already on the eUICC", 10: "not enough memory", 11: "interrupted",
		12: "a profile element could not be processed", 13: "ICCID mismatch", 14: "invalid key in a test profile",
		15: "policy rule not allowed",
	}
	// The status of a profile element, in the Trusted Connectivity Alliance's package format.
	elementErrors = codes{
		1: "element not supported", 2: "memory failure", 3: "bad values", 4: "not enough memory", 5: "invalid format",
		6: "invalid parameter", 7: "runtime not supported", 8: "library not supported", 9: "template not supported",
		10: "feature not supported", 11: "PIN missing", 31: "profile version not supported",
	}
)

// installationResult reads the inside of a ProfileInstallationResultData (SGP.22 clause 2.5.6).
func installationResult(data []byte) Result {
	final, _, _ := cut(at(data, 0xA2))
	switch final.Tag {
	case 0xA0:
		return Result{Outcome: OK, Reason: "installed"}
	case 0xA1:
		result := installationErrors.failure(at(final.Value, 0x81))
		if step := at(final.Value, 0x80); len(step) > 0 {
			result.Where = strings.Join(append([]string{installationSteps.name(tlv.Uint(step))}, elementFaults(at(final.Value, 0x82))...), ", ")
		}
		return result
	}
	return Result{Outcome: Unreadable}
}

// elementFaults lists the first few profile elements that the eUICC objects to.
func elementFaults(responses []byte) (faults []string) {
	const few = 3
	for response := range tlv.All(responses) {
		for status := range tlv.All(at(response.Value, 0xA0)) {
			code := tlv.Uint(at(status.Value, 0x80))
			if code == 0 || len(faults) == few {
				continue
			}
			element := "an element"
			if number, numbered := find(status.Value, 0x81); numbered {
				element = fmt.Sprintf("element %d", tlv.Uint(number))
			}
			faults = append(faults, element+": "+elementErrors.name(code))
		}
	}
	return faults
}

var (
	eimPackageErrors = codes{3: "wrong EID", 4: "replayed", 6: "counter out of range", 15: "too large"}
	// eimOrders are those orders in an eIM's package whose result is one code.
	eimOrders = map[tlv.Tag]string{0x83: "enable", 0x84: "disable", 0x85: "delete"}
)

// eimPackageResult reads an EuiccPackageResult of SGP.32: the signed results of the orders, a signed error or an unsigned one.
func eimPackageResult(answer []byte) Result {
	switch first, _, _ := cut(answer); first.Tag {
	case 0xA0:
		results, whole := tlv.Find(first.Value, tagSequence)
		if !whole {
			break
		}
		for order := range tlv.All(at(results, tagSequence)) {
			if result := profileErrors.number(order.Value); eimOrders[order.Tag] != "" && result.Outcome == Failed {
				result.Where = eimOrders[order.Tag]
				return result
			}
		}
		return Result{Outcome: OK}
	case 0xA1:
		return eimPackageErrors.failure(at(first.Value, tagSequence, tagInteger))
	case 0xA2:
		return Result{Outcome: Failed, Reason: "the eIM is unknown or its signature is wrong"}
	}
	return Result{Outcome: Unreadable}
}

// String is the result in a few words, or "" while there is none.
func (r Result) String() string {
	switch {
	case r.Outcome == Unreadable:
		return "result not shown"
	case r.Outcome == OK && r.Reason == "":
		return "ok"
	case r.Where != "":
		return r.Reason + " (" + r.Where + ")"
	}
	return r.Reason
}
