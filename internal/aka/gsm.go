package aka

// The sizes of the results in the GSM security context.
const (
	SRESSize = 4
	KcSize   = 8
)

// SRES is the conversion c2 of TS 33.102 clause 6.8.1.2.
func (v Vector) SRES() []byte { return fold(SRESSize, v.RES) }

// Kc is the conversion c3 of the same clause.
func (v Vector) Kc() []byte { return fold(KcSize, v.CK, v.IK) }

// fold cuts each part into words of the given size, the last padded with zeros, and XORs them all.
func fold(size int, parts ...[]byte) []byte {
	out := make([]byte, size)
	for _, part := range parts {
		for i, b := range part {
			out[i%size] ^= b
		}
	}
	return out
}

// GSM gives the answer to a challenge in the GSM security context.
func (s *Subscriber) GSM(rand RAND, sizes Sizes) (sres, kc []byte) {
	if s.algorithm == XOR2G {
		out := s.f.derive(rand, s.sizes[0]).RES
		return out[:SRESSize], out[SRESSize : SRESSize+KcSize]
	}
	v := s.f.derive(rand, sizes)
	return v.SRES(), v.Kc()
}
