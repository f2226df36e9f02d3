package rules

import (
	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/content"
)

// judgeContent runs the content rules, for the few exchanges that bring them news.
func (r *run) judgeContent(step *card.Step) {
	if len(r.onContent)+len(r.onRelation) == 0 {
		return
	}
	news := content.Follow(&r.check, r.gaps.damages(step) || mayBeMisframed(step))
	if news == content.NewBytes {
		r.apply(r.onContent)
	}
	if news != content.NoNews {
		r.apply(r.onRelation)
	}
}

func (r *run) Withdraw(file *card.File, cause string, since capture.Position) {
	if found := r.entries[foldKey{ID(r.check.Rule.ID), file.Path(), cause}]; found != nil && found.raisedAt >= since {
		r.retract(func(e *entry) bool { return e == found })
	}
}
