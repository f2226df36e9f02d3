package content

import (
	"fmt"
	"strconv"
)

// Location is where a location file has the PLMN of its last area and its update status.
// It is for the story, which follows every write and cannot afford a reading of each.
type Location struct {
	networkAt, statusAt int
	statuses            names
}

const statusBits = 0x07

var (
	circuitStatuses = names{0: "updated", 1: "not updated", 2: "PLMN not allowed", 3: "area not allowed"}
	roamingStatuses = names{0: "updated", 1: "not updated", 2: "roaming not allowed"}

	packetLocation = Location{7, 13, circuitStatuses}
	fiveGLocation  = Location{13, 19, roamingStatuses}
)

var locations = map[string]*Location{
	"EF.LOCI": {4, 10, circuitStatuses}, "EF.PSLOCI": &packetLocation, "EF.LOCIGPRS": &packetLocation,
	"EF.EPSLOCI": {12, 17, roamingStatuses}, "EF.5GS3GPPLOCI": &fiveGLocation, "EF.5GSN3GPPLOCI": &fiveGLocation,
}

// LocationIn returns the layout of a file that is named as in the file table, or nil.
func LocationIn(name string) *Location { return locations[name] }

// Size is that of the file, whose last byte holds the status.
func (l *Location) Size() int { return l.statusAt + 1 }

// NetworkOffset is where the PLMN of the last area stands.
func (l *Location) NetworkOffset() int { return l.networkAt }

// Status names the update status in the file's last byte, unless it is reserved.
func (l *Location) Status(last byte) (string, bool) {
	status, defined := l.statuses[int(last&statusBits)]
	return status, defined
}

func locationFiles() codings {
	identity := func(name string, size int) part { return octets(name, size).or(None).personal() }
	area := func(name string, size int) part {
		return group("last area", plmn("network"), octets(name, size).evenFF().personal()).byFirst().says("{network}", ", "+name+" {"+name+"}")
	}
	location := func(statuses names, parts ...part) part {
		return seq(append(parts, enum("status", statuses).bits(statusBits))...).says("{status}", ", {last area}").volatile()
	}
	packet := location(circuitStatuses, identity("P-TMSI", 4), octets("P-TMSI signature", 3).personal(), area("LAC and RAC", 3))
	fiveG := location(roamingStatuses, rfu(3), identity("5G-GUTI", 10), area("TAC", 3))
	frequency := func(name string) part {
		return numeric(name, 2, func(v *value) string { return fmt.Sprintf("%.1f MHz", float64(v.Number)/5) })
	}
	carrier := func(name string) part {
		return group(name, frequency("carrier"), repeat(number("code", 2)).named("codes"))
	}
	cells := objects(tag(0x80, carrier("same frequency")), tag(0x81, carrier("other frequency")).many())
	return codings{
		"EF.LOCI":         usim("4.2.17", location(circuitStatuses, identity("TMSI", 4), area("LAC", 2), rfu(1))),
		"EF.PSLOCI":       usim("4.2.23", packet),
		"EF.LOCIGPRS":     sim("10.3.33", packet),
		"EF.EPSLOCI":      usim("4.2.91", location(roamingStatuses, rfu(2), identity("GUTI", 10), area("TAC", 2))),
		"EF.5GS3GPPLOCI":  usim("4.4.11.2", fiveG),
		"EF.5GSN3GPPLOCI": usim("4.4.11.3", fiveG),

		// A terminal writes over what another has stored, whatever its structure, so old bytes may follow.
		"EF.NETPAR": usim("4.2.57", objects(
			tag(0xA0, objects(tag(0x80, frequency("camped on")), tag(0x81, repeat(frequency("neighbour")).named("neighbours"))).named("GSM")),
			tag(0xA1, cells.named("FDD")), tag(0xA2, cells.named("TDD")),
		).unjudged().personal().volatile()),
		"EF.BCCH": sim("10.3.14", seq(field("channels", 16, Words, broadcastChannels)).personal().volatile()),
		"EF.CPBCCH": usim("4.4.3.4", repeat(field("carrier", 2, Words, func(v *value) {
			const unused, highBand = 0x80, 0x04
			if v.Raw[1]&unused == 0 {
				v.Value = fmt.Sprint("ARFCN ", int(v.Raw[1]&3)<<8|int(v.Raw[0]), choose(v.Raw[1]&highBand != 0, " in GSM 1900", ""))
			}
		})).personal().volatile()),
		"EF.Pseudo": usim("4.4.5.1", seq(prefixed(text("pseudonym").unjudged(), lengthOf(2))).personal().volatile()),
	}
}

// broadcastChannels reads the bit map of TS 44.018 clause 10.5.2.22, whose last bit is ARFCN 1. Its other forms stay hex.
func broadcastChannels(v *value) {
	const format, channels = 0xC0, 124
	if v.Raw[0]&format != 0 {
		v.Value = fmt.Sprintf("%X", v.Raw)
		return
	}
	var used []string
	for bit := range channels {
		if v.Raw[len(v.Raw)-1-bit/8]>>(bit%8)&1 != 0 {
			used = append(used, strconv.Itoa(bit+1))
		}
	}
	v.Value = listOr(used, "")
}
