package console

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

const (
	progressDelay    = 500 * time.Millisecond // short inputs show no bar
	progressInterval = 100 * time.Millisecond
	progressBarWidth = 20
	megabyte         = 1e6
)

// Progress shows on one line how much input has been read. It is safe for
// concurrent use, and a nil Progress shows nothing.
type Progress struct {
	mutex       sync.Mutex
	out         io.Writer
	now         func() time.Time
	due         time.Time
	done, total int64
	shown       int // columns
	stopped     bool
}

// NewProgress returns a bar that draws on w, or nil if w is no terminal.
func NewProgress(w io.Writer) *Progress {
	if !Detect(w).Terminal {
		return nil
	}
	return newProgress(w, time.Now)
}

func newProgress(w io.Writer, now func() time.Time) *Progress {
	return &Progress{out: w, now: now, due: now().Add(progressDelay)}
}

// Expect adds to the number of bytes that will be read.
func (p *Progress) Expect(bytes int64) {
	if p == nil {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.total += bytes
}

// Reader counts what is read from r.
func (p *Progress) Reader(r io.Reader) io.Reader {
	if p == nil {
		return r
	}
	return progressReader{r, p}
}

// Stop wipes the bar for good, to make room for other output.
func (p *Progress) Stop() {
	if p == nil {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.shown > 0 && !p.stopped {
		fmt.Fprintf(p.out, "\r%s\r", Pad("", p.shown))
	}
	p.stopped = true
}

func (p *Progress) advance(bytes int) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.done += int64(bytes)
	if now := p.now(); !p.stopped && !now.Before(p.due) {
		p.due = now.Add(progressInterval)
		line := Pad(p.line(), p.shown)
		p.shown = len(line)
		fmt.Fprint(p.out, "\r"+line)
	}
}

func (p *Progress) line() string {
	if p.total == 0 || p.done > p.total { // a pipe has no size
		return fmt.Sprintf("%.0f MB read", float64(p.done)/megabyte)
	}
	bar := Pad(strings.Repeat("#", int(p.done*progressBarWidth/p.total)), progressBarWidth)
	return fmt.Sprintf("[%s] %d%% of %.0f MB", bar, p.done*100/p.total, float64(p.total)/megabyte)
}

type progressReader struct {
	input    io.Reader
	progress *Progress
}

func (r progressReader) Read(p []byte) (int, error) {
	n, err := r.input.Read(p)
	r.progress.advance(n)
	return n, err
}
