package proof

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/rules"
)

// The instructions that a modem's logger knows.
const (
	insTerminalProfile = 0x10
	insAuthenticate    = 0x88
	insSelect          = 0xA4
	insReadBinary      = 0xB0
	insGetResponse     = 0xC0
	insEnvelope        = 0xC2
	insUpdateBinary    = 0xD6
)

const headerSize, statusSize = 5, 2

// logged records a random session as a modem does, with command and answer apart.
func (tr *trial) logged(seed uint64) testcard.Recording {
	card := testcard.New(testcard.NewPersonality(seed), testcard.NoFault)
	r, err := testcard.Record(testcard.RandomSession(card, seed, testcard.TPDUs, sessionFrames/2))
	require.NoError(tr.t, err)
	r.Sight.MayDrop, r.Sight.Masking = true, capture.OftenMasks
	return r
}

// mask puts FF in place of session keys, short messages and locations, and counts the frames that it changes.
func mask(r testcard.Recording) (masked int) {
	fill := func(data []byte, kept int) {
		if len(data) > kept {
			copy(data[kept:], bytes.Repeat([]byte{0xFF}, len(data)))
			masked++
		}
	}
	var inLocation [decode.Channels]bool
	authenticating, inKeys := false, false
	for _, f := range r.Frames {
		if f.Kind != capture.Pair {
			clear(inLocation[:])
			continue
		}
		ins, data, response := f.Data[1], f.Data[headerSize:], f.Response[:len(f.Response)-statusSize]
		location := &inLocation[decode.Class(f.Data[0]).Channel()]
		switch {
		case ins == insGetResponse && inKeys:
			fill(response, 0)
		case ins == insGetResponse && authenticating && len(response) > 0 && response[0] == 0xDB:
			inKeys = true
			fill(response, 1)
		case ins == insGetResponse:
		case ins == insEnvelope && len(data) > 0 && data[0] == 0xD1:
			fill(data, 6)
		case (ins == insReadBinary || ins == insUpdateBinary) && *location && f.Data[2] < 0x80:
			fill(data, 0)
			fill(response, 0)
		default:
			*location = ins == insSelect && !statusOf(f).Refusal() && (bytes.HasSuffix(data, []byte{0x6F, 0x7E}) || bytes.HasSuffix(data, []byte{0x6F, 0x73}))
		}
		authenticating, inKeys = ins == insAuthenticate, inKeys && ins == insGetResponse
	}
	return masked
}

// hideResets leaves out each reset between two sessions that start as a phone's do. The
// random terminal also resets the card and just carries on, which no trace could tell.
func hideResets(r *testcard.Recording) (hidden int) {
	var kept []capture.Frame
	wasPhone := false
	for rest := r.Frames; len(rest) > 0; {
		end := 1 + slices.IndexFunc(rest[1:], func(f capture.Frame) bool { return f.Kind == capture.Reset })
		if end == 0 {
			end = len(rest)
		}
		session := rest[:end]
		commands := slices.DeleteFunc(slices.Clone(session), func(f capture.Frame) bool { return f.Kind != capture.Pair })
		isPhone := startsAsAPhone(commands)
		if isPhone && wasPhone {
			session = commands
			hidden++
		}
		kept, rest, wasPhone = append(kept, session...), rest[end:], isPhone
	}
	r.Frames = kept
	return hidden
}

// startsAsAPhone reports a session that goes to EF.ICCID first, and soon sends its profile.
func startsAsAPhone(commands []capture.Frame) bool {
	const soon = 30
	return len(commands) > 0 && commands[0].Data[1] == insSelect && bytes.HasSuffix(commands[0].Data, []byte{0x2F, 0xE2}) &&
		slices.ContainsFunc(commands[:min(soon, len(commands))], func(f capture.Frame) bool {
			return f.Data[0] == 0x80 && f.Data[1] == insTerminalProfile && statusOf(f).Success()
		})
}

// mix deals two recordings into one stream, a few frames at a time.
func mix(a, b testcard.Recording, random *rand.Rand) testcard.Recording {
	mixed := testcard.Recording{Sight: a.Sight}
	for len(a.Frames) > 0 && len(b.Frames) > 0 {
		n := min(1+random.IntN(4), len(a.Frames))
		mixed.Frames, a.Frames = append(mixed.Frames, a.Frames[:n]...), a.Frames[n:]
		a, b = b, a
	}
	return renumbered(mixed)
}

// acquitOfErrors lets a conforming card draw warnings, since the logger leaves room for doubt.
func (tr *trial) acquitOfErrors(name string, r testcard.Recording) {
	result := check(tr.t, tr.checker, r)
	tr.sessions++
	tr.exchanges += result.Exchanges
	for _, f := range result.Findings {
		if f.Severity == rules.Error {
			tr.raise(fmt.Sprintf("%s %s (%s)", f.Severity, f.Rule, f.Cause), name, fmt.Sprint(f.Message, f.Evidence), r, f.Frame)
		}
	}
}

func TestRandomSessionsThroughALogger(t *testing.T) {
	masked, hidden := 0, 0
	forEachTrial(t, 2, func(tr *trial) {
		r, other := tr.logged(tr.Seed), tr.logged(tr.Seed+1)
		masked += mask(r)
		hidden += hideResets(&r)
		tr.acquitOfErrors("masked session with hidden resets", r)
		tr.acquitOfErrors("two slots in one stream", mix(r, other, rand.New(rand.NewPCG(tr.Seed, 0))))
	})
	assert.Positive(t, masked)
	assert.Positive(t, hidden)
	t.Logf("%d frames masked, %d resets hidden", masked, hidden)
}

func statusOf(f capture.Frame) decode.Status {
	return decode.Status(binary.BigEndian.Uint16(f.Response[len(f.Response)-statusSize:]))
}
