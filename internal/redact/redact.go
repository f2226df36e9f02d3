// Package redact replaces all in a trace that is not known to be harmless.
//
// Replacements have the length of the original and keep the relations that the
// rules judge: what was equal stays equal and what differed stays different.
// They are drawn from a random key that is never stored. A trace is read twice,
// first into a Survey and then through a Redactor.
package redact

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/es10"
	"github.com/tracecheck/tracecheck/internal/tracefile"
)

// maxFileName is the longest AID or path that is believed to be one.
const maxFileName = 20

// Redactor replaces the content of one trace.
type Redactor struct {
	// Replaced counts what has been replaced so far.
	Replaced Tally

	survey   *Survey
	random   *randomiser
	schemes  map[fileKey]*recordScheme
	imsiKey  fileKey
	standIns map[standInKey][]byte
	// data and response are the originals of the latest exchange.
	data, response []byte
}

// New returns a redactor for the trace that was surveyed.
func New(survey *Survey) *Redactor {
	r := &Redactor{survey: survey, random: newRandomiser(), schemes: map[fileKey]*recordScheme{}, standIns: map[standInKey][]byte{}}
	r.imsiKey = r.random.chooseIMSIKey(survey.identities.imsis)
	return r
}

// Editor returns the editor for one slot.
func (r *Redactor) Editor() tracefile.Editor {
	slot := follower{state: card.New()}
	return func(event *decode.Event) []string {
		s := slot.follow(event)
		category := harmless
		switch event.Kind {
		case decode.ExchangeEvent:
			category = r.exchange(&s)
		case decode.ResetEvent:
			category = r.answerToReset(event.Reset.ATR)
		case decode.PPSEvent:
			category = blankPPS(event.PPS)
		case decode.ProblemEvent:
			category, event.Problem = Damaged, withoutNumbers(event.Problem)
		}
		if category != harmless {
			r.Replaced[category]++
		}
		return nil
	}
}

// exchange returns the category of what it changed, or harmless.
func (r *Redactor) exchange(s *step) Category {
	r.data, r.response = append(r.data[:0], s.Data...), append(r.response[:0], s.Response...)
	category := r.command(s)
	r.keepFiller(s.Exchange)
	keepsCoding := r.keepCoding(s, category)
	inData, inResponse := r.strayIdentities(s.Data), r.strayIdentities(s.Response)
	unchanged := bytes.Equal(s.Data, r.data) && bytes.Equal(s.Response, r.response)
	s.Replaced = s.Replaced || !unchanged && !keepsCoding && len(s.FileContent()) > 0
	switch {
	case unchanged:
		return harmless
	case category == harmless && (inData || inResponse):
		return Subscriber
	case category == harmless:
		return UnknownCommands
	}
	return category
}

// command replaces all but the parts that each command is known to have.
func (r *Redactor) command(s *step) Category {
	operation, onEF := apdu.Operation(s.Command)
	switch {
	case presentsPIN(s.Exchange):
		r.pins(s.Data)
		clear(s.Response)
		return PINs
	case s.call != nil:
		r.call(s)
		return EUICC
	case s.Command == decode.UnknownCommand || s.Class.SecureMessaging():
		return blankUnknown(s.Exchange)
	case onEF && operation < fcp.Deactivate:
		return r.fileCommand(s)
	case onEF || s.Command == decode.Select:
		keepIfShort(s.Data, maxFileName)
		return r.selection(s.Exchange)
	}
	switch s.Command {
	case decode.GetStatus:
		clear(s.Data)
		return r.selection(s.Exchange)
	case decode.Authenticate:
		r.authenticate(s.Exchange)
		return Authentication
	case decode.GetChallenge:
		clear(s.Data)
		r.random.scramble(s.Response)
		return Authentication
	case decode.SuspendUICC:
		r.suspend(s.Exchange)
		return Keys
	case decode.GetIdentity:
		clear(s.Data)
		r.suci(s.Response)
		return Subscriber
	case decode.Fetch, decode.TerminalResponse, decode.Envelope:
		r.toolkit(s)
		return Toolkit
	case decode.GetResponse:
		return r.orphan(s.Exchange)
	}
	return blankPayloads(s.Exchange)
}

func (r *Redactor) selection(x *decode.Exchange) Category {
	if x.Class.GSM() || x.Relay != nil && bytes.HasPrefix(x.Response, []byte{0}) { // a modem may convert an FCP
		clear(x.Response[min(gsmDescriptionSize, len(x.Response)):])
	} else {
		r.description(x.Response)
	}
	return Proprietary
}

// orphan is for a GET RESPONSE whose command is not in the trace.
func (r *Redactor) orphan(x *decode.Exchange) Category {
	template, rest, err := tlv.Read(x.Response)
	if err != nil || len(rest) > 0 || template.Tag != fcp.TagTemplate || x.Class.GSM() {
		return blankUnknown(x)
	}
	clear(x.Data)
	return r.selection(x)
}

// blankPayloads is for the commands whose content no rule compares.
func blankPayloads(x *decode.Exchange) Category {
	switch x.Command {
	case decode.TerminalProfile, decode.TerminalCapability:
		clear(x.Response)
	case decode.ManageChannel:
		clear(x.Data)
		keepIfShort(x.Response, 1)
		return UnknownCommands
	default:
		return blankUnknown(x)
	}
	return Toolkit
}

// blankUnknown keeps only the tag that names an eUICC's ES10 command.
func blankUnknown(x *decode.Exchange) Category {
	kept := 0
	if es10.StartsCommand(x) {
		kept = headerSize(x.Data)
	}
	clear(x.Data[kept:])
	clear(x.Response)
	return UnknownCommands
}

func keepIfShort(data []byte, limit int) {
	if len(data) > limit {
		clear(data)
	}
}
