package redact

import (
	"bytes"
	cryptorand "crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
)

// Limits on what is kept to make replacements consistent.
const (
	// maxClaims bounds the short values that are kept from colliding. Those
	// beyond it are still replaced consistently.
	maxClaims = 1 << 16
	// maxShortValue is the longest value whose replacements could collide by chance.
	maxShortValue = 8
	maxAttempts   = 4096
	// maxAliases bounds the records of all files that are replaced like another.
	maxAliases = 1 << 12
	// maxShuffles bounds a cache; a shuffle that was dropped is made again.
	maxShuffles = 1 << 14
)

// blank is the value of an unused byte. It is never replaced and never a replacement.
const blank = 0xFF

// domain separates replacements, so that knowing some tells nothing of others.
type domain struct {
	purpose purpose
	file    fileKey
	// place is a position in the file or, with tag, in one of its data objects.
	tag, place uint32
}

type purpose uint8

const (
	forValue purpose = iota
	forPIN
	forRecord
	forPattern
	forByte
	forDigit
	forText
)

type digest = [sha256.Size]byte

// randomiser draws replacements from a key that lives for one run only. The same
// question always gets the same answer.
type randomiser struct {
	key      digest
	stream   rand.ChaCha8
	rand     *rand.Rand
	claims   map[digest]digest // from a replacement to the value that has it
	shuffles map[domain]*shuffle
	aliases  int

	input, original []byte
}

func newRandomiser() *randomiser {
	r := &randomiser{claims: map[digest]digest{}, shuffles: map[domain]*shuffle{}}
	r.rand = rand.New(&r.stream)
	_, _ = cryptorand.Read(r.key[:]) // it never fails
	return r
}

func (r *randomiser) digest(d domain, context, value []byte) digest {
	r.input = append(append(r.input[:0], r.key[:]...), byte(d.purpose))
	for _, field := range [...]uint32{uint32(d.file), d.tag, d.place, uint32(len(context)), uint32(len(value))} {
		r.input = binary.BigEndian.AppendUint32(r.input, field)
	}
	r.input = append(append(r.input, context...), value...)
	return sha256.Sum256(r.input)
}

// replace changes value in place. Within a domain and context, equal values get
// equal replacements and different values different ones. draw fills in a
// candidate and says whether it will do; it is asked again until one does.
func (r *randomiser) replace(d domain, context, value []byte, short bool, draw func() bool) {
	r.original = append(r.original[:0], value...)
	owner := r.digest(d, context, value)
	r.stream.Seed(owner)
	for range maxAttempts {
		if draw() && !bytes.Equal(value, r.original) && (!short || r.claim(r.digest(d, context, value), owner)) {
			return
		}
	}
}

func (r *randomiser) claim(replacement, owner digest) bool {
	holder, taken := r.claims[replacement]
	if !taken && len(r.claims) < maxClaims {
		r.claims[replacement] = owner
	}
	return !taken || holder == owner
}

// scramble replaces a value that is only ever compared as a whole.
func (r *randomiser) scramble(value []byte) {
	if isBlank(value) {
		return
	}
	r.replace(domain{purpose: forValue}, nil, value, len(value) <= maxShortValue, func() bool {
		_, _ = r.stream.Read(value) // it never fails
		return !isBlank(value)
	})
}

func isBlank(value []byte) bool { return bytes.Count(value, []byte{blank}) == len(value) }

// shuffle is a permutation of the byte values.
type shuffle [256]byte

// span is a range of byte values, both ends included.
type span struct{ low, high int }

// shuffle returns the domain's permutation, which keeps each value within its
// span and leaves values outside the spans alone.
func (r *randomiser) shuffle(d domain, spans ...span) *shuffle {
	if s := r.shuffles[d]; s != nil {
		return s
	}
	if len(r.shuffles) == maxShuffles {
		clear(r.shuffles)
	}
	s := new(shuffle)
	for i := range s {
		s[i] = byte(i)
	}
	r.stream.Seed(r.digest(d, nil, nil))
	for _, values := range spans {
		r.permute(s[values.low : values.high+1])
	}
	r.shuffles[d] = s
	return s
}

// permute leaves no value in its place (Sattolo's algorithm), unless the values
// are so few that ruling one out would tell something.
func (r *randomiser) permute(values []byte) {
	const few = 64
	for i := len(values) - 1; i > 0; i-- {
		choices := i
		if len(values) <= few {
			choices++
		}
		j := r.rand.IntN(choices)
		values[i], values[j] = values[j], values[i]
	}
}

// replaceAt replaces bytes that may be compared in any overlapping parts. Each
// place has a permutation of its own.
func (r *randomiser) replaceAt(d domain, offset int, data []byte) {
	d.purpose = forByte
	for i, b := range data {
		if b != blank {
			d.place = uint32(offset + i)
			data[i] = r.shuffle(d, span{0, blank - 1})[b]
		}
	}
}

// digit replaces one nibble of a number. A decimal digit stays one, and the
// filler F stays as it is.
func (r *randomiser) digit(number fileKey, place int, nibble byte) byte {
	return r.shuffle(domain{purpose: forDigit, file: number, place: uint32(place)}, span{0, 9}, span{0xA, 0xE})[nibble]
}

// replaceDigits replaces BCD digits, low nibble first. The first has the given
// place, and those at places below kept stay.
func (r *randomiser) replaceDigits(number fileKey, place, kept int, data []byte) {
	for i := range 2 * len(data) {
		if shift := i % 2 * 4; place+i >= kept {
			data[i/2] = data[i/2]&^(0x0F<<shift) | r.digit(number, place+i, data[i/2]>>shift&0x0F)<<shift
		}
	}
}

// replaceText replaces the letters and digits of UTF-8 text, place by place.
func (r *randomiser) replaceText(place int, text []byte) {
	for i, c := range text {
		d := domain{purpose: forText, place: uint32(place + i)}
		text[i] = r.shuffle(d, span{'0', '9'}, span{'A', 'Z'}, span{'a', 'z'}, span{0x80, 0xBF})[c]
	}
}
