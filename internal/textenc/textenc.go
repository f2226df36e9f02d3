// Package textenc turns text as editors and shells save it (with a byte-order
// mark, in UTF-16 or in UTF-32) into UTF-8. Anything else passes unchanged.
package textenc

import (
	"bufio"
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// headSize is how much of a text is looked at to tell its encoding.
const headSize = 1024

// wideEncoding is an encoding whose code units are longer than a byte.
type wideEncoding struct {
	mark      string
	unit      int // bytes in a code unit
	low       int // which of them holds an ASCII character
	transcode encoding.Encoding
}

const utf8Mark = "\xEF\xBB\xBF"

// UTF-32 comes first because its little-endian mark starts with UTF-16's.
var wideEncodings = []wideEncoding{
	{"\xFF\xFE\x00\x00", 4, 0, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
	{"\x00\x00\xFE\xFF", 4, 3, utf32.UTF32(utf32.BigEndian, utf32.UseBOM)},
	{"\xFF\xFE", 2, 0, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
	{"\xFE\xFF", 2, 1, unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
}

// NewReader streams r as UTF-8 without a byte-order mark.
func NewReader(r io.Reader) io.Reader {
	input := bufio.NewReaderSize(r, headSize)
	head, err := input.Peek(headSize)
	var text io.Reader = input
	if err != nil {
		// Peek has taken the error, and r need not repeat it.
		text = io.MultiReader(io.LimitReader(input, int64(len(head))), failedReader{err})
	}
	if wide := detect(head); wide != nil {
		return transform.NewReader(text, wide.NewDecoder())
	}
	if bytes.HasPrefix(head, []byte(utf8Mark)) {
		_, _ = input.Discard(len(utf8Mark)) // cannot fail: the mark is buffered
	}
	return text
}

// Decode returns data as UTF-8 without a byte-order mark. The result may share
// data's memory. Broken code units become U+FFFD.
func Decode(data []byte) []byte {
	if wide := detect(data[:min(len(data), headSize)]); wide != nil {
		if text, err := wide.NewDecoder().Bytes(data); err == nil {
			return text
		}
	}
	return bytes.TrimPrefix(data, []byte(utf8Mark))
}

func detect(head []byte) encoding.Encoding {
	for _, wide := range wideEncodings {
		if bytes.HasPrefix(head, []byte(wide.mark)) {
			return wide.transcode
		}
	}
	for _, wide := range wideEncodings {
		if wide.isMostlyASCII(head) {
			return wide.transcode
		}
	}
	return nil
}

// isMostlyASCII recognises the encoding without its mark, by the zero bytes
// that pad ASCII characters.
func (w wideEncoding) isMostlyASCII(head []byte) bool {
	ascii := 0
	for unit := head; len(unit) >= w.unit; unit = unit[w.unit:] {
		c := unit[w.low]
		if c >= '\t' && c <= '~' && bytes.Count(unit[:w.unit], []byte{0}) == w.unit-1 {
			ascii++
		}
	}
	return ascii*3 > len(head)/w.unit*2
}

type failedReader struct{ err error }

func (f failedReader) Read([]byte) (int, error) { return 0, f.err }
