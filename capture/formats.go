package capture

import (
	"bufio"
	"fmt"
	"slices"
	"strings"
)

// Format is the name of an input format, as --input-format takes it.
type Format string

// The ways to have the format detected, each trying harder than the one before.
const (
	// Auto goes by the start of the input, and refuses a text that only quotes traffic.
	Auto Format = ""
	// Search also finds a log with unmistakable markers amid other text, however late.
	Search Format = "search"
	// SearchOrGuess is for an input that is known to hold traffic. It finds any
	// format amid other text, and falls back on Guess.
	SearchOrGuess Format = "search-or-guess"
)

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
		[]format{{name: Guess, detect: func(*sample) confidence { return notMine }, open: guessFormat.open}},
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
		best, seen, score := detectFormat(head)
		if score == notMine {
			return format{}, refusal(seen)
		}
		return best, nil
	}
	for _, f := range formats() {
		if strings.EqualFold(string(f.name), string(name)) {
			return f, nil
		}
	}
	return format{}, fmt.Errorf("no input format is called %q; %s", name, knownFormats())
}

// detectFormat looks at all of head only if its start leaves a doubt, since
// every grammar has to read every line. It also returns what it went by.
func detectFormat(head []byte) (best format, seen *sample, score confidence) {
	const (
		glanceSize = 16 << 10
		convincing = likely + 40
	)
	if len(head) > glanceSize {
		seen = &sample{bytes: head[:glanceSize], partial: true}
		if best, score = bestOf(formats(), seen); score >= convincing {
			return best, seen, score
		}
	}
	seen = &sample{bytes: head}
	best, score = bestOf(formats(), seen)
	return best, seen, score
}

func bestOf(candidates []format, head *sample) (best format, highest confidence) {
	for _, f := range candidates {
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
