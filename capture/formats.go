package capture

import (
	"bufio"
	"fmt"
	"slices"
	"strings"
)

// Format is the name of an input format, as --input-format takes it.
type Format string

// Auto asks for the format to be detected.
const Auto Format = ""

// confidence is how sure a format is that an input is its own.
type confidence int

const (
	notMine  confidence = 0
	possible confidence = 10      // nothing speaks against it, as with bare hex
	likely   confidence = 1_000   // plus one for each line in the format's own grammar
	certain  confidence = 1 << 30 // a magic number
)

// format is one way of storing SIM traffic.
type format struct {
	name   Format
	detect func(head *sample) confidence
	open   func(input *bufio.Reader) (Source, error)
}

// formats lists every format; among equally confident ones the first wins.
func formats() []format {
	return slices.Concat(
		packetFormats(),
		logFormats(),
		rawFormats(),
	)
}

// Formats lists the names of the formats that can be read.
func Formats() []Format {
	var names []Format
	for _, f := range formats() {
		names = append(names, f.name)
	}
	return names
}

func chooseFormat(name Format, head []byte) (format, error) {
	if name == Auto {
		return detectFormat(head)
	}
	for _, f := range formats() {
		if strings.EqualFold(string(f.name), string(name)) {
			return f, nil
		}
	}
	return format{}, fmt.Errorf("no input format is called %q; %s", name, knownFormats())
}

// detectFormat looks at all of head only if its start leaves a doubt, since
// every grammar has to read every line.
func detectFormat(head []byte) (format, error) {
	const (
		glanceSize = 16 << 10
		convincing = likely + 40
	)
	if len(head) > glanceSize {
		if best, score := bestFormat(&sample{bytes: head[:glanceSize], partial: true}); score >= convincing {
			return best, nil
		}
	}
	best, score := bestFormat(&sample{bytes: head})
	if score == notMine {
		return format{}, fmt.Errorf("%w; %s", ErrUnknownFormat, knownFormats())
	}
	return best, nil
}

func bestFormat(head *sample) (best format, highest confidence) {
	for _, f := range formats() {
		score := f.detect(head)
		if score >= certain {
			return f, score
		}
		if score > highest {
			best, highest = f, score
		}
	}
	return best, highest
}

func knownFormats() string {
	var names []string
	for _, name := range Formats() {
		names = append(names, string(name))
	}
	return "tracecheck reads " + strings.Join(names, ", ")
}
