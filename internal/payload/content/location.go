package content

import (
	"fmt"

	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// span is a run of bytes in a file.
type span struct{ from, to int }

func (s span) of(data []byte) []byte { return data[s.from:s.to] }

// Location is the layout of a location file: a temporary identity, the last
// area (a PLMN and a code) and an update status.
type Location struct {
	identityName, areaName string
	identity, area         span
	statusAt               int
	statuses               map[byte]string
}

const statusBits = 0x07

var (
	circuitStatuses = map[byte]string{0: "updated", 1: "not updated", 2: "PLMN not allowed", 3: "area not allowed"}
	roamingStatuses = map[byte]string{0: "updated", 1: "not updated", 2: "roaming not allowed"}

	// TS 31.102 clauses 4.2.17, 4.2.23, 4.2.91 and 4.4.11.2.
	circuitLocation = Location{"TMSI", "LAC", span{0, 4}, span{4, 9}, 10, circuitStatuses}
	packetLocation  = Location{"P-TMSI", "LAC and RAC", span{0, 4}, span{7, 13}, 13, circuitStatuses}
	epsLocation     = Location{"GUTI", "TAC", span{2, 12}, span{12, 17}, 17, roamingStatuses}
	fiveGLocation   = Location{"5G-GUTI", "TAC", span{3, 13}, span{13, 19}, 19, roamingStatuses}
)

var locations = map[string]*Location{
	"EF.LOCI": &circuitLocation, "EF.PSLOCI": &packetLocation, "EF.LOCIGPRS": &packetLocation,
	"EF.EPSLOCI": &epsLocation, "EF.5GS3GPPLOCI": &fiveGLocation, "EF.5GSN3GPPLOCI": &fiveGLocation,
}

// LocationIn returns the layout of a file that is named as in the file table, or nil.
func LocationIn(name string) *Location { return locations[name] }

// Size is that of the file, whose last byte holds the status.
func (l *Location) Size() int { return l.statusAt + 1 }

// NetworkOffset is where the PLMN of the last area stands.
func (l *Location) NetworkOffset() int { return l.area.from }

// Status names the update status in the file's last byte, unless it is reserved.
func (l *Location) Status(last byte) (string, bool) {
	status, defined := l.statuses[last&statusBits]
	return status, defined
}

func (l *Location) decode(data []byte) (o outline.Outline) {
	if len(data) <= l.statusAt {
		return o
	}
	status := outline.Named(l.statuses, data[l.statusAt]&statusBits, "reserved status")
	o.Summary = status
	o.Add(l.identityName, choose(blank(l.identity.of(data)), "none", fmt.Sprintf("%X", l.identity.of(data))))
	if area := l.area.of(data); PLMN(area) != "" {
		place := fmt.Sprintf("%s, %s %X", PLMN(area), l.areaName, area[plmnSize:])
		o.Add("last area", place)
		o.Summary += ", " + place
	}
	o.Add("status", status)
	return o
}
