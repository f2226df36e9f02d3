package card

import (
	"bytes"
	"slices"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
)

// Limits on what is remembered of one file.
const (
	maxRecords = 255
	maxPieces  = 512
)

// Piece is a part of a file as it was read or written: a run of bytes, a
// record or a data object.
type Piece struct {
	Origin
	Offset int // in a transparent EF
	Data   []byte

	generation int
	rules      *fcp.AccessRules // Data read as a record of EF_ARR
}

func (p *Piece) end() int { return p.Offset + len(p.Data) }

// Content is what has been seen of a file's data. Forgetting keeps the data for
// display but stops it from being used as a prediction.
type Content struct {
	runs       []Piece // sorted by offset, not overlapping
	records    []Piece // record n at n-1; Data is nil where unknown
	objects    map[tlv.Tag]*Object
	generation int
	remembered bool // the file is in Card.remembered
	size       int  // bytes held
}

func (c *Content) forget() { c.generation++ }

func (c *Content) current(piece *Piece) bool {
	return piece.Data != nil && piece.generation == c.generation
}

// Runs lists the parts of a transparent EF that were seen, by offset.
func (c *Content) Runs() []Piece { return c.runs }

// Bytes returns a transparent EF from its start, as far as it was seen without a gap.
func (c *Content) Bytes() []byte {
	var data []byte
	for _, run := range c.runs {
		if run.Offset != len(data) {
			break
		}
		data = append(data, run.Data...)
	}
	return data
}

// RunAt returns the last seen run that holds the offset, or nil.
func (c *Content) RunAt(offset int) *Piece {
	for i := range c.runs {
		if run := &c.runs[i]; run.Offset <= offset && offset < run.end() {
			return run
		}
	}
	return nil
}

// Records lists the records as last seen; record n is at n-1, and its Data is
// nil if it was never seen.
func (c *Content) Records() []Piece { return c.records }

// SeenRecord returns a record as last seen, or nil.
func (c *Content) SeenRecord(number int) *Piece {
	if number < 1 || number > len(c.records) || c.records[number-1].Data == nil {
		return nil
	}
	return &c.records[number-1]
}

// Record returns a record that must still be as it was seen, or nil.
func (c *Content) Record(number int) *Piece {
	if record := c.SeenRecord(number); record != nil && c.current(record) {
		return record
	}
	return nil
}

// compareBytes holds data against the runs that overlap it, and returns the
// first that differs or else the last that agrees.
func (c *Content) compareBytes(offset int, data []byte) (verdict Agreement, witness *Piece) {
	for i := range c.runs {
		run := &c.runs[i]
		from, to := max(offset, run.Offset), min(offset+len(data), run.end())
		if from >= to || !c.current(run) {
			continue
		}
		if !bytes.Equal(data[from-offset:to-offset], run.Data[from-run.Offset:to-run.Offset]) {
			return Differs, run
		}
		verdict, witness = Agrees, run
	}
	return verdict, witness
}

// storeBytes returns the piece that was there before if it had the same bytes.
func (c *Content) storeBytes(offset int, data []byte, origin Origin) (unchangedSince Origin, unchanged bool) {
	if run := c.RunAt(offset); run != nil && run.Offset == offset && len(run.Data) == len(data) {
		return c.overwrite(run, data, origin)
	}
	if len(c.runs) >= maxPieces {
		c.runs = nil
	}
	end := offset + len(data)
	// The runs from first up to last overlap the new one. Only the outer two can have parts left.
	first := 0
	for first < len(c.runs) && c.runs[first].end() <= offset {
		first++
	}
	last := first
	for last < len(c.runs) && c.runs[last].Offset < end {
		last++
	}
	parts := make([]Piece, 0, 3)
	if first < last && c.runs[first].Offset < offset {
		before := c.runs[first]
		before.Data = before.Data[:offset-before.Offset]
		parts = append(parts, before)
	}
	parts = append(parts, Piece{Origin: origin, Offset: offset, Data: bytes.Clone(data), generation: c.generation})
	if first < last && c.runs[last-1].end() > end {
		after := c.runs[last-1]
		after.Offset, after.Data = end, after.Data[end-after.Offset:]
		parts = append(parts, after)
	}
	c.runs, c.size = slices.Replace(c.runs, first, last, parts...), 0
	for i := range c.runs {
		c.size += len(c.runs[i].Data)
	}
	return Origin{}, false
}

func (c *Content) overwrite(piece *Piece, data []byte, origin Origin) (unchangedSince Origin, unchanged bool) {
	unchangedSince, unchanged = piece.Origin, piece.Data != nil && bytes.Equal(piece.Data, data)
	if !unchanged {
		c.size += len(data) - len(piece.Data)
		piece.Data, piece.rules = append(piece.Data[:0], data...), nil
	}
	piece.Origin, piece.generation = origin, c.generation
	return unchangedSince, unchanged
}

func (c *Content) storeRecord(number int, data []byte, origin Origin) (unchangedSince Origin, unchanged bool) {
	if missing := number - len(c.records); missing > 0 {
		c.records = append(c.records, make([]Piece, missing)...)
		c.size += missing * pieceOverhead
	}
	return c.overwrite(&c.records[number-1], data, origin)
}

// pieceOverhead is about what a Piece costs beside its data.
const pieceOverhead = 64

// rotate makes room for a new record 1 in a cyclic EF of count records, or of
// an unknown number if count is 0.
func (c *Content) rotate(count int, origin Origin) {
	if count == 0 {
		count = maxRecords
	}
	if len(c.records) < count {
		c.records = append(c.records, Piece{})
		c.size += pieceOverhead
	}
	oldest := c.records[len(c.records)-1]
	copy(c.records[1:], c.records)
	c.size -= len(oldest.Data)
	c.records[0] = Piece{}
	origin.Traits |= Rotated
	for i := range c.records[1:] {
		c.records[i+1].Origin = origin
	}
}

// otherRecord returns the number of a known record that starts with data, or 0.
func (c *Content) otherRecord(data []byte) int {
	for i := range c.records {
		if c.current(&c.records[i]) && bytes.HasPrefix(c.records[i].Data, data) {
			return i + 1
		}
	}
	return 0
}

// Distinctive reports data that is more than filler, and so can tell one file from another.
func Distinctive(data []byte) bool {
	return len(data)-bytes.Count(data, []byte{0x00})-bytes.Count(data, []byte{0xFF}) > 1
}
