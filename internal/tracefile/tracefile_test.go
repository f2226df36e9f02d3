package tracefile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testkit"
)

var formats = map[string]Format{"pcapng": Pcapng, "plain": Plain}

// frameList is a source of frames that were made up.
type frameList struct {
	sight  capture.Sight
	frames []capture.Frame
}

func (l *frameList) Format() capture.Format { return "list" }
func (l *frameList) Sight() capture.Sight   { return l.sight }
func (l *frameList) Next() (*capture.Frame, error) {
	if len(l.frames) == 0 {
		return nil, io.EOF
	}
	frame := &l.frames[0]
	l.frames = l.frames[1:]
	return frame, nil
}

func open(t testing.TB, file []byte) capture.Source {
	t.Helper()
	source, err := capture.NewSource(bytes.NewReader(file), capture.Auto)
	require.NoError(t, err)
	return source
}

func unchanged(*decode.Event) []string { return nil }

func copied(t testing.TB, source capture.Source, format Format, edit Editor) []byte {
	t.Helper()
	var out bytes.Buffer
	start := func(sight capture.Sight) Writer { return format(&out, sight) }
	require.NoError(t, Copy(source, start, func(capture.Slot) Editor { return edit }))
	return out.Bytes()
}

// eventsOf describes all that the rules can learn from a source, but for positions.
func eventsOf(t *testing.T, source capture.Source) map[capture.Slot][]string {
	t.Helper()
	events, decoders := map[capture.Slot][]string{}, map[capture.Slot]*decode.Decoder{}
	for {
		frame, err := source.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		require.NoError(t, err)
		if slot := frame.Slot; decoders[slot] == nil {
			decoders[slot] = decode.NewDecoder(source.Sight(), func(e *decode.Event) {
				if e.Kind != decode.TransportEvent {
					events[slot] = append(events[slot], describe(e))
				}
			})
		}
		for slot, decoder := range decoders {
			if slot == frame.Slot || frame.Slot == 0 && frame.Kind == capture.Damage {
				decoder.Feed(frame)
			}
		}
	}
	for _, decoder := range decoders {
		decoder.Close()
	}
	return events
}

func describe(e *decode.Event) string {
	text := fmt.Sprintf("%v at %v: reset %d %X, pps %X %X, problem %q",
		e.Kind, e.Time.UTC(), e.Reset.Kind, e.Reset.ATR, e.PPS.Request, e.PPS.Response, e.Problem)
	if x := e.Exchange; e.Kind == decode.ExchangeEvent {
		text += fmt.Sprintf(", %X Lc %d Le %d %X -> %X %v, ending %d at %v",
			x.Header, x.Lc, x.Le, x.Data, x.Response, x.Status, x.Ending, x.End.UTC().Truncate(time.Microsecond))
		for _, tpdu := range x.TPDUs {
			text += fmt.Sprintf("; %X %d %d %d %v", tpdu.Header, tpdu.P3, len(tpdu.Sent), len(tpdu.Received), tpdu.Status)
		}
	}
	return text
}

func randomBytes(r *rand.Rand, size int) []byte {
	data := make([]byte, size)
	for i := range data {
		data[i] = byte(r.Uint32())
	}
	return data
}

func pick[T any](r *rand.Rand, values ...T) T { return values[r.IntN(len(values))] }

func randomFrame(r *rand.Rand) capture.Frame {
	header := []byte{0, pick[byte](r, 0xA4, 0xB0, 0xC0, 0xC0, 0xD6, 0xEE), 0, 0}
	size := pick(r, 1, 2, 16, 255)
	status := pick(r, []byte{0x90, 0}, []byte{0x61, 16}, []byte{0x6C, 16}, []byte{0x67, 0}, []byte{0x62, 0x83}, []byte{1, 2})
	switch r.IntN(12) {
	case 0:
		return capture.Frame{Kind: capture.Reset, Reset: capture.ResetKind(r.IntN(3))}
	case 1:
		return capture.Frame{Kind: capture.ATR, Data: append([]byte{0x3B}, randomBytes(r, r.IntN(20))...)}
	case 2:
		return capture.Frame{Kind: capture.PPS, From: capture.Side(r.IntN(3)), Data: []byte{0xFF, 0x10, 0x96, 0x79}}
	case 3:
		return capture.Frame{Kind: capture.Damage, Problem: "Some bytes are missing"}
	case 4, 5, 6:
		body := randomBytes(r, pick(r, 0, size, size, 3))
		return capture.Frame{Kind: capture.TPDU, Data: slices.Concat(header, []byte{byte(size)}, body, status)}
	}
	frame := capture.Frame{Kind: capture.Pair, Withheld: r.IntN(8) == 0}
	frame.Data = slices.Concat(header, pick(r,
		nil, []byte{byte(size)}, []byte{0, 2, 0},
		append([]byte{byte(size)}, randomBytes(r, size+r.IntN(3))...),
		append([]byte{0, 1, 44}, randomBytes(r, 300+r.IntN(3))...)))
	if !frame.Withheld {
		status = append(randomBytes(r, pick(r, 0, 0, 16, 2000)), status...)
	}
	frame.Response = pick(r, nil, status, status, status)
	return frame
}

func randomTrace(seed uint64) *frameList {
	r := rand.New(rand.NewPCG(seed, 0))
	flag := func() bool { return r.IntN(2) == 0 }
	list := &frameList{sight: capture.Sight{Transport: flag(), Resets: flag(), PPS: flag(), AllTraffic: flag(), MayDrop: flag()}}
	at, slots := pick(r, time.Time{}, time.Unix(0, 0), time.Unix(1.7e9, 5)), pick(r, 1, 3)
	for i := range 60 {
		frame := randomFrame(r)
		frame.Position, frame.Slot, frame.Time = capture.Position(i), capture.Slot(r.IntN(slots)), at
		if slots > 1 && frame.Slot == 0 && (frame.Kind != capture.Damage || i < 30) {
			frame.Slot = 3
		}
		if !at.IsZero() {
			if at = at.Add(time.Duration(r.IntN(2)) * time.Second); len(frame.Response) > 0 {
				frame.AnswerTime = frame.Time.Add(1500 * time.Microsecond)
			}
		}
		list.frames = append(list.frames, frame)
	}
	return list
}

func TestAnyFramesGiveTheSameEventsAgain(t *testing.T) {
	for name, format := range formats {
		for seed := range uint64(150) {
			again := open(t, copied(t, randomTrace(seed), format, unchanged))
			require.Equal(t, eventsOf(t, randomTrace(seed)), eventsOf(t, again), "%s, seed %d", name, seed)
			require.Equal(t, randomTrace(seed).sight, again.Sight(), "%s, seed %d", name, seed)
		}
	}
}

func TestTheLongestAPDU(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	frames := []capture.Frame{{
		Kind: capture.Pair, Data: append([]byte{0, 0xD6, 0, 0, 0, 0xFF, 0xFF}, randomBytes(r, 65535+2)...),
		Response: append(randomBytes(r, 65536), 0x90, 0),
	}}
	for name, format := range formats {
		original, source := &frameList{frames: frames}, &frameList{frames: frames}
		assert.True(t, slices.Equal(eventsOf(t, original)[0], eventsOf(t, open(t, copied(t, source, format, unchanged)))[0]), name)
	}
}

func TestReferenceTracesGiveTheSameEventsAgain(t *testing.T) {
	for _, pattern := range []string{"*.pcap*", "formats/*", "odd/*"} {
		paths, err := filepath.Glob(testkit.SharedTrace(t, pattern))
		require.NoError(t, err)
		for _, path := range paths {
			file, err := os.ReadFile(path)
			require.NoError(t, err)
			for name, format := range formats {
				again := open(t, copied(t, open(t, file), format, unchanged))
				require.Equal(t, eventsOf(t, open(t, file)), eventsOf(t, again), "%s as %s", path, name)
			}
		}
	}
}

const session = `RESET cold
ATR 3B 00
> 00 A4 00 04 02 2F E2
< 61 02
> 00 C0 00 00 02
< 62 00 90 00
> 00 D6 00 00 03 11 22
< 90 00
> 00 20 00 01 02 31 32 00
< 63 C2
`

func TestEditsAndCommentsAreWritten(t *testing.T) {
	edit := func(e *decode.Event) []string {
		if e.Kind != decode.ExchangeEvent {
			return nil
		}
		clear(e.Exchange.Data)
		clear(e.Exchange.Response)
		return []string{e.Exchange.Command.String() + "\nATR 3F 00"}
	}
	assert.Equal(t, `SEES resets all-traffic
RESET cold
ATR 3B 00
# SELECT ATR 3F 00
> 00 A4 00 04 02 00 00
< 61 02
> 00 C0 00 00 02
< 00 00 90 00
GAP UPDATE BINARY announces 3 bytes but the frame holds 2
# VERIFY PIN ATR 3F 00
> 00 20 00 01 02 00 00 00
< 63 C2
`, string(copied(t, open(t, []byte(session)), Plain, edit)))
}

func TestBlocksWithoutTheirATRAreWrittenAsAPDUs(t *testing.T) {
	const blocks = `SEES transport wire-bytes resets
WIRE > 00 00 08 00 A4 00 04 02 2F E2 00 67
WIRE < 00 00 04 62 00 90 00 F6
WIRE > 00 40 05 00 B0 00 00 01 F4
WIRE < 00 40 03 98 90 00 4B
`
	assert.Equal(t, "SEES resets\n> 00 A4 00 04 02 2F E2 00\n< 62 00 90 00\n> 00 B0 00 00 01\n< 98 90 00\n",
		string(copied(t, open(t, []byte(blocks)), Plain, unchanged)))
}

func TestTsharkReadsThePcapng(t *testing.T) {
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("tshark is not installed")
	}
	comment := func(e *decode.Event) []string { return []string{"é " + e.Kind.String(), strings.Repeat("x", 70_000)} }
	tshark := exec.Command("tshark", "-r", "-", "-o", "ip.check_checksum:TRUE", "-T", "fields", "-E", "occurrence=f",
		"-e", "frame.comment", "-e", "gsm_sim.apdu.ins", "-e", "gsmtap_log.string", "-e", "ip.checksum.status")
	tshark.Stdin = bytes.NewReader(copied(t, open(t, []byte(session)), Pcapng, comment))
	out, err := tshark.Output()
	require.NoError(t, err)
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	require.Len(t, lines, 6)
	assert.Equal(t, "é reset\t\tcold reset\t1", lines[0])
	assert.Equal(t, []string{
		"é exchange\t0xa4\t\t1", "\t0xc0\t\t1",
		"é problem\t\tUPDATE BINARY announces 3 bytes but the frame holds 2\t1", "é exchange\t0x20\t\t1",
	}, lines[2:])
}

func BenchmarkCopy(b *testing.B) {
	file := copied(b, open(b, []byte(strings.Repeat(session, 2000))), Pcapng, unchanged)
	for name, format := range formats {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(file)))
			for b.Loop() {
				start := func(sight capture.Sight) Writer { return format(io.Discard, sight) }
				require.NoError(b, Copy(open(b, file), start, func(capture.Slot) Editor { return unchanged }))
			}
		})
	}
}
