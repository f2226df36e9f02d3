package content

import (
	"fmt"

	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// span is a run of bytes in a file.
type span struct{ from, to int }

func (s span) of(data []byte) []byte { return data[s.from:s.to] }

// location is the layout of a location file: a temporary identity, the last
// area (a PLMN and a code) and an update status.
type location struct {
	identityName, areaName string
	identity, area         span
	statusAt               int
	statuses               map[byte]string
}

var (
	circuitStatuses = map[byte]string{0: "updated", 1: "not updated", 2: "PLMN not allowed", 3: "area not allowed"}
	roamingStatuses = map[byte]string{0: "updated", 1: "not updated", 2: "roaming not allowed"}

	// TS 31.102 clauses 4.2.17, 4.2.23, 4.2.91 and 4.4.11.2.
	circuitLocation = location{"TMSI", "LAC", span{0, 4}, span{4, 9}, 10, circuitStatuses}
	packetLocation  = location{"P-TMSI", "LAC and RAC", span{0, 4}, span{7, 13}, 13, circuitStatuses}
	epsLocation     = location{"GUTI", "TAC", span{2, 12}, span{12, 17}, 17, roamingStatuses}
	fiveGLocation   = location{"5G-GUTI", "TAC", span{3, 13}, span{13, 19}, 19, roamingStatuses}
)

func (l location) decode(data []byte) (o outline.Outline) {
	if len(data) <= l.statusAt {
		return o
	}
	status := outline.Named(l.statuses, data[l.statusAt]&0x07, "reserved status")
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
