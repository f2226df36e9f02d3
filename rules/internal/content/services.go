package content

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

var serviceRules = []rule.Rule{
	{
		ID:     "content/services",
		Title:  "A service table has the services that are mandatory, and those that its other services need.",
		Source: "TS 31.102 clauses 4.2.8 and 4.4.8.11",
		How:    "In EF.UST service 33 must be on, and 46 needs 45. In EF.PST service 9 needs 8, and 10 needs 1.",
		On:     rule.RelatedContent,
		Check:  relation(servicesFitEachOther, "EF.UST", "EF.PST"),
	},
	{
		ID:     "content/isim-services",
		Title:  "A USIM beside an ISIM does not offer the services that belong to the ISIM.",
		Source: "TS 31.102 clause 4.2.8",
		How:    "If an ISIM is selected, or listed in EF.DIR and not refused, services 95, 99 and 115 must be off in EF.UST.",
		On:     rule.RelatedContent,
		Check:  relation(servicesFitISIM, "EF.UST", "EF.DIR", "ADF.ISIM"),
	},
}

// always stands for the service of a dependency that holds whatever else is on.
const always spec.Service = 0

// dependencies are the services that need another.
var dependencies = []struct {
	table          string
	service, needs spec.Service
	effect         string
}{
	{"EF.UST", always, 33, ""},
	{"EF.UST", 46, 45, "; EF.OPL then points to names that the phone does not read"},
	{"EF.PST", 9, 8, ""},
	{"EF.PST", 10, 1, ""},
}

var isimServices = []spec.Service{95, 99, 115}

func (l *ledger) service(usim *card.File, number spec.Service) field {
	return l.serviceIn(usim, spec.UST, number)
}

func (l *ledger) serviceIn(root *card.File, table spec.Path, number spec.Service) field {
	return serviceAmong(l.parts(root, table), number)
}

func serviceAmong(table []*piece, number spec.Service) field {
	for _, run := range table {
		if service := run.reading().ServiceField(number); service != nil {
			return field{*service, run}
		}
	}
	return field{}
}

func servicesFitEachOther(c *rule.Check, l *ledger) {
	table := l.news
	for _, d := range dependencies {
		if d.table != table.Spec.Name {
			continue
		}
		needed, needing := l.serviceIn(table.Root(), table.Spec.Path, d.needs), l.serviceIn(table.Root(), table.Spec.Path, d.service)
		// Release 99 gave service 33 a meaning, and let it be off.
		if !needed.seen() || d.service != always && !needing.On || d.service == always && c.Release == spec.R99 {
			continue
		}
		c.Expect(needed.On, func() rule.Fault {
			f := rule.Fault{
				Message:  fmt.Sprintf("%s has service %d off", table.Name(), d.needs),
				Expected: fmt.Sprintf("service %d on (%s)", d.needs, table.coding.Clause), Observed: fmt.Sprintf("service %d off", d.needs),
				Cause: fmt.Sprint("service ", d.needs),
			}
			if d.service == always {
				f.Message += ", which must always be on"
				return needed.in.blame(f, needed.written())
			}
			f.Message = fmt.Sprintf("%s has service %d (%s) without service %d (%s)%s", table.Name(), d.service, needing.Text, d.needs, needed.Text, d.effect)
			return needed.in.blame(f, needed.written() || needing.written(), needing.in)
		})
	}
}

func servicesFitISIM(c *rule.Check, l *ledger) {
	const cause = "beside an ISIM"
	for _, usim := range c.Card.Applications {
		if !usim.Is(spec.USIM) || usim.ServiceTable() == nil {
			continue
		}
		if l.isimRefused {
			c.Driver.Withdraw(usim.ServiceTable(), cause, l.began)
			continue
		}
		var first field
		var on []string
		table := l.parts(usim, spec.UST)
		for _, number := range isimServices {
			if service := serviceAmong(table, number); service.On {
				if on = append(on, strconv.Itoa(int(number))); len(on) == 1 {
					first = service
				}
			}
		}
		isim, present := l.signOfISIM()
		if !present || !serviceAmong(table, isimServices[0]).seen() && len(on) == 0 {
			continue
		}
		c.Expect(len(on) == 0, func() rule.Fault {
			services := "service " + strings.Join(on, " and ")
			return first.in.blame(rule.Fault{
				Message:  fmt.Sprintf("EF.UST has %s on although the card has an ISIM", services),
				Expected: "services 95, 99 and 115 off (TS 31.102 clause 4.2.8)", Observed: services + " on",
				Cause: cause, Evidence: []rule.Evidence{isim},
			}, first.written())
		})
	}
}

func (l *ledger) signOfISIM() (sign rule.Evidence, present bool) {
	const isimPrefix = "A0000000871004"
	if l.isim != (card.Origin{}) && l.isim.Frame >= l.epoch {
		return rule.Seen(l.isim, "an ISIM selected"), true
	}
	if directory := l.files[l.mf.Find(spec.DIR)]; directory != nil {
		for _, entry := range directory.records {
			if entry == nil {
				continue
			}
			if aid, _ := entry.reading().Field("AID"); strings.HasPrefix(aid.Value, isimPrefix) && l.current(entry) {
				return rule.Seen(entry.origin, "EF.DIR lists an ISIM"), true
			}
		}
	}
	return sign, false
}
