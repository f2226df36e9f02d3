package html

import (
	"bufio"
	"encoding/gob"
	"fmt"
	"html/template"
	"io"
	"os"
	"slices"
	"sync"
)

// Spool keeps the drawings of finished traces in a temporary file until the page is
// written, so that memory does not grow with them. It is safe for concurrent use.
type Spool struct {
	file  func() (*os.File, error)
	mutex sync.Mutex
	end   int64
}

// NewSpool returns a spool that calls create when it first needs its file. The caller removes that.
func NewSpool(create func() (*os.File, error)) *Spool { return &Spool{file: sync.OnceValues(create)} }

// spooled is where a drawing lies in the file, and in how many pieces its timeline follows it.
type spooled struct {
	file           *os.File
	offset, length int64
	pieces         int
}

func (s *Spool) put(d *drawing) (*spooled, error) {
	file, err := s.file()
	if err != nil {
		return nil, err
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	place, tail := &spooled{file: file, offset: s.end}, io.NewOffsetWriter(file, s.end)
	out := bufio.NewWriter(tail)
	encoder := gob.NewEncoder(out)
	if err := encoder.Encode(d); err != nil { // which leaves out Data, a function
		return nil, err
	}
	for piece := range d.Data {
		if err := encoder.Encode(piece); err != nil {
			return nil, err
		}
		place.pieces++
	}
	if err := out.Flush(); err != nil {
		return nil, err
	}
	place.length, err = tail.Seek(0, io.SeekCurrent)
	s.end += place.length
	return place, err
}

func (s *spooled) get() (*drawing, error) {
	decoder, d := gob.NewDecoder(io.NewSectionReader(s.file, s.offset, s.length)), new(drawing)
	pieces := make([]template.JS, s.pieces)
	err := decoder.Decode(d)
	for i := 0; i < len(pieces) && err == nil; i++ {
		err = decoder.Decode(&pieces[i])
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read a timeline back from its temporary file: %w", err)
	}
	d.Data = slices.Values(pieces)
	return d, nil
}
