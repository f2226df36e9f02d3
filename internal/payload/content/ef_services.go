package content

import (
	"cmp"
	"strconv"

	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

func serviceFiles() codings {
	enabled := services(listed("Fixed Dialling Numbers", "Barred Dialling Numbers", "APN Control List"))
	enabled.summary = func(nodes []outline.Node) string {
		return "enabled: " + cmp.Or(part{}.listing().summary(nodes), "nothing")
	}
	return codings{
		"EF.UST": usim("4.2.8", services(spec.USIMServiceName)),
		"EF.EST": usim("4.2.47", enabled),
		"EF.IST": isim("4.2.7", services(spec.ISIMServiceName)),

		"EF.MExE-ST": usim("4.4.4.1", services(listed("Operator root key", "Administrator root key", "Third party root key"))),
		"EF.PST": usim("4.4.8.11", services(listed(
			"Direct discovery", "Home ProSe function", "Radio for communication", "Radio for monitoring", "Radio for announcing", "Policy",
			"Group counter", "Usage reporting configuration", "Usage reporting by the UICC", "Group member discovery", "Relay"))),
		"EF.5G_PROSE_ST": usim("4.4.13.2", services(listed("Direct discovery", "Direct communication", "Relay UE", "Remote UE", "Usage reporting"))),
		"EF.MST":         usim("4.6.4.1", seq(openEnum("coding", names{0: "XML"}), services(listed(missionCriticalData...))).listing()),
		"EF.VST": usim("4.6.5.2", seq(openEnum("coding", names{0: "XML", 1: "TS 24.588"}),
			services(listed("V2X configuration", "Policy over PC5", "Policy over Uu"))).listing()),
		"EF.SST": sim("10.3.7", serviceTable(2, listed(
			"CHV1 disable function", "Abbreviated Dialling Numbers (ADN)", "Fixed Dialling Numbers (FDN)", "Short Message Storage (SMS)",
			"Advice of Charge (AoC)", "Capability Configuration Parameters (CCP)", "PLMN selector", "", "MSISDN", "Extension 1",
			"Extension 2", "SMS Parameters", "Last Number Dialled (LND)", "Cell Broadcast Message Identifier", "Group Identifier Level 1",
			"Group Identifier Level 2", "Service Provider Name", "Service Dialling Numbers (SDN)", "Extension 3", "",
			"VGCS Group Identifier List", "VBS Group Identifier List", "eMLPP", "Automatic Answer for eMLPP", "Data download via SMS-CB",
			"Data download via SMS-PP", "Menu selection", "Call control", "Proactive SIM", "Cell Broadcast Message Identifier Ranges",
			"Barred Dialling Numbers (BDN)", "Extension 4", "Depersonalisation Control Keys", "Co-operative Network List", "Short Message Status Reports",
			"Network's indication of alerting", "MO short message control", "GPRS", "Image (IMG)", "SoLSA",
			"USSD string in call control", "RUN AT COMMAND", "User PLMN selector with access technology", "Operator PLMN selector with access technology",
			"HPLMN selector with access technology", "CPBCCH Information", "Investigation Scan", "Extended Capability Configuration Parameters", "MExE", "",
			"PLMN Network Name", "Operator PLMN List", "Mailbox Dialling Numbers", "Message Waiting Indication Status", "Call Forwarding Indication Status",
			"Service Provider Display Information", "Multimedia Messaging Service (MMS)", "Extension 8", "MMS User Connectivity Parameters"))),
	}
}

// listed names services from number 1 on.
func listed(titles ...string) func(spec.Service) string {
	return func(service spec.Service) string {
		if int(service) > len(titles) {
			return ""
		}
		return titles[service-1]
	}
}

// services is a table with a bit for each service.
func services(title func(spec.Service) string) part { return serviceTable(1, title) }

// serviceTable has so many bits for each service, which is on if all are set.
func serviceTable(width int, title func(spec.Service) string) part {
	const maxBytes = 64 // far more than any release assigns
	all := byte(1<<width - 1)
	return part{
		countsFF: true, listed: true,
		summary: func(nodes []outline.Node) string { return plural.Count(len(nodes), "service") },
		walk: func(r *reader, s Span) {
			for at := max(s.From, r.seen.From); at < min(s.To, r.seen.To, s.From+maxBytes); at++ {
				span := Span{at, at + 1}
				for bit := 0; bit < 8; bit += width {
					n, state := ((at-s.From)*8+bit)/width+1, r.bytes(span)[0]>>bit&all
					f := Field{
						Name: r.prefix + "service " + strconv.Itoa(n), Label: "service", Value: "off", Span: span, Raw: r.bytes(span),
						Marks: r.marks, Kind: Service, Number: n, On: state == all, Text: title(spec.Service(n)),
					}
					if f.On {
						f.Value = "on"
						r.show(outline.Node{Name: strconv.Itoa(n), Value: cmp.Or(f.Text, "unassigned")})
					} else if state == 1 {
						f.Value = "allocated, but off"
					}
					r.Fields = append(r.Fields, f)
				}
			}
		},
	}
}
