package files

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// nonIMSIRelease brought the USIM without an IMSI.
const nonIMSIRelease spec.Release = 16

// presenceRules judge which files exist.
var presenceRules = []rule.Rule{
	// The MF has an EF_ARR (TS 31.101 clause 8.1).
	{
		ID:  "8.4.1/CR1",
		How: "EF_ARR must be found under the MF.",
		On:  rule.RevisedFile, RestsOn: rule.OnSelection, Topic: rule.ExistenceTopic,
		Check: func(c *rule.Check) {
			if c.Revised.Is(spec.MasterARR) {
				existsIfRequired(c)
			}
		},
	},
	// A USIM with service 130 has a SUPI_NAI in place of an IMSI (TS 31.102 clause 4).
	{
		ID:  "7.1/CR11",
		How: "With service 130 on, EF_SUPI_NAI must be found, EF_IMSI must not, and EF_AD must give an MNC length of 0.",
		On:  rule.RevisedFile, RestsOn: rule.OnSelection, Topic: rule.ExistenceTopic,
		Check: func(c *rule.Check) { identityFitsService(c, card.Yes) },
	},
	// Any other USIM has an IMSI (TS 31.102 clause 4).
	{
		ID:  "7.1/CR12",
		How: "With service 130 off, EF_IMSI must be found, EF_SUPI_NAI must not, and EF_AD must give an MNC length of 2 or 3.",
		On:  rule.RevisedFile, RestsOn: rule.OnSelection, Topic: rule.ExistenceTopic,
		Check: func(c *rule.Check) { identityFitsService(c, card.No) },
	},
	// No file is missing that is mandatory or that a service needs (TS 31.102 clause 4).
	{
		ID: "7.1/CR2",
		How: "A file that is not found is looked up: it must not be mandatory, nor required by a service that EF_UST has on, wherever in the trace that is read. " +
			"A table that the terminal has written to requires nothing.",
		On: rule.RevisedFile, RestsOn: rule.OnSelection, Topic: rule.ExistenceTopic,
		Check: existsIfRequired,
	},
	// The MF has its other mandatory files (TS 102 221 clause 8.1).
	{
		ID:  "6.5.1/D1",
		How: "EF_DIR, EF_ICCID and EF_PL must be found under the MF.",
		On:  rule.RevisedFile, RestsOn: rule.OnSelection, Topic: rule.ExistenceTopic,
		Check: func(c *rule.Check) {
			if rule.IsMasterFile(c.Revised.Spec) && !c.Revised.Is(spec.MasterARR) {
				existsIfRequired(c)
			}
		},
	},
}

func existsIfRequired(c *rule.Check) {
	file, row := c.Revised, c.RowOf(c.Revised)
	exists, known := file.Exists.Get()
	if row == nil || !known || file.Parent == nil {
		return
	}
	f, required := requirementOf(c, file, row)
	if !required {
		return
	}
	c.Expect(exists, func() rule.Fault {
		f.Message, f.Observed, f.Frame = file.Name()+" is missing", "6A82 (file not found)", file.Exists.Frame
		f.Caveat = cmp.Or(f.Caveat, c.RowCaveat(row, spec.Presence))
		if directory := file.Parent.FCP.Value(); directory != nil && (directory.LifeCycle == fcp.Creation || directory.LifeCycle == fcp.Initialisation) {
			f.Caveat = file.Parent.Name() + " is still being personalised"
		}
		return f
	})
}

// requirementOf says why a file must exist, if it must.
func requirementOf(c *rule.Check, file *card.File, row *spec.File) (f rule.Fault, required bool) {
	if row.Mandatory {
		f = rule.Fault{Expected: "the file, which is mandatory", Caveat: c.Since(row.Since)}
		return f, file.Parent.Parent == nil || file.Parent.Exists.Is(true)
	}
	usim := c.USIMOf(file)
	var table card.Origin
	if row.Path == spec.IMSI {
		nonIMSI, origin := issuedService(c, usim, card.NonIMSIService)
		return byService(file, "the file, since service 130 is off", origin), nonIMSI == card.No
	}
	services, required := row.RequiredWith.MetBy(func(service spec.Service) (on, known bool) {
		available, origin := issuedService(c, usim, service)
		if available != card.Unknown {
			table = origin
		}
		return available == card.Yes, available != card.Unknown
	})
	if !required || file.Exists.Is(true) {
		return f, required
	}
	f = byService(file, "the file, since EF.UST has service "+services, table)
	if !row.Structure.IsEF() {
		f.Caveat = "the standard ties only the EFs in this DF to the service"
	}
	return f, true
}

// issuedService is unknown once the terminal has written to EF.UST, since that makes no file come or go.
func issuedService(c *rule.Check, usim *card.File, service spec.Service) (card.Answer, card.Origin) {
	if table := usim.ServiceTable(); table != nil && table.Updated {
		return card.Unknown, card.Origin{}
	}
	return c.Card.Service(usim, service)
}

func byService(file *card.File, expected string, table card.Origin) rule.Fault {
	return rule.Fault{
		Expected: expected, Evidence: []rule.Evidence{rule.Seen(table, "EF.UST read")},
		Recalled: []card.Origin{table, file.Exists.Origin},
	}
}

// identityFitsService follows TS 31.102 annex N.
func identityFitsService(c *rule.Check, nonIMSI card.Answer) {
	file := c.Revised
	if !file.Is(spec.IMSI) && !file.Is(spec.SUPINAI) && !file.Is(spec.AD) {
		return
	}
	service, table := issuedService(c, file.Root(), card.NonIMSIService)
	if service != nonIMSI {
		return
	}
	f, origin, judged := identityFault(file, nonIMSI == card.Yes)
	if !judged {
		return
	}
	c.Expect(f == nil, func() rule.Fault {
		f.Frame, f.Evidence, f.Recalled = origin.Frame, []rule.Evidence{rule.Seen(table, "EF.UST read")}, []card.Origin{table, origin}
		// An older card has service 130 off without knowing of it.
		if nonIMSI == card.No && !file.Is(spec.IMSI) {
			f.Caveat = c.Since(nonIMSIRelease)
		}
		return *f
	})
}

func identityFault(file *card.File, nonIMSI bool) (f *rule.Fault, origin card.Origin, judged bool) {
	state := "off"
	if nonIMSI {
		state = "on"
	}
	if file.Is(spec.AD) {
		const mncLengthOffset = 3
		run := file.Content.RunAt(mncLengthOffset)
		if run == nil || file.Updated {
			return nil, origin, false
		}
		digits, expected := run.Data[mncLengthOffset-run.Offset]&0x0F, "2 or 3"
		if nonIMSI {
			expected = "0"
		}
		if nonIMSI && digits == 0 || !nonIMSI && (digits == 2 || digits == 3) {
			return nil, origin, true
		}
		return &rule.Fault{
			Message:  "the MNC length in EF.AD does not fit service 130 being " + state,
			Expected: expected, Observed: fmt.Sprint(digits),
		}, run.Origin, true
	}
	exists, known := file.Exists.Get()
	switch wanted := file.Is(spec.SUPINAI) == nonIMSI; {
	case !known || exists == wanted:
		return nil, origin, known
	case wanted:
		f = &rule.Fault{Message: file.Name() + " is missing although service 130 is " + state, Expected: "the file", Observed: "6A82 (file not found)"}
	case !file.LifeCycle.Value().IsActivated(): // a deactivated file is not available
		return nil, origin, file.LifeCycle.Known()
	default:
		f = &rule.Fault{Message: file.Name() + " is available although service 130 is " + state, Expected: "6A82 (file not found)", Observed: "the file"}
	}
	return f, file.Exists.Origin, true
}
