package apdu_test

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
)

// Tell which file and which part of it a command addresses.
func Example() {
	binary := decode.Header{Instruction: 0xB0, P1: 0x87, P2: 0x03}
	fmt.Println("SFI", apdu.SFI(decode.ReadBinary, binary), "offset", apdu.Offset(binary))

	record := decode.Header{Instruction: 0xB2, P2: 0xF2}
	fmt.Println("SFI", apdu.SFI(decode.ReadRecord, record), "mode", apdu.RecordMode(record))
	// Output:
	// SFI 07 offset 3
	// SFI 1E mode NEXT
}
