package describe_test

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/testcard"
	"github.com/tracecheck/tracecheck/internal/tracefile"
	"github.com/tracecheck/tracecheck/internal/view/describe"
	"github.com/tracecheck/tracecheck/internal/view/secret"
)

func TestAMemoSaysWhatAFreshOneWould(t *testing.T) {
	var sessions bytes.Buffer
	for seed := range uint64(3) {
		conforming := testcard.New(testcard.NewPersonality(seed), testcard.NoFault)
		require.NoError(t, testcard.Write(&sessions, tracefile.Pcapng, testcard.RandomSession(conforming, seed, testcard.Sniffed, 5000)))
	}
	source, err := capture.NewSource(&sessions, capture.Auto)
	require.NoError(t, err)

	var memo describe.Memo
	state, exchanges := card.New(), 0
	for event, err := range decode.Events(source) {
		require.NoError(t, err)
		s := state.Begin(event)
		state.Finish(s)
		switch event.Kind {
		case decode.ResetEvent:
			require.Equal(t, describe.ATR(event.Reset.ATR), memo.ATR(event.Reset.ATR), "frame %d", event.Frame)
		case decode.ExchangeEvent:
			exchanges++
			hidden := secret.InStep(s)
			require.Equal(t, new(describe.Memo).Summary(s, hidden), memo.Summary(s, hidden), "frame %d", event.Frame)
		}
	}
	require.Greater(t, exchanges, 5000)
}
