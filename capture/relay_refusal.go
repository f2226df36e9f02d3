package capture

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
)

// Refusal is a modem's error, such as "+CME ERROR 13". An error that is known has
// its number, also where the log gave it in words.
type Refusal string

// The refusals that code refers to.
const (
	// PlainError is all that a modem says unless AT+CMEE is set.
	PlainError Refusal = "ERROR"
	// NoSuchElement is Android's error for an application that the card lacks.
	NoSuchElement Refusal = "RIL error 17"
)

// errorScheme is one way of numbering errors.
type errorScheme struct {
	name     string
	meanings map[int]string
}

var (
	// TS 27.007 clause 9.2.1.
	equipmentErrors = errorScheme{"+CME ERROR", map[int]string{
		0: "phone failure", 1: "no connection to phone", 3: "operation not allowed", 4: "operation not supported",
		5: "PH-SIM PIN required", 10: "SIM not inserted", 11: "SIM PIN required", 12: "SIM PUK required",
		13: "SIM failure", 14: "SIM busy", 15: "SIM wrong", 16: "incorrect password", 17: "SIM PIN2 required",
		18: "SIM PUK2 required", 20: "memory full", 21: "invalid index", 22: "not found", 23: "memory failure",
		24: "text string too long", 25: "invalid characters in text string", 50: "incorrect parameters", 100: "unknown",
	}}
	// TS 27.005 clause 3.2.5.
	messageErrors = errorScheme{"+CMS ERROR", map[int]string{
		300: "ME failure", 302: "operation not allowed", 303: "operation not supported", 310: "SIM not inserted",
		311: "SIM PIN required", 313: "SIM failure", 314: "SIM busy", 315: "SIM wrong", 316: "SIM PUK required", 500: "unknown error",
	}}
	// Android's RadioError.
	radioErrors = errorScheme{"RIL error", map[int]string{
		1: "radio not available", 2: "generic failure", 3: "password incorrect", 4: "SIM PIN2", 5: "SIM PUK2",
		6: "request not supported", 7: "cancelled", 11: "SIM absent", 16: "missing resource", 17: "no such element",
		37: "no memory", 38: "internal err", 39: "system err", 40: "modem err", 41: "invalid state", 42: "no resources",
		43: "SIM err", 44: "invalid arguments", 45: "invalid SIM state", 46: "invalid modem state", 54: "operation not allowed",
	}}
	// The errors of the program that lpac uses to reach the card, and status words that no card sends.
	driverErrors, madeUpStatuses = errorScheme{name: "driver error"}, errorScheme{name: "impossible status"}

	errorSchemes = [...]*errorScheme{&equipmentErrors, &messageErrors, &radioErrors, &driverErrors, &madeUpStatuses}
)

// Meaning is the error in words, or empty if the modem gave none that is known.
func (r Refusal) Meaning() string {
	for _, scheme := range errorSchemes {
		if number, found := strings.CutPrefix(string(r), scheme.name+" "); found {
			if code, err := strconv.Atoi(number); err == nil {
				return scheme.meanings[code]
			}
		}
	}
	return ""
}

// Explained is the error with its meaning: "+CME ERROR 13, SIM failure".
func (r Refusal) Explained() string {
	if meaning := r.Meaning(); meaning != "" {
		return string(r) + ", " + meaning
	}
	return string(r)
}

// refusal reads an error's number or words, in lower case. Of words that are not
// known it keeps only letters, so that a refusal never holds a personal value.
func (s *errorScheme) refusal(text []byte) Refusal {
	const highestCode, mostLetters = 0xFFFF, 48
	text = bytes.TrimLeft(text, ": -")
	if code, _, found := cutNumber(text); found && code <= highestCode {
		return s.numbered(code)
	}
	words := strings.NewReplacer("_", " ", "(u)sim", "sim").Replace(string(text[:min(len(text), mostLetters)]))
	known, longest := 0, 0
	for code, meaning := range s.meanings {
		if len(meaning) > longest && strings.HasPrefix(words, strings.ToLower(meaning)) {
			known, longest = code, len(meaning)
		}
	}
	if longest > 0 {
		return s.numbered(known)
	}
	if end := strings.IndexFunc(words, func(r rune) bool { return r != ' ' && (r < 'a' || r > 'z') }); end >= 0 {
		words = words[:end]
	}
	return Refusal(strings.TrimSpace(s.name + " " + words))
}

func (s *errorScheme) numbered(code int) Refusal { return Refusal(fmt.Sprint(s.name, " ", code)) }

// parseRefusal reads a Refusal that was written out, in lower case.
func parseRefusal(text []byte) Refusal {
	for _, scheme := range errorSchemes {
		if rest, found := cutPrefix(text, strings.ToLower(scheme.name)); found {
			return scheme.refusal(rest)
		}
	}
	return PlainError
}
