package content

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/simtext"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// serviceTables are the files in which FF is not padding but eight services.
var serviceTables = map[string]bool{"EF.UST": true, "EF.EST": true, "EF.IST": true, "EF.SST": true}

// maxServiceBytes is far more than any release assigns.
const maxServiceBytes = 64

func services(data []byte, name func(spec.Service) string) (o outline.Outline) {
	for service := range spec.Service(8*min(len(data), maxServiceBytes) + 1) {
		if spec.ServiceTable(data).Has(service) {
			o.Add(fmt.Sprint(service), cmp.Or(name(service), "unassigned"))
		}
	}
	o.Summary, o.List = plural.Count(len(o.Nodes), "service"), true
	return o
}

func usimServices(data []byte) outline.Outline { return services(data, spec.USIMServiceName) }

func isimServices(data []byte) outline.Outline { return services(data, spec.ISIMServiceName) }

// enabledServices decodes EF.EST (TS 31.102 clause 4.2.47).
func enabledServices(data []byte) outline.Outline {
	names := map[spec.Service]string{1: "Fixed Dialling Numbers", 2: "Barred Dialling Numbers", 3: "APN Control List"}
	o := services(data, func(service spec.Service) string { return names[service] })
	enabled := make([]string, len(o.Nodes))
	for i, node := range o.Nodes {
		enabled[i] = node.Value
	}
	o.Summary = "enabled: " + cmp.Or(abridged(enabled), "nothing")
	return o
}

// application decodes a record of EF.DIR (TS 102 221 clause 13.1).
func application(data []byte) (o outline.Outline) {
	template, _ := tlv.Find(data, 0x61)
	aid, found := tlv.Find(template, 0x4F)
	if !found {
		return o
	}
	label, _ := tlv.Find(template, 0x50)
	o.Add("AID", fmt.Sprintf("%X", aid))
	o.Add("label", quoted(simtext.Alpha(label)))
	o.Summary = joinedOr(Empty, quoted(simtext.Alpha(label)), fmt.Sprintf("%X", aid))
	return o
}
