// Package assume finds the likeliest file of an exchange where the trace does not
// prove one: it starts late, has a gap, or hides the selection of the application.
// Views and the story's wording may use that, marked as assumed. Rules never do.
package assume

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

// Files follows the likeliest selection on each channel of one slot. The zero value is ready.
type Files struct {
	channels [decode.Channels]selection
	tree
	opened openedApplications
}

// selection is what is believed to be current on a channel. Unlike the card's
// state, it outlives a gap.
type selection struct {
	application, directory, ef *card.File
	// The directory and the EF are settled if the trace has named them since its last gap.
	directorySettled, efSettled bool
}

// Of returns the file of a step, and whether it is only assumed. Where nothing
// likelier is found that is s.File, which may be nil. It must see every event
// once, after the card has, and allocates nothing where the file is proved.
func (f *Files) Of(s *card.Step) (file *card.File, assumed bool) {
	if s.Card.MF != f.mf {
		*f = Files{mf: s.Card.MF}
	}
	switch s.Event.Kind {
	case decode.ResetEvent:
		clear(f.channels[:])
	case decode.ProblemEvent:
		for i := range f.channels {
			f.channels[i].directorySettled, f.channels[i].efSettled = false, false
		}
	case decode.ExchangeEvent:
		return f.ofExchange(s)
	}
	return nil, false
}

func (f *Files) ofExchange(s *card.Step) (file *card.File, assumed bool) {
	if s.Requested() {
		return f.requested(s)
	}
	current := &f.channels[s.Channel]
	if f.opened.count > 0 && s.Channel != 0 {
		f.opened.claim(current)
	}
	if !proved(s.File) && s.Scope != card.Opaque {
		if likeliest := f.likeliest(s, current); likeliest != nil && !tooDeep(likeliest) {
			f.follow(s, current, likeliest)
			return likeliest, true
		}
		current.lose(s)
	}
	if s.Command == decode.ManageChannel && s.Result == card.Done {
		if opened, known := s.Opened(); known {
			f.channels[opened] = selection{}
		}
	}
	current.adopt(s.State)
	return s.File, false
}

// proved reports a file whose identifier and place the trace has shown.
func proved(file *card.File) bool {
	if file == nil || file.ID == 0 && file.AID == nil {
		return false
	}
	root := file.Root()
	return root.ID == fcp.MF || root.AID != nil
}

// adopt takes over all that the card's state proves.
func (c *selection) adopt(state *card.Channel) {
	if application := state.Application.Value(); application != c.application && proved(application) {
		*c = selection{application: application, directory: application}
	}
	if directory := state.Directory.Value(); (directory != c.directory || !c.directorySettled) && proved(directory) {
		c.directory, c.directorySettled = directory, true
	}
	if ef, known := state.EF.Get(); known && (ef != c.ef || !c.efSettled) && (ef == nil || proved(ef)) {
		c.ef, c.efSettled = ef, true
	}
}

// lose follows an exchange that has selected a file for which no name was found.
func (c *selection) lose(s *card.Step) {
	if s.Result == card.Done && (s.Command == decode.Select || apdu.SFI(s.Command, s.Header) != fcp.NoSFI) {
		c.ef, c.efSettled = nil, true
	}
}

func (f *Files) likeliest(s *card.Step, current *selection) *card.File {
	operation, onEF := apdu.Operation(s.Command)
	switch sfi := apdu.SFI(s.Command, s.Header); {
	case s.Command == decode.Select || onEF && operation >= fcp.Deactivate && s.Lc > 0:
		return f.named(s, current)
	case s.Command == decode.GetStatus && s.Scope == card.UICC && s.P2 == apdu.StatusFCP && s.FCP != nil:
		return f.withID(s, current, s.FCP.ID)
	case !onEF || s.Obstacles&card.NoEF != 0 && s.Result != card.Done:
		return nil
	case sfi != fcp.NoSFI:
		return f.withSFI(s, current, sfi)
	case current.efSettled && current.ef != nil:
		return current.ef
	case s.File != nil || s.Scope == card.Foreign && current.directory == nil:
		return nil
	}
	return f.byContent(s, current)
}

// follow makes an assumed file current.
func (f *Files) follow(s *card.Step, current *selection, file *card.File) {
	if s.Result != card.Done {
		return
	}
	f.learn(file, s.FCP)
	if s.Command == decode.ReadRecord && file.Name() == "EF.PBR" {
		card.NamePhoneBook(file, s.Response, f.suppose)
	}
	switch {
	case s.Command == decode.GetStatus:
		current.directory = file
	case isDirectory(file, s.FCP):
		current.directory, current.ef, current.directorySettled, current.efSettled = file, nil, true, true
	default:
		// An EF that was found by its identifier alone does not settle its directory.
		byPath := s.Command == decode.Select && apdu.Method(s.P1) == apdu.FromMF
		current.directorySettled = byPath || current.directorySettled && current.directory == file.Parent
		current.directory, current.ef, current.efSettled = file.Parent, file, true
	}
	if root := file.Root(); root.IsApplication() {
		current.application = root
	}
}

// Step returns the step as it would be if the trace proved the file.
func Step(s *card.Step, file *card.File) card.Step {
	supposed := *s
	supposed.File = file
	if supposed.Scope == card.Foreign {
		supposed.Scope = card.UICC
		supposed.Operation, _ = apdu.Operation(s.Command)
	}
	return supposed
}

// Secrets returns the secrets of a step about a file that may be assumed.
func Secrets(s *card.Step, file *card.File) secret.Found {
	if file == s.File {
		return secret.InStep(s)
	}
	supposed := Step(s, file)
	return secret.InAssumed(s, &supposed)
}
