package usim

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// maxRecent is how many challenges or SUCIs back a repeat is sure to be noticed.
const maxRecent = 4096

// owner is the application that answered. Where the trace does not show it, the channel stands in.
type owner struct {
	application *card.File
	channel     decode.Channel
}

func ownerOf(c *rule.Check) owner {
	if usim := activeUSIM(c); usim != nil {
		return owner{application: usim}
	}
	return owner{channel: c.Channel}
}

// recentValue is a value that an application must see or make only once. Its first bytes tell it apart.
type recentValue struct {
	owner
	start [32]byte
}

func recentValueOf(c *rule.Check, parts ...[]byte) recentValue {
	value, at := recentValue{owner: ownerOf(c)}, 0
	for _, part := range parts {
		at += copy(value.start[at:], part)
	}
	return value
}

// recentValues keeps the latest values in two generations, so that memory is bounded.
type recentValues struct{ newer, older map[recentValue]card.Origin }

func (r *recentValues) empty() bool { return len(r.newer) == 0 }

// find tells where a value was last seen. If the application is unknown it must still be the same one.
func (r *recentValues) find(c *rule.Check, value recentValue) (origin card.Origin, found bool) {
	if origin, found = r.newer[value]; !found {
		origin, found = r.older[value]
	}
	return origin, found && (value.application != nil || c.Card.Fresh(origin))
}

func (r *recentValues) add(c *rule.Check, value recentValue) {
	if len(r.newer) == maxRecent {
		r.newer, r.older = r.older, r.newer
		clear(r.newer)
	}
	if r.newer == nil {
		r.newer = map[recentValue]card.Origin{}
	}
	r.newer[value] = c.Origin
}
