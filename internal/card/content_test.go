package card

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/capture"
)

func TestRunsHoldTheLatestOfEachByte(t *testing.T) {
	type stored struct {
		value byte
		frame capture.Position
	}
	random := rand.New(rand.NewPCG(1, 0))
	for range 100 {
		var content Content
		want := map[int]stored{}
		for frame := range capture.Position(12) {
			offset, data := random.IntN(24), make([]byte, 1+random.IntN(8))
			for i := range data {
				data[i] = byte(random.Uint32())
				want[offset+i] = stored{data[i], frame}
			}
			content.storeBytes(offset, data, Origin{Frame: frame})

			got, end := map[int]stored{}, 0
			for _, run := range content.Runs() {
				require.GreaterOrEqual(t, run.Offset, end, "runs are sorted and apart")
				for i, value := range run.Data {
					got[run.Offset+i] = stored{value, run.Frame}
				}
				end = run.end()
			}
			require.Equal(t, want, got)
			require.Len(t, want, content.size)
		}
	}
}
