package content

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// recentWrites recognises what the terminal wrote under another name: to a linked
// file, or to one that the trace does not identify.
type recentWrites struct {
	// ring has a half for the writes to unknown files, which are rare and must not be pushed out.
	ring   [2 * ringHalf]write
	counts [2]int
	last   int
}

const ringHalf = 32

type write struct {
	offset int
	data   []byte
	// faulty: it has had its finding.
	faulty bool
	// replaced: redaction has hidden the data. file is then its row, if that is known.
	replaced bool
	file     *spec.File
}

func (w *recentWrites) add(c *rule.Check) {
	half := 0
	if c.File == nil || !c.File.Placed {
		half = 1
	}
	w.counts[half]++
	w.last = half*ringHalf + w.counts[half]%ringHalf
	latest := w.latest()
	*latest = write{data: append(latest.data[:0], c.Data...), replaced: c.Replaced}
	if c.Command == decode.UpdateBinary {
		latest.offset = apdu.Offset(c.Header)
	}
	if c.File != nil {
		latest.file = c.File.Spec
	}
}

// anyStray reports a write to a file that the trace does not identify.
func (w *recentWrites) anyStray() bool { return w.counts[1] > 0 }

func (w *recentWrites) latest() *write { return &w.ring[w.last] }

// claim marks the bytes of a piece that a write has put there. It reports whether that write
// has had their finding, or would have had before redaction.
func (w *recentWrites) claim(p *piece) (faulty bool) {
	for i := range w.ring {
		write := &w.ring[i]
		from, to := max(write.offset, p.offset), min(write.offset+len(write.data), p.end())
		if from >= to {
			continue
		}
		shared := p.data[from-p.offset : to-p.offset]
		whole := len(shared) == len(write.data) && len(shared) == len(p.data) && !p.blank()
		same := bytes.Equal(shared, write.data[from-write.offset:to-write.offset]) && (whole || card.Distinctive(shared) || i >= ringHalf && len(shared) == len(write.data) && !isBlank(shared))
		if same || write.replaced && whole && (write.file == nil || write.file.Name == p.file.Spec.Name) {
			for at := range shared {
				p.written[from-p.offset+at] = true
			}
			faulty = faulty || write.faulty || write.replaced
		}
	}
	return faulty
}

type writtenByte struct {
	value   byte
	written bool
}

// keepAuthors shares what the file and a run know of the terminal's bytes, and returns the room that this has taken.
func (f *file) keepAuthors(p *piece) (grown int) {
	if p.anyWritten() {
		grown = max(p.end()-len(f.wrote), 0)
		f.wrote = append(f.wrote, make([]writtenByte, grown)...)
	}
	for at := p.offset; at < min(p.end(), len(f.wrote)); at++ {
		if now := (writtenByte{p.data[at-p.offset], true}); p.written[at-p.offset] || f.wrote[at] == now {
			f.wrote[at], p.written[at-p.offset] = now, true
		}
	}
	return grown
}
