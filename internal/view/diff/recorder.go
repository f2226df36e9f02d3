package diff

import (
	"strings"
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/assume"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/view/describe"
	"github.com/tracecheck/tracecheck/internal/view/secret"
	"github.com/tracecheck/tracecheck/rules"
)

// maxEntries bounds each of a recorder's tables.
const maxEntries = 4 * card.MaxFiles

// Recorder is a rules.Observer that keeps what one slot of a trace shows. Files go
// by their paths, so the values of several cards or profiles follow one another.
type Recorder struct {
	story     story.Tracker
	likeliest assume.Files
	origin    time.Time

	files    map[string]*file
	sheets   map[topic][]*sheet
	answers  map[question][]answer
	scrutiny scrutiny
	// masked are the kinds of failure that the logger may have hidden.
	masked map[story.Kind]bool

	sheetCount   int
	otherCards   int
	contentBytes int
	overflowed   bool
}

// NewRecorder returns the recorder for one slot.
func NewRecorder() *Recorder {
	return &Recorder{
		files: map[string]*file{}, sheets: map[topic][]*sheet{}, answers: map[question][]answer{}, masked: map[story.Kind]bool{},
		scrutiny: scrutiny{
			judged: map[string]map[rules.ID]bool{}, met: map[occasion]bool{}, sent: map[decode.Command]bool{}, raisedOn: map[findingKey][]occasion{},
		},
	}
}

// Files counts the files that the slot has shown.
func (r *Recorder) Files() int { return len(r.files) }

// file is what has been seen under one path. It does not point into a card's tree, which it may outlive.
type file struct {
	path string
	id   fcp.FID
	row  *spec.File
	// card counts the other cards before the one that was last seen with this file.
	card int
	// description is the latest, from an FCP or a 2G answer. It is zero if there was none.
	description fcp.FCP
	described   source
	parts       map[part]*history
	// stirred is the latest write that may have changed records other than its own.
	stirred capture.Position
}

// source is the exchange that showed something.
type source struct {
	frame   capture.Position
	command decode.Command
	assumed bool // the trace does not prove the file
}

func (s source) writes() bool {
	operation, _ := apdu.Operation(s.command)
	return operation == fcp.Update || s.command == decode.Increase
}

// located reports a path that means the same file in every trace.
func located(path string) bool { return path != "" && !strings.HasPrefix(path, "?") }

// hasRoom reports whether a table of that size may grow.
func (r *Recorder) hasRoom(size int) bool {
	r.overflowed = r.overflowed || size >= maxEntries
	return size < maxEntries
}

// Observe takes the next event.
func (r *Recorder) Observe(s *card.Step, raised []*rules.Finding) {
	r.story.Observe(s, raised)
	subject, assumed := r.likeliest.Of(s)
	if r.origin.IsZero() {
		r.origin = s.Event.Steady(s.Event.Time)
	}
	if s.OtherCard {
		r.otherCards++
	}
	if s.Event.Kind == decode.ResetEvent {
		r.noteATR(s.Event)
	}
	if s.Exchange == nil {
		return
	}
	from := source{s.Frame, s.Command, assumed}
	asked := questionOf(s, subject)
	r.noteAnswer(s, asked, from)
	r.noteOccasion(s, asked, raised)
	r.noteTerminal(s, from)
	r.noteMasks(s, subject)
	if f := r.fileOf(subject); f != nil {
		r.noteFile(s, subject, f, from)
	}
	for _, revised := range s.Card.Revised {
		r.noteAccess(s.Card, revised)
	}
}

func (r *Recorder) fileOf(subject *card.File) *file {
	if subject == nil || subject.ID == 0 && !located(subject.Path()) {
		return nil
	}
	f := r.files[subject.Path()]
	if f == nil {
		if !r.hasRoom(len(r.files)) {
			return nil
		}
		f = &file{path: subject.Path(), id: subject.ID, row: subject.Spec}
		r.files[subject.Path()] = f
	}
	if f.card != r.otherCards {
		f.card, f.description = r.otherCards, fcp.FCP{}
	}
	return f
}

func (r *Recorder) noteFile(s *card.Step, subject *card.File, f *file, from source) {
	_, onEF := apdu.Operation(s.Command)
	switch {
	case s.Command == decode.Select && describe.NotFound(s.Status) && (from.assumed || subject.Exists.Is(false)):
		r.notePresence(subject, absent, from)
	case s.Result == card.Done && (s.Command == decode.Select || onEF && !subject.IsApplication()):
		r.notePresence(subject, present, from)
	}
	if s.FCP != nil && s.Shown.Identity != card.Differs {
		r.noteFCP(f, s.FCP, from)
	} else if answer := s.GSMAnswer(); answer != nil && answer.ID() == f.id {
		r.noteGSM(f, answer, from)
	}
	if onEF && s.Result != card.Refused && !subject.IsApplication() {
		r.noteContent(s, subject, f, from)
	}
}

// noteContent takes the bytes that an exchange reads or writes. A write that the
// logger masked, or whose answer is missing, leaves its bytes unknown.
func (r *Recorder) noteContent(s *card.Step, subject *card.File, f *file, from source) {
	hidden := assume.Secrets(s, subject)
	seen := sighting{data: s.Response, hidden: hidden.Response, card: r.otherCards, source: from}
	if at := s.Event.Steady(s.Event.Time); !at.IsZero() {
		seen.time = story.Seconds(max(0, at.Sub(r.origin)))
	}
	if from.writes() {
		seen.data, seen.hidden, seen.unknown = s.Data, hidden.Data, s.Masked.Data || s.Result != card.Done
	} else if !s.Whole() || s.Masked.Any() || overruns(s) {
		return
	}
	cyclic := f.cyclic()
	switch number := s.RecordNumber(); {
	case s.Command == decode.ReadBinary || s.Command == decode.UpdateBinary:
		seen.From = apdu.Offset(s.Header)
		r.see(f, part{}, seen)
	case s.Command == decode.RetrieveData || s.Command == decode.SetData:
		r.noteObjects(s, subject, f, seen)
	case s.Command == decode.Increase:
		// The answer is the new record 1, then the value added (TS 102 221 clause 11.1.8.3).
		if f.stirred = s.Frame; s.Whole() && len(s.Response) > s.Lc {
			seen.data = s.Response[:len(s.Response)-s.Lc]
			r.see(f, part{record: 1}, seen)
		}
	case s.Command == decode.UpdateRecord && cyclic:
		f.stirred = s.Frame
		r.see(f, part{record: 1}, seen)
	case s.Command == decode.UpdateRecord && number == 0:
		f.stirred = s.Frame
	case number > 0 && (s.Command == decode.ReadRecord || s.Command == decode.UpdateRecord):
		r.see(f, part{record: number}, seen)
	}
}

// overruns reports an answer that the file cannot hold: the SELECT of another may be lost.
func overruns(s *card.Step) bool {
	switch d := s.Description; {
	case d == nil:
		return false
	case s.Command == decode.ReadBinary:
		return d.Structure != fcp.Transparent || d.Size != fcp.NoSize && apdu.Offset(s.Header)+len(s.Response) > d.Size
	default:
		return s.Command == decode.ReadRecord && len(s.Response) > d.RecordLength
	}
}

// noteObjects takes the data objects that the card's state has just joined from their blocks.
func (r *Recorder) noteObjects(s *card.Step, subject *card.File, f *file, seen sighting) {
	for _, object := range subject.Content.Objects() {
		if object.Data != nil && object.Frame == s.Frame {
			seen.data, seen.hidden = object.Data, secret.InRecord(secret.FileOf(subject), object.Data)
			r.see(f, part{tag: object.Tag}, seen)
		}
	}
}

func (f *file) cyclic() bool {
	if f.description.Structure != fcp.UnknownStructure {
		return f.description.Structure == fcp.Cyclic
	}
	return f.row != nil && f.row.Structure == fcp.Cyclic
}
