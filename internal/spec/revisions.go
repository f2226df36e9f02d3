package spec

// Aspect is a column of the file table.
type Aspect uint8

// The aspects.
const (
	Presence Aspect = 1 << iota
	Shape           // structure
	Size
	ShortID
	Conditions // access
	anyAspect  = Presence | Shape | Size | ShortID | Conditions
)

type revision struct {
	aspects Aspect
	settled Release
}

// revisions lists the rows that TS 31.102 changed after introducing them, by
// the titles in its change history. The earlier values are not known. A change
// within a release is settled only from the next one on.
var revisions = map[Path]revision{
	TelecomARR:          {Presence, 8},
	"USIM/6F56":         {Presence, 11},
	"USIM/6F62":         {Size, 16},
	"USIM/6FC5":         {Presence, 14},
	"USIM/6FC6":         {Presence, 14},
	"USIM/6FD9":         {ShortID, 8},
	"USIM/6FE4":         {Size, 9},
	"USIM/6FF1":         {Size, 14},
	"USIM/6FFD":         {anyAspect, 17},
	"USIM/5F50/4F81":    {Conditions, 10},
	"USIM/5FC0/4F01":    {Size, 16},
	"USIM/5FC0/4F02":    {Size, 16},
	"USIM/5FC0/4F03":    {Size, 16},
	"USIM/5FC0/4F04":    {Size, 16},
	"USIM/5FC0/4F05":    {Size, 16},
	"USIM/5FC0/4F07":    {Presence | Size | Conditions, 16},
	SUPINAI:             {Size, 16},
	"USIM/5FC0/4F0A":    {Presence, 16},
	"USIM/5FC0/4F15":    {anyAspect, 18},
	"USIM/5FC0/4F16":    {ShortID, 18},
	"USIM/5FF0/4F06":    {anyAspect, 18},
	"MF/7F10/5F3D/4F01": {anyAspect, 14},
	"MF/7F10/5F3D/4F02": {anyAspect, 14},
}

// SettledIn returns the release from which an aspect of the row has had its
// present value, or Undeclared if it is not known to have changed.
func (f *File) SettledIn(aspect Aspect) Release {
	if f.revision.aspects&aspect != 0 {
		return f.revision.settled
	}
	return Undeclared
}
