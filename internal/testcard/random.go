package testcard

import (
	"io"
	"math/rand/v2"
	"slices"

	"github.com/tracecheck/tracecheck/capture"
)

// RandomSession streams what a seeded random terminal exchanges with the card.
// It ends with the first whole command at or after the given number of frames.
// The terminal is mostly sensible, and now and then presents wrong PINs, resets
// the card or sends a malformed command. Memory use does not grow with length.
func RandomSession(card *Card, seed uint64, level Level, frames int) capture.Source {
	r := rand.New(rand.NewPCG(seed, 3))
	t := &randomTerminal{terminal: newTerminal(card, level), random: r, limit: capture.Position(frames)}
	t.portion, t.slipsOneIn = pick(r, all, all, all, 20), pick(r, 12, 40, 200)
	card.walk(func(f *file) { t.files = append(t.files, f) })
	// Each session dwells on a few activities and files, to reach deep states.
	for _, a := range activities {
		t.mix = append(t.mix, slices.Repeat([]activity{a.run}, a.weight*pick(r, 1, 1, 1, 4))...)
	}
	for range 4 {
		t.favourites = append(t.favourites, pick(r, t.files...))
	}
	return t
}

// randomTerminal looks at the card's state to choose commands that make sense.
type randomTerminal struct {
	terminal
	random *rand.Rand
	limit  capture.Position
	unread int // the index of the next frame to hand out

	mix               []activity
	files, favourites []*file
	slipsOneIn        int
	number            int // of the channel in use
	lastChallenge     APDU
	proactive         int // the length that 91xx announced
}

type activity func(*randomTerminal)

var activities = []struct {
	weight int
	run    activity
}{
	{30, (*randomTerminal).workOnFile},
	{12, (*randomTerminal).useCurrentFile},
	{6, (*randomTerminal).wander},
	{5, (*randomTerminal).selectApplication},
	{6, (*randomTerminal).pollStatus},
	{6, (*randomTerminal).gainAccess},
	{8, (*randomTerminal).managePINs},
	{4, (*randomTerminal).manageChannels},
	{8, (*randomTerminal).switchChannel},
	{3, (*randomTerminal).changeLifeCycle},
	{4, (*randomTerminal).useObjectFile},
	{4, (*randomTerminal).authenticate},
	{2, (*randomTerminal).readRules},
	{2, (*randomTerminal).useToolkit},
	{2, (*randomTerminal).sendOddity},
	{1, (*randomTerminal).restart},
	{1, (*randomTerminal).suspend},
}

func (t *randomTerminal) Format() capture.Format { return Format }

func (t *randomTerminal) Sight() capture.Sight { return t.level.Sight() }

func (t *randomTerminal) Next() (*capture.Frame, error) {
	for t.unread == len(t.frames) {
		t.frames, t.unread = t.frames[:0], 0
		switch {
		case t.count >= t.limit:
			return nil, io.EOF
		case t.count == 0:
			t.restart()
		case t.proactive > 0 && !t.oneIn(4):
			t.runProactiveCommand()
		default:
			pick(t.random, t.mix...)(t)
		}
	}
	t.unread++
	return &t.frames[t.unread-1], nil
}

func (t *randomTerminal) oneIn(n int) bool { return oneIn(t.random, n) }

// upTo returns a number from 1 to n.
func (t *randomTerminal) upTo(n int) int { return 1 + t.random.IntN(n) }

func (t *randomTerminal) channel() *channel {
	if !t.card.channels[t.number].open {
		t.number = 0
	}
	return &t.card.channels[t.number]
}

// issue sends a command on the channel in use.
func (t *randomTerminal) issue(a APDU) Response {
	t.channel()
	return t.issueBasic(a.on(t.number))
}

// issueBasic sends a command with the class that it has, now and then malformed.
func (t *randomTerminal) issueBasic(a APDU) Response {
	if t.oneIn(t.slipsOneIn) {
		a = t.malformed(a)
	}
	if t.count >= t.limit || t.endangersCard(a) {
		return refuse(swTechnicalProblem)
	}
	var r Response
	if t.level != APDUs && t.oneIn(4*t.slipsOneIn) {
		r = t.sendTPDU(tpduOf(a)) // and ignore 61xx and 6Cxx
	} else {
		r = t.send(a)
	}
	if r.Status.sw1() == swProactive.sw1() {
		t.proactive = r.Status.length()
	}
	return r
}

func (t *randomTerminal) malformed(a APDU) APDU {
	anyByte := byte(t.random.Uint32())
	switch t.random.IntN(8) {
	case 0:
		a.P1 = anyByte
	case 1:
		a.P2 = anyByte
	case 2:
		a.P1 ^= 1 << t.random.IntN(8)
	case 3:
		a.P2 ^= 1 << t.random.IntN(8)
	case 4:
		a.CLA = pick(t.random, a.CLA^0x80, a.CLA^0x04, a.CLA^0x01, 0x40|a.CLA&0x80, 0x20, 0xF0)
	case 5:
		a.INS = pick[byte](t.random, 0x02, 0x3C, 0x50, 0xEE)
	default:
		switch {
		case len(a.Data) == 0 && a.Le > 0 && a.INS != insSelect && t.level != APDUs:
			a.Le = t.upTo(all)
		case len(a.Data) > 1 && (len(a.Data) == all-1 || t.oneIn(2)):
			a.Data = a.Data[:len(a.Data)-1]
		case len(a.Data) > 0:
			a.Data = append(slices.Clip(a.Data), anyByte)
		}
	}
	return a
}

// endangersCard reports whether a command could overwrite or deactivate a file
// that defines the card. The card would obey, and then no longer conform.
func (t *randomTerminal) endangersCard(a APDU) bool {
	_, number, _ := parseClass(a.CLA)
	ch := &t.card.channels[number]
	if !ch.open {
		return false
	}
	f, sfi := ch.ef, byte(noSFI)
	switch a.INS {
	case insUpdateBinary:
		sfi = either(a.P1&sfiInP1 != 0, a.P1&^sfiInP1, noSFI)
	case insUpdateRecord:
		sfi, _ = splitP2(a.P2)
	case insDeactivateFile:
		if len(a.Data) > 0 {
			f, _, _ = t.card.locate(ch, &a)
		}
	default:
		return false
	}
	if sfi != noSFI {
		f = ch.directory.childWithSFI(sfi)
	}
	return f != nil && f.defining && t.card.adm.verified
}

func (t *randomTerminal) powerUp(warm bool) {
	t.resetCard(warm)
	t.number, t.proactive = 0, 0
	if !t.card.line.specific && (t.level == APDUs && t.card.T1 || !t.oneIn(3)) {
		t.negotiate(pick(t.random, speed512by8, speed512by16, speed512by32, t.card.fastestSpeed))
	}
}

// restart resets the card and mostly goes on as a phone would.
func (t *randomTerminal) restart() {
	t.powerUp(t.count > 0 && t.oneIn(3))
	if t.oneIn(8) {
		t.runGSMSession()
		t.powerUp(t.oneIn(2))
	}
	steps := []func(){
		func() { t.readWhole(t.card.mf.child(efICCID)) },
		func() { t.readWhole(t.card.mf.child(efDIR)) },
		func() { t.issue(withData(insTerminalCapability, unhex("A9 07 8003 043C21 8100"))) },
		func() { t.issueBasic(withData(insTerminalProfile, unhex("FFFFFFFF 7F9D00DF BF00001F E2"))) },
		func() { t.issue(selectName(t.card.usim.aid)) },
		func() { t.presentRight(t.card.usim.pin) },
		func() { t.readWhole(t.card.usim.adf.child(efUST)) },
		func() { t.readWhole(t.card.usim.adf.child(efAD)) },
		func() { t.readWhole(t.card.usim.adf.child(efIMSI)) },
	}
	for _, step := range steps {
		if !t.oneIn(4) {
			step()
		}
	}
}

func (t *randomTerminal) runGSMSession() {
	gsm := func(a APDU) Response { return t.issueBasic(a.withClass(gsmClass)) }
	choose := func(id fileID) {
		if r := gsm(selectID(id).withP2(0).withLe(0)); r.Status.sw1() == gsmResponseWaiting.sw1() {
			gsm(getResponse(r.Status.length()))
		}
	}
	choose(dfGSM)
	gsm(APDU{INS: insVerifyPIN, P2: 1, Data: t.rightOrWrong(t.card.usim.pin.value)})
	choose(efIMSI)
	gsm(readBinary(0, 9))
	choose(efLOCI)
	gsm(updateBinary(0, randomBytes(t.random, 4)))
	if t.oneIn(2) {
		t.issue(selectName(t.card.usim.aid))
	}
}

func (t *randomTerminal) suspend() {
	limits := pick(t.random, unhex("0105 0302"), unhex("0001 04FF"), unhex("0409 0410"))
	r := t.issueBasic(withData(insSuspend, limits).withLe(2 + tokenLength))
	if len(r.Data) != 2+tokenLength {
		return
	}
	t.powerUp(false)
	switch t.random.IntN(6) {
	case 0, 1:
		t.readWhole(t.card.mf.child(efICCID))
	case 2:
		t.pollStatus()
	}
	token := either(t.oneIn(8), randomBytes(t.random, tokenLength), r.Data[2:])
	t.issueBasic(withData(insSuspend, token).withP1(resumeP1))
}

func (t *randomTerminal) useToolkit() {
	t.issueBasic(withData(insEnvelope, pick(t.random,
		template(smsDownloadTag, unhex("8202 8381"), object(0x8B, randomBytes(t.random, 30)...)),
		unhex("D6 0A 190103 8202 8281 1B0100"),
	)).withLe(all))
}

func (t *randomTerminal) runProactiveCommand() {
	length := t.proactive
	t.proactive = 0
	command := t.issueBasic(APDU{CLA: 0x80, INS: insFetch, Le: length})
	if t.oneIn(4) {
		t.workOnFile()
	}
	if details := find(command.Data, 0xD0, 0x81); details != nil {
		t.issueBasic(withData(insTerminalResponse, slices.Concat(object(0x81, details...), unhex("8202 8281 830100"))))
	}
}

func (t *randomTerminal) sendOddity() {
	switch t.random.IntN(5) {
	case 0:
		t.issue(APDU{INS: insGetChallenge, Le: t.upTo(32)})
	case 1:
		if t.card.usimWasActive {
			t.issueBasic(status(statusFCP).withClass(gsmClass).withLe(13))
		}
	case 2:
		t.issueBasic(status(returnNothing).on(t.random.IntN(maxChannels)))
	case 3:
		t.issue(pick(t.random, readBinary(0, 1), readRecord(nextRecord, 1), increase([]byte{1}), retrieveData(nextBlock)))
	default:
		t.issue(pick(t.random, readBinary(0, 1), readRecord(record(1), 4)).bySFI(byte(t.upTo(30))))
	}
}
