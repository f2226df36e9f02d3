package capture_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testkit"
)

// logSession is what an input decodes to in its first slot.
type logSession struct {
	format    capture.Format
	exchanges []string
	resets    int
	problems  []string
}

func decodeLog(t testing.TB, content []byte) logSession {
	t.Helper()
	source, err := capture.NewSource(bytes.NewReader(content), capture.Auto)
	require.NoError(t, err)
	session := logSession{format: source.Format()}
	var decoder *decode.Decoder
	for {
		frame, err := source.Next()
		if decoder == nil {
			decoder = decode.NewDecoder(source.Sight(), session.note)
		}
		if errors.Is(err, io.EOF) {
			decoder.Close()
			return session
		}
		require.NoError(t, err)
		if frame.Slot <= 1 {
			decoder.Feed(frame)
		}
	}
}

func (s *logSession) note(event *decode.Event) {
	switch x := event.Exchange; event.Kind {
	case decode.ExchangeEvent:
		s.exchanges = append(s.exchanges, fmt.Sprintf("%02X%02X%02X%02X %X > %X %04X",
			byte(x.Class), x.Instruction, x.P1, x.P2, x.Data, x.Response, uint16(x.Status)))
	case decode.ResetEvent:
		s.resets++
	case decode.ProblemEvent:
		s.problems = append(s.problems, fmt.Sprintf("%d: %s", event.Frame, event.Problem))
	}
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return content
}

var referenceLogs = []struct {
	file   string
	format capture.Format
	resets int
}{
	{"at-csim.log", "at", 0}, {"mediatek.txt", "mediatek", 0}, {"pcscd.log", "pcscd", 3},
	{"plain.txt", "plain", 3}, {"pysim.log", "pysim", 3}, {"qcat.txt", "qcat", 3}, {"qxdm.txt", "qxdm", 3},
	{"scriptor.log", "scriptor", 3}, {"simtrace1.log", "simtrace1", 3}, {"simtrace2-sniff.log", "simtrace2-sniff", 3},
}

func TestReferenceLogsGiveTheExchangesOfTheCapture(t *testing.T) {
	want := decodeLog(t, readFile(t, testkit.SharedTrace(t, "containers/ethernet.pcap"))).exchanges
	require.Len(t, want, 357)
	for _, log := range referenceLogs {
		t.Run(log.file, func(t *testing.T) {
			got := decodeLog(t, readFile(t, testkit.SharedTrace(t, "formats/"+log.file)))
			assert.Equal(t, logSession{format: log.format, exchanges: want, resets: log.resets}, got)
		})
	}
}

func TestLostFramingGivesOneProblemAndNoExchange(t *testing.T) {
	got := decodeLog(t, readFile(t, testkit.SharedTrace(t, "odd/cut-in-wrong-places.log")))
	assert.Empty(t, got.exchanges)
	assert.Equal(t, []string{"2: the sniffer lost its framing: lines 2 to 61 are cut in the wrong places and were skipped"}, got.problems)
}

func BenchmarkReferenceLogs(b *testing.B) {
	for _, log := range referenceLogs {
		b.Run(string(log.format), func(b *testing.B) {
			benchmarkLog(b, capture.Auto, readFile(b, testkit.SharedTrace(b, "formats/"+log.file)))
		})
	}
}

func BenchmarkGuessedReferenceLogs(b *testing.B) {
	for _, file := range []string{"pcscd.log", "plain.txt", "pysim.log", "scriptor.log"} {
		b.Run(file, func(b *testing.B) {
			benchmarkLog(b, capture.Guess, readFile(b, testkit.SharedTrace(b, "formats/"+file)))
		})
	}
}

func BenchmarkLogDetection(b *testing.B) {
	content := readFile(b, testkit.SharedTrace(b, "formats/qcat.txt"))
	for b.Loop() {
		_, err := capture.NewSource(bytes.NewReader(content), capture.Auto)
		require.NoError(b, err)
	}
}

func benchmarkLog(b *testing.B, format capture.Format, content []byte) {
	const size = 16 << 20
	content = bytes.Repeat(content, size/len(content))
	b.SetBytes(int64(len(content)))
	b.ReportAllocs()
	for b.Loop() {
		source, err := capture.NewSource(bytes.NewReader(content), format)
		for err == nil {
			_, err = source.Next()
		}
		require.ErrorIs(b, err, io.EOF)
	}
}
