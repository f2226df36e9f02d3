package fcp_test

import (
	"encoding/hex"
	"fmt"
	"log"

	"github.com/tracecheck/tracecheck/decode/fcp"
)

// Read the answer to a SELECT of EF.ICCID.
func Example() {
	response, _ := hex.DecodeString("62178202412183022FE28A01058B032F06028002000A880110")
	file, err := fcp.Parse(response)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %s, %d bytes, SFI %s, %s\n", file.ID, file.Structure, file.Size, file.SFI(), file.LifeCycle)
	if record, found := file.Security.Record(fcp.SE01); found {
		fmt.Printf("access rules in record %d of %s\n", record, file.Security.ARR)
	}
	// Output:
	// 2FE2: transparent, 10 bytes, SFI 02, activated
	// access rules in record 2 of 2F06
}

// Read a record of EF.ARR.
func ExampleParseExpanded() {
	record, _ := hex.DecodeString("800101A40683010195010880011AA40683010A950108FFFF")
	rules, err := fcp.ParseExpanded(record)
	if err != nil {
		log.Fatal(err)
	}
	for _, operation := range []fcp.Operation{fcp.Read, fcp.Update, fcp.Increase} {
		fmt.Printf("%s: %s\n", operation, rules.For(operation))
	}
	// Output:
	// read: PIN
	// update: ADM1
	// increase: never
}
