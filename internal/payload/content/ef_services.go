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
						r.nodes = append(r.nodes, outline.Node{Name: strconv.Itoa(n), Value: cmp.Or(f.Text, "unassigned")})
					} else if state == 1 {
						f.Value = "allocated, but off"
					}
					r.Fields = append(r.Fields, f)
				}
			}
		},
	}
}
