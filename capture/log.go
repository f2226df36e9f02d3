package capture

import (
	"bufio"
	"errors"
	"fmt"
	"io"
)

// grammar reads the lines of one kind of log.
type grammar interface {
	// read adds to out what a line, never a blank one, says. It passes over
	// lines that are no traffic.
	read(l *line, out *transcript)
}

// holder is a grammar that holds traffic back until a later line.
type holder interface {
	// flush gives up waiting for that line.
	flush(out *transcript)
}

// logFormat is a text format that differs from the others only in its grammar.
type logFormat struct {
	name    Format
	sight   Sight
	grammar func() grammar
	// inJSON: the log is JSON, which otherwise only quotes traffic.
	inJSON bool
	// byTool: the log's resets are of the kind ToolReset.
	byTool bool
	// rate replaces the usual detection, for a grammar with weak markers.
	rate func(head *sample, found tally) confidence
}

// logs lists the formats that the shared log reader serves.
var logs = []logFormat{
	simtrace2Format, simtrace1Format, cardemFormat, scsniffFormat, gsmtapDumpFormat,
	pcscdFormat, scriptorFormat, pySimFormat, openSCFormat, gpProFormat, lpacFormat, tcaLoaderFormat,
	lpacStdioFormat, srsUEFormat, remsimFormat, softSIMFormat,
	atFormat, modemManagerFormat, androidFormat, qxdmFormat, qcatFormat, mediaTekFormat,
	plainFormat,
}

func logFormats() []format {
	var list []format
	for _, log := range logs {
		list = append(list, format{name: log.name, detect: log.detect, open: log.open})
	}
	return list
}

// try runs the grammar over a sample, and shows each frame to look.
func (f logFormat) try(head *sample, look func(*Frame)) tally {
	rules, out := f.grammar(), &transcript{unstamps: true}
	drain := func() {
		for frame := out.take(); frame != nil; frame = out.take() {
			look(frame)
		}
	}
	var l line
	for _, l = range head.lines() {
		out.read(rules, &l)
		drain()
	}
	out.close(rules)
	drain()
	return out.tally
}

func (f logFormat) detect(head *sample) confidence {
	switch found := f.try(head, func(*Frame) {}); {
	case found.traffic == 0 || head.isDocument(found.traffic) && (!f.inJSON || !head.textKind().json):
		return notMine
	case f.rate != nil:
		return f.rate(head, found)
	case found.answers == 0 && found.traffic*2 < len(head.lines()): // a marker by chance, in some other text
		return notMine
	default:
		return likely + confidence(max(found.traffic-found.damaged/2, 0))
	}
}

// rateAboveOthers is for a log whose lines another grammar reads as well. It
// wins if most of its commands have an answer in its own grammar.
func rateAboveOthers(head *sample, found tally) confidence {
	if found.answers == 0 || found.answers*2 < found.commands {
		return notMine
	}
	return likely + confidence(len(head.lines())+1)
}

func (f logFormat) open(input *bufio.Reader) (Source, error) {
	out := transcript{sight: f.sight, unstamps: true}
	return &logSource{name: f.name, lines: newLineReader(input), grammar: f.grammar(), out: out, byTool: f.byTool}, nil
}

// logSource streams the frames of a log.
type logSource struct {
	name    Format
	lines   *lineReader
	grammar grammar
	out     transcript
	byTool  bool
}

func (s *logSource) Format() Format { return s.name }

func (s *logSource) Sight() Sight { return s.out.sight }

func (s *logSource) Next() (*Frame, error) {
	for {
		if frame := s.out.take(); frame != nil {
			if s.byTool && (frame.Kind == ATR || frame.Kind == Reset) && frame.Reset == UnknownReset {
				frame.Reset = ToolReset
			}
			return frame, nil
		}
		if s.out.closed {
			return nil, io.EOF
		}
		switch l, err := s.lines.next(); {
		case err != nil:
			s.finish(err)
		case l.cut:
			s.out.position = l.number
			s.out.flush(s.grammar)
			s.out.lose(fmt.Sprintf("the line is longer than %d bytes and was skipped", maxLineLength))
		case len(l.text) > 0:
			s.out.read(s.grammar, l)
		}
	}
}

func (s *logSource) finish(cause error) {
	if last := &s.lines.line; last.open {
		s.out.retractIfCut(last.number)
	}
	s.out.close(s.grammar)
	if !errors.Is(cause, io.EOF) {
		s.out.lose("the input is cut short: " + cause.Error())
	}
}
