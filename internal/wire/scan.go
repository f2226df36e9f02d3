package wire

import "github.com/tracecheck/tracecheck/decode/atr"

// mode is all that is needed to read the next piece.
type mode struct {
	protocol atr.Protocol
	stage    stage
	inverse  bool // the recorder read an inverse-convention card as direct
	crc      bool
}

// stage is how far a session has got.
type stage uint8

const (
	running stage = iota
	afterATR
	afterPPSRequest
)

type pieceKind uint8

const (
	noPiece pieceKind = iota
	atrPiece
	ppsPiece
	tpduPiece
	blockPiece
)

// doubt grades a piece by itself, before its successor is looked at.
type doubt uint8

const (
	sound    doubt = iota
	unusual        // legal; a run of such pieces is believed
	suspect        // believed only if sound pieces follow
	nonsense       // never believed
)

// piece is a stretch of the stream that has the shape of an ATR, a PPS, a T=0
// command or a T=1 block.
type piece struct {
	end   int
	next  mode
	kind  pieceKind
	doubt doubt
	// vouched: the direction marks confirm where it ends.
	vouched bool
	// anchor: too distinctive to occur by chance inside data.
	anchor bool
	// fragile: it would look the same had it lost a byte and swallowed the next.
	fragile bool
}

func (p piece) sound() bool { return p.kind != noPiece && p.doubt == sound }

// lookahead is how many doubtful successors are followed to confirm a piece.
const lookahead = 3

// scanner reads pieces without consuming them.
type scanner struct {
	stream
	lastATR []byte
	walk    walk // the latest
	// framed: at least one piece has been believed.
	framed bool
}

func (s *scanner) scan(at int, m mode) piece {
	switch {
	case s.endsAt(at):
		return piece{}
	case s.opensATR(at) && !s.opensCommand(at, m):
		return s.scanATR(at)
	case m.stage != running && s.view(m.inverse)[at] == atr.PPSS:
		return s.scanPPS(at, m)
	case m.protocol == atr.T1:
		return s.scanBlock(at, m)
	}
	return s.scanTPDU(at, m)
}

// holds reports whether what follows a piece bears it out.
func (s *scanner) holds(p piece, depth int) bool {
	switch {
	case p.kind == noPiece || p.doubt == nonsense:
		return false
	case p.vouched || s.endsAt(p.end):
		return true
	case p.doubt == sound && !p.fragile && s.opensPiece(p.end, p.next):
		return true
	}
	next := s.scan(p.end, p.next)
	switch {
	case next.sound():
		return true
	case p.kind == blockPiece && p.fragile && s.scanBlock(p.end-1, p.next).sound():
		return false
	case depth == 0:
		return p.doubt <= unusual && next.kind != noPiece && next.doubt == unusual
	}
	return s.holds(next, depth-1) || p.doubt == sound && s.glitchesBeforeATR(p.end)
}

// opensPiece reports whether the first bytes at a place are typical of a
// piece, which may still be damaged further on.
func (s *scanner) opensPiece(at int, m mode) bool {
	b := s.view(m.inverse)
	if s.opensCommand(at, m) && commonClass(b[at]) || s.opensATR(at) {
		return true
	}
	switch {
	case m.protocol != atr.T1 && s.sides[at] == Card && m.stage != afterPPSRequest:
		return false
	case m.stage != running && b[at] == atr.PPSS:
		return true
	case s.endsAt(at + 1): // the recording stops after one byte
		return b[at] == 0x00 || m.protocol != atr.T1 && classFamily(b[at]) != noFamily
	}
	return m.protocol == atr.T1 && b[at] == 0x00 && PCB(b[at+1]).Valid()
}

// believed returns the piece at a place where one is due, if it holds.
func (s *scanner) believed(at int, m mode) (piece, bool) {
	p := s.scan(at, m)
	if p.kind == atrPiece || p.kind == noPiece && s.opensATR(at) && !s.opensCommand(at, m) {
		return s.fitATR(at, p)
	}
	return p, s.holds(p, lookahead) && (p.doubt == sound || s.directed(at) || !s.spansAnchor(at, p))
}

// spansAnchor reports whether a doubtful piece has a convincing one inside it,
// as when a wrong length happens to reach to the end of a later piece.
func (s *scanner) spansAnchor(at int, p piece) bool {
	for inside := at + 1; inside < p.end; inside++ {
		if inner, found := s.anchorAt(inside, p.next); found && inner.doubt == sound && inner.next == p.next {
			return true
		}
	}
	return false
}

// anchorAt looks for a piece at which framing can begin when nothing says that
// one is due. It tries both protocols and both conventions, since the ATR may
// be among what was lost.
func (s *scanner) anchorAt(at int, m mode) (piece, bool) {
	if s.opensATR(at) {
		if p := s.scanATR(at); s.anchors(p) {
			return p, true
		}
	}
	m.stage = running
	if p, found := s.anchorInConvention(at, m); found {
		return p, true
	}
	m.inverse = !m.inverse
	return s.anchorInConvention(at, m)
}

func (s *scanner) anchorInConvention(at int, m mode) (piece, bool) {
	m.protocol = atr.T0
	if s.opensCommand(at, m) && !s.classInDoubt(at, m) {
		if p := s.scanTPDU(at, m); s.anchors(p) {
			return p, true
		}
	}
	m.protocol = atr.T1
	if s.opensBlock(at, m) {
		if p := s.scanBlock(at, m); s.anchors(p) {
			return p, true
		}
	}
	return piece{}, false
}

func (s *scanner) anchors(p piece) bool {
	if !p.anchor {
		return false
	}
	if p.kind == blockPiece && p.doubt == unusual && !p.vouched && s.scan(p.end, p.next).sound() {
		return false // a lone NAD other than 00 is more likely a misreading
	}
	p.fragile = true // the start of a successor is not enough here
	if (p.kind == atrPiece || p.kind == tpduPiece && !p.vouched) && !s.endsAt(p.end) {
		next := s.scan(p.end, p.next)
		return next.sound() || p.kind == atrPiece && p.doubt == sound && s.opensPiece(p.end, p.next)
	}
	return s.holds(p, lookahead)
}
