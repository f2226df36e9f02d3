package tracefile

import (
	"io"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/tracecheck/tracecheck/capture"
)

// bytesPerLine is where a value is wrapped; an ordinary APDU fits on one line.
const bytesPerLine = 1024

var resetKeywords = [...]string{
	capture.UnknownReset: "RESET", capture.ColdReset: "RESET cold", capture.WarmReset: "RESET warm", capture.ToolReset: "RESET tool",
}

var powerKeywords = [...]string{capture.PowerRemoved: "POWER off", capture.NeverPowered: "POWER never", capture.NeverClocked: "POWER no-clock"}

type plainWriter struct {
	out  io.Writer
	slot capture.Slot
	text []byte // what is yet to be written
}

// Plain is the Format of the plain text format.
func Plain(w io.Writer, sight capture.Sight) Writer {
	text := []byte("SEES")
	for _, flag := range []struct {
		word string
		set  bool
	}{
		{"transport", sight.Transport}, {"resets", sight.Resets}, {"pps", sight.PPS},
		{"all-traffic", sight.AllTraffic}, {"may-drop", sight.MayDrop}, {"guessed", sight.Guessed},
		{"masks", sight.Masking == capture.OftenMasks}, {"no-masks", sight.Masking == capture.NeverMasks},
	} {
		if flag.set {
			text = append(append(text, ' '), flag.word...)
		}
	}
	return &plainWriter{out: w, text: append(text, '\n')}
}

func (p *plainWriter) WriteFrame(f *capture.Frame, comments ...string) error {
	if f.Slot != p.slot {
		p.slot = f.Slot
		p.line(time.Time{}, "SLOT "+strconv.Itoa(int(f.Slot)), nil)
	}
	for _, comment := range comments {
		p.line(time.Time{}, "# "+oneLine(comment), nil)
	}
	if f.Replaced {
		p.line(time.Time{}, "REPLACED", nil)
	}
	p.frame(f)
	_, err := p.out.Write(p.text)
	p.text = p.text[:0]
	return err
}

func (p *plainWriter) frame(f *capture.Frame) {
	switch f.Kind {
	case capture.TPDU:
		p.line(f.Time, marked("TPDU", f.Masked.Any()), f.Data)
	case capture.Pair:
		p.line(f.Time, marked(">", f.Masked.Data), f.Data)
		p.answer(f)
	case capture.ATR:
		if len(f.Data) == 0 {
			p.line(f.Time, "ATR none", nil)
		} else {
			p.line(f.Time, "ATR", f.Data)
		}
	case capture.Reset:
		p.line(f.Time, resetKeywords[f.Reset], nil)
	case capture.PPS:
		p.line(f.Time, [...]string{capture.UnknownSide: "PPS", capture.Terminal: "PPS >", capture.Card: "PPS <"}[f.From], f.Data)
	case capture.PowerOff:
		p.line(f.Time, powerKeywords[f.Supply], nil)
	case capture.Damage:
		p.line(f.Time, "GAP "+strings.ReplaceAll(oneLine(f.Problem), "#", ""), nil)
	}
}

func marked(keyword string, masked bool) string {
	if masked {
		return keyword + " masked"
	}
	return keyword
}

func (p *plainWriter) answer(f *capture.Frame) {
	if f.Relay != nil {
		p.line(time.Time{}, "MODEM "+f.Relay.String(), nil)
	}
	switch {
	case f.Stalled:
		p.line(time.Time{}, "< stalled", nil)
	case f.Withheld:
		p.line(f.AnswerTime, "< withheld", f.Response)
	case len(f.Response) > 0:
		p.line(f.AnswerTime, marked("<", f.Masked.Response), f.Response)
	default: // without this line, a GAP after the command would stand for its answer
		p.line(time.Time{}, "< # no answer", nil)
	}
}

func (p *plainWriter) line(at time.Time, keyword string, data []byte) {
	const digits = "0123456789ABCDEF"
	if !at.IsZero() {
		p.text = append(appendTime(p.text, at.UTC()), ' ')
	}
	p.text = append(p.text, keyword...)
	for i, b := range data {
		if i > 0 && i%bytesPerLine == 0 {
			p.text = append(p.text, '\n')
		}
		p.text = append(p.text, ' ', digits[b>>4], digits[b&0x0F])
	}
	p.text = append(p.text, '\n')
}

// appendTime writes a time in 1970, which stands for one without a date, as seconds.
func appendTime(text []byte, at time.Time) []byte {
	fraction := ".000000"
	if at.Nanosecond()%int(time.Microsecond) != 0 {
		fraction = ".000000000"
	}
	if at.Year() == 1970 {
		text = strconv.AppendInt(text, at.Unix(), 10)
	} else {
		text = at.AppendFormat(text, "2006-01-02T15:04:05")
	}
	return at.AppendFormat(text, fraction)
}

func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " ")
}
