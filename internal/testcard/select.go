package testcard

import (
	"bytes"
	"encoding/binary"
	"slices"
)

// P1 of SELECT, DEACTIVATE FILE and ACTIVATE FILE.
const (
	byID          = 0x00
	byChildID     = 0x01
	toParent      = 0x03
	byName        = 0x04
	byPathFromMF  = 0x08
	byPathFromDF  = 0x09
	maxNameLength = 16
)

// P2 of SELECT and STATUS.
const (
	returnFCP     = 0x04
	returnNothing = 0x0C
	terminate     = 0x40

	firstMatch    = 0x00
	lastMatch     = 0x01
	nextMatch     = 0x02
	previousMatch = 0x03
	matchBits     = 0x03

	statusFCP  = 0x00
	statusName = 0x01
)

func (c *Card) selectFile(ch *channel, a *APDU) Response {
	wanted := a.P2
	if a.P1 == byName {
		wanted &^= terminate | matchBits
	}
	if wanted != returnFCP && wanted != returnNothing && (wanted != 0 || !c.acceptsP2Zero) {
		return refuse(c.statuses.parameters)
	}
	f, status := c.selectTarget(ch, a)
	if status != swOK {
		return refuse(status)
	}
	if wanted == returnNothing && (len(a.Data) == 0 || !c.has(SelectReturnsUnwantedFCP)) {
		return Response{Status: c.enter(ch, a, f)}
	}
	if len(a.Data) == 0 && c.parentSelectIsCase2 {
		if n := len(c.fcp(ch, f)); a.overasks(n) {
			return refuse(swCorrectLength.with(n))
		}
	}
	status = c.enter(ch, a, f)
	return Response{c.fcp(ch, f), status}
}

func (c *Card) selectTarget(ch *channel, a *APDU) (*file, Status) {
	switch {
	case a.P1 == byName:
		return c.namedADF(ch, a)
	case a.P1 == byID && len(a.Data) == 0:
		return c.mf, either(a.P2 == returnNothing, swOK, c.statuses.selectLength)
	case a.P1 == toParent && len(a.Data) > 0:
		return nil, c.statuses.selectLength
	case a.P1 == toParent:
		return c.available(ch, c.parentOf(ch.directory))
	case a.P1 == byChildID && len(a.Data) != 2:
		return nil, c.statuses.selectLength
	case a.P1 == byChildID:
		f := ch.directory.child(idAt(a.Data))
		return c.available(ch, either(f != nil && f.isDirectory(), f, nil))
	}
	f, reached, status := c.locate(ch, a)
	if status == swFileNotFound && reached != nil && c.failedPathMoves && !c.heldElsewhere(ch, reached) {
		ch.moveTo(reached)
	}
	return f, status
}

// locate finds a file by identifier or by path. If a path fails, reached is
// the last directory on it that exists.
func (c *Card) locate(ch *channel, a *APDU) (f, reached *file, status Status) {
	switch {
	case a.P1 != byID && a.P1 != byPathFromMF && a.P1 != byPathFromDF:
		return nil, nil, c.statuses.parameters
	case len(a.Data) == 0, len(a.Data)%2 != 0, a.P1 == byID && len(a.Data) != 2:
		return nil, nil, c.statuses.selectLength
	case a.P1 == byID:
		f = c.nearby(ch, idAt(a.Data))
	default:
		f, reached = c.follow(ch, a.P1 == byPathFromMF, a.Data)
	}
	f, status = c.available(ch, f)
	return f, reached, status
}

func (c *Card) available(ch *channel, f *file) (*file, Status) {
	switch {
	case f == nil:
		return nil, either(c.has(FileNotFoundMisreported), swRecordNotFound, swFileNotFound)
	case c.heldElsewhere(ch, f):
		return nil, swConditionsOfUse
	}
	return f, swOK
}

func idAt(b []byte) fileID { return fileID(binary.BigEndian.Uint16(b)) }

func (ch *channel) adf() *file {
	if ch.application == nil {
		return nil
	}
	return ch.application.adf
}

func (c *Card) parentOf(dir *file) *file {
	return either(dir.isADF() && !c.adfIsUnderMF, nil, dir.parent)
}

// nearby searches in the order of TS 102 221 clause 8.4.1.
func (c *Card) nearby(ch *channel, id fileID) *file {
	switch id {
	case masterFile:
		return c.mf
	case currentADF:
		return either(c.has(CurrentADFNotSelectable), nil, ch.adf())
	}
	if child := ch.directory.child(id); child != nil {
		return child
	}
	parent := c.parentOf(ch.directory)
	if parent == nil || parent.id == id && !parent.isADF() {
		return parent
	}
	if sibling := parent.child(id); sibling != nil && (sibling.isDirectory() || c.findsParentsEFs) {
		return sibling
	}
	return nil
}

func (c *Card) follow(ch *channel, fromMF bool, path []byte) (f, reached *file) {
	f = either(fromMF, c.mf, ch.directory)
	for i := 0; i < len(path) && f != nil; i += 2 {
		id := idAt(path[i:])
		if i == 0 && fromMF && id == currentADF {
			f = ch.adf()
		} else {
			f = f.child(id)
		}
		if f != nil && f.isDirectory() {
			reached = f
		}
	}
	return f, reached
}

func (c *Card) supportsPartialAID() bool { return c.partialAID || len(c.applications) > 1 }

// namedADF finds an application by its AID or the start of it (clause 8.5.1).
func (c *Card) namedADF(ch *channel, a *APDU) (*file, Status) {
	if len(a.Data) == 0 || len(a.Data) > maxNameLength {
		return nil, c.statuses.selectLength
	}
	for _, app := range c.candidates(ch, a.P2) {
		switch {
		case !bytes.HasPrefix(app.aid, a.Data):
		case len(a.Data) < len(app.aid) && !c.supportsPartialAID():
			return nil, swIncorrectP1P2
		default:
			return app.adf, swOK
		}
	}
	return nil, swFileNotFound
}

// candidates lists the applications in the order in which P2 has them tried.
func (c *Card) candidates(ch *channel, p2 byte) []*application {
	active := slices.Index(c.applications, ch.application)
	switch {
	case p2&terminate != 0:
		return c.applications[max(active, 0) : active+1]
	case p2&matchBits == lastMatch:
		return slices.Concat(c.lastActive, c.applications)
	case p2&matchBits == firstMatch:
		return c.applications
	case active < 0:
		return nil
	case p2&matchBits == nextMatch:
		return c.applications[active+1:]
	}
	return c.applications[:active]
}

// enter makes the target of a SELECT current.
func (c *Card) enter(ch *channel, a *APDU, f *file) Status {
	switch {
	case a.P1 == byName && a.P2&terminate != 0:
		if !c.has(TerminationIgnored) {
			c.endSession(ch)
			ch.moveTo(c.mf)
		}
		return swOK
	case a.P1 == byName:
		c.startSession(ch, f.owner)
	}
	before := *ch
	ch.moveTo(f)
	switch {
	case c.has(SelectKeepsPointer) && before.ef == f:
		ch.record = before.record
	case c.has(DirectorySelectKeepsEF) && f.isDirectory():
		ch.ef = before.ef
	}
	return either(*f.deactivated && !c.has(DeactivatedSelectsQuietly), swDeactivated, swOK)
}

func (c *Card) startSession(ch *channel, app *application) {
	c.endSession(ch)
	ch.application, ch.environment = app, new(c.environmentOf(app))
	c.usimWasActive = c.usimWasActive || app == c.usim
	c.lastActive = slices.Insert(slices.DeleteFunc(c.lastActive, func(a *application) bool { return a == app }), 0, app)
}

func (c *Card) endSession(ch *channel) {
	app := ch.application
	if app == nil {
		return
	}
	ch.application, ch.environment = nil, new(c.environmentOf(nil))
	inUse := false
	c.others(ch, func(other *channel) { inUse = inUse || other.application == app })
	if c.sessionEndClearsPIN && !inUse {
		app.pin.verified, app.pin2.verified = false, false
	}
}

func (c *Card) status(ch *channel, a *APDU) Response {
	const highestP1 = 0x02
	switch {
	case len(a.Data) > 0:
		return refuse(swWrongLength)
	case a.P1 > highestP1:
		return refuse(c.statuses.parameters)
	case a.P2 == statusFCP:
		return done(c.fcp(ch, either(c.has(StatusAlwaysShowsMF), c.mf, ch.directory)))
	case a.P2 == statusName && ch.application == nil:
		return refuse(c.statuses.noApplication)
	case a.P2 == statusName:
		return done(object(0x84, either(c.has(StatusNamesOtherApplication), isimAID, ch.application.aid)...))
	case a.P2 == returnNothing:
		return done(nil)
	}
	return refuse(c.statuses.parameters)
}

// changeLifeCycle is DEACTIVATE FILE and ACTIVATE FILE (clauses 11.1.14, 11.1.15).
func (c *Card) changeLifeCycle(ch *channel, a *APDU) Response {
	f, status := ch.ef, either(ch.ef == nil, swNoCurrentEF, swOK)
	if a.P1 != byID || len(a.Data) > 0 {
		f, _, status = c.locate(ch, a)
	}
	deactivate := a.INS == insDeactivateFile
	switch {
	case a.P2 != 0:
		return refuse(c.statuses.parameters)
	case status != swOK:
		return refuse(status)
	case !c.permits(ch, f, either(deactivate, deactivating, activating)) && !c.has(DeactivateNeedsNoRight):
		return refuse(swAccessDenied)
	case deactivate && *f.deactivated:
		if status = c.statuses.deactivatedAgain; status.refusal() {
			return refuse(status)
		}
	}
	*f.deactivated = deactivate || *f.deactivated && c.has(ActivateDoesNothing)
	if len(a.Data) > 0 {
		ch.moveTo(f)
	}
	return Response{Status: status}
}
