package atr

import "iter"

// Category indicators, the first historical byte (ISO/IEC 7816-4 clause 8.1.1).
const (
	CategoryStatusLast = 0x00 // COMPACT-TLV objects, then three status bytes
	CategoryCompactTLV = 0x80
)

// Tag is the tag of a COMPACT-TLV object.
type Tag uint8

// The objects that TS 102 221 clause 6.3.1 asks for.
const (
	TagCardService  Tag = 3
	TagCapabilities Tag = 7
)

// Historical returns the historical bytes.
func (a *ATR) Historical() []byte {
	if len(a.bytes) == 0 {
		return nil
	}
	return a.bytes[a.historical:][:a.bytes[1]&0x0F]
}

// Objects yields the COMPACT-TLV objects of the historical bytes, up to the
// first one that overruns them. Only the two categories named here have any.
func (a *ATR) Objects() iter.Seq2[Tag, []byte] {
	return func(yield func(Tag, []byte) bool) {
		for rest := a.objectBytes(); len(rest) > 0; {
			end := 1 + int(rest[0]&0x0F)
			if end > len(rest) || !yield(Tag(rest[0]>>4), rest[1:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

func (a *ATR) objectBytes() []byte {
	const statusLength = 3
	switch h := a.Historical(); {
	case len(h) > 0 && h[0] == CategoryCompactTLV:
		return h[1:]
	case len(h) > statusLength && h[0] == CategoryStatusLast:
		return h[1 : len(h)-statusLength]
	}
	return nil
}

// Capabilities is the value of the card capabilities object: up to three
// software function tables.
type Capabilities []byte

// Capabilities returns the card capabilities, or nil if the ATR has none.
func (a *ATR) Capabilities() Capabilities {
	for tag, value := range a.Objects() {
		if tag == TagCapabilities && len(value) > 0 {
			return value
		}
	}
	return nil
}

func (c Capabilities) has(table int, bit byte) bool { return len(c) > table && c[table]&bit != 0 }

// SelectsByFullAID reports selection by full DF name.
func (c Capabilities) SelectsByFullAID() bool { return c.has(0, 0x80) }

// SelectsByPartialAID reports selection by partial DF name.
func (c Capabilities) SelectsByPartialAID() bool { return c.has(0, 0x40) }

// SelectsByPath reports selection by path.
func (c Capabilities) SelectsByPath() bool { return c.has(0, 0x20) }

// SelectsByFID reports selection by file identifier.
func (c Capabilities) SelectsByFID() bool { return c.has(0, 0x10) }

// ShortFileIDs reports support for SFIs.
func (c Capabilities) ShortFileIDs() bool { return c.has(0, 0x04) }

// ExtendedLengths reports support for extended Lc and Le.
func (c Capabilities) ExtendedLengths() bool { return c.has(2, 0x40) }

// ManyChannels is the channel count that stands for "eight or more".
const ManyChannels = 8

// Channels returns the number of logical channels, the basic one included.
// ManyChannels is the largest count that an ATR can state.
func (c Capabilities) Channels() (count int, stated bool) {
	if len(c) < 3 {
		return 0, false
	}
	return int(c[2]&0x07) + 1, true
}
