package story

import (
	"slices"

	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/payload/toolkit"
)

const networkSize = len(toolkit.Network{})

// The update statuses of a location file that are news (TS 31.102 clause 4.2.17).
const (
	statusUpdated    = 0
	statusNotAllowed = 2
	statusBits       = 0x07
)

// locationFile is a file in which the terminal notes how its registration went.
type locationFile struct {
	name, system string
}

var locationFiles = [...]locationFile{
	{"EF.LOCI", "2G or 3G"}, {"EF.PSLOCI", "2G or 3G data"}, {"EF.LOCIGPRS", "2G or 3G data"},
	{"EF.EPSLOCI", "4G"}, {"EF.5GS3GPPLOCI", "5G"}, {"EF.5GSN3GPPLOCI", "5G over non-3GPP access"},
}

// locationIndex is -1 for another file.
func locationIndex(name string) int {
	return slices.IndexFunc(locationFiles[:], func(file locationFile) bool { return file.name == name })
}

const forbiddenListName = "EF.FPLMN"

// ShowsRegistration reports a file whose writes are told as a Registration.
func ShowsRegistration(name string) bool {
	return name == forbiddenListName || locationIndex(name) >= 0
}

// locationWrite is what a write to a location file says.
type locationWrite struct {
	status  byte
	meaning string
	network toolkit.Network // zero if it names none
}

// readLocationWrite adds a write to the file's image, and reports whether it sets
// a status. A write that does not fit the file was meant for another.
func readLocationWrite(layout *content.Location, file *image, offset int, data []byte) (w locationWrite, ok bool) {
	if offset+len(data) > layout.Size() {
		return w, false
	}
	if file.put(offset, data); offset+len(data) < layout.Size() {
		return w, false
	}
	last := data[len(data)-1]
	w.status = last & statusBits
	if w.meaning, ok = layout.Status(last); !ok || last != w.status && last|statusBits != 0xFF {
		return w, false
	}
	network := file.at(layout.NetworkOffset(), networkSize)
	if named(network) {
		w.network = toolkit.Network(network)
		return w, true
	}
	// No terminal registers nowhere: that is a logger's mask, which may end in 00.
	if w.status == statusUpdated {
		return w, network == nil && (len(data) == 1 || !erased(data[:len(data)-1]))
	}
	return w, filler(network)
}

// named reports three bytes that hold an MCC and an MNC (TS 24.008 clause 10.5.1.3).
func named(network []byte) bool {
	if len(network) < networkSize || toolkit.Network(network) == (toolkit.Network{}) {
		return false
	}
	digits := func(b byte) bool { return b&0x0F <= 9 && b>>4 <= 9 }
	return digits(network[0]) && digits(network[2]) && (digits(network[1]) || network[1] >= 0xF0 && network[1] <= 0xF9)
}

// filler reports the bytes with which terminals leave a network out.
func filler(network []byte) bool {
	for _, b := range network {
		if b != 0xFF && b != 0xFE && b != 0 {
			return false
		}
	}
	return true
}

// forbiddenList is EF.FPLMN (TS 31.102 clause 4.2.16).
type forbiddenList struct{ image }

// maxForbiddenSize is well above what cards have.
const maxForbiddenSize = 1024

// fits reports whole entries that each hold a network or nothing.
func (forbiddenList) fits(offset int, data []byte) bool {
	if offset%networkSize != 0 || len(data)%networkSize != 0 || offset+len(data) > maxForbiddenSize {
		return false
	}
	for ; len(data) > 0; data = data[networkSize:] {
		if !named(data) && !filler(data[:networkSize]) {
			return false
		}
	}
	return true
}

func (l *forbiddenList) holds(network toolkit.Network) bool {
	for offset := 0; offset < len(l.data); offset += networkSize {
		if entry := l.at(offset, networkSize); entry != nil && toolkit.Network(entry) == network {
			return true
		}
	}
	return false
}

// added lists the networks that a write brings in. Cards ship with entries, so
// over unknown ones only the write of a single entry counts.
func (l *forbiddenList) added(offset int, data []byte) (networks []toolkit.Network) {
	if l.at(offset, len(data)) == nil && len(data) != networkSize {
		return nil
	}
	for ; len(data) > 0; data = data[networkSize:] {
		if network := toolkit.Network(data); named(data) && !l.holds(network) {
			networks = append(networks, network)
		}
	}
	return networks
}
