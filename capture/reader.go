// Package capture detects the format of a recording of SIM traffic and streams
// its frames. It knows nothing of files, PINs or rules.
package capture

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

// Errors that NewSource wraps.
var (
	ErrEmpty         = errors.New("the input is empty")
	ErrUnknownFormat = errors.New("not a trace in a known format")
)

// headSize is how much of an input is looked at to detect its format.
const headSize = 256 << 10

var gzipMagic = []byte{0x1F, 0x8B, 0x08}

// NewSource streams the frames of r, undoing gzip. With format Auto the format
// is detected from the content.
func NewSource(r io.Reader, name Format) (Source, error) {
	input := bufio.NewReaderSize(r, headSize)
	if magic, _ := input.Peek(len(gzipMagic)); bytes.Equal(magic, gzipMagic) {
		unzipped, err := gzip.NewReader(input)
		if err != nil {
			return nil, fmt.Errorf("damaged gzip header: %w", err)
		}
		input = bufio.NewReaderSize(unzipped, headSize)
	}
	head, err := input.Peek(headSize)
	if len(head) == 0 {
		if errors.Is(err, io.EOF) {
			return nil, ErrEmpty
		}
		return nil, err
	}
	chosen, err := chooseFormat(name, head)
	if err != nil {
		return nil, err
	}
	return chosen.open(input)
}
