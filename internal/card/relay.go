package card

import (
	"bytes"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// What a modem answers in the card's place teaches the state nothing. Its files
// stay outside the tree, where views can show them and no rule can meet them.

// Requested reports an exchange that stands for commands which a modem chose out of view.
func (s *Step) Requested() bool { return s.Exchange != nil && s.Relay != nil && !s.Relay.Verbatim }

func (c *Card) beginRequest(s *Step) {
	s.Scope, s.Doubts = UICC, ^Obstacle(0)
	s.Operation, _ = apdu.Operation(s.Command)
	if s.Relay.Confirmed {
		s.Result = Done
	}
	switch path := s.Relay.Path; {
	case len(path) >= 2:
		s.File = newFile(nil, fcp.ReadFID(path[len(path)-2:]))
	case s.Command == decode.Select && len(s.Relay.Application) > 0:
		s.File = newApplication(s.Relay.Application)
	}
	if (s.Command == decode.Select || s.Command == decode.GetStatus) && s.GSMAnswer() == nil {
		s.readFCP(nil)
	}
}

func (c *Card) finishRequest(s *Step) {
	c.Unfetched.forget()
	c.LeftOpen.forget()
	if s.Command == decode.ManageChannel { // only the modem knows which it has closed
		c.forgetChannels()
	}
	if len(s.Relay.Path) == 0 {
		return
	}
	for i := range c.channelsUsed + 1 { // the modem has selected the file on one of them
		c.Channels[i].forgetDirectory()
	}
	if s.Command != decode.Select && s.Operation != fcp.Read && s.Result != Refused {
		c.reconfigure(s.Origin)
	}
}

// LikelyICCID is what a file with the identifier of EF_ICCID held, where the
// trace does not prove that it was that file. It serves views only.
type LikelyICCID struct {
	Content []byte
	// Relayed: it is the modem's word.
	Relayed bool
}

func (l *LikelyICCID) follow(s *Step) {
	const size = 10
	if s.Command == decode.ReadBinary && len(s.Response) == size && s.File != nil && s.File.ID == iccidID && !s.File.Placed &&
		s.Whole() && apdu.Offset(s.Header) == 0 {
		*l = LikelyICCID{bytes.Clone(s.Response), s.Relay != nil}
	}
}
