package capture

import (
	"bufio"
	"bytes"
	"strconv"
	"time"
)

// sigrokGrammar reads the annotations of sigrok's UART decoder, as sigrok-cli
// prints them ("120-200 uart-1: 3B") and PulseView exports them
// ("120-200 UART: RX data: 3B").
type sigrokGrammar struct {
	// sampleRate turns sample numbers into times. sigrok does not print it
	// with the annotations, so it is 0 unless a comment states it.
	sampleRate float64
	heedErrors bool
}

// annotation is a line of the UART decoder, taken apart.
type annotation struct {
	time time.Time
	text []byte
}

func (g *sigrokGrammar) split(text []byte) (a annotation, found bool) {
	before, after, found := cut(skipStamp(text), "uart")
	colon := bytes.LastIndexByte(after, ':')
	if !found || colon < 0 || contains(after[:colon], "bits") {
		return a, false
	}
	a.text = bytes.Trim(after[colon+1:], `" `)
	sample, rest, numbered := cutNumber(before)
	switch {
	case numbered && hasPrefix(rest, "."):
		elapsed, _, _ := cutSeconds(before)
		a.time = sinceStart(elapsed)
	case numbered && g.sampleRate > 0:
		a.time = sinceStart(time.Duration(float64(sample) / g.sampleRate * float64(time.Second)))
	}
	return a, numbered || len(before) == 0
}

// value returns the byte of a data annotation. Those of single bits have one digit.
func (a annotation) value() (value byte, isData bool) {
	digits, _ := cutPrefix(a.text, "0x")
	value, isData = readHexByte(digits)
	return value, isData && len(digits) == 2
}

func (a annotation) isError() bool { return bytes.HasSuffix(a.text, []byte(" error")) }

func (g *sigrokGrammar) read(l *line, out *transcript) {
	a, found := g.split(l.text)
	if !found {
		return
	}
	if value, isData := a.value(); isData {
		out.time = a.time
		out.add(Wire, []byte{value})
	} else if last := out.newest(); g.heedErrors && a.isError() && last != nil {
		last.Data = last.Data[:0] // as a flagged row of a CSV
	} else if len(a.text) == 2 {
		out.lose(unreadableLine)
	}
}

// studySigrok sets the grammar up, and says whether the bytes have times.
func studySigrok(lines []line) (g *sigrokGrammar, values int, timed bool) {
	const studied = 4000
	g = &sigrokGrammar{}
	errors := 0
	for i := range lines[:min(len(lines), studied)] {
		if i < headerLines && g.sampleRate == 0 {
			g.sampleRate = readSampleRate(lines[i].text)
		}
		a, found := g.split(lines[i].text)
		if _, isData := a.value(); found && isData {
			values++
			timed = !a.time.IsZero()
		} else if found && a.isError() {
			errors++
		}
	}
	g.heedErrors = errorsAreRare(errors, values)
	return g, values, timed
}

// readSampleRate reads "Samplerate: 24 MHz", as in sigrok's own headers, or returns 0.
func readSampleRate(text []byte) float64 {
	_, stated, _ := cut(text, "samplerate")
	stated = bytes.TrimLeft(stated, ":= ")
	number := bytes.TrimRight(stated, "kmghz ")
	rate, err := strconv.ParseFloat(string(number), 64)
	if err != nil || !(rate > 0) {
		return 0
	}
	switch unit := skipSpace(stated[len(number):]); {
	case hasPrefix(unit, "k"):
		return rate * 1e3
	case hasPrefix(unit, "m"):
		return rate * 1e6
	case hasPrefix(unit, "g"):
		return rate * 1e9
	}
	return rate
}

func detectSigrok(head *sample) confidence {
	g, values, _ := studySigrok(head.lines())
	if values == 0 {
		return notMine
	}
	if survey, _, _ := surveyLines(g, head.lines()); !survey.Convincing() {
		return possible
	}
	return likely + confidence(len(head.lines()))
}

func openSigrok(input *bufio.Reader) (Source, error) {
	g, _, timed := studySigrok(peekSample(input).lines())
	sight := lineSight()
	sight.ByteTimes = timed
	return &logSource{name: rawSigrok, lines: newLineReader(input), grammar: g, out: transcript{sight: sight}}, nil
}
