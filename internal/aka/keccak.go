package aka

import (
	"encoding/binary"
	"math/bits"
)

// keccakState is the state of Keccak-f[1600] (FIPS 202). TUAK needs the bare permutation, which
// crypto/sha3 does not export.
type keccakState [200]byte

// keccakLanes is the state as 5 by 5 words, with (x, y) at x+5y.
type keccakLanes [25]uint64

const keccakRounds = 24

func (s *keccakState) permute() {
	var a keccakLanes
	for i := range a {
		a[i] = binary.LittleEndian.Uint64(s[8*i:])
	}
	lfsr := byte(1)
	for range keccakRounds {
		a.theta()
		a.rhoAndPi()
		a.chi()
		lfsr = a.iota(lfsr)
	}
	for i, lane := range a {
		binary.LittleEndian.PutUint64(s[8*i:], lane)
	}
}

func (a *keccakLanes) theta() {
	var parity [5]uint64
	for i, lane := range a {
		parity[i%5] ^= lane
	}
	for i := range a {
		a[i] ^= parity[(i+4)%5] ^ bits.RotateLeft64(parity[(i+1)%5], 1)
	}
}

func (a *keccakLanes) rhoAndPi() {
	x, y, moving := 1, 0, a[1]
	for t := range len(a) - 1 {
		x, y = y, (2*x+3*y)%5
		moving, a[x+5*y] = a[x+5*y], bits.RotateLeft64(moving, (t+1)*(t+2)/2)
	}
}

func (a *keccakLanes) chi() {
	for y := 0; y < len(a); y += 5 {
		row := [5]uint64(a[y:])
		for x := range row {
			a[y+x] ^= ^row[(x+1)%5] & row[(x+2)%5]
		}
	}
}

// iota adds the round constant, drawn from a shift register whose next state it returns.
func (a *keccakLanes) iota(lfsr byte) byte {
	for j := range 7 {
		a[0] ^= uint64(lfsr&1) << (1<<j - 1)
		lfsr = lfsr<<1 ^ (lfsr>>7)*0x71
	}
	return lfsr
}
