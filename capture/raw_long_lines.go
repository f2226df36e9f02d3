package capture

import (
	"bufio"
	"bytes"
)

// foldLength is the length from which a line of undirected bytes is broken.
const foldLength = maxLineLength / 2

// lineFolder breaks very long lines between two bytes, since a whole recording
// is often written on one.
type lineFolder struct {
	input *bufio.Reader
	run   int // characters since the last line end
	word  int // characters since the last separator, counted only past foldLength
}

func (f *lineFolder) Read(p []byte) (int, error) {
	if f.run < foldLength {
		n, err := f.input.Read(p[:min(len(p), foldLength-f.run)])
		if f.run += n; n > 0 {
			if end := max(bytes.LastIndexByte(p[:n], '\n'), bytes.IndexByte(p[:n], '\r')); end >= 0 {
				f.run = n - end - 1
			}
		}
		return n, err
	}
	if len(p) == 0 {
		return 0, nil
	}
	// Packed digits have no separator; an even count of them ends a byte.
	const longestWord = 64
	c, err := f.input.ReadByte()
	if err != nil {
		return 0, err
	}
	switch p[0] = c; {
	case hexClass[c] == hexSeparator || c == '\n':
		p[0], f.run, f.word = '\n', 0, 0
	case f.word == longestWord:
		p[0], f.run, f.word = '\n', 0, 0
		err = f.input.UnreadByte()
	default:
		f.word++
	}
	return 1, err
}
