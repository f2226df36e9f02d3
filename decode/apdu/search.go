package apdu

import "github.com/tracecheck/tracecheck/decode"

// Search is what SEARCH RECORD asks for (TS 102 221 clause 11.1.7.2).
type Search struct {
	// Start addresses the first record to look at. It is NoMode for a
	// proprietary search, and if the mode is undefined or was never sent.
	Start    Mode
	Backward bool
	// Enhanced marks the form that has Position and AfterValue.
	Enhanced bool
	// Position is an offset in each record or, with AfterValue, the byte after
	// whose first occurrence the search starts.
	Position   byte
	AfterValue bool
	// Pattern points into the command's data.
	Pattern []byte
}

const (
	enhancedSearch    = 0x06
	proprietarySearch = 0x07
)

// ReadSearch reads the parameters and data of SEARCH RECORD. The 2G SEEK gives
// the zero Search.
func ReadSearch(x *decode.Exchange) Search {
	search, direction := Search{Pattern: x.Data}, x.P2&0x07
	switch {
	case direction == proprietarySearch || x.Class.GSM():
		return Search{}
	case direction == enhancedSearch && (len(x.Data) < 2 || x.Data[0] > 0x0F):
		return Search{}
	case direction == enhancedSearch:
		direction = x.Data[0] & 0x07
		search = Search{Enhanced: true, AfterValue: x.Data[0]&0x08 != 0, Position: x.Data[1], Pattern: x.Data[2:]}
	}
	search.Backward = direction&0x01 != 0
	switch direction {
	case 0x04, 0x05:
		search.Start = numberedMode(x.P1)
	case 0x06:
		search.Start = Next
	case 0x07:
		search.Start = Previous
	}
	return search
}
