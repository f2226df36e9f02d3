// Package filetree shows the file system that a trace reveals.
package filetree

import (
	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/assume"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/view/describe"
	"github.com/tracecheck/tracecheck/rules"
)

// Limits that keep memory flat. The card model bounds the tree itself.
const (
	maxCards    = 4
	maxMissing  = 1024
	maxUnplaced = 256
)

// Collector is a rules.Observer that keeps the files of one slot. The zero value is ready.
type Collector struct {
	cards        []*seenCard
	cardsLeftOut int
	likeliest    assume.Files
}

// seenCard is one card or profile; the model forgets it when another appears.
type seenCard struct {
	frame        capture.Position
	mf           *card.File
	applications []*card.File
	missing      map[string]*miss
	unplaced     map[string]*card.File
	assumed      map[string]*card.File
	// secretive files have carried secrets, whether or not their name says so.
	secretive map[string]bool
	// redacted files hold made-up bytes.
	redacted map[string]bool
	// relayed files are known, at least in part, by a modem's word.
	relayed map[string]bool
	leftOut bool
}

type miss struct {
	file    *card.File
	frame   capture.Position
	count   int
	assumed bool
}

// Observe takes the next event.
func (c *Collector) Observe(s *card.Step, _ []*rules.Finding) {
	seen := c.cardOf(s)
	seen.applications, seen.leftOut = s.Card.Applications, seen.leftOut || s.Card.FilesLeftOut
	file, assumed := c.likeliest.Of(s)
	switch {
	case file == nil:
		return
	case (s.Command == decode.Select || s.Requested()) && describe.NotFound(s.Status):
		seen.noteMissing(s, file, assumed)
	case s.Result != card.Done:
	case assumed || s.Requested():
		seen.noteAssumed(s, file)
	case !file.Placed:
		seen.noteUnplaced(file)
	}
	if s.Requested() && (seen.assumed[file.Path()] != nil || seen.missing[file.Path()] != nil) {
		seen.relayed[file.Path()] = true
	}
	if describe.IsRedacted(s, file) && seen.keeps(file) {
		seen.redacted[file.Path()] = true
	}
	// The card's state may keep content under another name than the assumed one.
	for _, holder := range [...]*card.File{file, s.File} {
		if seen.keeps(holder) && assume.Secrets(s, file).Any() {
			seen.secretive[holder.Path()] = true
		}
	}
}

func (c *seenCard) keeps(file *card.File) bool {
	return file != nil && (file.Placed || c.unplaced[file.Path()] != nil || c.assumed[file.Path()] != nil)
}

func (c *Collector) cardOf(s *card.Step) *seenCard {
	if n := len(c.cards); n > 0 && c.cards[n-1].mf == s.Card.MF {
		return c.cards[n-1]
	}
	if len(c.cards) == maxCards { // the first ones and the last are kept
		c.cards = c.cards[:maxCards-1]
		c.cardsLeftOut++
	}
	seen := &seenCard{
		frame: s.Event.Frame, mf: s.Card.MF,
		missing: map[string]*miss{}, unplaced: map[string]*card.File{}, assumed: map[string]*card.File{},
		secretive: map[string]bool{}, redacted: map[string]bool{}, relayed: map[string]bool{},
	}
	c.cards = append(c.cards, seen)
	return seen
}

func (c *seenCard) noteMissing(s *card.Step, file *card.File, assumed bool) {
	switch path := file.Path(); {
	case c.missing[path] != nil:
		c.missing[path].file, c.missing[path].assumed = file, assumed && c.missing[path].assumed
		c.missing[path].count++
	case len(c.missing) < maxMissing:
		c.missing[path] = &miss{file, s.Frame, 1, assumed}
	default:
		c.leftOut = true
	}
}

// noteAssumed keeps what an exchange shows apart from what is proved of the file.
func (c *seenCard) noteAssumed(s *card.Step, file *card.File) {
	double := c.assumed[file.Path()]
	if double == nil {
		if len(c.assumed) >= maxUnplaced {
			c.leftOut = true
			return
		}
		double = file.Double()
		c.assumed[file.Path()] = double
	}
	double.Suppose(s)
}

// noteUnplaced keeps the most telling sighting: outside the tree, each SELECT makes a new file.
func (c *seenCard) noteUnplaced(file *card.File) {
	switch known := c.unplaced[file.Path()]; {
	case known == nil && len(c.unplaced) >= maxUnplaced:
		c.leftOut = true
	case known == nil || hasContent(file) || !hasContent(known):
		c.unplaced[file.Path()] = file
	}
}

func hasContent(file *card.File) bool {
	return len(file.Content.Runs())+len(file.Content.Records()) > 0 || len(file.Content.Objects()) > 0
}
