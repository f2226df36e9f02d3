// Package content puts the contents of elementary files into words. Each coding is declared
// once, from shared parts; one reading gives its outline, its fields and its faults.
package content

import (
	"maps"
	"strings"
	"sync"

	"github.com/tracecheck/tracecheck/internal/spec"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// Coding is the declaration of a file's content.
type Coding struct {
	// Clause is where it is defined: "TS 31.102 clause 4.2.2".
	Clause string
	root   part
}

// Marks are those that all the file's fields have.
func (c *Coding) Marks() Marks {
	if c == nil {
		return 0
	}
	return c.root.marks
}

// codings are found by a file's name in the file table. Where files of one name
// differ, that of the directory comes first: "DF.GSM/EF.ECC".
type codings map[string]*Coding

func usim(clause string, root part) *Coding { return &Coding{"TS 31.102 clause " + clause, root} }
func isim(clause string, root part) *Coding { return &Coding{"TS 31.103 clause " + clause, root} }
func uicc(clause string, root part) *Coding { return &Coding{"TS 102 221 clause " + clause, root} }
func sim(clause string, root part) *Coding  { return &Coding{"TS 51.011 clause " + clause, root} }

var subjects = []func() codings{
	platformFiles, subscriptionFiles, serviceFiles, securityFiles, networkFiles, accessFiles, locationFiles, diallingFiles, phoneBookFiles,
	messageFiles, mediaFiles, imsFiles, fiveGFiles, directFiles, gsmFiles,
}

var declared = sync.OnceValue(func() codings {
	all := codings{}
	for _, subject := range subjects {
		maps.Copy(all, subject())
	}
	all.addGSMTwins()
	return all
})

// Of returns the coding of a file in the file table. It is nil if there is none, or no file.
func Of(file *spec.File) *Coding {
	if file == nil {
		return nil
	}
	if file.Parent != nil {
		return Named(file.Parent.Name + "/" + file.Name)
	}
	return Named(file.Name)
}

// Named is Of for a name such as "EF.IMSI" or "DF.GSM/EF.ECC".
func Named(name string) *Coding {
	if coding := declared()[name]; coding != nil {
		return coding
	}
	_, name, _ = strings.Cut(name, "/")
	return declared()[name]
}

// Decode describes one record of a file, or a transparent file from its first
// byte on. The result is zero where the coding is not known or the data does not follow it.
func Decode(name string, data []byte) outline.Outline {
	return Named(name).Read(Piece{Data: data}).Outline
}
