package capture

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func packed(t testing.TB, file []byte, pack func(io.Writer) io.WriteCloser) []byte {
	t.Helper()
	var out bytes.Buffer
	w := pack(&out)
	_, err := w.Write(file)
	require.NoError(t, errors.Join(err, w.Close()))
	return out.Bytes()
}

var packers = map[string]func(io.Writer) io.WriteCloser{
	"zstd": func(w io.Writer) io.WriteCloser {
		z, _ := zstd.NewWriter(w, zstd.WithWindowSize(64<<10))
		return z
	},
	"lz4": func(w io.Writer) io.WriteCloser {
		z := lz4.NewWriter(w)
		_ = z.Apply(lz4.BlockSizeOption(lz4.Block64Kb))
		return z
	},
}

func TestCompressionChangesNothing(t *testing.T) {
	file := pcapOfPolls(3000)
	for name, pack := range packers {
		assert.Equal(t, captured(t, file), captured(t, packed(t, file, pack)), name)
		inParts := slices.Concat(packed(t, file[:1000], pack), packed(t, file[1000:], pack))
		assert.Equal(t, captured(t, file), captured(t, inParts), name)
	}
}

func TestDamagedCompressionKeepsWhatCameBefore(t *testing.T) {
	for name, pack := range packers {
		file := packed(t, pcapOfPolls(9000), pack)
		for want, damaged := range map[string][]byte{
			" file is cut short":       file[:len(file)*3/4],
			" file fails its checksum": withWord(file, len(file)-4, 0),
		} {
			frames := captured(t, damaged)
			require.Greater(t, len(frames), 1000)
			assert.Contains(t, frames[len(frames)-1].Problem, name+want)
		}
		_, err := NewSource(bytes.NewReader(file[:20]), Auto)
		assert.ErrorIs(t, err, ErrPacked, name)
	}
}

func TestAZstdFileCannotClaimAllMemory(t *testing.T) {
	const windowOf2GiB = "\x28\xB5\x2F\xFD\x00\xA8\x09\x00\x00x"
	_, err := NewSource(bytes.NewReader([]byte(windowOf2GiB)), Auto)
	assert.ErrorContains(t, err, "more than 128 MiB")
}

func TestOtherContainersAreNamed(t *testing.T) {
	log := []byte("> 80 F2 00 0C 00\n< 90 00\n")
	var tarred, inZip bytes.Buffer
	tarWriter, zipWriter := tar.NewWriter(&tarred), zip.NewWriter(&inZip)
	require.NoError(t, tarWriter.WriteHeader(&tar.Header{Name: "a.log", Size: int64(len(log))}))
	_, tarErr := tarWriter.Write(log)
	_, zipErr := zipWriter.Create("a.log")
	require.NoError(t, errors.Join(tarErr, zipErr, tarWriter.Close(), zipWriter.Close()))
	for want, file := range map[string][]byte{
		"zip archive": inZip.Bytes(), "tar archive": zipped(t, tarred.Bytes()), "twice": zipped(t, zipped(t, log)),
		"xz": []byte("\xFD7zXZ\x00\x00\x04"), "bzip2": []byte("BZh91AY&SY\x01"),
		"Git LFS pointer": []byte("\uFEFFversion https://git-lfs.github.com/spec/v1\r\noid sha256:00\r\nsize 1\r\n"),
	} {
		_, err := NewSource(bytes.NewReader(file), Auto)
		require.ErrorIs(t, err, ErrPacked, want)
		require.ErrorIs(t, err, ErrUnknownFormat, want)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzCompression(f *testing.F) {
	for _, pack := range packers {
		f.Add(packed(f, pcapOfPolls(3), pack))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		const enough = 10_000
		source, err := NewSource(bytes.NewReader(file), Auto)
		for n := 0; err == nil && n < enough; n++ {
			var frame *Frame
			if frame, err = source.Next(); err == nil {
				require.Equal(t, frame.Kind == Damage, frame.Problem != "")
			}
		}
	})
}
