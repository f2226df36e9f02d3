package timeline

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/view/console"
	"github.com/tracecheck/tracecheck/internal/view/outline"
	"github.com/tracecheck/tracecheck/rules"
)

const (
	commandWidth = 13
	nameWidth    = 12
	// From wideScreen columns on, files are given with their paths.
	wideScreen, pathWidth = 120, 34
	// maxMeaning keeps a long text to a few lines; -v shows it whole.
	maxMeaning = 180
	margin     = "        "
	// continuation starts what does not fit on its exchange's line.
	continuation = margin + "           "
)

var (
	severityStyles = map[rules.Severity]console.Style{rules.Error: console.Red, rules.Warning: console.Yellow}
	kindStyles     = map[decode.Kind]console.Style{decode.ResetEvent: console.Cyan, decode.ProblemEvent: console.Yellow}
)

type textWriter struct {
	console.Printer
	verbose bool
	begun   bool
}

// NewText returns a writer for people. A write error sticks to out.
func NewText(out *bufio.Writer, screen console.Screen, verbose bool) Writer {
	return &textWriter{Printer: console.Printer{Out: out, Screen: screen}, verbose: verbose}
}

func (w *textWriter) Close() {}

func (w *textWriter) Write(e *Entry) {
	if !w.begun {
		w.begun = true
		heading := w.place(e, "frame", "time", "ch") + w.subject("command", "file") + "status, meaning"
		fmt.Fprintln(w.Out, w.Screen.Paint(console.Bold, console.Truncate(heading, w.Screen.Width)))
	}
	if e.Folded > 0 {
		w.Hang(margin, margin, e.Summary, console.Dim)
		return
	}
	w.line(e)
	for i := range e.Findings {
		w.finding(e, &e.Findings[i])
	}
	if w.verbose {
		w.details(e)
	}
}

// place lays out the columns that say when and where, as far as the input has them.
func (w *textWriter) place(e *Entry, frame, at, channel string) string {
	text := fmt.Sprintf("%5s ", frame)
	if e.Timed {
		text += fmt.Sprintf("%7s ", at)
	}
	if e.Slot != 0 {
		return text + fmt.Sprintf("%4s ", channel)
	}
	return text + fmt.Sprintf("%2s ", channel)
}

func (w *textWriter) subject(command, file string) string {
	width := pathWidth
	if w.Screen.Width < wideScreen {
		width, file = nameWidth, file[strings.LastIndexByte(file, '/')+1:]
	}
	return console.Pad(console.Pad(command, commandWidth)+" "+file, commandWidth+1+width) + " "
}

func (w *textWriter) line(e *Entry) {
	at, channel, subject := "", "", e.Command+"  "
	if !e.Time.IsZero() {
		at = fmt.Sprintf("%.3f", e.Elapsed.Seconds())
	}
	if e.Kind == decode.ExchangeEvent {
		channel, subject = fmt.Sprint(e.Channel), w.subject(e.Command, cmp.Or(e.Key, e.File))
	}
	if e.Slot != 0 {
		channel = fmt.Sprintf("%d:%1s", e.Slot, channel)
	}
	status, meaning := cell{text: e.Outcome()}, cell{console.Truncate(console.Escape(e.Summary), maxMeaning), kindStyles[e.Kind]}
	if e.Failed {
		status.style = console.Yellow
	}
	w.flow(cell{w.place(e, fmt.Sprint(e.Frame), at, channel), console.Dim}, cell{subject, kindStyles[e.Kind]}, status, meaning)
}

type cell struct {
	text  string
	style console.Style
}

// flow writes cells side by side, and moves those that do not fit to the lines below.
func (w *textWriter) flow(cells ...cell) {
	cells = slices.DeleteFunc(cells, func(c cell) bool { return c.text == "" })
	used, gap := 0, 0
	for ; len(cells) > 0; cells = cells[1:] {
		text := strings.TrimRight(cells[0].text, " ")
		if used += gap + console.Width(text); used > w.Screen.Width {
			break
		}
		w.Out.WriteString(strings.Repeat(" ", gap))
		w.Out.WriteString(w.Screen.Paint(cells[0].style, text))
		if gap = len(cells[0].text) - len(text); gap == 0 {
			gap = 2
		}
	}
	w.Out.WriteByte('\n')
	for _, c := range cells {
		w.Hang(continuation, continuation, strings.TrimRight(c.text, " "), c.style)
	}
}

func (w *textWriter) finding(e *Entry, f *rules.Finding) {
	text := fmt.Sprintf("%s %s: %s", strings.ToUpper(string(f.Severity)), f.Rule, f.Message)
	if f.Frame < e.Frame {
		text += fmt.Sprintf(" (frame %d)", f.Frame)
	}
	w.Hang(w.Screen.Paint(severityStyles[f.Severity], "      ! "), margin, text, severityStyles[f.Severity])
	if w.verbose {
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
		o.Add("file", e.File)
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
