package describe

import (
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/plural"
)

// EmptyFetches counts the GET RESPONSEs at the end of an exchange to which the
// card only announced its response again. The terminal did its part then.
func EmptyFetches(x *decode.Exchange) (count int) {
	if x.Ending != decode.Unfetched {
		return 0
	}
	for i := len(x.TPDUs) - 1; i > 0 && len(x.TPDUs[i].Received) == 0 && x.TPDUs[i].Status.Success(); i-- {
		count++
	}
	return count
}

// NoDataCame words a count of EmptyFetches.
func NoDataCame(fetches int) string {
	return plural.Count(fetches, "GET RESPONSE") + " brought no data"
}
