package tlv_test

import (
	"fmt"
	"log"

	"github.com/tracecheck/tracecheck/decode/tlv"
)

// List the objects in a record of EF.DIR, which is padded with FF.
func Example() {
	record := []byte{0x61, 0x0D, 0x4F, 0x05, 0xA0, 0x00, 0x00, 0x00, 0x87, 0x50, 0x04, 'U', 'S', 'I', 'M', 0xFF, 0xFF}
	template, _, err := tlv.Read(record)
	if err != nil {
		log.Fatal(err)
	}
	for object := range tlv.All(template.Value) {
		fmt.Printf("%s: %X\n", object.Tag, object.Value)
	}
	// Output:
	// 4F: A000000087
	// 50: 5553494D
}
