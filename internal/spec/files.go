package spec

import (
	_ "embed"
	"strconv"
	"strings"
	"sync"

	"github.com/tracecheck/tracecheck/decode/fcp"
)

// Path identifies a row of the file table: "MF", "USIM" or "ISIM", then file
// identifiers, as in "USIM/5FC0/4F07".
type Path string

// The files that the checker knows by heart.
const (
	MF         Path = "MF"
	DIR        Path = "MF/2F00"
	PL         Path = "MF/2F05"
	MasterARR  Path = "MF/2F06"
	UMPC       Path = "MF/2F08"
	ICCID      Path = "MF/2FE2"
	Telecom    Path = "MF/7F10"
	USIM       Path = "USIM"
	IMSI       Path = "USIM/6F07"
	UST        Path = "USIM/6F38"
	AD         Path = "USIM/6FAD"
	SUPINAI    Path = "USIM/5FC0/4F09"
	ISIM       Path = "ISIM"
	IST        Path = "ISIM/6F07"
	DFGSM      Path = "MF/7F20"
	TelecomARR Path = "MF/7F10/6F06"
)

// Authority says how far a row of the file table binds a USIM.
type Authority uint8

// The authorities.
const (
	Binding   Authority = iota // from TS 31.102, TS 31.101 or TS 102 221
	FromGSM                    // from TS 51.011
	Secondary                  // from other tools; no standard's table was at hand
)

// SFIRule is what the file table says about a file's short identifier.
type SFIRule struct {
	Stated   bool    // false if no source tells
	Allowed  bool    // false if the table has no SFI line, which forbids one
	Required bool    // false if the table calls it optional
	Value    fcp.SFI // NoSFI if the issuer chooses
}

// Access is a cell of access conditions, such as "PIN" or "PIN/ADM" for the
// issuer's choice of two. It is empty where the table has none.
type Access string

// File is a row of the file table.
type File struct {
	Path Path
	// Number counts the rows from 0, for those who keep something for each.
	Number int
	Name   string // such as "EF.UST"
	// ID is 0 for an ADF and where the issuer chooses the identifier.
	ID        fcp.FID
	Structure fcp.Structure
	Mandatory bool
	// RequiredWith is the service condition under which an optional file must exist.
	RequiredWith ServiceCondition
	SFI          SFIRule
	// MinSize is the least file size of a transparent EF, or the least record length.
	MinSize int
	// FixedSize reports that the table allows no size but MinSize.
	FixedSize bool
	Access    [Operations]Access
	Since     Release // Undeclared if it is Rel-6 or earlier, or not known
	Authority Authority
	Source    string // the standard and clause

	Parent   *File
	Children []*File

	revision revision
}

// Child returns the row of the file with that identifier in this directory, or nil.
func (f *File) Child(id fcp.FID) *File {
	return f.findChild(func(child *File) bool { return child.ID == id && id != 0 })
}

// ChildNamed returns the row of the file with that name in this directory, or nil.
func (f *File) ChildNamed(name string) *File {
	return f.findChild(func(child *File) bool { return child.Name == name })
}

// ChildWithSFI returns the row to which the table gives that SFI in this directory, or nil.
func (f *File) ChildWithSFI(sfi fcp.SFI) *File {
	return f.findChild(func(child *File) bool { return child.SFI.Value == sfi && sfi != fcp.NoSFI })
}

func (f *File) findChild(matches func(*File) bool) *File {
	if f == nil {
		return nil
	}
	for _, child := range f.Children {
		if matches(child) {
			return child
		}
	}
	return nil
}

// FileAt returns a row of the file table, or nil.
func FileAt(path Path) *File { return fileTable()[path] }

//go:embed data/files.tsv
var filesTSV string

// The GSM files that a 2G session or a dual-mode card shows (TS 51.011 clause
// 10.3). They are named and never judged.
//
//go:embed data/gsm-files.tsv
var gsmFilesTSV string

var fileTable = sync.OnceValue(func() map[Path]*File {
	table := make(map[Path]*File, 512)
	add := func(file *File) {
		file.Number, file.revision = len(table), revisions[file.Path]
		table[file.Path] = file
		if parent, id, found := strings.CutLast(string(file.Path), "/"); found {
			file.ID = fcp.FID(number(id, 16))
			file.Parent = table[Path(parent)]
			file.Parent.Children = append(file.Parent.Children, file)
		}
	}
	for cells := range rows(filesTSV) {
		add(parseFile(cells))
	}
	for cells := range rows(gsmFilesTSV) {
		add(&File{Path: Path(cells[0]), Name: cells[1], Authority: FromGSM, Source: "TS 51.011 clause 10"})
	}
	table[MF].ID, table[DFGSM].Structure = fcp.MF, fcp.Directory
	return table
})

// The columns of files.tsv.
const (
	pathColumn = iota
	nameColumn
	structureColumn
	presenceColumn
	servicesColumn
	sfiColumn
	sfiRequiredColumn
	minSizeColumn
	accessColumns // one for each fcp.Operation
)

const (
	clauseColumn = accessColumns + int(Operations) + iota
	sinceColumn
	sourceColumn
	sizeCheckColumn
)

var structureNames = map[string]fcp.Structure{
	"df": fcp.Directory, "transparent": fcp.Transparent, "linear": fcp.LinearFixed,
	"cyclic": fcp.Cyclic, "bertlv": fcp.BERTLV,
}

func parseFile(cells []string) *File {
	file := &File{
		Path:         Path(cells[pathColumn]),
		Name:         strings.Replace(cells[nameColumn], "_", ".", 1),
		Structure:    structureNames[cells[structureColumn]],
		Mandatory:    cells[presenceColumn] == "M",
		RequiredWith: ServiceCondition(stated(cells[servicesColumn])),
		SFI: SFIRule{
			Stated:   cells[sfiColumn] != "?",
			Allowed:  cells[sfiColumn] != "none",
			Required: cells[sfiRequiredColumn] == "mandatory",
			Value:    fcp.SFI(number(cells[sfiColumn], 16)),
		},
		MinSize: number(cells[minSizeColumn], 10),
		Since:   Release(number(cells[sinceColumn], 10)),
	}
	file.FixedSize = cells[sizeCheckColumn] == "="+cells[minSizeColumn]
	for operation := range file.Access {
		file.Access[operation] = Access(stated(cells[accessColumns+operation]))
	}
	standard, _, _ := strings.Cut(cells[sourceColumn], " V")
	file.Source = standard + " clause " + cells[clauseColumn]
	switch {
	case strings.HasPrefix(standard, "secondary"):
		file.Authority, file.Source = Secondary, "other tools' file tables"
	case standard == "TS 51.011":
		file.Authority = FromGSM
	}
	return file
}

// stated is empty for the marks that stand for "not applicable" and "not known".
func stated(cell string) string {
	if cell == "-" || cell == "?" {
		return ""
	}
	return cell
}

// number is 0 for a cell that holds none.
func number(cell string, base int) int {
	if cell == "" { // spares the error
		return 0
	}
	n, err := strconv.ParseUint(cell, base, 16)
	if err != nil {
		return 0
	}
	return int(n)
}

// Operations is the number of operations that the file table has a column for.
const Operations = fcp.Activate + 1
