package wire

// Survey measures how much of a sample reads as SIM traffic.
type Survey struct {
	// Bytes is the size of the sample; Framed, the part that makes sense.
	Bytes, Framed int
	// Run is the longest sequence of pieces without damage between them.
	Run int
	// LineOnly counts the pieces that a log of APDUs would not show so: ATRs
	// among the bytes, T=0 commands with an ACK or a NULL, and T=1 blocks.
	LineOnly int
	// ATRBytes is the part of Framed that is answers to reset.
	ATRBytes int

	run int
}

// MaxSample is as many bytes as a survey needs.
const MaxSample = 32 << 10

// Examine surveys the start of an input.
func Examine(sample []Chunk) Survey {
	f := NewFramer(Options{}, func(*Unit) {})
	f.survey = &Survey{}
	for _, chunk := range sample {
		chunk.Data = chunk.Data[:min(len(chunk.Data), MaxSample-f.survey.Bytes)]
		f.survey.Bytes += len(chunk.Data)
		f.Feed(chunk)
	}
	f.Close()
	return *f.survey
}

// Convincing reports whether the sample is SIM traffic rather than chance.
func (s Survey) Convincing() bool {
	const longRun = 6
	return s.Run >= longRun || s.Framed > 0 && 2*s.Framed >= s.Bytes
}

// count notes the piece that the framer is about to accept.
func (s *Survey) count(f *Framer, p piece) {
	if f.skipped.count > 0 {
		s.run = 0
	}
	if p.doubt > unusual {
		return
	}
	s.Framed += p.end - f.at
	if p.kind == atrPiece {
		s.ATRBytes += p.end - f.at
	}
	s.run++
	s.Run = max(s.Run, s.run)
	if p.kind != tpduPiece || p.end-f.at > headerLength+statusLength {
		s.LineOnly++
	}
}

// FamiliarStatus reports whether cards give this status word.
func FamiliarStatus(sw1, sw2 byte) bool { return familiarStatus(sw1, sw2) }

// DataSender is the side that sends an instruction's data, if that is always the same.
func DataSender(ins byte) Side { return instructions[ins].data }

// Familiar reports whether SIM traffic uses this class with this instruction.
func Familiar(cla, ins byte) bool { return familiarHeader(cla, ins) }
