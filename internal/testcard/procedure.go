package testcard

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
)

// Procedure is a scripted test that also checks the card's answers.
type Procedure struct {
	// Name is the clause of TS 31.122 and the number of the procedure in it.
	Name string
	// needs is nil for a procedure that every card can run.
	needs func(*script) bool
	run   func(*script)
}

// Procedures lists the test procedures of TS 31.122 clauses 6 to 8. Those named
// "derived" are written from TS 102 221 for the parts of clause 6 that TS 31.122
// leaves to another document.
func Procedures() []Procedure {
	return slices.Concat(fileProcedures, recordProcedures, searchProcedures, pinProcedures,
		usimProcedures, platformProcedures, derivedProcedures)
}

// AppliesTo reports whether a card recorded at the level can run the procedure.
func (p Procedure) AppliesTo(card Personality, level Level) bool {
	return p.needs == nil || p.needs(&script{terminal: terminal{card: &Card{Personality: card}, level: level}})
}

// Run plays the procedure to its end on a card in its initial state. The error
// lists the answers that the procedure does not allow.
func (p Procedure) Run(card *Card, level Level) (Recording, error) {
	s := &script{terminal: newTerminal(card, level)}
	p.run(s)
	return Recording{level.Sight(), s.frames}, errors.Join(s.failures...)
}

// script is a terminal that holds the card to expectations.
type script struct {
	terminal
	failures []error
}

const wrongPIN = "99999999"

func (s *script) require(holds bool, format string, args ...any) {
	if !holds {
		s.failures = append(s.failures, fmt.Errorf("frame %d: %s", s.count, fmt.Sprintf(format, args...)))
	}
}

// reset is a cold reset, and a change to T=1 where that is what the level shows.
func (s *script) reset() {
	s.resetCard(false)
	if s.level == APDUs && s.card.T1 {
		s.negotiate(speed512by8)
	}
}

func (s *script) selectUSIM() []byte { return s.ok(selectName(s.card.usim.aid)) }

// start resets the card, activates the USIM and runs commands that must succeed.
func (s *script) start(commands ...APDU) {
	s.reset()
	s.selectUSIM()
	s.ok(commands...)
}

// ok runs commands that must succeed, and returns the last one's data.
func (s *script) ok(commands ...APDU) (data []byte) {
	for _, a := range commands {
		data = s.answers(a, swOK)
	}
	return data
}

func (s *script) answers(a APDU, allowed ...Status) []byte {
	r := s.send(a)
	s.require(slices.Contains(allowed, r.Status), "INS %02X ends with %v, want %v", a.INS, r.Status, allowed)
	return r.Data
}

func (s *script) fails(commands ...APDU) {
	for _, a := range commands {
		r := s.send(a)
		s.require(r.Status.refusal(), "INS %02X ends with %v, want an error", a.INS, r.Status)
	}
}

func (s *script) returns(a APDU, want []byte) { s.same(s.ok(a), want) }

func (s *script) same(got, want []byte) {
	s.require(bytes.Equal(got, want), "got %X, want %X", got, want)
}

// leaves expects a warning with the number of attempts that remain.
func (s *script) leaves(a APDU, tries int) { s.answers(a, swTriesLeft.with(tries)) }

// checkFCP demands the mandatory objects in the order of TS 102 221 clause 11.1.1.3.
func (s *script) checkFCP(fcp []byte, kind structure, nameTag byte, name []byte) {
	descriptor := find(fcp, 0x62, 0x82)
	s.require(len(descriptor) >= 2 && structure(descriptor[0]&^shareableBit) == kind, "descriptor %X, want %02X", descriptor, kind)
	s.same(find(fcp, 0x62, nameTag), name)
	wanted := [][]byte{{0x82}, {nameTag}, {0x8A}, {0x8B, 0x8C, 0xAB}, {either[byte](kind == directory, 0xC6, 0x80)}}
	for rest := find(fcp, 0x62); len(rest) >= 2 && len(wanted) > 0; rest = rest[min(2+int(rest[1]), len(rest)):] {
		if slices.Contains(wanted[0], rest[0]) {
			wanted = wanted[1:]
		}
	}
	s.require(len(wanted) == 0, "the FCP lacks tags %X, or has them out of order", wanted)
}

func (s *script) checkDF(fcp []byte, id fileID) { s.checkFCP(fcp, directory, 0x83, twoBytes(id)) }

func (s *script) checkUSIM(fcp []byte) { s.checkFCP(fcp, directory, 0x84, s.card.usim.aid) }

// shownEnabled reads a key's bit in the PIN status template of an FCP.
func shownEnabled(fcp []byte, key keyReference) bool {
	pins := find(fcp, 0x62, 0xC6)
	before, _, listed := bytes.Cut(pins, object(0x83, byte(key)))
	return listed && find(pins, 0x90)[0]&(0x80>>bytes.Count(before, []byte{0x83, 0x01})) != 0
}

func (s *script) checkEnabled(fcp []byte, key keyReference, want bool) {
	s.require(shownEnabled(fcp, key) == want, "key %02X is not shown as enabled=%t", key, want)
}

func (s *script) pinIsEnabled(want bool) { s.checkEnabled(s.ok(status(statusFCP)), keyPIN, want) }

// protectedFile is EF_IMSI, or a stand-in on a card without one.
func (s *script) protectedFile() fileID { return either(s.card.NonIMSI, efLOCI, efIMSI) }
