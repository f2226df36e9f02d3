package gsmtap

import (
	"fmt"
	"strconv"
	"strings"
)

// dropCause ends the remark on a gap. It is stored in captures, so it stays as it is.
const dropCause = " came faster than tracecheck listen could read"

// Dropped is the remark for packets that the recorder lost.
func Dropped(packets uint32) string {
	if packets == 1 {
		return "1 packet is missing here: it" + dropCause
	}
	return fmt.Sprintf("%d packets are missing here: they%s", packets, dropCause)
}

// DroppedIn is the number of packets in a remark of Dropped, and 0 for any other text.
func DroppedIn(remark string) int {
	if !strings.HasSuffix(remark, dropCause) {
		return 0
	}
	number, _, _ := strings.Cut(remark, " ")
	packets, _ := strconv.ParseUint(number, 10, 31)
	return int(packets)
}
