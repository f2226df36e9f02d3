package describe

import (
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/gsm"
	"github.com/tracecheck/tracecheck/internal/view/outline"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

// GSMFile describes a 2G SIM's answer to SELECT or STATUS, which may be nil.
func GSMFile(answer gsm.Answer) outline.Outline {
	if answer == nil {
		return outline.Outline{}
	}
	shape := answer.Shape()
	return outline.Outline{
		Summary: phrase(", ", when(shape.Structure != fcp.UnknownStructure, Shape(&shape)), answer.State()),
		Nodes:   answer.Fields(),
	}
}

// orphan describes a GET RESPONSE without its command. A 2G terminal may fetch the MF's description so after a reset.
func orphan(s *card.Step, hidden secret.Found) outline.Outline {
	const shortest = 14 // longer than the result of RUN GSM ALGORITHM
	if answer := gsm.Read(s.Response); s.Scope == card.GSM && len(answer) >= shortest && !hidden.Any() {
		o := GSMFile(answer)
		o.Summary = phrase(", ", answer.ID().String(), o.Summary)
		return o
	}
	return say("for a command that is not shown")
}
