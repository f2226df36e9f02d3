package html

import (
	"encoding/json"
	"time"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/internal/view/filetree"
	"github.com/tracecheck/tracecheck/internal/view/outline"
	"github.com/tracecheck/tracecheck/internal/view/timeline"
	"github.com/tracecheck/tracecheck/rules"
)

// Limits that keep a page quick to open and small enough to mail. Several
// traces share twice what one may have.
const (
	maxExchanges = 100_000
	minExchanges = 100
	// bytesPerExchange is the allowance for distinct texts and details.
	bytesPerExchange = 320
)

// Recorder is a rules.Observer that keeps what the page shows of one slot.
type Recorder struct {
	narrator timeline.Narrator
	carrier  timeline.Carrier
	files    filetree.Collector
	limit    int
	spool    *Spool
	// drawn or spooled takes the place of all else once the trace has ended.
	drawn   *drawing
	spooled *spooled

	rows           []row
	texts, details table
	exchanges      int
	// cutAfter is the last frame of the unbroken timeline, if the trace goes on.
	// Later rows are those that raised a new finding.
	cutAfter       capture.Position
	cut            bool
	leftOut        int
	withoutDetails int
}

// row is an event. Its texts and details are indexes into the tables.
type row struct {
	frame, lastFrame                     capture.Position
	elapsed                              time.Duration
	command, file, status, meaning, more int32
	kind                                 decode.Kind
	channel                              decode.Channel
	timed                                bool
	state                                state
	raised                               []timeline.Identity
}

// state is what report.js makes of a row.
type state uint8

const (
	plain state = iota
	failed
	idle
)

func stateOf(e *timeline.Entry) state {
	switch {
	case e.Failed:
		return failed
	case e.Idle:
		return idle
	}
	return plain
}

// table holds each distinct string once: traces repeat themselves.
type table struct {
	items []string
	index map[string]int32
	bytes int
}

func (t *table) add(item string) int32 {
	i, known := t.index[item]
	if !known {
		if t.index == nil {
			t.index = map[string]int32{}
		}
		i = int32(len(t.items))
		t.items, t.index[item], t.bytes = append(t.items, item), i, t.bytes+len(item)
	}
	return i
}

// NewRecorder returns the recorder for one of so many traces on a page. spool may be nil.
func NewRecorder(traces int, spool *Spool, showSecrets bool) *Recorder {
	return &Recorder{
		spool:    spool,
		narrator: timeline.Narrator{ShowSecrets: showSecrets, Hex: true, Details: true},
		limit:    max(minExchanges, min(maxExchanges, 2*maxExchanges/max(1, traces))),
	}
}

// Observe takes the next event.
func (r *Recorder) Observe(s *card.Step, raised []*rules.Finding) {
	raised, shown := r.carrier.Pass(s.Event, raised)
	if !shown {
		return
	}
	r.files.Observe(s, raised)
	if !r.cut && (r.exchanges == r.limit || len(r.rows) == r.maxEvents()) {
		r.cut, r.cutAfter = true, r.rows[len(r.rows)-1].lastFrame
	}
	reading := r.narrator.Read(s)
	if r.cut && !anyNew(raised) {
		r.leftOut++
		return
	}
	var e timeline.Entry
	r.narrator.Describe(&e, reading)
	if e.Kind == decode.ExchangeEvent {
		r.exchanges++
	}
	added := row{
		frame: e.Frame, lastFrame: e.LastFrame, elapsed: e.Elapsed, timed: !e.Time.IsZero(),
		kind: e.Kind, channel: e.Channel, state: stateOf(&e),
		command: r.text(e.Command), file: r.text(e.Subject()), status: r.text(e.Outcome()),
		meaning: r.text(e.Summary), more: r.detail(&e),
	}
	for _, finding := range raised {
		added.raised = append(added.raised, timeline.IdentityOf(finding))
	}
	r.rows = append(r.rows, added)
}

// Draw lets go of the card once the trace has ended, and moves the drawing to the spool.
// If that cannot take it, it stays in memory: a full disk for temporary files costs no report.
func (r *Recorder) Draw(course Course) {
	marks, spool := r.marks(course.Findings), r.spool
	d := &drawing{
		Chart: r.chart(course, marks), Data: r.timelineData(marks), Omissions: r.omissions(),
		Trees: r.files.Trees(r.narrator.ShowSecrets), Secrets: r.narrator.ShowSecrets,
	}
	*r = Recorder{drawn: d}
	if spool == nil {
		return
	}
	if place, err := spool.put(d); err == nil {
		*r = Recorder{spooled: place}
	}
}

func (r *Recorder) drawing() (*drawing, error) {
	if r.spooled != nil {
		return r.spooled.get()
	}
	return r.drawn, nil
}

// maxEvents leaves room for resets and the like beside the exchanges.
func (r *Recorder) maxEvents() int { return r.limit + r.limit/4 }

func anyNew(raised []*rules.Finding) bool {
	for _, finding := range raised {
		if finding.Count == 1 {
			return true
		}
	}
	return false
}

func (r *Recorder) text(text string) int32 {
	const maxText = 240
	return r.texts.add(console.Truncate(console.Escape(text), maxText))
}

func (r *Recorder) detail(e *timeline.Entry) int32 {
	more := outline.Outline{Nodes: e.Bytes()}
	if e.Taken > 0 {
		more.Add("answered in", e.Taken.String())
	}
	if e.Kind == decode.ProblemEvent {
		more.Add("problem", e.Summary)
	}
	encoded, _ := json.Marshal(escaped(append(more.Nodes, e.Nodes...))) // nodes hold only strings
	_, known := r.details.index[string(encoded)]
	if !known && r.details.bytes+len(encoded) > r.limit*bytesPerExchange {
		r.withoutDetails++
		return r.details.add(`[{"name":"The details are left out of this page."}]`)
	}
	return r.details.add(string(encoded))
}

func escaped(nodes []outline.Node) []outline.Node {
	safe := make([]outline.Node, len(nodes))
	for i, node := range nodes {
		safe[i] = outline.Node{Name: console.Escape(node.Name), Value: console.Escape(node.Value), Children: escaped(node.Children)}
	}
	return safe
}
