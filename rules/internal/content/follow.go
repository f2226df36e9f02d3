package content

import (
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// News is what an exchange has added to the ledger.
type News uint8

// The kinds of news.
const (
	NoNews News = iota
	// NewFact is for the relations only: a number of records, an ISIM, or old bytes that hold still.
	NewFact
	NewBytes
)

// maxRuns bounds the separate parts of a transparent file.
const maxRuns = 16

// Follow enters an exchange into the ledger. damaged says that the capture may have garbled it.
func Follow(c *rule.Check, damaged bool) News {
	switch c.Command {
	case decode.Select, decode.ReadBinary, decode.ReadRecord, decode.UpdateBinary, decode.UpdateRecord:
	default:
		return NoNews
	}
	l := ledgers.Of(c)
	l.follow(c)
	writes := rule.IsWrite(c.Command)
	if writes && c.Result != card.Refused {
		l.writes.add(c)
	}
	switch {
	case c.Scope != card.UICC && c.Scope != card.GSM, c.File == nil || c.File.Spec == nil || !c.File.Placed:
		return NoNews
	case c.Command == decode.Select:
		return l.followSelect(c)
	case c.Result == card.Refused:
		return l.followRefusal(c)
	}
	f := l.open(c.File)
	if f.coding == nil {
		return NoNews
	}
	if f.structure == fcp.UnknownStructure {
		f.structure = shownStructure(c)
	}
	a := access{data: c.FileContent(), writes: writes, hidden: damaged || c.Masked.Any() || c.Replaced || !c.Whole()}
	if f.structure.HasRecords() {
		a.record = c.RecordNumber()
	} else {
		a.offset = apdu.Offset(c.Header)
	}
	l.news = f
	news := l.enter(c, f, &a)
	f.used = c.Frame
	return news
}

func (l *ledger) followSelect(c *rule.Check) News {
	if c.File.Is(spec.ISIM) {
		refused := c.Status == decode.SWFileNotFound && !c.File.Exists.Is(true)
		if c.Result != card.Done && !refused || l.isim.Frame >= l.epoch && l.isim != (card.Origin{}) && refused == l.isimRefused {
			return NoNews
		}
		l.isim, l.isimRefused, l.news = c.Origin, refused, l.open(c.File)
		return NewFact
	}
	if c.File.Spec.Structure == fcp.Transparent || c.Result != card.Done || c.Shown.Identity == card.Differs {
		return NoNews
	}
	count := 0
	if c.FCP != nil {
		count = c.FCP.RecordCount
	} else if answer := c.GSMAnswer(); answer != nil && answer.ID() == c.File.ID {
		count = answer.Shape().RecordCount
	}
	if count == 0 {
		return NoNews
	}
	return l.setCount(c, count)
}

// followRefusal learns where a file ends that came without an FCP.
func (l *ledger) followRefusal(c *rule.Check) News {
	if c.Command != decode.ReadRecord || c.Status != decode.SWRecordNotFound || apdu.RecordMode(c.Header) != apdu.Absolute ||
		c.Description != nil || c.P1 < 2 || mayMissSelect(c) {
		return NoNews
	}
	if f := l.open(c.File); f.count > 0 && f.counted.Frame >= l.epoch && f.count < int(c.P1) {
		return NoNews
	}
	return l.setCount(c, int(c.P1)-1)
}

func (l *ledger) setCount(c *rule.Check, count int) News {
	f := l.open(c.File)
	isNews := f.count != count || f.awaited
	f.count, f.counted, f.awaited, l.news = count, c.Origin, false, f
	if isNews {
		return NewFact
	}
	return NoNews
}

// access is one read or write that the card did not refuse.
type access struct {
	record, offset int
	data           []byte
	// size is that of the record or file, or 0.
	size   int
	writes bool
	// hidden: the trace does not show the true bytes.
	hidden bool
}

func (a *access) end() int { return a.offset + len(a.data) }

func (l *ledger) enter(c *rule.Check, f *file, a *access) News {
	if a.hidden || len(a.data) == 0 {
		f.lose(a)
		return NoNews
	}
	p := f.pieceAt(a)
	agrees := p == nil || p.agrees(a.offset, a.data)
	if p != nil && agrees && a.end() <= p.end() && !f.isSuspect(c) {
		return l.confirm(c, p, a)
	}
	moves := f.structure.HasRecords() && (a.record == 0 || f.structure == fcp.Cyclic)
	changed := !agrees && !a.writes && !moves
	switch proof := prove(c, f, a, p, changed); {
	case proof == disproved:
		return l.disown(c, f, a)
	case proof == unproved || f.overwritten && !a.writes:
		f.lose(a)
		return NoNews
	case moves && a.writes:
		f.records, f.overwritten = nil, true
		p = nil
	case changed && p.confirmedFrom >= l.epoch:
		l.epoch = c.Frame // the card changes its files by itself, perhaps others too
	}
	l.piece = l.store(c, f, a, p)
	return NewBytes
}

// confirm is the routine case: the bytes are as they were.
func (l *ledger) confirm(c *rule.Check, p *piece, a *access) News {
	p.confirm(a.offset, a.end(), c.Origin, l.epoch)
	if !p.awaited || p.confirmed < len(p.data) {
		return NoNews
	}
	p.awaited, l.piece = false, p
	return NewFact
}

func (l *ledger) store(c *rule.Check, f *file, a *access, p *piece) *piece {
	if p != nil {
		// Old bytes are not joined to new ones, since they may have changed as well.
		p.confirm(a.offset, a.end(), c.Origin, l.epoch)
		kept := min(len(p.data), p.confirmed)
		if f.structure.HasRecords() {
			kept = min(kept, len(a.data))
		}
		l.bytes -= len(p.data) - kept
		p.cut(kept)
	}
	if p == nil || a.offset > p.end() {
		p = &piece{file: f, record: a.record, offset: a.offset}
		p.confirm(a.offset, a.end(), c.Origin, l.epoch)
		f.add(p)
	}
	before := len(p.data)
	p.put(a.offset, a.data, a.writes)
	p.afterStrayWrite = l.writes.anyStray()
	p.echo = !a.writes && l.writes.claim(p)
	if !f.structure.HasRecords() {
		l.bytes += f.keepAuthors(p)
	}
	p.confirmed, p.size, p.awaited = len(p.data), a.size, false
	p.loose = c.Sight.MayDrop && a.size != len(a.data)
	l.bytes += len(p.data) - before
	f.runs = slices.DeleteFunc(f.runs, func(run *piece) bool {
		return run != p && (len(run.data) == 0 || run.offset < p.end() && p.offset < run.end())
	})
	return p
}

// disown stops believing the selection, and drops what it seemed to show.
func (l *ledger) disown(c *rule.Check, f *file, a *access) News {
	if mayMissSelect(c) && !a.writes && c.Shown.Data == card.Differs {
		l.disowned = f.pieceAt(a) // either reading may be the stranger
	}
	f.misfit = c.Frame
	f.drop(a)
	if l.disowned == nil {
		return NoNews
	}
	return NewBytes
}

// pieceAt returns the piece that an access overlaps or goes on from, or nil.
func (f *file) pieceAt(a *access) *piece {
	if a.record < len(f.records) {
		return f.records[a.record]
	}
	var found *piece
	for _, run := range f.runs {
		if run.offset <= a.offset && a.offset <= run.end() && (found == nil || run.offset > found.offset) {
			found = run
		}
	}
	return found
}

func (f *file) add(p *piece) {
	if !f.structure.HasRecords() {
		f.runs = append(f.runs[max(0, len(f.runs)+1-maxRuns):], p)
		return
	}
	if missing := p.record + 1 - len(f.records); missing > 0 {
		f.records = append(f.records, make([]*piece, missing)...)
	}
	f.records[p.record] = p
}

// lose is for an access whose bytes cannot be entered.
func (f *file) lose(a *access) {
	if a.writes {
		f.records, f.runs, f.overwritten = nil, nil, true
	}
}

func (f *file) drop(a *access) {
	if f.lose(a); a.record < len(f.records) {
		f.records[a.record] = nil
	}
	f.runs = nil
}
