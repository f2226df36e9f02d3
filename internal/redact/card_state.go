package redact

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/assume"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

// step adds to a card.Step what only the state before it can tell.
type step struct {
	*card.Step
	block card.ObjectBlock
	// sum is what an INCREASE must make of the record addedTo, if that is known.
	sum, addedTo []byte
}

// follower keeps the state of the card in one slot.
type follower struct {
	state    *card.Card
	requests requests
	// twins has, for each channel, a file that is known only by its SFI and the
	// named file that its content shows it to be.
	twins [decode.Channels]struct{ unnamed, named *card.File }
}

// follow lets the card's state learn from an event before that is changed.
func (f *follower) follow(event *decode.Event) step {
	s := step{Step: f.state.Begin(event)}
	if event.Kind != decode.ExchangeEvent {
		f.state.Finish(s.Step)
		return s
	}
	twin := &f.twins[s.Channel]
	switch {
	case s.Command == decode.RetrieveData || s.Command == decode.SetData:
		s.block = s.Block()
	case s.Command == decode.Increase && s.Expected != nil:
		if sum, overflows, known := s.Sum(); known && !overflows {
			s.sum, s.addedTo = sum, bytes.Clone(s.Expected.Data)
		}
	case s.Command == decode.ReadBinary && s.SFI != fcp.NoSFI && s.File != nil && s.File.ID == 0:
		if named := fileWithContent(s.Step); named != nil {
			twin.unnamed, twin.named = s.File, named
		}
	}
	if f.state.Finish(s.Step); s.File == twin.unnamed {
		s.File = twin.named
	}
	s.Step = f.requests.name(s.Step)
	return s
}

// requests names the files that a host asks a modem for, where no SELECT can have been lost.
type requests struct{ files assume.Files }

// name returns the step with its file named. Identifiers from 4F00 to 4FFF recur
// in many directories, so those files stay unknown and are replaced, as are secrets.
func (r *requests) name(s *card.Step) *card.Step {
	const secondLevelEF = 0x4F
	if !s.Requested() || s.File == nil || s.File.ID>>8 == secondLevelEF || secret.InStep(s).Any() {
		return s
	}
	file, _ := r.files.Of(s)
	return new(assume.Step(s, file))
}

// fileWithContent returns the file in the current directory that starts with
// the response, if that is more than filler.
func fileWithContent(s *card.Step) *card.File {
	if s.File.Parent == nil || apdu.Offset(s.Header) != 0 || !card.Distinctive(s.Response) {
		return nil
	}
	for _, file := range s.File.Parent.Children() {
		if bytes.HasPrefix(file.Content.Bytes(), s.Response) {
			return file
		}
	}
	return nil
}
