package capture

import (
	"fmt"

	"github.com/tracecheck/tracecheck/internal/textenc"
)

// packedError is also ErrPacked, without saying so.
type packedError struct{ error }

func (e packedError) Unwrap() []error { return []error{e.error, ErrPacked} }

// archives are the containers that are named but not opened.
var archives = []struct {
	offset      int
	magic, what string
}{
	{0, "PK\x03\x04", "a zip archive"},
	{0, "PK\x07\x08", "a zip archive"},
	{257, "ustar\x00", "a tar archive"},
	{257, "ustar  \x00", "a tar archive"},
	{0, "7z\xBC\xAF\x27\x1C", "a 7z archive"},
	{0, "Rar!\x1A\x07", "a RAR archive"},
	{0, "MSCF\x00\x00\x00\x00", "a cabinet archive"},
	{0, "!<arch>\n", "an ar archive"},
	{0, "0707010", "a cpio archive"},
	{0, "\xFD7zXZ\x00", "compressed with xz"},
	{4, "1AY&SY", "compressed with bzip2"},
	{0, "\x5D\x00\x00\x80\x00", "compressed with lzma"},
	{0, "LZIP\x01", "compressed with lzip"},
	{0, "\x89LZO\x00", "compressed with lzop"},
	{0, "\x1F\x9D\x90", "compressed with compress"},
	{4, "sNaPpY", "compressed with Snappy"},
}

// refusePacked names what holds, or stands for, a file that may be a trace.
func refusePacked(head []byte) error {
	refuse := func(what string) error { return packedError{fmt.Errorf("%w: it is %s", ErrUnknownFormat, what)} }
	for _, a := range archives {
		if len(head) > a.offset && hasPrefix(head[a.offset:], a.magic) {
			return refuse(a.what + "; unpack it first (only gzip, zstd and lz4 are read)")
		}
	}
	if c := compressionOf(head); c != nil {
		return refuse("compressed twice, the first time with " + c.name + "; unpack it first")
	}
	const longestPointer = 1024
	if len(head) < longestPointer && hasPrefix(skipSpace(textenc.Decode(head)), "version https://git-lfs.") {
		return refuse("a Git LFS pointer, not the trace itself; fetch that with git lfs pull")
	}
	return nil
}
