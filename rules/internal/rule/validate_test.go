package rule

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tracecheck/tracecheck/internal/card"
)

func TestValidateNamesWhatIsWrong(t *testing.T) {
	sound := Rule{ID: "7.1/CR7", Also: []ID{"7.1/CR10"}, How: "So.", On: EveryFCP, Check: func(*Check) {}}
	require.NoError(t, Validate(&sound))
	for complaint, spoil := range map[string]func(*Rule){
		"neither in":           func(r *Rule) { r.ID = "7.1/CR77" },
		"in Also is not in":    func(r *Rule) { r.Also = []ID{"7.1/cr10"} },
		"named twice":          func(r *Rule) { r.Also = []ID{r.ID} },
		"no trace can show":    func(r *Rule) { r.ID = "6.1.1/D1" },
		"needs a Title":        func(r *Rule) { r.ID = "terminal/new" },
		"come from the":        func(r *Rule) { r.Title = "Own" },
		"How is missing":       func(r *Rule) { r.How = "" },
		"Check is missing":     func(r *Rule) { r.Check = nil },
		"On names no event":    func(r *Rule) { r.On = Trigger{} },
		"to commands only":     func(r *Rule) { r.When = Obstructed },
		"When: SelectionShown": func(r *Rule) { r.On = EveryCommand.After(card.Origin.IsReset) },
	} {
		spoilt := sound
		spoil(&spoilt)
		assert.ErrorContains(t, Validate(&spoilt), complaint)
	}
}
