package timeline

import (
	"bufio"
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/internal/view/outline"
	"github.com/tracecheck/tracecheck/rules"
)

const (
	frameWidth, elapsedWidth, clockWidth = 5, 7, len(clockLayout)
	commandWidth, nameWidth              = 13, 12
	// From wideScreen columns on, files are given with their paths.
	wideScreen, pathWidth = 120, 34
	// maxMeaning keeps a long text to a few lines; -v shows it whole.
	maxMeaning = 180
	margin     = "        "
	// continuation starts what does not fit on its exchange's line.
	continuation = margin + "           "
	clockLayout  = "15:04:05.000"
)

// The marks, each explained where it first appears.
const (
	assumedMark, assumedLegend = "?", "? marks an assumed file: the likeliest, which the trace does not prove"
	waitingMark, waitingLegend = "*", "* marks a status that says a proactive command is waiting"
	relayedMark, relayedLegend = "~", "~ marks the modem's word, which may not be the card's and is not judged"
)

var (
	severityStyles = map[rules.Severity]console.Style{rules.Error: console.Red, rules.Warning: console.Yellow}
	kindStyles     = map[decode.Kind]console.Style{
		decode.ResetEvent: console.Cyan, decode.PowerOffEvent: console.Cyan, decode.ProblemEvent: console.Yellow,
	}
)

// TextOptions say how much a text shows.
type TextOptions struct{ Verbose, TimeOfDay bool }

type textWriter struct {
	console.Printer
	TextOptions
	row                                          row
	begun, toldAssumed, toldWaiting, toldRelayed bool
}

// NewText returns a writer for people. A write error sticks to out.
func NewText(out *bufio.Writer, screen console.Screen, options TextOptions) Writer {
	printer := console.Printer{Out: out, Screen: screen}
	return &textWriter{Printer: printer, TextOptions: options, row: row{Printer: printer}}
}

func (w *textWriter) Close() {}

func (w *textWriter) Write(e *Entry) {
	if !w.begun {
		w.begun = true
		w.heading(e)
	}
	if e.Folded > 0 {
		w.Hang(margin, margin, e.Summary, console.Dim)
		return
	}
	w.line(e)
	w.explain(e.Assumed, &w.toldAssumed, assumedLegend)
	w.explain(e.Relayed, &w.toldRelayed, relayedLegend)
	w.explain(e.Waiting, &w.toldWaiting, waitingLegend)
	for i := range e.Findings {
		w.finding(e, &e.Findings[i])
	}
	if w.Verbose {
		w.details(e)
	}
}

func (w *textWriter) explain(marked bool, told *bool, legend string) {
	if marked && !*told {
		*told = true
		w.Hang(margin, margin, legend, console.Dim)
	}
}

func (w *textWriter) heading(e *Entry) {
	r := &w.row
	r.text = append(r.text, "frame "...)
	if e.Timed {
		r.alignRight(w.timeWidth(), func() { r.text = append(r.text, "time"...) })
	}
	r.alignRight(channelWidth(e), func() { r.text = append(r.text, "ch"...) })
	w.subject("command", "file", false)
	heading := console.Truncate(string(r.text)+"status, meaning", w.Screen.Width)
	w.Out.WriteString(w.Screen.Paint(console.Bold, heading) + "\n")
	r.text = r.text[:0]
}

func (w *textWriter) timeWidth() int {
	if w.TimeOfDay {
		return clockWidth
	}
	return elapsedWidth
}

func channelWidth(e *Entry) int {
	if e.Slot != 0 {
		return len("1:19")
	}
	return len("ch")
}

// place lays out the columns that say when and where, as far as the input has them.
func (w *textWriter) place(e *Entry) {
	r := &w.row
	r.alignRight(frameWidth, func() { r.text = strconv.AppendInt(r.text, int64(e.Frame), 10) })
	if e.Timed {
		r.alignRight(w.timeWidth(), func() {
			switch {
			case e.Time.IsZero():
			case w.TimeOfDay:
				r.text = e.Time.UTC().AppendFormat(r.text, clockLayout)
			default:
				r.text = appendSeconds(r.text, e.Elapsed)
			}
		})
	}
	r.alignRight(channelWidth(e), func() {
		if e.Slot != 0 {
			r.text = append(strconv.AppendInt(r.text, int64(e.Slot), 10), ':')
		}
		if e.Kind == decode.ExchangeEvent {
			r.text = strconv.AppendInt(r.text, int64(e.Channel), 10)
		} else {
			r.text = append(r.text, ' ')
		}
	})
}

// appendSeconds writes three decimals.
func appendSeconds(text []byte, d time.Duration) []byte {
	ms := d.Round(time.Millisecond).Milliseconds()
	if ms < 0 {
		text, ms = append(text, '-'), -ms
	}
	return append(strconv.AppendInt(text, ms/1000, 10), '.', byte('0'+ms/100%10), byte('0'+ms/10%10), byte('0'+ms%10))
}

func (w *textWriter) subject(command, file string, assumed bool) {
	width, r := pathWidth, &w.row
	if w.Screen.Width < wideScreen {
		width, file = nameWidth, file[strings.LastIndexByte(file, '/')+1:]
	}
	r.text = append(r.text, command...)
	start := len(r.text) - len(command)
	if file != "" {
		r.padTo(start + commandWidth)
		r.text = append(append(r.text, ' '), file...)
	}
	if assumed {
		r.text = append(r.text, assumedMark...)
	}
	r.padTo(start + commandWidth + 1 + width)
	r.text = append(r.text, ' ')
}

func (w *textWriter) line(e *Entry) {
	r, style := &w.row, console.Normal
	w.place(e)
	r.endCell(console.Dim)
	if e.Kind == decode.ExchangeEvent {
		w.subject(e.Command, cmp.Or(e.Key, e.File), e.Assumed)
	} else {
		r.text, style = append(append(r.text, e.Command...), "  "...), kindStyles[e.Kind]
	}
	r.endCell(style)
	if e.Relayed {
		r.text = append(r.text, relayedMark...)
	}
	if r.text = e.appendOutcome(r.text, waitingMark); e.Failed {
		r.endCell(console.Yellow)
	} else {
		r.endCell(console.Normal)
	}
	r.words(e.Summary, e.Reply, style)
	for _, rule := range e.Again {
		r.text = append(append(append(r.text, "! "...), rule...), " again"...)
		r.endCell(console.Yellow)
	}
	r.end()
}

func (w *textWriter) finding(e *Entry, f *rules.Finding) {
	text := strings.ToUpper(string(f.Severity)) + " " + string(f.Rule) + ": " + f.Message
	if f.Frame < e.Frame || e.part.fold != nil && e.part.fold.joins && f.Frame > e.Frame {
		text += " (frame " + strconv.FormatInt(int64(f.Frame), 10) + ")"
	}
	w.Hang(w.Screen.Paint(severityStyles[f.Severity], "      ! "), margin, text, severityStyles[f.Severity])
	if w.Verbose {
		var o outline.Outline
		o.Add("expected", f.Expected)
		o.Add("observed", f.Observed)
		o.Add("caveat", f.Caveat)
		w.Tree(margin+"  ", o.Nodes)
	}
}

func (w *textWriter) details(e *Entry) {
	var o outline.Outline
	if strings.Contains(e.File, "/") && w.Screen.Width < wideScreen {
		o.Add("file", e.Subject())
	}
	if console.Width(console.Escape(e.Summary)) > maxMeaning {
		o.Add("meaning", e.Summary)
	}
	if e.Taken > 0 {
		o.Add("answered in", e.Taken.String())
	}
	w.Tree(margin, e.Bytes())
	w.Tree(margin, append(o.Nodes, e.Nodes...))
	w.Out.WriteByte('\n')
}
