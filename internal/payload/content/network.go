package content

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/bcd"
	"github.com/tracecheck/tracecheck/internal/payload/simtext"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

const plmnSize = 3

// PLMN reads three bytes as MCC-MNC (TS 24.008 clause 10.5.1.3). It is empty
// for an unused entry. The digit D is the wild card of EF.OPL.
func PLMN(data []byte) string {
	if len(data) < plmnSize || data[0] == 0xFF {
		return ""
	}
	const thirdMNCDigit = 3 // it stands between the MCC and the other two
	n := bcd.Network.Nibbles(data[:plmnSize])
	return strings.TrimSuffix(n[:thirdMNCDigit]+"-"+n[thirdMNCDigit+1:]+n[thirdMNCDigit:][:1], "F")
}

// plmnList decodes a list whose entries are a PLMN and, in the longer form,
// two bytes of access technologies.
func plmnList(entrySize int) decoder {
	return func(data []byte) (o outline.Outline) {
		var networks []string
		for i, entry := range slices.Collect(slices.Chunk(data, entrySize)) {
			network := PLMN(entry)
			if network == "" || len(entry) < entrySize {
				continue
			}
			networks = append(networks, network)
			if entrySize > plmnSize {
				network += " " + technologies(entry[plmnSize], entry[plmnSize+1])
			}
			o.Add(fmt.Sprintf("entry %d", i+1), network)
		}
		switch {
		case len(networks) == 1:
			o.Summary = o.Nodes[0].Value
		case len(networks) > 1:
			o.Summary, o.List = abridged(networks), true
		case len(data) >= entrySize:
			o.Summary = "no networks"
		}
		return o
	}
}

// technologies follows TS 31.102 clause 4.2.5.
func technologies(first, second byte) string {
	names := flags(first&0x8F, [8]string{
		"satellite NB-S1", "satellite WB-S1", "satellite NG-RAN", "NG-RAN", 7: "UTRAN",
	})
	if first&0x40 != 0 {
		names = append(names, [4]string{"E-UTRAN", "E-UTRAN NB-S1", "E-UTRAN WB-S1", "E-UTRAN"}[first>>4&3])
	}
	if second&0x80 != 0 {
		names = append(names, [4]string{"GSM", "GSM without EC-GSM-IoT", "EC-GSM-IoT", "GSM"}[second>>2&3])
	}
	names = append(names, flags(second, [8]string{4: "cdma2000 1xRTT", "cdma2000 HRPD", "GSM COMPACT"})...)
	return "(" + listOr(names, "no access technology") + ")"
}

// providerName decodes EF.SPN (TS 31.102 clause 4.2.12).
func providerName(data []byte) (o outline.Outline) {
	o.Summary = quoted(simtext.Alpha(data[1:]))
	o.Add("name", o.Summary)
	if o.Summary == "" {
		o.Summary = "no name"
	}
	o.Add("network name at home", choose(data[0]&0x01 != 0, "required", "not required"))
	o.Add("provider name when roaming", choose(data[0]&0x02 == 0, "required", "not required"))
	return o
}

// networkNames decodes a record of EF.PNN (TS 31.102 clause 4.2.58).
func networkNames(data []byte) (o outline.Outline) {
	for object := range tlv.All(data) {
		switch object.Tag {
		case 0x43:
			o.Summary = quoted(networkName(object.Value))
			o.Add("full name", o.Summary)
		case 0x45:
			o.Add("short name", quoted(networkName(object.Value)))
		case 0x80:
			o.Add("additional information", quoted(simtext.Alpha(object.Value)))
		}
	}
	return o
}

// networkName follows TS 24.008 clause 10.5.3.5a.
func networkName(value []byte) string {
	if len(value) == 0 {
		return ""
	}
	if value[0]&0x70 == 0x10 {
		return simtext.UCS2(value[1:])
	}
	return simtext.Packed(value[1:], int(value[0]&0x07))
}

// operatorEntry decodes a record of EF.OPL or EF.OPL5G, which differ in the
// size of an area code (TS 31.102 clauses 4.2.59 and 4.4.11.9).
func operatorEntry(areaSize int) decoder {
	return func(data []byte) (o outline.Outline) {
		if len(data) <= plmnSize+2*areaSize {
			return o
		}
		if PLMN(data) == "" {
			return outline.Outline{Summary: Empty}
		}
		areas := data[plmnSize:]
		name := "name from elsewhere"
		if record := areas[2*areaSize]; record != 0 {
			name = fmt.Sprintf("EF.PNN record %d", record)
		}
		o.Summary = PLMN(data) + ": " + name
		o.Add("network", PLMN(data))
		o.Add("areas", fmt.Sprintf("%X to %X", areas[:areaSize], areas[areaSize:2*areaSize]))
		o.Add("name", name)
		return o
	}
}

// providerNetworks decodes EF.SPDI (TS 31.102 clause 4.2.66).
func providerNetworks(data []byte) outline.Outline {
	template, _ := tlv.Find(data, 0xA3)
	list, _ := tlv.Find(template, 0x80)
	return plmnList(plmnSize)(list)
}

// accessClasses decodes EF.ACC (TS 31.102 clause 4.2.15).
func accessClasses(data []byte) (o outline.Outline) {
	if len(data) < 2 {
		return o
	}
	var classes []string
	for class := range 16 {
		if data[1-class/8]>>(class%8)&1 != 0 {
			classes = append(classes, fmt.Sprint(class))
		}
	}
	o.Summary = "access class " + listOr(classes, "none")
	return o
}
