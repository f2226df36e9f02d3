package timeline

import (
	"encoding/binary"

	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules"
)

// These hold some three million occurrences.
const (
	maxRaisingBytes = 8 << 20
	maxIdentities   = 1 << 14
)

// Raisings observes a check of one slot, and notes which findings each event raised.
// A result only counts most repeats, so without this a second pass would have to
// judge again to place them. The zero value is ready.
type Raisings struct {
	carrier    Carrier
	numbers    map[Identity]uint64
	identities []Identity
	// log has two varints for each occurrence: the events since the one before, and its number.
	log        []byte
	since      uint64
	overflowed bool
}

// Observe takes the next event of the first pass.
func (r *Raisings) Observe(step *card.Step, raised []*rules.Finding) {
	raised, shown := r.carrier.Pass(step.Event, raised)
	if !shown || r.overflowed {
		return
	}
	r.since++
	for _, finding := range raised {
		r.log = binary.AppendUvarint(binary.AppendUvarint(r.log, r.since), r.number(IdentityOf(finding)))
		r.since = 0
	}
	if len(r.log) > maxRaisingBytes || len(r.identities) > maxIdentities {
		*r = Raisings{overflowed: true}
	}
}

func (r *Raisings) number(identity Identity) uint64 {
	number, known := r.numbers[identity]
	if !known {
		if r.numbers == nil {
			r.numbers = map[Identity]uint64{}
		}
		number = uint64(len(r.identities))
		r.numbers[identity], r.identities = number, append(r.identities, identity)
	}
	return number
}

// Whole reports that every occurrence found room.
func (r *Raisings) Whole() bool { return !r.overflowed }

// replay gives the raisings back, event by event.
type replay struct {
	identities []Identity
	log        []byte
	since      uint64
}

// next appends what the next event raised.
func (p *replay) next(raised []Identity) []Identity {
	for p.since++; len(p.log) > 0; p.since = 0 {
		since, size := binary.Uvarint(p.log)
		if since != p.since {
			break
		}
		number, more := binary.Uvarint(p.log[size:])
		raised, p.log = append(raised, p.identities[number]), p.log[size+more:]
	}
	return raised
}
