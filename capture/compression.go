package capture

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// maxZstdWindow bounds the memory that a file can claim. It is the limit of the
// zstd program too. A block of lz4 has at most 8 MiB.
const maxZstdWindow = 128 << 20

// compression is one of those that Wireshark writes.
type compression struct {
	name   string
	magics []string
	open   func(io.Reader) (io.Reader, error)
	// badChecksum is the error for data that was read whole and is wrong.
	badChecksum error
}

var compressions = []compression{
	{"gzip", []string{"\x1F\x8B\x08"}, func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }, gzip.ErrChecksum},
	// The second magic is the skippable frame with which pzstd starts.
	{"zstd", []string{"\x28\xB5\x2F\xFD", "\x50\x2A\x4D\x18"}, openZstd, zstd.ErrCRCMismatch},
	{"lz4", []string{"\x04\x22\x4D\x18", "\x02\x21\x4C\x18"}, func(r io.Reader) (io.Reader, error) { return lz4.NewReader(r), nil }, lz4.ErrInvalidFrameChecksum},
}

// openZstd decodes without goroutines, so the reader needs no closing.
func openZstd(r io.Reader) (io.Reader, error) {
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow), zstd.WithDecoderMaxMemory(maxZstdWindow))
}

const longestMagic = 4

func compressionOf(start []byte) *compression {
	for i, c := range compressions {
		if slices.ContainsFunc(c.magics, func(magic string) bool { return hasPrefix(start, magic) }) {
			return &compressions[i]
		}
	}
	return nil
}

// unpacker ends cleanly where a compressed stream is cut or damaged, so that
// every format reads what came before, and remembers why.
type unpacker struct {
	*compression
	file     *stickyReader
	unpacked io.Reader
	problem  string
}

func (u *unpacker) Read(p []byte) (int, error) {
	if u.problem != "" {
		return 0, io.EOF
	}
	n, err := u.unpacked.Read(p)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		u.problem = "is cut short"
	case err == nil || errors.Is(err, io.EOF) || errors.Is(err, u.file.err):
		return n, err
	case errors.Is(err, u.badChecksum):
		u.problem = "fails its checksum, so any frame may be damaged"
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		u.problem = fmt.Sprintf("needs more than %d MiB of memory; unpack it first", maxZstdWindow>>20)
	default:
		u.problem = "is damaged, and the rest of it was not read"
	}
	u.problem = "the " + u.name + " file " + u.problem
	return n, io.EOF
}

// unpackedSource ends with a Damage frame if the compressed stream was not whole.
type unpackedSource struct {
	Source
	stream   *unpacker
	last     Frame // only its place
	reported bool
}

func (c *compression) openSource(input io.Reader, file *stickyReader, name Format) (Source, error) {
	unpacked, err := c.open(input)
	if err != nil {
		return nil, fmt.Errorf("damaged %s header: %w", c.name, err)
	}
	stream := &unpacker{compression: c, file: file, unpacked: unpacked}
	source, err := openFormat(bufio.NewReaderSize(&stickyReader{reader: stream}, headSize), name)
	if err != nil && stream.problem != "" {
		return nil, packedError{fmt.Errorf("%s: %w", stream.problem, err)}
	}
	if err != nil {
		return nil, err
	}
	return &unpackedSource{Source: source, stream: stream}, nil
}

func (s *unpackedSource) Next() (*Frame, error) {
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
