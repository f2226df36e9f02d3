package toolkit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/spec"
)

const (
	idSize             = 2
	currentApplication = fcp.FID(0x7FFF)
	isimPrefix         = "\xA0\x00\x00\x00\x87\x10\x04"
	usimPrefix         = "\xA0\x00\x00\x00\x87\x10\x02"
)

// Application names the application that a REFRESH is for, or returns "".
func (o Objects) Application() string {
	switch aid := string(o.find(aidTag)); {
	case strings.HasPrefix(aid, usimPrefix):
		return string(spec.USIM)
	case strings.HasPrefix(aid, isimPrefix):
		return string(spec.ISIM)
	default:
		return hex([]byte(aid))
	}
}

// Files names the files in the list of a REFRESH (TS 102 223 clause 8.18). Without an
// AID, 7FFF is taken for the USIM.
func (o Objects) Files() (names []string) {
	list := o.find(fileListTag)
	if len(list)%idSize != 1 {
		return nil
	}
	application := spec.FileAt(spec.USIM)
	if name := o.Application(); name != "" {
		application = spec.FileAt(spec.Path(name))
	}
	start := 1
	for at := start + idSize; at <= len(list); at += idSize {
		if at == len(list) || list[at] == byte(fcp.MF>>8) {
			names, start = append(names, fileName(list[start:at], application)), at
		}
	}
	return names
}

func filePath(path []byte) string {
	if len(path)%idSize != 0 {
		return ""
	}
	return fileName(path, spec.FileAt(spec.USIM))
}

// fileName returns the name of the file at a path from the MF, or else the path.
func fileName(path []byte, application *spec.File) string {
	var ids []string
	file := spec.FileAt(spec.MF)
	for part := range slices.Chunk(path, idSize) {
		switch id := fcp.FID(tlv.Uint(part)); id {
		case fcp.MF:
		case currentApplication:
			file = application
		default:
			file = file.Child(id)
		}
		ids = append(ids, fmt.Sprintf("%X", part))
	}
	if file == nil {
		return strings.Join(ids, "/")
	}
	return file.Name
}
