package capture

import (
	"bytes"
	"hash/maphash"
	"time"
)

// copyWindow is how many datagrams can lie between two copies of one. dumpcap
// writes each interface's packets in batches, so copies need not be adjacent.
const copyWindow = 4096

// copyFilter recognises a datagram that was captured twice, on two interfaces
// or on both sides of a bridge. Copies share time, addresses, IP id and
// payload; equal payloads alone are everyday traffic.
type copyFilter struct {
	seed   maphash.Seed
	recent [copyWindow]sighting
	count  uint
	latest int64 // the highest time so far
	// severalTaps: datagrams have come from more than one place.
	severalTaps bool
	// lastID is the IP id of the last datagram, and idChanged whether that
	// differed from the one before.
	lastID    uint16
	idChanged bool
	// lastHosts and lastPayload are of that datagram too.
	lastHosts, lastPayload []byte
}

// isForwarded recognises the datagram before, after a router has translated its
// addresses. It would otherwise pass for the traffic of a second sniffer.
func (c *copyFilter) isForwarded(when int64, d *datagram) bool {
	return d.id == c.lastID && d.id != 0 && time.Duration(when-c.latest).Abs() < time.Millisecond &&
		!bytes.Equal(d.hosts, c.lastHosts) && bytes.Equal(d.payload, c.lastPayload)
}

type sighting struct {
	digest uint64
	tap    uint64
}

func (c *copyFilter) isCopy(p *packet, d *datagram) bool {
	when := p.time.UnixNano()
	this := sighting{
		digest: maphash.Bytes(c.seed, d.addressed) ^ uint64(when) ^ uint64(d.id)<<48,
		tap:    uint64(p.device)<<32 | uint64(d.tap),
	}
	if c.count > 0 {
		last := c.recent[(c.count-1)%copyWindow]
		c.severalTaps = c.severalTaps || this.tap != last.tap
		// With a coarse clock and a fixed IP id, a true repeat looks the same.
		if this == last && (c.idChanged || when%int64(time.Millisecond) != 0 && !p.time.IsZero()) {
			return true
		}
		if c.severalTaps && when <= c.latest && c.seenElsewhere(this) || c.isForwarded(when, d) {
			return true
		}
	}
	c.recent[c.count%copyWindow] = this
	c.idChanged, c.lastID = d.id != c.lastID && c.count > 0, d.id
	c.lastHosts, c.lastPayload = append(c.lastHosts[:0], d.hosts...), append(c.lastPayload[:0], d.payload...)
	c.latest = max(c.latest, when)
	c.count++
	return false
}

func (c *copyFilter) seenElsewhere(this sighting) bool {
	for back := range min(c.count, copyWindow) {
		if earlier := c.recent[(c.count-1-back)%copyWindow]; earlier.digest == this.digest {
			return earlier.tap != this.tap
		}
	}
	return false
}
