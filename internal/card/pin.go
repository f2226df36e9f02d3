package card

import (
	"slices"

	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// The initial values of the retry counters (TS 102 221 clauses 11.1.9 and 11.1.13).
const (
	PINTries     = 3
	UnblockTries = 10
)

const maxPINs = 128

// Secret is a PIN or unblock code as a command carries it.
type Secret [apdu.SecretSize]byte

// Code is a PIN or an unblock code with its retry counter.
type Code struct {
	Tries Fact[int]
	// Value is the one that the card accepted, and Wrong the last that it did not.
	Value, Wrong Fact[Secret]
}

// PIN is the state of one key.
type PIN struct {
	Key fcp.Key
	// directory is where a local key was used. Whether two directories share
	// a local PIN is the card's choice, so each has a state of its own here.
	directory *File

	Code
	Unblock           Code
	Enabled, Verified Fact[bool]
	// Replaced reports that the Universal PIN stands in for this disabled PIN.
	Replaced Fact[bool]
	// VerifiedBefore reports that it was verified when the card was last reset.
	VerifiedBefore bool

	// misreported: an FCP has contradicted a PIN command, so FCPs are not believed about this key.
	misreported bool
}

// Blocked reports whether the PIN is known to have no tries left.
func (p *PIN) Blocked() bool { return p.Tries.Is(0) }

type pinStore struct {
	known []*PIN
	// dropped were forgotten during this step, which may still point to them. spare can be used again.
	dropped, spare []*PIN
	// unverified holds from a reset on for the keys that were not presented since.
	unverified, localUnverified Fact[bool]
	// localRoot is the one MF or ADF below which local keys were presented since
	// the reset; it is known to be nil before the first.
	localRoot Fact[*File]
	// unprivileged: no administrative key can have been presented. On some
	// cards one opens every file.
	unprivileged bool
}

// PIN returns the state of a key as seen from a directory, which may be nil.
func (c *Card) PIN(key fcp.Key, directory *File) *PIN {
	store, verified := &c.pins, &c.pins.unverified
	if key.Local() {
		verified = &store.localUnverified
	} else {
		directory = nil
	}
	for _, pin := range store.known {
		if pin.Key == key && pin.directory == directory {
			return pin
		}
	}
	kept := !key.Local() || directory != nil && directory.Placed
	if kept && len(store.known) == maxPINs {
		store.forgetAll()
	}
	pin := store.take()
	*pin = PIN{Key: key, Verified: *verified, directory: directory}
	if kept {
		store.known = append(store.known, pin)
	} else {
		store.dropped = append(store.dropped, pin)
	}
	return pin
}

// take returns room for a PIN. Local keys come and go with every directory.
func (p *pinStore) take() *PIN {
	if len(p.spare) == 0 {
		return new(PIN)
	}
	last := len(p.spare) - 1
	pin := p.spare[last]
	p.spare = p.spare[:last]
	return pin
}

func (p *pinStore) beginStep() {
	if len(p.dropped) > 0 {
		p.spare, p.dropped = append(p.spare, p.dropped...), p.dropped[:0]
	}
}

// PINs lists the keys that the trace has named.
func (c *Card) PINs() []*PIN { return c.pins.known }

func (p *pinStore) reset(origin Origin) {
	p.unverified.set(false, origin)
	p.localRoot.set(nil, origin)
	p.localUnverified, p.unprivileged = p.unverified, true
	for _, pin := range p.known {
		pin.VerifiedBefore, pin.Verified = pin.Verified.Is(true), p.unverified
	}
}

func (p *pinStore) forgetAll() {
	*p = pinStore{known: p.known[:0], dropped: append(p.dropped, p.known...), spare: p.spare}
}

// forgetAllButUnverified is for changes from inside the card, which cannot
// verify a PIN on the terminal's behalf.
func (p *pinStore) forgetAllButUnverified() {
	for _, pin := range p.known {
		*pin = PIN{Key: pin.Key, Verified: pin.Verified, directory: pin.directory, misreported: pin.misreported}
		if pin.Verified.Is(true) {
			pin.Verified.forget()
		}
	}
}

// doubtVerified spares the Universal PIN, which belongs to no application.
func (p *pinStore) doubtVerified() {
	for _, pin := range p.known {
		if pin.Verified.Is(true) && pin.Key != fcp.UniversalPIN {
			pin.Verified.forget()
		}
	}
}

// forgetTwins forgets the same local key in other directories.
func (p *pinStore) forgetTwins(pin *PIN) {
	if pin.Key.Local() {
		p.known = slices.DeleteFunc(p.known, func(other *PIN) bool {
			twin := other.Key == pin.Key && other != pin
			if twin {
				p.dropped = append(p.dropped, other)
			}
			return twin
		})
	}
}

func (c *Card) readPINStatus(directory *File, description *fcp.FCP, origin Origin) {
	universal, hasUniversal := description.PIN(fcp.UniversalPIN)
	c.listsUniversalPIN = c.listsUniversalPIN || hasUniversal
	for _, status := range description.PINs {
		pin := c.PIN(status.Key, directory)
		if pin.Enabled.Is(!status.Enabled) {
			pin.misreported = pin.misreported || pin.Enabled.Command.IsPIN()
			pin.Enabled.forget()
			pin.Verified.forget()
			pin.Replaced.forget()
		}
		if pin.misreported {
			continue
		}
		pin.Enabled.confirm(status.Enabled, origin)
		switch {
		case status.Enabled || !status.Key.IsApplicationPIN():
		case !hasUniversal:
			if !pin.Replaced.known && (directory.IsApplication() || !c.listsUniversalPIN) {
				pin.Replaced.set(false, origin)
			}
		case universal.HasQualifier && universal.Qualifier&^fcp.UseForUserAuth == 0 && ApplicationPIN(description) == status.Key:
			pin.Replaced.confirm(universal.Qualifier == fcp.UseForUserAuth, origin)
		}
	}
}

// ApplicationPIN returns the one application PIN that an FCP lists, or 0.
func ApplicationPIN(description *fcp.FCP) (key fcp.Key) {
	for _, status := range description.PINs {
		if status.Key.IsApplicationPIN() {
			if key != 0 {
				return 0
			}
			key = status.Key
		}
	}
	return key
}

// LocalKeysPresentedIn returns the one MF or ADF below which all local keys
// since the reset were presented, or nil.
func (c *Card) LocalKeysPresentedIn() (*File, Origin) {
	return c.pins.localRoot.value, c.pins.localRoot.Origin
}

func (p *pinStore) presentLocal(root *File, origin Origin) {
	p.localUnverified.forget()
	if root != nil && root.Placed && (p.localRoot.Is(nil) || p.localRoot.Is(root)) {
		p.localRoot.set(root, origin)
	} else {
		p.localRoot.forget()
	}
}
