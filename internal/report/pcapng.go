package report

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/redact"
	"github.com/tracecheck/tracecheck/internal/tracefile"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/rules"
)

// maxCommentedRepeats bounds the repeats that get a comment in one slot, beyond
// the few that each finding lists itself.
const maxCommentedRepeats = 200_000

// PacketObserver gathers what Pcapng needs of one slot.
type PacketObserver struct {
	survey   *redact.Survey // nil if secrets are shown
	surveyor rules.Observer
	repeats  map[*rules.Finding][]capture.Position
	count    int
}

// NewPacketObserver returns an observer for one slot.
func NewPacketObserver(showSecrets bool) *PacketObserver {
	o := &PacketObserver{repeats: map[*rules.Finding][]capture.Position{}}
	if !showSecrets {
		o.survey = redact.NewSurvey()
		o.surveyor = o.survey.Slot(false)
	}
	return o
}

// Observe notes the repeats that a finding only counts.
func (o *PacketObserver) Observe(step *card.Step, raised []*rules.Finding) {
	if o.survey != nil {
		o.surveyor.Observe(step, raised)
	}
	for _, f := range raised {
		if f.Count > 1+len(f.Repeats) && o.count < maxCommentedRepeats {
			o.repeats[f] = append(o.repeats[f], step.Event.Frame)
			o.count++
		}
	}
}

// Pcapng writes the run's one input as GSMTAP, with each failure, finding and
// capture problem as a comment on its packet.
func Pcapng(out *bufio.Writer, run *Run) error {
	start := func(sight capture.Sight) tracefile.Writer { return tracefile.Pcapng(out, sight) }
	return run.Traces[0].Reread(func(source capture.Source) error {
		if len(run.Traces) == 1 {
			source = tracefile.OnlySlot(source, run.Traces[0].Slot)
		}
		return tracefile.Copy(source, start, func(slot capture.Slot) tracefile.Editor {
			for i := range run.Traces {
				if run.Traces[i].Slot == slot {
					return commenter(run, &run.Traces[i])
				}
			}
			return commenter(run, &Trace{Redactor: run.Traces[0].Redactor})
		})
	})
}

func commenter(run *Run, trace *Trace) tracefile.Editor {
	observer, watched := trace.Observer[*PacketObserver]()
	if !watched {
		observer = NewPacketObserver(false)
	}
	mask := func(*decode.Event) []string { return nil }
	if trace.Redactor != nil {
		mask = trace.Redactor.Editor()
	} else if observer.survey != nil {
		mask = redact.New(observer.survey).SecretsEditor()
	}
	waiting := observer.comments(run, trace)
	return func(event *decode.Event) (comments []string) {
		last := event.Frame
		if event.Kind == decode.ExchangeEvent {
			last = event.Exchange.TPDUs[len(event.Exchange.TPDUs)-1].Frame
		}
		if event.Kind == decode.ProblemEvent {
			return append(mask(event), "capture problem: "+console.Escape(event.Problem))
		}
		for ; len(waiting) > 0 && waiting[0].frame <= last; waiting = waiting[1:] {
			comments = append(comments, waiting[0].text)
		}
		return append(comments, mask(event)...)
	}
}

type packetComment struct {
	frame capture.Position
	text  string
}

// comments lists by frame the first few occurrences of each failure, and all of each finding.
func (o *PacketObserver) comments(run *Run, trace *Trace) (comments []packetComment) {
	if trace.Incomplete != "" {
		comments = append(comments, packetComment{text: "incomplete: " + console.Escape(trace.Incomplete)})
	}
	for _, f := range run.failures([]Trace{*trace}) {
		text := console.Escape(inOneLine(fmt.Sprintf("failure %s (%s): %s", f.Kind, f.Party, f.Message), f.details(nil)))
		for _, frame := range slices.Compact(append([]capture.Position{f.Frame}, f.Frames...)) {
			comments = append(comments, packetComment{frame, text})
		}
	}
	identity := func(f *rules.Finding) [3]string { return [3]string{string(f.Rule), f.File, f.Cause} }
	further := map[[3]string][]capture.Position{}
	for f, frames := range o.repeats {
		further[identity(f)] = append(further[identity(f)], frames...)
	}
	for i := range trace.Findings {
		f := &trace.Findings[i]
		frames := slices.Concat([]capture.Position{f.Frame}, f.Repeats, further[identity(f)])
		text := commentText(run, f, len(frames))
		for _, frame := range frames {
			comments = append(comments, packetComment{frame, text})
		}
	}
	slices.SortStableFunc(comments, func(a, b packetComment) int { return cmp.Compare(a.frame, b.frame) })
	return comments
}

func commentText(run *Run, f *rules.Finding, commented int) string {
	parts := []string{fmt.Sprintf("%s %s (%s): %s", f.Severity, f.Rule, f.Party, f.Message)}
	for _, detail := range [][2]string{{"file", f.File}, {"expected", f.Expected}, {"observed", f.Observed}, {"only a warning", f.Caveat}} {
		if detail[1] != "" {
			parts = append(parts, detail[0]+": "+detail[1])
		}
	}
	if _, known := run.Known(f); known {
		parts = append(parts, "known from the baseline")
	}
	if commented < f.Count {
		parts = append(parts, fmt.Sprintf("only %d of %d occurrences have a comment", commented, f.Count))
	}
	return console.Escape(strings.Join(parts, "; "))
}
