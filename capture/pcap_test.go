package capture

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"testing"
	"testing/iotest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func withWord(file []byte, offset int, value uint32) []byte {
	file = slices.Clone(file)
	binary.LittleEndian.PutUint32(file[offset:], value)
	return file
}

func ngOfPolls(count int) []byte {
	file := slices.Concat(ngLittle.section(1, 0), ngLittle.device(linkEthernet, 0))
	for i := range count {
		file = append(file, ngLittle.packet(0, uint64(i), inEthernet("0800", overIP(i, pollMessage)))...)
	}
	return file
}

func pcapOfPolls(count int) []byte {
	packets := make([][]byte, count)
	for i := range packets {
		packets[i] = inEthernet("0800", overIP(i, pollMessage))
	}
	return pcapOf(linkEthernet, packets...)
}

func zipped(t testing.TB, file []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write(file)
	require.NoError(t, errors.Join(err, w.Close()))
	return out.Bytes()
}

func TestPcapLengthsAreNotTrusted(t *testing.T) {
	const snapLength, firstCaptured, firstOriginal = 16, 32, 36
	file := pcapOfPolls(2)
	for _, odd := range [][]byte{
		withWord(file, snapLength, 0), withWord(file, snapLength, 10), withWord(file, snapLength, 0xF0000000),
		withWord(file, firstOriginal, 0),
	} {
		assert.Equal(t, polls(1, 2), outline(captured(t, odd)))
	}
	frames := captured(t, withWord(withWord(file, snapLength, 0xF0000000), firstCaptured, 0xF0000000))
	require.Len(t, frames, 1)
	assert.Contains(t, frames[0].Problem, "claims 4026531840 bytes, and the limit is 262144")
}

func TestEveryCutIsReported(t *testing.T) {
	for _, build := range []func(int) []byte{pcapOfPolls, ngOfPolls} {
		whole := build(3)
		for size := len(build(2)) + 1; size < len(whole); size++ {
			want := append(polls(1, 2), "3 damage "+string(errCutShort))
			require.Equal(t, want, outline(captured(t, whole[:size])), "cut at %d", size)
		}
		_, err := NewSource(bytes.NewReader(whole[:20]), Auto)
		assert.ErrorContains(t, err, "cut short in its header")
	}
}

func TestPcapngStructure(t *testing.T) {
	ip := overIP(1, pollMessage)
	size := uint32(len(ip))
	file := slices.Concat(
		ngLittle.section(1, 0), ngLittle.device(linkEthernet, 0xF0000000), ngLittle.device(linkLinuxSLL2, 0, ngLittle.option(11)),
		ngLittle.packet(0, 1, inEthernet("0800", ip)),
		ngLittle.block(10, make([]byte, 1<<20)), // secrets
		ngLittle.packet(1, 2, append(octets("0800 0000 00000001 0304 00 06 0000000000000000"), ip...)),
		ngLittle.block(5, ngLittle.words(99)), // statistics of no interface
		ngLittle.block(customBlock, ngLittle.words(32473)),
		ngLittle.packet(0, 3, make([]byte, 1<<20)),
		ngBig.section(1, 2), ngBig.device(linkIPv4, 0),
		ngBig.packet(0, 4, ip),
		ngBig.block(simplePacketBlock, ngBig.words(size), ip),
		ngBig.block(obsoletePacketBlock, ngBig.words(0, 0, 5, size, size), ip),
	)
	assert.Equal(t, polls(1, 2, 5, 6, 7), outline(captured(t, file)))
	assert.Equal(t, polls(1, 2, 5, 6, 7), outline(captured(t, zipped(t, file))))
}

func TestPcapngTimes(t *testing.T) {
	b := ngLittle
	want := time.Unix(1000, 750_000_000).UTC()
	for stamp, options := range map[uint64][]byte{
		1000_750_000:       nil,
		1000_750_000_000:   b.option(9, 9),
		1000<<32 | 3<<30:   b.option(9, 0x80|32),
		1000<<10 | 3<<8:    b.option(9, 0x80|10),
		750:                append(b.option(9, 3), b.option(14, b.words(1000, 0)...)...),
		1000_750_000_000e3: b.option(9, 12),
	} {
		frames := captured(t, slices.Concat(b.section(1, 0), b.device(linkIPv4, 0, options), b.packet(0, stamp, overIP(1, pollMessage))))
		require.Len(t, frames, 1)
		assert.Equal(t, want, frames[0].Time, "options %X", options)
	}
}

func TestDamagedPcapngKeepsWhatCameBefore(t *testing.T) {
	b := ngLittle
	good := b.packet(0, 9, overIP(9, pollMessage))
	for _, test := range []struct {
		want  string
		block []byte
	}{
		{"impossible length 0", withWord(good, 4, 0)},
		{"the limit is 16777216", withWord(good, 4, 0xF0000000)},
		{"two lengths of a block differ", withWord(good, len(good)-4, 16)},
		{"a packet claims 4026531840 bytes", withWord(good, 20, 0xF0000000)},
		{"interface 7, which is not described", withWord(good, 8, 7)},
		{"a packet block is too short", b.block(enhancedPacketBlock)},
		{"impossible timestamp resolution", b.device(1, 0, b.option(9, 64))},
		{"impossible timestamp resolution", b.device(1, 0, b.option(9, 0x80|64))},
		{"unknown pcapng version 2", b.section(2, 0)},
		{"states no byte order", withWord(b.section(1, 0), 8, 0)},
		{"more than 4096 interfaces", bytes.Repeat(b.device(1, 0), maxDevices)},
	} {
		frames := captured(t, slices.Concat(ngOfPolls(1), test.block, good))
		require.Len(t, frames, 2, test.want)
		assert.Equal(t, Position(2), frames[1].Position)
		assert.Contains(t, frames[1].Problem, test.want)
	}
}

func TestDamagedGzipKeepsWhatCameBefore(t *testing.T) {
	file := zipped(t, pcapOfPolls(3000))
	for want, damaged := range map[string][]byte{
		"gzip file is cut short": file[:len(file)/2],
		"fails its checksum":     withWord(file, len(file)-8, 0),
		"gzip file is damaged":   append(slices.Clone(file), "trailing rubbish"...),
	} {
		frames := captured(t, damaged)
		require.Greater(t, len(frames), 1000)
		assert.Contains(t, frames[len(frames)-1].Problem, want)
	}
	_, err := NewSource(bytes.NewReader(file[:12]), Auto)
	assert.ErrorContains(t, err, "gzip file is cut short")
}

func TestReadErrorIsNotTakenForTheEnd(t *testing.T) {
	failure := errors.New("disk on fire")
	for _, file := range [][]byte{pcapOfPolls(1), ngOfPolls(1)} {
		source, err := NewSource(io.MultiReader(bytes.NewReader(file), iotest.ErrReader(failure)), Auto)
		require.NoError(t, err)
		_, err = source.Next()
		require.NoError(t, err)
		_, err = source.Next()
		assert.ErrorIs(t, err, failure)
	}
}

// forbiddenReader fails the test that reads it.
type forbiddenReader struct{ t *testing.T }

func (f forbiddenReader) Read([]byte) (int, error) {
	f.t.Error("the source waited for a packet that was not asked for")
	return 0, io.EOF
}

func TestLiveCaptureIsNotReadAhead(t *testing.T) {
	for _, file := range [][]byte{pcapOfPolls(1), ngOfPolls(1)} {
		source, err := NewSource(io.MultiReader(iotest.OneByteReader(bytes.NewReader(file)), forbiddenReader{t}), Auto)
		require.NoError(t, err)
		frame, err := source.Next()
		require.NoError(t, err)
		assert.Equal(t, octets(statusPoll), frame.Data)
	}
}

func TestPacketsAreReadWithoutAllocating(t *testing.T) {
	for _, file := range [][]byte{pcapOfPolls(200), ngOfPolls(200)} {
		source, err := NewSource(bytes.NewReader(file), Auto)
		require.NoError(t, err)
		assert.Zero(t, testing.AllocsPerRun(100, func() { _, err = source.Next() }))
		assert.NoError(t, err)
	}
}

// readToEnd requires that reading ends, and cleanly unless the link type is unknown.
func readToEnd(t *testing.T, file []byte, name Format) {
	t.Helper()
	source, err := NewSource(bytes.NewReader(file), name)
	for err == nil {
		var frame *Frame
		if frame, err = source.Next(); err == nil {
			require.NotZero(t, frame.Kind)
		} else if !errors.Is(err, io.EOF) {
			require.ErrorContains(t, err, "link type")
		}
	}
}

func FuzzPcap(f *testing.F) {
	f.Add(pcapOfPolls(2))
	f.Add(pcapOf(linkEthernet, inEthernet("8100 0001 86DD", inIPv6(44, append(octets("1100 000000000000"), inUDP(1, pollMessage)...)))))
	f.Add(pcapOf(linkIPv4, slices.Concat(octets("4600 0020 0000 0000 4011 0000 7F000001 7F000001 07030400"), inUDP(4729, nil))))
	f.Fuzz(func(t *testing.T, file []byte) { readToEnd(t, file, pcapFormat) })
}

func FuzzPcapng(f *testing.F) {
	f.Add(ngOfPolls(2))
	f.Add(slices.Concat(ngBig.section(1, 0), ngBig.device(linkIPv4, 9, ngBig.option(9, 0x85), ngBig.option(14, make([]byte, 8)...)),
		ngBig.block(simplePacketBlock, ngBig.words(4, 0)), ngBig.packet(0, 1, overIP(1, pollMessage))))
	f.Fuzz(func(t *testing.T, file []byte) { readToEnd(t, file, pcapngFormat) })
}

func FuzzGSMTAP(f *testing.F) {
	f.Add(gsmtapV2(4, 0, "00B0000001"), gsmtapV2(7, 0, "9000"))
	f.Add(octets("0300 0002 0001 0002 3B00"), octets("020404 04 0002 5443 00000001 00000002 00B09000"))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		readToEnd(t, pcapOfMessages(first, second, first), pcapFormat)
	})
}

func BenchmarkCapture(b *testing.B) {
	const packets = 100_000
	for name, file := range map[string][]byte{"pcap": pcapOfPolls(packets), "pcapng": ngOfPolls(packets)} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			b.SetBytes(int64(len(file)))
			for b.Loop() {
				source, err := NewSource(bytes.NewReader(file), Auto)
				for err == nil {
					_, err = source.Next()
				}
				require.ErrorIs(b, err, io.EOF)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*packets), "ns/packet")
		})
	}
}
