package baseline

import (
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules"
)

// Usage is a rules.Observer that notes which of a baseline's files a trace uses.
type Usage struct {
	used map[string]bool // has a key for each file of the baseline
	last *card.File
}

// NewUsage returns the observer for one slot of one trace.
func (b *Baseline) NewUsage() *Usage {
	u := &Usage{used: map[string]bool{}}
	for key := range b.entries {
		u.used[key.File] = false
	}
	return u
}

// Observe implements rules.Observer.
func (u *Usage) Observe(step *card.Step, _ []*rules.Finding) {
	if step.File == u.last {
		return
	}
	u.last = step.File
	if _, wanted := u.used[step.File.Path()]; wanted {
		u.used[step.File.Path()] = true
	}
}

// Finish lets go of the card, and of the files that the trace did not use.
func (u *Usage) Finish() {
	touched := map[string]bool{}
	for file, used := range u.used {
		if used {
			touched[file] = true
		}
	}
	*u = Usage{used: touched}
}

// Touched reports whether the trace had a command for a file of the baseline.
func (u *Usage) Touched(file string) bool { return u.used[file] }
