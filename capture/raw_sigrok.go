package capture

import (
	"bufio"
	"bytes"
	"slices"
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
	radix      radix
	// bitsDue counts, for each decoder, the annotations of single bits before the
	// next byte. In decimal they look like the bytes 0 and 1.
	bitsDue [2]int

	// decoders are the numbers of the one at the ATR's rate and of any second.
	decoders [2]int
	rates    *twoRates
	// leftOut: that a further decoder is not read has been reported.
	leftOut bool
}

// annotation is a line of the UART decoder, taken apart.
type annotation struct {
	decoder    int
	start, end int64 // samples, or nanoseconds; start is -1 if the line has neither
	time       time.Time
	text       []byte
}

func (g *sigrokGrammar) split(text []byte) (a annotation, found bool) {
	before, after, found := cut(skipStamp(text), "uart")
	colon := bytes.LastIndexByte(after, ':')
	if !found || colon < 0 || contains(after[:colon], "bits") {
		return a, false
	}
	a.text = bytes.Trim(after[colon+1:], `" `)
	after, _ = cutPrefix(after, "-")
	a.decoder, _, _ = cutNumber(after)
	sample, rest, numbered := cutNumber(before)
	_, last, _ := cut(rest, "-")
	end, _, _ := cutNumber(last)
	switch a.start, a.end = int64(sample), int64(end); {
	case !numbered:
		a.start = -1
	case hasPrefix(rest, "."):
		elapsed, _, _ := cutSeconds(before)
		until, _, _ := cutSeconds(last)
		a.start, a.end, a.time = int64(elapsed), int64(until), sinceStart(elapsed)
	case g.sampleRate > 0:
		a.time = sinceStart(time.Duration(float64(sample) / g.sampleRate * float64(time.Second)))
	}
	return a, numbered || len(before) == 0
}

// value returns the byte of a data annotation. Those of single bits have one digit.
func (g *sigrokGrammar) value(a annotation, bitsDue *int) (value byte, isData bool) {
	const dataBits = 8
	switch {
	case g.radix != decimal:
		digits, _ := cutPrefix(a.text, "0x")
		value, isData = readHexByte(digits)
		return value, isData && len(digits) == 2
	case string(a.text) == "start bit":
		*bitsDue = dataBits
	case *bitsDue > 0 && isOneOf(a.text, "0", "1"):
		*bitsDue--
	default:
		return readDecimalByte(a.text)
	}
	return 0, false
}

func (a annotation) isError() bool { return bytes.HasSuffix(a.text, []byte(" error")) }

func (g *sigrokGrammar) read(l *line, out *transcript) {
	a, found := g.split(l.text)
	which := slices.Index(g.decoders[:], a.decoder)
	if !found {
		return
	}
	if which < 0 || which > 0 && g.rates == nil {
		g.leaveOut(a, out)
		return
	}
	value, isData := g.value(a, &g.bitsDue[which])
	switch last := out.newest(); {
	case g.rates != nil && isData:
		queue := [...]*[]sampledByte{&g.rates.slow, &g.rates.fast}[which]
		*queue = append(*queue, newSampledByte(a, l.number, value))
		g.rates.release(false, out)
	case g.rates != nil: // most errors are those of the decoder at the wrong rate
	case isData:
		out.time = a.time
		out.add(Wire, []byte{value})
	case g.heedErrors && a.isError() && last != nil:
		last.Data = last.Data[:0] // as a flagged row of a CSV
	case len(a.text) == 2:
		out.lose(unreadableLine)
	}
}

func (g *sigrokGrammar) leaveOut(a annotation, out *transcript) {
	if _, isData := g.value(a, new(int)); isData && !g.leftOut {
		g.leftOut = true
		out.lose("a further UART decoder starts here and is not read; two can be joined if sigrok-cli is given " +
			"the slow one first, -A uart=rx-data and --protocol-decoder-samplenum")
	}
}

func (g *sigrokGrammar) flush(out *transcript) {
	if g.rates != nil {
		g.rates.release(true, out)
	}
}

// studySigrok sets the grammar up, and says whether the bytes have times.
func studySigrok(lines []line) (g *sigrokGrammar, values int, timed bool) {
	g = &sigrokGrammar{decoders: [2]int{noDecoder, noDecoder}}
	errors, threeDigits, letters, numbered := 0, 0, 0, false
	for i := range lines {
		if i < headerLines && g.sampleRate == 0 {
			g.sampleRate = readSampleRate(lines[i].text)
		}
		a, found := g.split(lines[i].text)
		_, isDecimal := readDecimalByte(a.text)
		_, isHex := g.value(a, nil)
		switch {
		case found && a.isError():
			errors++
		case !found || !isDecimal && !isHex:
			continue
		case !isDecimal:
			letters++
		case !isHex && len(a.text) > 1:
			threeDigits++
		}
		if len(a.text) > 1 && !a.isError() {
			values++
			timed, numbered = !a.time.IsZero(), a.start >= 0
			g.noteDecoder(a.decoder)
		}
	}
	if g.heedErrors = errorsAreRare(errors, values); threeDigits > letters {
		g.radix = decimal
	}
	if g.decoders[1] != noDecoder && numbered {
		g.rates = &twoRates{}
		g.putSlowFirst(lines)
	}
	return g, values, timed
}

const noDecoder = -1

func (g *sigrokGrammar) noteDecoder(number int) {
	if free := slices.Index(g.decoders[:], noDecoder); free >= 0 && !slices.Contains(g.decoders[:], number) {
		g.decoders[free] = number
	}
}

// putSlowFirst goes by the samples that each decoder's first byte spans.
func (g *sigrokGrammar) putSlowFirst(lines []line) {
	var widths [2]int64
	for i := range lines {
		a, found := g.split(lines[i].text)
		which := slices.Index(g.decoders[:], a.decoder)
		if _, isData := g.value(a, new(int)); found && isData && len(a.text) > 1 && which >= 0 && widths[which] == 0 {
			widths[which] = max(a.end-a.start, 1)
		}
	}
	if widths[1] > widths[0] || widths[1] == widths[0] && g.decoders[1] < g.decoders[0] {
		g.decoders[0], g.decoders[1] = g.decoders[1], g.decoders[0]
	}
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
