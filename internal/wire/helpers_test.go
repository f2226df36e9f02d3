package wire_test

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
)

// outcome is what a recording decodes to.
type outcome struct {
	format    capture.Format
	exchanges []string
	frames    []capture.Position
	times     []time.Time
	atrs      []string
	pps       int
	problems  []decode.Event
}

func (o *outcome) take(event *decode.Event) {
	switch event.Kind {
	case decode.ExchangeEvent:
		x := event.Exchange
		o.exchanges = append(o.exchanges, describe([]byte{byte(x.Class), x.Instruction, x.P1, x.P2}, x.Data, x.Response, uint16(x.Status)))
		o.frames, o.times = append(o.frames, x.Frame), append(o.times, event.Time)
	case decode.ResetEvent:
		o.atrs = append(o.atrs, fmt.Sprintf("%X", event.Reset.ATR))
	case decode.PPSEvent:
		o.pps++
	case decode.ProblemEvent:
		o.problems = append(o.problems, *event)
	case decode.TransportEvent:
	}
}

func describe(header, data, response []byte, status uint16) string {
	return fmt.Sprintf("%X %X > %X %04X", header, data, response, status)
}

func decodeInput(t testing.TB, input []byte, format capture.Format) *outcome {
	t.Helper()
	source, err := capture.NewSource(bytes.NewReader(input), format)
	require.NoError(t, err)
	o := &outcome{format: source.Format()}
	drain(t, source, o.take)
	return o
}

func drain(t testing.TB, source capture.Source, handle func(*decode.Event)) {
	t.Helper()
	frame, err := source.Next()
	decoder := decode.NewDecoder(source.Sight(), handle)
	for ; err == nil; frame, err = source.Next() {
		decoder.Feed(frame)
	}
	require.ErrorIs(t, err, io.EOF)
	decoder.Close()
}

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return content
}

// difference counts the exchanges of want that got lacks, and lists those of
// got that want lacks. Both keep their order, and differ in one stretch.
func difference(want, got []string) (lost int, invented []string) {
	for len(want) > 0 && len(got) > 0 && want[0] == got[0] {
		want, got = want[1:], got[1:]
	}
	for len(want) > 0 && len(got) > 0 && want[len(want)-1] == got[len(got)-1] {
		want, got = want[:len(want)-1], got[:len(got)-1]
	}
	return len(want), got
}
