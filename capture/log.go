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

// finisher is a grammar that holds traffic back until a later line.
type finisher interface {
	finish(out *transcript)
}

// logFormat is a text format that differs from the others only in its grammar.
type logFormat struct {
	name    Format
	sight   Sight
	grammar func() grammar
	// rate replaces the usual detection, for a grammar with weak markers.
	rate func(head *sample, found tally) confidence
}

// logFormats lists the formats that the shared log reader serves.
func logFormats() []format {
	var list []format
	for _, log := range []logFormat{
		plainFormat,
	} {
		list = append(list, format{name: log.name, detect: log.detect, open: log.open})
	}
	return list
}

// detect tries the grammar on the first lines.
func (f logFormat) detect(head *sample) confidence {
	rules, out := f.grammar(), &transcript{}
	lines := head.lines()
	for i := range lines {
		out.read(rules, &lines[i])
		for out.take() != nil {
		}
	}
	switch {
	case out.tally.traffic == 0:
		return notMine
	case f.rate != nil:
		return f.rate(head, out.tally)
	}
	return likely + confidence(out.tally.traffic)
}

func (f logFormat) open(input *bufio.Reader) (Source, error) {
	return &logSource{name: f.name, lines: newLineReader(input), grammar: f.grammar(), out: transcript{sight: f.sight}}, nil
}

// logSource streams the frames of a log.
type logSource struct {
	name    Format
	lines   *lineReader
	grammar grammar
	out     transcript
}

func (s *logSource) Format() Format { return s.name }

func (s *logSource) Sight() Sight { return s.out.sight }

func (s *logSource) Next() (*Frame, error) {
	for {
		if frame := s.out.take(); frame != nil {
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
			s.out.lose(fmt.Sprintf("the line is longer than %d bytes and was skipped", maxLineLength))
		case len(l.text) > 0:
			s.out.read(s.grammar, l)
		}
	}
}

func (s *logSource) finish(cause error) {
	if holder, ok := s.grammar.(finisher); ok {
		holder.finish(&s.out)
	}
	if !errors.Is(cause, io.EOF) {
		s.out.lose("the input is cut short: " + cause.Error())
	}
	s.out.closed = true
}
