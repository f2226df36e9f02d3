package assume

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// requested finds the file that a host has asked a modem for. Earlier requests
// have no bearing on it, since the modem selects afresh for each.
func (f *Files) requested(s *card.Step) (file *card.File, assumed bool) {
	path := s.Relay.Path
	if len(path) == 0 {
		return s.File, false
	}
	f.channels[0].directorySettled, f.channels[0].efSettled = false, false
	var current selection
	switch aid := s.Relay.Application; {
	case bytes.HasPrefix(aid, []byte(usimAID)):
		current.application = f.application(s.Card, spec.USIM)
	case bytes.HasPrefix(aid, []byte(isimAID)):
		current.application = f.application(s.Card, spec.ISIM)
	case len(aid) > 0:
		current.application = card.SupposedApplication(aid)
	}
	if file = f.onPath(s, &current, path); file == nil {
		return s.File, false
	}
	f.learn(file, s.FCP)
	return file, true
}

func (f *Files) onPath(s *card.Step, current *selection, path []byte) *card.File {
	fromMF := fcp.ReadFID(path) == fcp.MF
	if fromMF && len(path) > 2 {
		path = path[2:]
	}
	switch first := fcp.ReadFID(path); {
	case first == fcp.CurrentApplication && current.application != nil:
		return f.walk(current.application, path[2:])
	case first == fcp.CurrentApplication:
		return f.inApplication(s, current, path[2:])
	case fromMF || first>>8 == firstLevelDF:
		return f.walk(f.mf, path)
	}
	for directory := range f.directories(s, current) {
		if f.holds(directory, fcp.ReadFID(path)) {
			return f.walk(directory, path)
		}
	}
	if gsm := f.child(f.mf, dfGSM); f.holds(gsm, fcp.ReadFID(path)) {
		return f.walk(gsm, path)
	}
	return nil
}
