// Package baseline records known findings and failures, so that a pipeline
// fails only on new ones.
package baseline

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tracecheck/tracecheck/rules"
)

// Key is what a finding is matched by. It holds no frame, so it matches across
// recordings, and no card content, so it holds no secret.
type Key struct {
	Rule  rules.ID `json:"rule"`
	File  string   `json:"file"`
	Cause string   `json:"cause"`
}

// KeyOf returns the key of a finding.
func KeyOf(f *rules.Finding) Key {
	return Key{f.Rule, f.File, f.Cause}
}

// Entry is a known finding.
type Entry struct {
	Key
	// Also are the rules that say the same. The finding comes under one of them
	// when --rules or --release leaves its own out.
	Also     []rules.ID     `json:"also,omitempty"`
	Severity rules.Severity `json:"severity"`
	// Reason is the user's note on why the finding is accepted.
	Reason string `json:"reason"`
}

// Baseline is a set of known findings. The zero value is empty.
type Baseline struct {
	entries map[Key]Entry
	aliases map[Key]Key // by the rules under Also
}

// Add puts an entry in. Of two with one key, the worse severity and the first
// reason and synonyms stay.
func (b *Baseline) Add(e Entry) {
	if b.entries == nil {
		b.entries, b.aliases = map[Key]Entry{}, map[Key]Key{}
	}
	older := b.entries[e.Key]
	if older.Severity == rules.Error {
		e.Severity = rules.Error
	}
	if older.Reason != "" {
		e.Reason = older.Reason
	}
	if len(older.Also) > 0 {
		e.Also = older.Also
	}
	for _, id := range e.Also {
		b.aliases[Key{id, e.File, e.Cause}] = e.Key
	}
	b.entries[e.Key] = e
}

// entriesFor returns the entries that stand for a finding, the most exact first.
// It ignores severity.
func (b *Baseline) entriesFor(f *rules.Finding) (entries []Entry) {
	if entry, found := b.entryFor(KeyOf(f)); found {
		entries = append(entries, entry)
	}
	if older, found := b.entryFor(Key{f.Rule, f.File, ""}); found && (refines(f.Rule, f.Cause) || refines(older.Rule, f.Cause)) {
		entries = append(entries, older)
	}
	return entries
}

func (b *Baseline) entryFor(key Key) (entry Entry, found bool) {
	if entry, found = b.entries[key]; !found {
		entry, found = b.entries[b.aliases[key]]
	}
	return entry, found
}

// Entries returns the entries, sorted by rule, file and cause.
func (b *Baseline) Entries() []Entry {
	return slices.SortedFunc(maps.Values(b.entries), compareEntries)
}

// Match returns the entry that covers a finding. A known warning does not
// cover the error that it has become.
func (b *Baseline) Match(f *rules.Finding) (Entry, bool) {
	for _, entry := range b.entriesFor(f) {
		if entry.Severity != rules.Warning || f.Severity != rules.Error {
			return entry, true
		}
	}
	return Entry{}, false
}

// Rewrite returns the baseline of a run: its findings, with the reasons that b
// gave them, and those entries of b that the run was unable to judge.
func (b *Baseline) Rewrite(run Evidence) *Baseline {
	next := new(Baseline)
	for f := range run.findings {
		entry := Entry{Key: KeyOf(f), Also: f.Also, Severity: f.Severity}
		for _, older := range b.entriesFor(f) {
			entry.Reason = cmp.Or(entry.Reason, older.Reason)
		}
		next.Add(entry)
	}
	for _, unjudged := range b.Missing(run).NotJudged {
		next.Add(unjudged.Entry)
	}
	return next
}
