package capture

import (
	"bufio"
	"errors"
	"io"
	"unicode/utf8"

	"github.com/tracecheck/tracecheck/internal/wire"
)

const (
	rawBinary Format = "raw"
	rawHex    Format = "hex"
	rawCSV    Format = "csv"
	rawSigrok Format = "sigrok"
)

const rawChunkSize = 16 << 10

// rawFormats lists the formats that hold the bytes of the I/O line.
func rawFormats() []format {
	return []format{
		{name: rawBinary, detect: detectBinary, open: openBinary},
		{name: rawHex, detect: detectHexText, open: openHexText},
		{name: rawCSV, detect: detectCSV, open: openCSV},
		{name: rawSigrok, detect: detectSigrok, open: openSigrok},
	}
}

// lineSight is what a tap on the I/O line shows. A lost byte breaks the
// framing, so it does not go unnoticed.
func lineSight() Sight {
	return Sight{Transport: true, WireBytes: true, Resets: true, PPS: true, AllTraffic: true, Masking: NeverMasks}
}

func detectBinary(head *sample) confidence {
	// Prose can parse as T=0 by chance, but no real traffic is valid UTF-8.
	start := head.bytes[:min(len(head.bytes), wire.MaxSample)]
	if utf8.Valid(start) {
		return notMine
	}
	// The tables in fonts, images and programs hold short runs that parse too.
	const noiseAllowance = 4 << 10
	survey := wire.Examine([]wire.Chunk{{Data: start}})
	if !survey.Convincing() || survey.Bytes > noiseAllowance+4*survey.Framed {
		return notMine
	}
	return possible
}

func openBinary(input *bufio.Reader) (Source, error) {
	return &binarySource{input: input, buffer: make([]byte, rawChunkSize)}, nil
}

// binarySource streams a file that holds nothing but the bytes of the line.
type binarySource struct {
	input  *bufio.Reader
	buffer []byte
	offset Position
	frame  Frame
	ended  bool
}

func (s *binarySource) Format() Format { return rawBinary }

func (s *binarySource) Sight() Sight {
	sight := lineSight()
	sight.ByteOffsets = true
	return sight
}

func (s *binarySource) Next() (*Frame, error) {
	for !s.ended {
		n, err := s.input.Read(s.buffer)
		if n > 0 {
			s.frame = Frame{Position: s.offset, Kind: Wire, Data: s.buffer[:n]}
			s.offset += Position(n)
			return &s.frame, nil
		}
		if s.ended = err != nil; s.ended && !errors.Is(err, io.EOF) {
			return &Frame{Position: s.offset, Kind: Damage, Problem: "the input is cut short: " + err.Error()}, nil
		}
	}
	return nil, io.EOF
}

// peekSample looks at the start of an input again, to learn its layout.
func peekSample(input *bufio.Reader) *sample {
	head, _ := input.Peek(headSize) // an error comes again when the input is read
	return &sample{bytes: head}
}

// surveyLines runs a grammar of wire bytes over a sample. It also returns how
// many lines were read and how many of those were traffic.
func surveyLines(rules grammar, lines []line) (survey wire.Survey, read, traffic int) {
	var chunks []wire.Chunk
	out, size := &transcript{}, 0
	collect := func() {
		for frame := out.take(); frame != nil; frame = out.take() {
			if frame.Kind == Wire {
				chunks = append(chunks, wire.Chunk{From: wire.Side(frame.From), Data: append([]byte(nil), frame.Data...)})
				size += len(frame.Data)
			}
		}
	}
	for ; read < len(lines) && size < wire.MaxSample; read++ {
		out.read(rules, &lines[read])
		collect()
	}
	out.close(rules)
	collect()
	if size == 0 {
		return wire.Survey{}, read, 0
	}
	return wire.Examine(chunks), read, out.tally.traffic
}

// skipStamp drops a time of day that a tool such as ts has put before a line
// with times of its own.
func skipStamp(text []byte) []byte {
	if len(text) < len("15:04:05") || text[0] != '[' && text[2] != ':' && text[4] != '-' && (isDigit(text[0]) || text[3] != ' ') {
		return text
	}
	_, rest, found := new(logClock).cutTime(text)
	if found && (len(rest) == 0 || text[len(text)-len(rest)-1] == ' ') {
		return rest
	}
	return text
}

// cutSender splits off a mark that says who sent the bytes after it. Arrows
// and TX and RX are taken from the terminal's point of view.
func cutSender(text []byte) (from Side, rest []byte) {
	if len(text) > 1 && (text[0] == '-' || text[0] == '=') && text[1] == '>' {
		text = text[1:]
	}
	if from, rest = cutDirection(text); from != UnknownSide {
		if len(rest) > 0 && (rest[0] == '-' || rest[0] == '=') {
			rest = skipSpace(rest[1:])
		}
		return from, rest
	}
	if len(text) == 0 || isDigit(text[0]) {
		return UnknownSide, text
	}
	word, rest := cutWord(text)
	switch string(word) {
	case "tx", "terminal", "reader", "phone", "ifd", "me":
		from = Terminal
	case "rx", "card", "sim", "uicc", "icc":
		from = Card
	default:
		return UnknownSide, text
	}
	rest, _ = cutPrefix(rest, ":")
	return from, skipSpace(rest)
}
