package rules

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/spec"
)

// nonIMSIRelease brought the USIM without an IMSI.
const nonIMSIRelease spec.Release = 16

var mandatoryFileExists = rule{
	ID: "7.1/CR2",
	How: "A file that is not found is looked up: it must not be mandatory, nor required by a service that EF_UST has on, wherever in the trace that is read. " +
		"A table that the terminal has written to requires nothing.",
	On:    revisedFile,
	Topic: existenceTopic, RestsOn: onSelection,
	Check: func(c *check) {
		file, row := c.Revised, c.rowOf(c.Revised)
		exists, known := file.Exists.Get()
		if row == nil || !known || file.Parent == nil {
			return
		}
		if f, required := c.requirementOf(file, row); required && !c.holds(exists) {
			f.Message, f.Observed, f.Frame = file.Name()+" is missing", "6A82 (file not found)", file.Exists.Frame
			f.Caveat = cmp.Or(f.Caveat, c.rowCaveat(row, spec.Presence))
			if directory := file.Parent.FCP.Value(); directory != nil && directory.LifeCycle.IsUnfinished() {
				f.Caveat = file.Parent.Name() + " is still being personalised"
			}
			c.fail(f)
		}
	},
}

// presenceRules judge which files exist.
var presenceRules = []rule{
	narrowedTo("8.4.1/CR1", "EF_ARR must be found under the MF.", mandatoryFileExists,
		func(file *card.File) bool { return file.Is(spec.MasterARR) }),
	{
		ID:    "7.1/CR11",
		How:   "With service 130 on, EF_SUPI_NAI must be found, EF_IMSI must not, and EF_AD must give an MNC length of 0.",
		On:    revisedFile,
		Topic: existenceTopic, RestsOn: onSelection,
		Check: func(c *check) { identityFitsService(c, card.Yes) },
	},
	{
		ID:    "7.1/CR12",
		How:   "With service 130 off, EF_IMSI must be found, EF_SUPI_NAI must not, and EF_AD must give an MNC length of 2 or 3.",
		On:    revisedFile,
		Topic: existenceTopic, RestsOn: onSelection,
		Check: func(c *check) { identityFitsService(c, card.No) },
	},
	mandatoryFileExists,
	narrowedTo("6.5.1/D1", "EF_DIR, EF_ICCID and EF_PL must be found under the MF.", mandatoryFileExists,
		func(file *card.File) bool { return isMasterFile(file.Spec) && !file.Is(spec.MasterARR) }),
}

func narrowedTo(id ID, how string, general rule, covers func(*card.File) bool) rule {
	narrowed := general
	narrowed.ID, narrowed.How = id, how
	narrowed.Check = func(c *check) {
		if covers(c.Revised) {
			general.Check(c)
		}
	}
	return narrowed
}

// requirementOf says why a file must exist, if it must.
func (c *check) requirementOf(file *card.File, row *spec.File) (f fault, required bool) {
	if row.Mandatory {
		f = fault{Expected: "the file, which is mandatory", Caveat: c.since(row.Since)}
		return f, file.Parent.Parent == nil || file.Parent.Exists.Is(true)
	}
	usim := c.usimOf(file)
	var table card.Origin
	if row.Path == spec.IMSI {
		nonIMSI, origin := c.issuedService(usim, card.NonIMSIService)
		return c.byService(file, "the file, since service 130 is off", origin), nonIMSI == card.No
	}
	services, required := row.RequiredWith.MetBy(func(service spec.Service) (on, known bool) {
		available, origin := c.issuedService(usim, service)
		if available != card.Unknown {
			table = origin
		}
		return available == card.Yes, available != card.Unknown
	})
	if !required || file.Exists.Is(true) {
		return f, required
	}
	f = c.byService(file, "the file, since EF.UST has service "+services, table)
	if !row.Structure.IsEF() {
		f.Caveat = "the standard ties only the EFs in this DF to the service"
	}
	return f, true
}

// issuedService is unknown once the terminal has written to EF.UST, since that makes no file come or go.
func (c *check) issuedService(usim *card.File, service spec.Service) (card.Answer, card.Origin) {
	if table := usim.ServiceTable(); table != nil && table.Updated {
		return card.Unknown, card.Origin{}
	}
	return c.Card.Service(usim, service)
}

func (c *check) byService(file *card.File, expected string, table card.Origin) fault {
	return fault{
		Expected: expected, Evidence: []Evidence{seen(table, "EF.UST read")},
		Caveat: c.changedBetween(table, file.Exists.Origin),
	}
}

// usimOf returns the USIM whose service table bears on a file, or nil.
func (c *check) usimOf(file *card.File) (usim *card.File) {
	if root := file.Root(); root != c.Card.MF {
		return root
	}
	for _, application := range c.Card.Applications {
		if application.Is(spec.USIM) && application.Exists.Is(true) {
			if usim != nil {
				return nil
			}
			usim = application
		}
	}
	return usim
}

// changedBetween is the caveat for two observations with a possible change between them.
func (c *check) changedBetween(a, b card.Origin) string {
	if c.Card.Fresh(a) && c.Card.Fresh(b) {
		return ""
	}
	return fmt.Sprintf("the card may have been changed in between (frame %d)", c.Card.Reconfigured.Frame)
}

// identityFitsService follows TS 31.102 annex N.
func identityFitsService(c *check, nonIMSI card.Answer) {
	file := c.Revised
	if !file.Is(spec.IMSI) && !file.Is(spec.SUPINAI) && !file.Is(spec.AD) {
		return
	}
	service, table := c.issuedService(file.Root(), card.NonIMSIService)
	if service != nonIMSI {
		return
	}
	f, origin, judged := identityFault(file, nonIMSI == card.Yes)
	if !judged || c.holds(f == nil) {
		return
	}
	f.Frame, f.Evidence, f.Caveat = origin.Frame, []Evidence{seen(table, "EF.UST read")}, c.changedBetween(table, origin)
	// An older card has service 130 off without knowing of it.
	if nonIMSI == card.No && !file.Is(spec.IMSI) {
		f.Caveat = cmp.Or(c.since(nonIMSIRelease), f.Caveat)
	}
	c.fail(*f)
}

func identityFault(file *card.File, nonIMSI bool) (f *fault, origin card.Origin, judged bool) {
	state := map[bool]string{true: "on", false: "off"}[nonIMSI]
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
		return &fault{
			Message:  "the MNC length in EF.AD does not fit service 130 being " + state,
			Expected: expected, Observed: fmt.Sprint(digits),
		}, run.Origin, true
	}
	exists, known := file.Exists.Get()
	switch wanted := file.Is(spec.SUPINAI) == nonIMSI; {
	case !known || exists == wanted:
		return nil, origin, known
	case wanted:
		f = &fault{Message: file.Name() + " is missing although service 130 is " + state, Expected: "the file", Observed: "6A82 (file not found)"}
	case !file.LifeCycle.Value().IsActivated(): // a deactivated file is not available
		return nil, origin, file.LifeCycle.Known()
	default:
		f = &fault{Message: file.Name() + " is available although service 130 is " + state, Expected: "6A82 (file not found)", Observed: "the file"}
	}
	return f, file.Exists.Origin, true
}

// excuseFor says why a file may rightly be missing. The trace may show that only later.
func (r *run) excuseFor(missing *card.File) string {
	switch {
	case missing == nil:
	case r.card.Personalised.Known():
		return fmt.Sprintf("the terminal creates or deletes files (frame %d)", r.card.Personalised.Frame)
	case r.card.Embedded && isMasterFile(missing.Spec):
		return "an eUICC may have this file only while a profile is enabled"
	}
	return ""
}
