package atr_test

import (
	"fmt"
	"log"

	"github.com/tracecheck/tracecheck/decode/atr"
)

// Read what a card offers.
func Example() {
	answer, err := atr.Parse([]byte{0x3B, 0x97, 0x96, 0x80, 0x1F, 0xC7, 0x80, 0x31, 0xE0, 0x73, 0xFE, 0x21, 0x13, 0xB7})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("T=%d, F=%d, D=%d\n", answer.FirstProtocol(), answer.Speed().F(), answer.Speed().D())
	if classes, present := answer.Classes(); present {
		fmt.Println("classes", classes)
	}
	if channels, stated := answer.Capabilities().Channels(); stated {
		fmt.Println(channels, "channels")
	}
	// Output:
	// T=0, F=512, D=32
	// classes A, B, C
	// 4 channels
}
