package fcp

import (
	"errors"

	"github.com/tracecheck/tracecheck/decode/tlv"
)

// Environment is a security environment (TS 102 221 clause 9.3).
type Environment int

// The environments. AnyEnvironment marks a reference that names none.
const (
	AnyEnvironment Environment = -1
	SE00           Environment = 0
	SE01           Environment = 1
)

// Reference names the record of EF_ARR that holds in one environment.
type Reference struct {
	Environment Environment
	Record      int
}

// Security is a file's security attributes in one of the three forms
// (TS 102 221 clause 9.2). Of an FCP with several forms it holds the last.
type Security struct {
	Form tlv.Tag // TagReferenced, TagCompact, TagExpanded, or 0 for none
	// Rules are given by the compact and expanded forms, and nil if Err is set.
	Rules *AccessRules
	// ARR and References are given by the referenced form. ARR is 0 in the
	// one-byte form of annex E.3.3.
	ARR        FID
	References []Reference
	// Err says why the attributes could not be read.
	Err error
}

// Record returns the EF_ARR record that holds in an environment.
func (s *Security) Record(environment Environment) (record int, found bool) {
	for _, reference := range s.References {
		if reference.Environment == environment || reference.Environment == AnyEnvironment {
			return reference.Record, true
		}
	}
	return 0, false
}

// ByEnvironment reports whether the references name security environments.
func (s *Security) ByEnvironment() bool {
	return len(s.References) > 0 && s.References[0].Environment != AnyEnvironment
}

func parseSecurity(object tlv.Object) Security {
	s, value := Security{Form: object.Tag}, object.Value
	switch {
	case object.Tag == TagCompact:
		s.Rules, s.Err = parseCompact(value)
	case object.Tag == TagExpanded:
		s.Rules, s.Err = ParseExpanded(value)
	case len(value) == 1:
		s.References = []Reference{{AnyEnvironment, int(value[0])}}
	case len(value) == 3:
		s.ARR, s.References = ReadFID(value), []Reference{{AnyEnvironment, int(value[2])}}
	case len(value) >= 4 && len(value)%2 == 0:
		s.ARR = ReadFID(value)
		for pairs := value[2:]; len(pairs) > 0; pairs = pairs[2:] {
			s.References = append(s.References, Reference{Environment(pairs[0]), int(pairs[1])})
		}
	default:
		s.Err = errors.New("its length is neither 3 nor 2 plus pairs of environment and record")
	}
	return s
}
