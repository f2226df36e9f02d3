package card

import (
	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// startUp watches for a terminal that starts anew, for the logs that show no reset.
type startUp struct {
	// began is the latest SELECT of the MF.
	began    capture.Position
	profiled bool
}

func (u *startUp) follow(s *Step) {
	switch s.Command {
	case decode.Select:
		if len(s.Data) == 2 && fcp.ReadFID(s.Data) == fcp.MF {
			u.began = s.Frame
		}
	case decode.TerminalProfile:
		if u.profiled {
			s.RestartedAt = u.began
		}
		u.profiled, u.began = true, 0
	}
}
