package decode_test

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testkit"
)

// replay is a source that ends with a chosen error.
type replay struct {
	frames []capture.Frame
	read   int
	end    error
}

func (r *replay) Format() capture.Format { return "plain" }
func (r *replay) Sight() capture.Sight   { return capture.Sight{Transport: true} }

func (r *replay) Next() (*capture.Frame, error) {
	if r.read == len(r.frames) {
		return nil, r.end
	}
	frame := r.frames[r.read]
	r.read++
	frame.Position = capture.Position(r.read)
	return &frame, nil
}

func pair(t *testing.T, slot capture.Slot, command, answer string) capture.Frame {
	return capture.Frame{Kind: capture.Pair, Slot: slot, Data: testkit.Hex(t, command), Response: testkit.Hex(t, answer)}
}

func eventsOf(source capture.Source) (lines []string) {
	for event, err := range decode.Events(source) {
		if err != nil {
			lines = append(lines, fmt.Sprint(event == nil, " ", err))
			continue
		}
		lines = append(lines, fmt.Sprintf("slot %d: %s", event.Slot, summary(event)))
	}
	return lines
}

func writeTrace(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "trace.txt")
	require.NoError(t, os.WriteFile(path, []byte(strings.ReplaceAll(text, "|", "\n")), 0o600))
	return path
}

func TestEventsJoinEachSlotOnItsOwn(t *testing.T) {
	assert.Equal(t, []string{
		"slot 2: 2 reset 0 [3B00]",
		"slot 1: 1 SELECT [3F00] [6200] 9000",
		"slot 2: 3 SELECT [2FE2] [] 6119 unfetched",
	}, eventsOf(&replay{end: io.EOF, frames: []capture.Frame{
		pair(t, 1, "00A40004023F00", "6102"),
		{Kind: capture.ATR, Slot: 2, Data: testkit.Hex(t, "3B00")},
		pair(t, 2, "00A40004022FE2", "6119"),
		pair(t, 1, "00C0000002", "62009000"),
	}}))
}

func TestDamageWithoutASlotComesOnceAndInterruptsEverySlot(t *testing.T) {
	assert.Equal(t, []string{
		"slot 1: 1 SELECT [3F00] [] 6102 unfetched",
		"slot 2: 2 SELECT [2FE2] [] 6119 unfetched",
		"slot 0: 3 problem",
	}, eventsOf(&replay{end: io.EOF, frames: []capture.Frame{
		pair(t, 1, "00A40004023F00", "6102"),
		pair(t, 2, "00A40004022FE2", "6119"),
		{Kind: capture.Damage, Problem: "records were lost"},
	}}))
}

func TestAnErrorFollowsWhatCouldBeRead(t *testing.T) {
	assert.Equal(t, []string{"slot 0: 1 SELECT [3F00] [] 6102 unfetched", "true broken"},
		eventsOf(&replay{end: errors.New("broken"), frames: []capture.Frame{pair(t, 0, "00A40004023F00", "6102")}}))
}

func TestEventsLimitTheSlots(t *testing.T) {
	source := &replay{end: io.EOF}
	for slot := range capture.Slot(300) {
		source.frames = append(source.frames, pair(t, slot, "80F2000C00", "9000"))
	}
	lines := eventsOf(source)
	assert.Equal(t, "true frame 257: more than the limit of 256 card slots", lines[len(lines)-1])
}

func TestLeavingTheLoopStopsReading(t *testing.T) {
	// The second frame ends two exchanges at once.
	source := &replay{end: io.EOF, frames: []capture.Frame{
		pair(t, 0, "00A40004023F00", "6102"), pair(t, 0, "80F2000C00", "9000"), pair(t, 0, "80F2000C00", "9000"),
	}}
	for _, err := range decode.Events(source) {
		require.NoError(t, err)
		break
	}
	assert.Equal(t, 2, source.read)
}

func TestFileExchangesCanBeClonedAndReadAgain(t *testing.T) {
	exchanges := decode.FileExchanges(writeTrace(t, "ATR 3B00|SLOT 1|> 00A40004023F00|< 6102|> 00C0000002|< 62009000|"+
		"> 00A40004022FE2|< 6102|> 00C0000002|< 11229000|SLOT 2|> 00B0000001|< 339000"))
	for _, err := range exchanges {
		require.NoError(t, err)
		break
	}
	var kept []*decode.Exchange
	for x, err := range exchanges {
		require.NoError(t, err)
		kept = append(kept, x.Clone())
	}
	var lines []string
	for _, x := range kept {
		lines = append(lines, fmt.Sprintf("%d [%X] [%X] [%X] [%X]", x.Slot, x.Data, x.Response, x.TPDUs[0].Sent, x.TPDUs[len(x.TPDUs)-1].Received))
	}
	assert.Equal(t, []string{"1 [3F00] [6200] [3F00] [6200]", "1 [2FE2] [1122] [2FE2] [1122]", "2 [] [33] [] [33]"}, lines)
}

func TestFileExchangesNameAFileThatCannotBeRead(t *testing.T) {
	for path, want := range map[string]error{
		filepath.Join(t.TempDir(), "missing"): fs.ErrNotExist,
		writeTrace(t, ""):                     capture.ErrEmpty,
		writeTrace(t, "no trace at all"):      capture.ErrUnknownFormat,
	} {
		var errs []error
		for x, err := range decode.FileExchanges(path) {
			assert.Nil(t, x)
			errs = append(errs, err)
		}
		require.Len(t, errs, 1)
		assert.ErrorIs(t, errs[0], want)
		assert.ErrorContains(t, errs[0], path)
	}
}
