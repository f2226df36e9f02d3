package card

import (
	"bytes"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// recogniseATR notices another card. A warm ATR may differ from the cold one,
// but not in its historical bytes.
func (c *Card) recogniseATR(s *Step) {
	answer := s.Event.Reset.ATR
	if len(answer) == 0 || len(c.ATR) == 0 || bytes.Equal(answer, c.ATR) {
		return
	}
	now, err := atr.Parse(answer)
	before, errBefore := atr.Parse(c.ATR)
	if err != nil || errBefore != nil || !now.ChecksumOK() || !before.ChecksumOK() {
		c.reconfigure(s.Origin) // one of them is damaged, so it may be either card
		return
	}
	_, specific := now.SpecificMode()
	_, wasSpecific := before.SpecificMode()
	warm := s.Event.Reset.Kind == capture.WarmReset || c.LastReset.Is(capture.WarmReset) || specific != wasSpecific
	if !warm || !bytes.Equal(now.Historical(), before.Historical()) {
		c.replace(s)
		if !c.switching {
			c.embeddedByATR = false
			c.insert(s.Event.Frame)
		}
	}
}

// insert ends what was known of the kind of card, unless it was shown from that frame on.
func (c *Card) insert(frame capture.Position) {
	c.Inserted, c.Embedded = frame, c.embeddedByATR || c.Embedded && c.embeddedAt >= frame
	if c.Personalised.Frame < frame {
		c.Personalised.forget()
	}
}

// recogniseICCID notices another card or profile.
func (c *Card) recogniseICCID(s *Step) {
	const iccidSize = 10
	if !s.File.Is(spec.ICCID) || s.Result == Refused {
		return
	}
	if s.Command != decode.ReadBinary || !s.Whole() || apdu.Offset(s.Header) != 0 || len(s.Response) < iccidSize {
		if s.Command == decode.UpdateBinary {
			c.ICCID = nil
		}
		return
	}
	iccid := s.Response[:iccidSize]
	if c.ICCID != nil && !bytes.Equal(iccid, c.ICCID) {
		description := s.File.FCP
		c.replace(s)
		if c.ResetSinceICCID.known && !c.switched {
			c.insert(c.SessionStart)
		}
		s.File = c.child(c.MF, s.File.ID)
		s.File.FCP, s.Shown = description, Shown{}
		s.State.selectEF(s.File, s.Origin)
	}
	c.ICCID, c.switched = append(c.ICCID[:0], iccid...), c.switching
	if !s.OtherCard {
		c.ResetSinceICCID.forget()
	}
}

// replace forgets everything about the card so far.
func (c *Card) replace(s *Step) {
	s.OtherCard = true
	c.plantTree()
	c.forgetChannels()
	c.pins.forgetAll()
	c.LikelyICCID = LikelyICCID{}
	c.ICCID, c.Suspension, c.Proven = nil, Suspension{}, spec.Options{}
	c.LastActive.forget()
	c.statusMisleads = false
}

func (c *Card) reset(s *Step) {
	if c.changesAtReset {
		c.changesAtReset = false
		c.reconfigure(s.Origin)
	}
	channels := c.active()
	for i := range channels[1:] {
		channels[i+1].close(s.Origin)
	}
	c.Channels[0].start(c.MF, s.Origin)
	c.channelsUsed = 0
	c.LastReset.set(s.Event.Reset.Kind, s.Origin)
	if s.OtherCard {
		c.ResetSinceICCID.forget()
	}
	c.ResetSinceICCID.confirm(true, s.Origin)
	c.GSMSession.set(false, s.Origin)
	c.Unfetched.forget()
	c.LeftOpen.forget()
	c.Toolkit = Toolkit{}
	c.startSession(s.Event.Frame)
	c.pins.reset(s.Origin)
	c.forgetContents()
	if answer := s.Event.Reset.ATR; len(answer) > 0 && (s.OtherCard || !bytes.Equal(answer, c.ATR)) {
		c.ATR = append(c.ATR[:0], answer...)
		c.proveFromATR()
	}
	c.usesT0 = c.offersOnlyT0
}

// loseTrack forgets all that a missing or unreadable exchange could have changed.
func (c *Card) loseTrack(origin Origin) {
	c.reconfigure(origin)
	c.forgetChannels()
	c.pins.forgetAll()
	c.GSMSession.forget()
	c.LastActive.forget()
	c.Unfetched.forget()
	c.LeftOpen.forget()
	c.Suspension, c.Toolkit = Suspension{}, Toolkit{}
}

// finishUnknown follows a command that is not one of TS 102 221, or not for a
// UICC application. Unless it only reads, it may have changed anything.
func (c *Card) finishUnknown(s *Step) {
	const getData, getDataOdd, createFile, deleteFile = 0xCA, 0xCB, 0xE0, 0xE4
	if s.Result == Done && s.Scope == Opaque && (s.Instruction == createFile || s.Instruction == deleteFile) {
		c.Personalised.confirm(true, s.Origin)
	}
	switch {
	case s.Result == Refused || s.Instruction == getData || s.Instruction == getDataOdd:
		return
	case s.RestartedAt != 0:
		c.loseTrack(s.Origin) // also of the channel that asked for it
		return
	case c.followES10(s):
		return
	case s.Scope == Opaque:
		s.State.forgetDirectory()
	case s.Command == decode.Select:
		if s.State.speaks != Foreign {
			s.State.forgetDirectory()
		}
		return
	}
	switch s.Command {
	case decode.GetStatus, decode.GetResponse, decode.ReadBinary, decode.ReadRecord, decode.SearchRecord, decode.RetrieveData, decode.GetChallenge:
	default:
		c.reconfigure(s.Origin)
		c.changesAtReset = true
		c.pins.forgetAll()
		c.Suspension = Suspension{}
	}
}

// finishSecurityCommand forgets the files in which the card may keep keys and
// sequence numbers.
func (c *Card) finishSecurityCommand(s *Step) {
	const gsmContext, umtsContext = 0x80, 0x81
	if s.Result == Refused {
		return
	}
	if s.Command == decode.GetIdentity {
		c.prove(s, spec.OptionGetIdentitySUCI)
	}
	plain := s.Command == decode.GetIdentity || s.P2 == gsmContext || s.P2 == umtsContext
	c.forgetContentsOf(func(file *File) bool { return !plain || file.Spec == nil })
}

func (c *Card) followTransport(s *Step) {
	c.usesT0 = c.usesT0 || len(s.TPDUs) > 1
	if s.Ending == decode.Unfetched {
		c.Unfetched.set(true, s.Origin)
	}
	if sw1 := s.TPDUs[len(s.TPDUs)-1].Status.SW1(); s.Ending != decode.Complete && (sw1 == 0x61 || sw1 == 0x6C) {
		c.LeftOpen.set(s.TPDUs[len(s.TPDUs)-1].Status, s.Origin)
	} else {
		c.LeftOpen.forget()
	}
}
