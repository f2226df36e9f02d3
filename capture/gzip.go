package capture

import (
	"bufio"
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

var gzipMagic = []byte{0x1F, 0x8B, 0x08}

// gzipReader ends cleanly where a gzip stream is cut or damaged, so that every
// format reads what came before, and remembers why.
type gzipReader struct {
	unzipped *gzip.Reader
	problem  string
}

func (g *gzipReader) Read(p []byte) (int, error) {
	n, err := g.unzipped.Read(p)
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		g.problem = "the gzip file is cut short"
	case errors.Is(err, gzip.ErrChecksum):
		g.problem = "the gzip file fails its checksum, so any frame may be damaged"
	case corrupt || errors.Is(err, gzip.ErrHeader):
		g.problem = "the gzip file is damaged, and the rest of it was not read"
	default:
		return n, err
	}
	return n, io.EOF
}

// gzipSource ends with a Damage frame if the gzip stream was not whole.
type gzipSource struct {
	Source
	stream   *gzipReader
	last     Frame // only its place
	reported bool
}

func openGzip(input io.Reader, name Format) (Source, error) {
	unzipped, err := gzip.NewReader(input)
	if err != nil {
		return nil, fmt.Errorf("damaged gzip header: %w", err)
	}
	stream := &gzipReader{unzipped: unzipped}
	source, err := openFormat(bufio.NewReaderSize(stream, headSize), name)
	if err != nil && stream.problem != "" {
		return nil, fmt.Errorf("%s: %w", stream.problem, err)
	}
	if err != nil {
		return nil, err
	}
	return &gzipSource{Source: source, stream: stream}, nil
}

func (s *gzipSource) Next() (*Frame, error) {
	frame, err := s.Source.Next()
	switch {
	case err == nil:
		s.last.Position, s.last.Slot = frame.Position, frame.Slot
	case errors.Is(err, io.EOF) && s.stream.problem != "" && !s.reported:
		s.reported = true
		return asDamage(&s.last, s.stream.problem), nil
	}
	return frame, err
}
