package card

import (
	"slices"

	"github.com/tracecheck/tracecheck/decode/fcp"
)

// index finds the files of the tree that news of another file bears on,
// without walking the tree.
type index struct {
	files int
	// byRecord has the files whose FCP has named that record of an EF_ARR.
	byRecord map[int][]*File
	// onceAbsent are the standard files that were not found at some time.
	onceAbsent []*File
	described  map[fileFCP]*fcp.FCP
}

// fileFCP is the bytes of an FCP that was given for a file.
type fileFCP struct {
	file *File
	raw  string
}

const maxDescriptions = 1024

// parseFCP gives the same FCP of a file the same address, so that what was made of it
// can be used again when a PIN's status or the life cycle goes back and forth.
func (i *index) parseFCP(file *File, raw []byte) (*fcp.FCP, error) {
	if file == nil || !file.Placed {
		return fcp.Parse(raw)
	}
	if known := i.described[fileFCP{file, string(raw)}]; known != nil {
		return known, nil
	}
	parsed, err := fcp.Parse(raw)
	if err == nil {
		if i.described == nil || len(i.described) == maxDescriptions {
			i.described = map[fileFCP]*fcp.FCP{}
		}
		i.described[fileFCP{file, string(raw)}] = parsed
	}
	return parsed, err
}

func (i *index) addReferences(file *File, references []fcp.Reference) {
	// A real FCP names a record for each of two environments.
	const mostReferences = 8
	for _, reference := range references {
		if file.Placed && len(file.records) < mostReferences && !slices.Contains(file.records, reference.Record) {
			file.records = append(file.records, reference.Record)
			i.byRecord[reference.Record] = append(i.byRecord[reference.Record], file)
		}
	}
}

func (i *index) addAbsent(file *File) {
	if file.Placed && file.Spec != nil && !slices.Contains(i.onceAbsent, file) {
		i.onceAbsent = append(i.onceAbsent, file)
	}
}
