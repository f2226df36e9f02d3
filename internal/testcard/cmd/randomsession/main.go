// Command randomsession writes a seeded random session with the test card to
// standard output, as a workload for benchmarks or to look into a failed proof.
//
//	go run ./internal/testcard/cmd/randomsession -frames 1000000 -format pcapng > session.pcapng
package main

import (
	"flag"
	"fmt"
	"os"

	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/internal/tracefile"
)

var formats = map[string]tracefile.Format{"plain": tracefile.Plain, "pcapng": tracefile.Pcapng}

var levels = map[string]testcard.Level{
	testcard.Sniffed.String(): testcard.Sniffed,
	testcard.TPDUs.String():   testcard.TPDUs,
	testcard.APDUs.String():   testcard.APDUs,
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "randomsession:", err)
		os.Exit(2)
	}
}

func run() error {
	frames := flag.Int("frames", 1000, "length of the session")
	seed := flag.Uint64("seed", 1, "chooses the card's personality and the terminal's commands")
	formatName := flag.String("format", "plain", "plain or pcapng")
	levelName := flag.String("level", testcard.TPDUs.String(), "sniffed, tpdu or apdu")
	flag.Parse()

	format, known := formats[*formatName]
	if !known {
		return fmt.Errorf("unknown format %q; use plain or pcapng", *formatName)
	}
	level, known := levels[*levelName]
	if !known {
		return fmt.Errorf("unknown level %q; use sniffed, tpdu or apdu", *levelName)
	}
	card := testcard.New(testcard.NewPersonality(*seed), testcard.NoFault)
	return testcard.Write(os.Stdout, format, testcard.RandomSession(card, *seed, level, *frames))
}
