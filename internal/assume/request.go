package assume

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// requested finds the file that a host has asked a modem for. Earlier requests
// have no bearing on it, since the modem selects afresh for each.
func (f *Files) requested(s *card.Step) (file *card.File, assumed bool) {
	path := s.Relay.Path
	current := selection{application: f.namedApplication(s)}
	if len(path) == 0 {
		f.followChannels(s, current.application)
		return s.File, false
	}
	f.channels[0].directorySettled, f.channels[0].efSettled = false, false
	if file = f.onPath(s, &current, path); file == nil {
		return s.File, false
	}
	f.learn(file, s.FCP)
	return file, true
}

func (f *Files) namedApplication(s *card.Step) *card.File {
	switch aid := s.Relay.Application; {
	case bytes.HasPrefix(aid, []byte(usimAID)):
		return f.application(s.Card, spec.USIM)
	case bytes.HasPrefix(aid, []byte(isimAID)):
		return f.application(s.Card, spec.ISIM)
	case len(aid) > 0:
		return card.SupposedApplication(aid)
	}
	return nil
}

// openedApplications are those for which a modem has opened a channel that no command has used yet.
type openedApplications struct {
	count  int
	latest *card.File
}

// claim gives a channel that is new to the trace its application, if there is only one that it can be.
func (o *openedApplications) claim(channel *selection) {
	if channel.application == nil && o.count == 1 {
		*channel, *o = selection{application: o.latest, directory: o.latest}, openedApplications{}
	}
}

// followChannels takes a request to open or close a channel, whose number only the modem knows.
func (f *Files) followChannels(s *card.Step, application *card.File) {
	switch {
	case s.Command == decode.Select && s.Result == card.Done:
		f.opened = openedApplications{f.opened.count + 1, application}
	case s.Command == decode.ManageChannel:
		f.opened = openedApplications{}
		clear(f.channels[1:])
	}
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
