// Package capture detects the format of a recording of SIM traffic and streams
// its frames. It knows nothing of files, PINs or rules.
package capture

import (
	"bufio"
	"errors"
	"io"
)

// Errors that NewSource wraps.
var (
	ErrEmpty         = errors.New("the input is empty")
	ErrUnknownFormat = errors.New("not a trace in a known format")
	// ErrPacked comes on top of either: the input may hold a trace that is out of
	// reach, in an archive, a damaged compressed file or behind a Git LFS pointer.
	ErrPacked = errors.New("the input is packed")
)

// headSize is how much of an input is looked at to detect its format.
const headSize = 256 << 10

// NewSource streams the frames of r, undoing gzip, zstd and lz4. With Auto,
// Search or SearchOrGuess the format is detected from the content.
func NewSource(r io.Reader, name Format) (Source, error) {
	file := &stickyReader{reader: r}
	input := bufio.NewReaderSize(file, headSize)
	start, _ := input.Peek(longestMagic) // an error comes again when the input is read
	if c := compressionOf(start); c != nil {
		return c.openSource(input, file, name)
	}
	return openFormat(input, name)
}

func openFormat(input *bufio.Reader, name Format) (Source, error) {
	// A capture is known by its first bytes, and one that is still being
	// recorded must not be kept waiting for more.
	head, err := input.Peek(minBlockSize)
	if start := (&sample{bytes: head}); detectPcap(start) == notMine && detectPcapng(start) == notMine {
		head, err = input.Peek(headSize)
	}
	if len(head) == 0 {
		if errors.Is(err, io.EOF) {
			return nil, ErrEmpty
		}
		return nil, err
	}
	if err := refusePacked(head); err != nil {
		return nil, err
	}
	if name == Search || name == SearchOrGuess {
		return search{guesses: name == SearchOrGuess}.open(input, head)
	}
	chosen, err := chooseFormat(name, head)
	if err != nil {
		return nil, err
	}
	return chosen.open(input)
}

// stickyReader repeats its first error, which a look ahead would otherwise use up.
type stickyReader struct {
	reader io.Reader
	err    error
}

func (s *stickyReader) Read(p []byte) (n int, _ error) {
	if s.err == nil {
		n, s.err = s.reader.Read(p)
	}
	return n, s.err
}
