package spec

import (
	_ "embed"
	"strings"
	"sync"
)

// Service is a service number of EF_UST or EF_IST, counted from 1.
type Service int

// ServiceTable is the content of a service table: one bit for each service,
// lowest bit first (TS 31.102 clause 4.2.8).
type ServiceTable []byte

// Has reports whether the service is available.
func (t ServiceTable) Has(service Service) bool {
	bit := int(service) - 1
	return bit >= 0 && bit/8 < len(t) && t[bit/8]&(1<<(bit%8)) != 0
}

var (
	//go:embed data/usim-services.tsv
	usimServicesTSV string
	//go:embed data/isim-services.tsv
	isimServicesTSV string

	usimServices = sync.OnceValue(func() map[Service]string { return parseServices(usimServicesTSV) })
	isimServices = sync.OnceValue(func() map[Service]string { return parseServices(isimServicesTSV) })
)

func parseServices(table string) map[Service]string {
	names := map[Service]string{}
	for cells := range rows(table) {
		names[Service(number(cells[0], 10))] = cells[1]
	}
	return names
}

// USIMServiceName names a service of EF_UST; it is empty for an unassigned number.
func USIMServiceName(service Service) string { return usimServices()[service] }

// ISIMServiceName names a service of EF_IST; it is empty for an unassigned number.
func ISIMServiceName(service Service) string { return isimServices()[service] }

// ServiceCondition is a list of alternatives such as "2 or 89" or "124 and not
// 125". Bare numbers are services of EF_UST; others carry their table's name.
type ServiceCondition string

// MetBy returns the first alternative that EF_UST alone shows to be true.
// available reports false for known where the table was not read that far.
func (c ServiceCondition) MetBy(available func(Service) (on, known bool)) (alternative string, met bool) {
	for alternative := range strings.SplitSeq(string(c), " or ") {
		met = true
		for term := range strings.SplitSeq(alternative, " and ") {
			digits, negated := strings.CutPrefix(term, "not ")
			service := Service(number(digits, 10))
			if met = service != 0; met {
				on, known := available(service)
				met = known && on != negated
			}
			if !met {
				break
			}
		}
		if met {
			return alternative, true
		}
	}
	return "", false
}
