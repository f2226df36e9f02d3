package es10

import (
	"cmp"
	"fmt"
	"iter"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/bcd"
)

const (
	tagICCID        tlv.Tag = 0x5A
	tagAID          tlv.Tag = 0x4F
	tagNotification tlv.Tag = 0xBF2F
)

// Profile is what names a profile. Any part may be missing.
type Profile struct {
	ICCID, AID               string
	Provider, Name, Nickname string
}

// readProfile reads a ProfileInfo, or the metadata or request that shares its tags.
func readProfile(data []byte) Profile {
	iccid, _ := tlv.Find(data, tagICCID)
	return Profile{
		ICCID: bcd.Hex.Digits(iccid), AID: hex(at(data, tagAID)),
		Nickname: text(at(data, 0x90)), Provider: text(at(data, 0x91)), Name: text(at(data, 0x92)),
	}
}

// Title names the profile in a few words.
func (p Profile) Title() string {
	title := cmp.Or(p.ICCID, p.AID)
	if name := cmp.Or(p.Provider, p.Name, p.Nickname); name != "" {
		return strings.TrimSpace(title + ` "` + name + `"`)
	}
	return title
}

// Target is the profile that a call asks to enable, disable, delete or rename.
func (c *Call) Target() Profile {
	request, _ := c.inside()
	return target(request)
}

func target(request []byte) Profile {
	if identifier, wrapped := find(request, 0xA0); wrapped {
		return readProfile(identifier)
	}
	return readProfile(request)
}

// Operation is what a notification reports to a server.
type Operation string

// Install is the operation that ends a download, well or badly.
const Install Operation = "install"

// Notification is a report that waits on the eUICC until the terminal has delivered and removed it.
type Notification struct {
	Number        int
	Operation     Operation
	Server, ICCID string
	// Transaction and Result are those of a download. Only the retrieved notification has them, not its entry in a list.
	Transaction []byte
	Result      Result
}

func readMetadata(data []byte) (n Notification, found bool) {
	metadata, found := tlv.Find(data, tagNotification)
	operations := setBits(at(metadata, 0x81), string(Install), "enable", "disable", "delete")
	return Notification{
		Number: tlv.Uint(at(metadata, 0x80)), Operation: Operation(cmp.Or(operations, "other")),
		Server: text(at(metadata, 0x0C)), ICCID: readProfile(metadata).ICCID,
	}, found
}

func readInstallation(answer []byte) (Notification, bool) {
	data, found := find(answer, tagInstallation, tagResultData)
	if !found {
		return Notification{}, false
	}
	n, found := readMetadata(data)
	n.Transaction, n.Result = at(data, 0x80), installationResult(data)
	return n, found
}

// Notifications yields those that the answer to ListNotification or RetrieveNotificationsList holds.
func (c *Call) Notifications() iter.Seq[Notification] {
	_, answer := c.inside()
	return notifications(answer)
}

// ListsAll reports a whole answer to a request for every notification.
func (c *Call) ListsAll() bool {
	request, _ := c.inside()
	return c.whole && len(request) == 0 && c.Result.Outcome == OK && tlv.Validate(c.Answer) == nil
}

func notifications(answer []byte) iter.Seq[Notification] {
	return func(yield func(Notification) bool) {
		for list := at(answer, 0xA0); ; {
			item, rest, ok := cut(list)
			if !ok {
				return
			}
			var n Notification
			switch item.Tag {
			case tagNotification:
				n, ok = readMetadata(list)
			case tagInstallation:
				n, ok = readInstallation(list)
			default:
				n, ok = readMetadata(item.Value)
			}
			if ok && !yield(n) {
				return
			}
			list = rest
		}
	}
}

// Removed is the number of the notification that a call asks to remove.
func (c *Call) Removed() (number int, shown bool) {
	request, _ := c.inside()
	value, shown := tlv.Find(request, 0x80)
	return tlv.Uint(value), shown
}

// Server is the address of the server that AuthenticateServer presents, or "".
func (c *Call) Server() string {
	request, _ := c.inside()
	return serverOf(request)
}

func serverOf(request []byte) string { return text(at(request, tagSequence, 0x83)) }

// Cancellation is the reason that CancelSession gives.
type Cancellation int

// The reasons that are told apart.
const (
	NoReason Cancellation = iota - 1
	UserRefused
	Postponed
	TimedOut
	PolicyForbids
	MetadataDiffers
)

var cancellations = codes{
	int(NoReason): "reason not shown", int(UserRefused): "the user refused", int(Postponed): "the user postponed it",
	int(TimedOut): "timeout", int(PolicyForbids): "a policy rule is not allowed", int(MetadataDiffers): "the metadata differs",
	5: "the package could not be loaded", undefinedError: "no reason given",
}

func (c Cancellation) String() string { return cancellations.name(int(c)) }

// Cancellation is the reason in a CancelSession.
func (c *Call) Cancellation() Cancellation {
	request, _ := c.inside()
	return cancellation(request)
}

func cancellation(request []byte) Cancellation {
	if reason := at(request, 0x81); len(reason) > 0 {
		return Cancellation(tlv.Uint(reason))
	}
	return NoReason
}

func hex(data []byte) string { return fmt.Sprintf("%X", data) }

func text(data []byte) string { return strings.ToValidUTF8(string(data), "\uFFFD") }

// setBits names the bits that are set in a BIT STRING, whose first byte counts the unused ones.
func setBits(value []byte, names ...string) string {
	var set []string
	for i, name := range names {
		if at := 1 + i/8; at < len(value) && value[at]&(0x80>>(i%8)) != 0 && name != "" {
			set = append(set, name)
		}
	}
	return strings.Join(set, ", ")
}
