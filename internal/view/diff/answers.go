package diff

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/story"
	"github.com/tracecheck/tracecheck/internal/view/describe"
)

// wholeCard is the subject of a command that concerns no file.
const wholeCard = "card"

// maxAnswers are kept for one question.
const maxAnswers = 6

// question is what a command asks, without the ways in which terminals put it: its
// channel, how it names its file, how much it reads, and values that are new each time.
type question struct {
	command decode.Command
	gsm     bool
	file    string
	// header is set for a command that has no name.
	header decode.Header
	// detail is a record, an offset, a key or a kind of message, and data the length or checksum of what is sent.
	detail int
	data   uint32
	// vague: the trace does not tell what was asked, so the answers are not compared.
	vague bool
}

// answer is a status word, with the first exchange that had it. It is 0 for none.
type answer struct {
	status decode.Status
	source
}

func questionOf(s *card.Step, file *card.File) question {
	q := question{command: s.Command, gsm: s.Scope == card.GSM}
	_, onEF := apdu.Operation(s.Command)
	if onEF || s.Command == decode.Select {
		q.file = file.Path()
		q.vague = !located(q.file)
	}
	switch s.Command {
	case decode.Select, decode.GetStatus, decode.Fetch, decode.TerminalResponse, decode.TerminalProfile, decode.TerminalCapability, decode.Increase:
	case decode.ReadBinary, decode.UpdateBinary:
		q.detail, q.data = apdu.Offset(s.Header), uint32(s.Lc)
	case decode.ReadRecord, decode.UpdateRecord:
		q.detail, q.data = s.RecordNumber(), uint32(s.Lc)
		q.vague = q.vague || q.detail == 0 && s.Command == decode.ReadRecord
	case decode.ManageChannel:
		q.detail = int(s.P1)
	case decode.Envelope:
		if len(s.Data) > 0 {
			q.detail = int(s.Data[0])
		}
	case decode.Authenticate, decode.GetIdentity:
		q.detail = int(s.P2)
	case decode.GetResponse:
		q.vague = true
	default:
		if s.Command.IsPIN() {
			q.detail, q.data = int(s.P2), uint32(min(s.Lc, 1))
			break
		}
		q.header, q.data = s.Header, crc32.ChecksumIEEE(s.Data)
		q.header.Class &= proprietaryClass
		q.file, q.vague = file.Path(), q.vague || s.Masked.Data
	}
	return q
}

// proprietaryClass is the bit of the class byte that is neither channel nor secure messaging.
const proprietaryClass = 0x80

func (r *Recorder) noteAnswer(s *card.Step, q question, from source) {
	status, telling := tellingStatus(s)
	if q.vague || !telling {
		return
	}
	known := r.answers[q]
	if gave(known, status) || known == nil && !r.hasRoom(q.weigh(len(r.answers))) {
		return
	}
	r.answers[q] = append(known[:min(len(known), maxAnswers-1)], answer{status, from})
}

// weigh makes a table seem twice as full to questions that data tells apart, so that a
// flood of them, as in a profile download, leaves room for the others.
func (q question) weigh(size int) int {
	if q.header != (decode.Header{}) {
		return 2 * size
	}
	return size
}

// tellingStatus folds the status words that mean the same, and rejects those that tell of the
// terminal, the moment or the logger and not of the card.
func tellingStatus(s *card.Step) (status decode.Status, telling bool) {
	const toolkitBusy, misplaced = 0x9300, card.Malformed | card.ClosedChannel | card.NoEF | card.WrongLength
	tries, counts := s.Status.Counter()
	switch {
	case s.Ending == decode.Unanswered:
		return 0, !s.Stalled
	case s.Status == 0, s.Ending == decode.NotRepeated, s.Status == toolkitBusy, s.Obstacles&misplaced != 0,
		s.Status == decode.SWWrongLength && s.Lc == 0:
		return 0, false
	case s.Command.IsPIN() && s.Lc == 0 && counts && tries > 0:
		return decode.SWSuccess, true
	case s.Succeeded(), s.Result == card.Done && s.Command != decode.Select:
		return decode.SWSuccess, true
	}
	return s.Status, true
}

func (q question) name() string {
	name := q.command.String()
	switch {
	case q.command == decode.UnknownCommand:
		if name = q.header.CommandName(); name == q.command.String() {
			name = fmt.Sprintf("instruction %02X", q.header.Instruction)
		}
	case q.command.IsPIN() && q.data == 0:
		name += fmt.Sprintf(" without a value, key %02X", q.detail)
	case q.command.IsPIN():
		name += fmt.Sprintf(", key %02X", q.detail)
	case q.detail == 0:
	case q.command == decode.ReadRecord || q.command == decode.UpdateRecord:
		name += fmt.Sprint(" ", q.detail)
	case q.command == decode.ReadBinary || q.command == decode.UpdateBinary:
		name += fmt.Sprint(" at offset ", q.detail)
	default:
		name += fmt.Sprintf(" (%02X)", q.detail)
	}
	if q.gsm {
		name += " in class A0"
	}
	return name
}

func (q question) words(a answer) string {
	switch a.status {
	case 0:
		return "no answer"
	case decode.SWSuccess:
		return "carried out"
	}
	return fmt.Sprintf("%s (%s)", a.status, a.status.Meaning(q.command))
}

// answersTo leaves out a missing answer, unless the story blames the card and not the recording.
func (t *Trace) answersTo(q question) []answer {
	return slices.DeleteFunc(slices.Clone(t.answers[q]), func(a answer) bool {
		return a.status == 0 && !slices.ContainsFunc(t.failures, func(e story.Entry) bool { return e.Kind == story.Mute && within(a, &e) })
	})
}

func within(a answer, e *story.Entry) bool { return e.Frame <= a.frame && a.frame <= e.LastFrame }

func (q question) difference(a, b answer) Difference {
	d := newDifference(Answer, cmp.Or(q.file, wholeCard), change{field: q.name(), a: q.words(a), b: q.words(b), fromA: a.source, fromB: b.source})
	d.command = q.name()
	return d
}

// compareAnswers finds the questions to which the cards never gave the same status word.
func (c *comparer) compareAnswers() {
	for q := range union(c.a.answers, c.b.answers) {
		inA, inB := c.a.answersTo(q), c.b.answersTo(q)
		if !c.count(Answer, len(inA) > 0, len(inB) > 0) || slices.ContainsFunc(inA, func(a answer) bool { return gave(inB, a.status) }) {
			continue
		}
		missing := describe.NotFound(inA[0].status) || describe.NotFound(inB[0].status)
		if q.command != decode.Select || !missing { // that is a matter of the file's presence
			c.Differences = append(c.Differences, q.difference(inA[0], inB[0]))
		}
	}
}

func gave(answers []answer, status decode.Status) bool {
	return slices.ContainsFunc(answers, func(a answer) bool { return a.status == status })
}

// refusedIn returns the first command of a failure that the other card was asked too, and never answered so.
func (t *Trace) refusedIn(failure *story.Entry, other *Trace) (q question, own, others answer, found bool) {
	for asked, answers := range t.answers {
		for _, a := range answers {
			if a.status == decode.SWSuccess || !within(a, failure) || found && own.frame <= a.frame {
				continue
			}
			if theirs := other.answersTo(asked); len(theirs) > 0 && !gave(other.answers[asked], a.status) {
				q, own, others, found = asked, a, theirs[0], true
			}
		}
	}
	return q, own, others, found
}
