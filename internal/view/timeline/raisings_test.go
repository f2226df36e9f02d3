package timeline

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules"
)

var anExchange = &card.Step{Event: &decode.Event{Kind: decode.ExchangeEvent}}

func TestRaisingsComeBackAtTheirEvents(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var noted Raisings
	want := make([][]Identity, 20_000)
	for event := range want {
		var raised []*rules.Finding
		// Long quiet stretches and many findings take varints of more than a byte.
		for event%1000 < 300 && random.IntN(2) == 0 {
			finding := &rules.Finding{Rule: "7.1/CR7", File: strconv.Itoa(random.IntN(200))}
			raised, want[event] = append(raised, finding), append(want[event], IdentityOf(finding))
		}
		noted.Observe(anExchange, raised)
	}
	require.True(t, noted.Whole())
	again := replay{identities: noted.identities, log: noted.log}
	for event := range want {
		require.Equal(t, want[event], again.next(nil), event)
	}
}

func TestRaisingsPastTheLimitAreNotWhole(t *testing.T) {
	var noted Raisings
	for file := range maxIdentities + 2 {
		noted.Observe(anExchange, []*rules.Finding{{File: strconv.Itoa(file)}})
	}
	assert.False(t, noted.Whole())
	assert.Empty(t, noted.log)
}
