package timeline

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/suggest"
)

// subject says which events a kind of story is about.
type subject struct {
	concerns func(*Reading) bool
	// told: the event alone does not show that, so it must also lie within an entry of the story.
	told bool
}

var subjects = map[story.Kind]subject{
	story.ResetLoop: {told: true, concerns: func(*Reading) bool { return true }},
	story.Refusal:   {told: true, concerns: func(r *Reading) bool { return r.failed }},
	story.Content: {told: true, concerns: exchanges(func(r *Reading) bool {
		return r.step.Command == decode.ReadBinary || r.step.Command == decode.ReadRecord
	})},
	story.Mute: {concerns: func(r *Reading) bool {
		event := r.step.Event
		return event.Kind == decode.ExchangeEvent && r.step.Ending == decode.Unanswered || event.Kind == decode.ResetEvent && len(event.Reset.ATR) == 0
	}, told: true},
	story.CardFault:      {concerns: exchanges(func(r *Reading) bool { return story.ReportsFault(r.step) })},
	story.PIN:            {concerns: exchanges(func(r *Reading) bool { return r.step.Command.IsPIN() })},
	story.Authentication: {concerns: exchanges(func(r *Reading) bool { return r.step.Command == decode.Authenticate })},
	story.Registration: {concerns: exchanges(func(r *Reading) bool {
		return story.ShowsRegistration(r.accessed()) || r.reports(toolkit.LocationStatusEvent, toolkit.NetworkRejectionEvent)
	})},
	story.Toolkit: {concerns: exchanges(func(r *Reading) bool { return r.turn != nil || r.step.Command == decode.TerminalProfile })},
	story.DataChannel: {concerns: func(r *Reading) bool {
		return r.carries(toolkit.OpenChannel, toolkit.CloseChannel, toolkit.SendData, toolkit.ReceiveData) ||
			r.reports(toolkit.DataAvailableEvent, toolkit.ChannelStatusEvent)
	}},
	story.OTA: {concerns: func(r *Reading) bool {
		return r.turn != nil && (r.turn.Move == toolkit.Delivers || r.turn.Receipt != nil)
	}},
	story.Refresh:  {concerns: func(r *Reading) bool { return r.carries(toolkit.Refresh) }},
	story.Profile:  {concerns: func(r *Reading) bool { return r.call != nil }},
	story.Identity: {concerns: exchanges(func(r *Reading) bool { return r.accessed() == "EF.IMSI" || r.accessed() == "EF.ICCID" })},
}

func exchanges(concerns func(*Reading) bool) func(*Reading) bool {
	return func(r *Reading) bool { return r.step.Event.Kind == decode.ExchangeEvent && concerns(r) }
}

// accessed names the file that is read or written, if one is.
func (r *Reading) accessed() string {
	if operation, onEF := apdu.Operation(r.step.Command); onEF && (operation == fcp.Read || operation == fcp.Update) && r.file != nil {
		return r.file.Name()
	}
	return ""
}

// KindNames lists what AddKind takes.
func KindNames() (names []string) {
	for _, kind := range story.Kinds() {
		names = append(names, string(kind))
	}
	return names
}

// AddKind takes a kind of story, such as "data-channel".
func (f *Filter) AddKind(text string) error {
	kind := story.Kind(strings.ToLower(strings.Join(strings.Fields(wordSeparators.Replace(text)), "-")))
	if _, known := subjects[kind]; !known {
		return fmt.Errorf("no such kind; did you mean %q? The kinds are %s", suggest.Nearest(string(kind), KindNames()), strings.Join(KindNames(), ", "))
	}
	f.kinds = append(f.kinds, kind)
	return nil
}

// NeedsStory reports a filter that works only after Tell.
func (f *Filter) NeedsStory() bool {
	return slices.ContainsFunc(f.kinds, func(kind story.Kind) bool { return subjects[kind].told })
}

// Tell gives the filter a slot's story, from an earlier pass over the input.
func (f *Filter) Tell(slot capture.Slot, entries []story.Entry) {
	if f.stories == nil {
		f.stories = map[capture.Slot][]story.Entry{}
	}
	f.stories[slot] = entries
}

func (f *Filter) concerns(r *Reading, kind story.Kind) bool {
	event, about := r.step.Event, subjects[kind]
	return about.concerns(r) && (!about.told || slices.ContainsFunc(f.stories[event.Slot], func(e story.Entry) bool {
		// Between the changes of a file lie reads of all the others.
		if kind == story.Content && event.Frame != e.LastFrame && !slices.Contains(e.Frames, event.Frame) {
			return false
		}
		return e.Kind == kind && e.Frame <= event.Frame && event.Frame <= e.LastFrame
	}))
}
