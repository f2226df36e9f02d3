package redact

import (
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
)

// A location file keeps its network and its update status, which tell how a registration went.

// placedByte is a value at a place of a transparent file.
type placedByte struct {
	offset int
	value  byte
}

// addRegistration notes the values to keep. One that stands in what may be another
// file's content is kept nowhere, so that equal bytes stay equal.
func (u *fileUse) addRegistration(s *card.Step, isSecret bool) {
	const networkSize = 3
	layout := content.LocationIn(s.File.Name())
	if layout == nil {
		return
	}
	if u.kept == nil {
		u.kept = map[placedByte]bool{}
	}
	for i, value := range s.FileContent() {
		b := placedByte{apdu.Offset(s.Header) + i, value}
		if inNetwork := b.offset - layout.NetworkOffset(); inNetwork >= 0 && inNetwork < networkSize || b.offset == layout.Size()-1 {
			sound, seen := u.kept[b]
			u.kept[b] = !isSecret && (sound || !seen)
		}
	}
}
