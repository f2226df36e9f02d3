package timeline

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/suggest"
)

// Filter picks events. An event must pass every field that is set, and passes
// a list by any one of its items. The zero value picks all.
type Filter struct {
	Failed bool

	frames   []frameRange
	channels []decode.Channel
	commands []string
	files    []string
	kinds    []story.Kind
	stories  map[capture.Slot][]story.Entry
}

type frameRange struct{ first, last capture.Position }

// AddFrames takes "53", "40-60", "40-" or "-60".
func (f *Filter) AddFrames(text string) error {
	from, to, isRange := strings.Cut(text, "-")
	if !isRange {
		to = from
	}
	first, firstErr := frameOr(from, 0)
	last, lastErr := frameOr(to, math.MaxInt64)
	if firstErr != nil || lastErr != nil || first > last || from == "" && to == "" {
		return errors.New("give a frame or a range, such as 53, 40-60 or 40-")
	}
	f.frames = append(f.frames, frameRange{first, last})
	return nil
}

func frameOr(text string, open capture.Position) (capture.Position, error) {
	if text == "" {
		return open, nil
	}
	n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 63)
	return capture.Position(n), err
}

// AddChannel takes the number of a logical channel.
func (f *Filter) AddChannel(text string) error {
	n, err := strconv.ParseUint(text, 10, 8)
	if err != nil || n >= decode.Channels {
		return fmt.Errorf("channels are numbered 0 to %d", decode.Channels-1)
	}
	f.channels = append(f.channels, decode.Channel(n))
	return nil
}

var wordSeparators = strings.NewReplacer("-", " ", "_", " ")

// AddCommand takes a command's name, or one word of it: "read" stands for READ
// BINARY and READ RECORD.
func (f *Filter) AddCommand(text string) error {
	wanted, names := strings.ToUpper(wordSeparators.Replace(text)), decode.CommandNames()
	matches := []string{wanted}
	if !slices.Contains(names, wanted) {
		matches = slices.DeleteFunc(slices.Clone(names), func(name string) bool {
			return !slices.Contains(strings.Fields(name), wanted)
		})
	}
	if len(matches) == 0 {
		words := strings.Fields(strings.Join(names, " "))
		return fmt.Errorf("no such command; did you mean %q?", suggest.Nearest(wanted, slices.Concat(names, words)))
	}
	f.commands = append(f.commands, matches...)
	return nil
}

// AddFile takes a file's name, identifier or path. A directory stands for all that is in it.
func (f *Filter) AddFile(text string) error {
	if text = strings.Trim(text, "/"); text == "" {
		return errors.New("give a file, such as EF.IMSI, 6F07 or ADF.ISIM/EF.AD")
	}
	f.files = append(f.files, text)
	return nil
}

// picks reports whether an event passes. Resets and the like pass only filters of frames and kinds.
func (f *Filter) picks(r *Reading) bool {
	s := r.step
	first, last := s.Event.Frame, s.Event.Frame
	if s.Event.Kind == decode.ExchangeEvent {
		if last = s.TPDUs[len(s.TPDUs)-1].Frame; !f.picksExchange(r) {
			return false
		}
	} else if f.Failed || len(f.channels)+len(f.commands)+len(f.files) > 0 {
		return false
	}
	return passes(f.frames, func(r frameRange) bool { return r.first <= last && first <= r.last }) &&
		passes(f.kinds, func(kind story.Kind) bool { return f.concerns(r, kind) })
}

func (f *Filter) picksExchange(r *Reading) bool {
	return (!f.Failed || r.failed) &&
		passes(f.channels, func(channel decode.Channel) bool { return channel == r.step.Channel }) &&
		passes(f.commands, func(name string) bool { return name == r.step.CommandName() }) &&
		passes(f.files, func(path string) bool { return within(r.file, path) })
}

func passes[T any](list []T, matches func(T) bool) bool {
	return len(list) == 0 || slices.ContainsFunc(list, matches)
}

func within(file *card.File, path string) bool {
	for ; file != nil; file = file.Parent {
		if endsIn(file, path) {
			return true
		}
	}
	return false
}

// endsIn reports whether the file's path ends in the given one.
func endsIn(file *card.File, path string) bool {
	cut := strings.LastIndexByte(path, '/')
	return file != nil && isCalled(file, path[cut+1:]) && (cut < 0 || endsIn(file.Parent, path[:cut]))
}

func isCalled(file *card.File, name string) bool {
	id, err := strconv.ParseUint(name, 16, 16)
	if err == nil && len(name) == 4 && file.ID != 0 && uint64(file.ID) == id {
		return true
	}
	return strings.EqualFold(withoutKind(file.Name()), withoutKind(name))
}

// withoutKind drops the "EF." or "EF_" from a name.
func withoutKind(name string) string {
	if cut := strings.IndexAny(name, "._ "); cut > 0 {
		if kind := name[:cut]; strings.EqualFold(kind, "EF") || strings.EqualFold(kind, "DF") || strings.EqualFold(kind, "ADF") {
			return name[cut+1:]
		}
	}
	return name
}
