// Package rules judges a trace against the conformance requirements of 3GPP
// TS 31.122.
//
// Make a Checker, give it a file or a capture.Source, and read the Findings of
// each Result. A passive trace shows only what the terminal happened to ask, so
// a result without findings is no certificate.
package rules

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/config"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// ErrNoTraffic is returned for an input that was read and holds no SIM traffic.
var ErrNoTraffic = errors.New("no SIM traffic found")

// Options say what is known of the card and what to judge. The zero value
// judges an undeclared card by the default rules.
type Options struct {
	// Release is the card's 3GPP release, such as "16" or "R99". It overrides
	// the one in CardFile.
	Release string
	// CardFile and KeysFile are the paths of a card declaration and of the card's keys.
	CardFile, KeysFile string
	// Rules and Skip take ids ("7.1/CR6"), clauses ("6.8.1") and sets (see Sets).
	Rules, Skip []string
	// Slot picks one card slot of a modem log; 0 takes all.
	Slot capture.Slot
	// ClockHz is the card's clock, which the timing rules need.
	ClockHz int
	// ShowSecrets lets findings quote key material.
	ShowSecrets bool
	// ReadAhead reads a long trace on one core while another judges it. The
	// results are the same, but a live source would be judged in bursts.
	ReadAhead bool
}

// Checker judges traces. It is safe for concurrent use.
type Checker struct {
	options Options
	card    config.Card
	keys    *aka.Keys
	filter  ruleFilter
	rules   []*rule.Rule
}

// NewChecker reads the files that the options name and resolves the rules.
func NewChecker(options Options) (*Checker, error) {
	c := &Checker{options: options}
	var err error
	if c.card, err = declare(options); err != nil {
		return nil, err
	}
	if options.KeysFile != "" {
		if c.keys, err = config.LoadKeys(options.KeysFile); err != nil {
			return nil, err
		}
	}
	if c.filter, err = newRuleFilter(options.Rules, options.Skip); err != nil {
		return nil, err
	}
	for _, r := range allRules() {
		if c.filter.wantsAny(r) {
			c.rules = append(c.rules, r)
		}
	}
	return c, nil
}

func declare(options Options) (declared config.Card, err error) {
	if options.CardFile != "" {
		if declared, err = config.LoadCard(options.CardFile); err != nil {
			return declared, err
		}
	}
	if options.Release != "" {
		if declared.Release, err = spec.ParseRelease(options.Release); err != nil {
			return declared, err
		}
		if err = declared.Options.Validate(declared.Release); err != nil {
			return declared, fmt.Errorf("%s: %w", options.CardFile, err)
		}
	}
	declared.Options = declared.Options.Implied(spec.Undeclared)
	return declared, nil
}

// CheckFile judges the trace in a file of any known format.
func (c *Checker) CheckFile(path string) ([]Result, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	var results []Result
	source, err := capture.NewSource(file, capture.Auto)
	if err == nil {
		results, err = c.Check(source)
	}
	for i := range results {
		results[i].Path = path
	}
	if _, namesPath := errors.AsType[*fs.PathError](err); err != nil && !namesPath {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return results, err
}

// Check judges a stream of frames and returns a Result for each card slot. If
// the source fails part-way, the results so far come with the error.
func (c *Checker) Check(source capture.Source) ([]Result, error) { return c.Watch(source, nil) }

// Observer follows a trace as it is judged. It serves tracecheck's own
// commands; no other module can implement it.
type Observer interface {
	// Observe is called after each event with the findings that it raised or
	// repeated. What follows may still soften these, or take them back.
	Observe(step *card.Step, raised []*Finding)
}

// WithoutRules returns a checker that follows the card and judges nothing, to
// watch a trace that has been checked already.
func (c *Checker) WithoutRules() *Checker {
	idle := *c
	idle.rules = nil
	return &idle
}

// Watch is Check with an observer, which may be nil, for each slot.
func (c *Checker) Watch(source capture.Source, observe func(capture.Slot) Observer) ([]Result, error) {
	slots := slots{settings: c, source: source, observe: observe, ahead: readAhead{enabled: c.options.ReadAhead}}
	err := slots.readAll()
	results := slots.results()
	if errors.Is(err, io.EOF) {
		err = nil
	}
	if err == nil && len(results) == 0 {
		err = slots.whyEmpty()
	}
	return results, err
}
