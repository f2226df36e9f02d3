package redact

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/assume"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/es10"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

// step adds to a card.Step what only the state before it can tell.
type step struct {
	named
	slot  *follower
	call  *es10.Call
	block card.ObjectBlock
	// sum is what an INCREASE must make of the record addedTo, if that is known.
	sum, addedTo []byte
}

// follower keeps the state of the card in one slot.
type follower struct {
	state   *card.Card
	namer   namer
	calls   es10.Calls
	toolkit toolkit.Sorter
	// twins has, for each channel, a file that is known only by its SFI and the
	// named file that its content shows it to be.
	twins [decode.Channels]struct{ unnamed, named *card.File }
}

// follow lets the card's state learn from an event before that is changed.
func (f *follower) follow(event *decode.Event) step {
	s := step{named: named{Step: f.state.Begin(event)}, slot: f, call: f.calls.Follow(event)}
	if event.Kind != decode.ExchangeEvent {
		f.state.Finish(s.Step)
		f.namer.name(s.Step)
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
	f.state.Finish(s.Step)
	if s.named = f.namer.name(s.Step); s.File == twin.unnamed {
		s.File = twin.named
	}
	return s
}

// namer finds the files of one slot as the views do. It must see every event.
type namer struct{ files assume.Files }

// named is a step with the file whose content it is taken to carry.
type named struct {
	*card.Step
	// assumed: the trace does not prove the file.
	assumed bool
	// secrets are those that the views mask.
	secrets secret.Found
}

// name assumes a file only if the trace gives its identifier. Those from 4F00 to 4FFF
// recur in many directories, so such files stay unknown and are replaced, as are secrets.
func (n *namer) name(s *card.Step) named {
	const secondLevelEF = 0x4F
	file, _ := n.files.Of(s)
	result := named{Step: s}
	if s.Exchange == nil {
		return result
	}
	result.secrets = assume.Secrets(s, file)
	if file != nil && file != s.File && s.File != nil && s.File.ID != 0 && s.File.ID == file.ID && file.ID>>8 != secondLevelEF && !result.secrets.Any() {
		result.Step, result.assumed = new(assume.Step(s, file)), true
	}
	return result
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
