package redact

import (
	"slices"

	"github.com/tracecheck/tracecheck/internal/payload/es10"
)

// toolkit keeps what steers a proactive session, and the headers of messages and packets.
func (r *Redactor) toolkit(s *step) {
	data, response := s.slot.toolkit.Sort(s.Exchange)
	for _, part := range slices.Concat(data.Personal, response.Personal) {
		clear(part)
	}
	// Zeros would make a ciphered receipt read as a good one, and two messages the same.
	for _, part := range slices.Concat(data.Secret, response.Secret) {
		r.random.scramble(part)
	}
}

// call keeps the structure and the results of a call to an eUICC.
func (r *Redactor) call(s *step) {
	for _, part := range s.call.Private(s.Data) {
		switch part.Kind {
		case es10.ICCID:
			r.iccid(part.Offset, part.Bytes)
		case es10.Name:
			r.random.replaceText(part.Offset, part.Bytes)
		default:
			r.random.scramble(part.Bytes)
		}
	}
}
