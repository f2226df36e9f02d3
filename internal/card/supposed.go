package card

import "github.com/tracecheck/tracecheck/decode/fcp"

// Supposed returns a file that a view takes to be in a directory. It is no part
// of the card's tree, so no rule can meet it.
func Supposed(directory *File, id fcp.FID) *File { return newFile(directory, id) }

// SupposedApplication is Supposed for an application whose AID is known only by its start.
func SupposedApplication(aid []byte) *File { return newApplication(aid) }
