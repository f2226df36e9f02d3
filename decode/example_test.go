package decode_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
)

// Print the identifier, size and SFI of each FCP in a trace.
func Example() {
	for x, err := range decode.FileExchanges("testdata/example.txt") {
		if err != nil {
			log.Fatal(err)
		}
		if !apdu.WantsFCP(x) {
			continue
		}
		file, err := fcp.Parse(x.Response)
		if err != nil {
			continue // refused, not fetched or unreadable
		}
		fmt.Printf("frame %d: file %s", x.Frame, file.ID)
		if file.Size != fcp.NoSize {
			fmt.Printf(", %d bytes", file.Size)
		}
		if sfi := file.SFI(); sfi != fcp.NoSFI {
			fmt.Printf(", SFI %s", sfi)
		}
		fmt.Println()
	}
	// Output:
	// frame 2: file 3F00
	// frame 6: file 2FE2, 10 bytes, SFI 02
	// frame 12: file 2F00, 26 bytes, SFI 1E
}

// Read traffic that is not in a file, with its resets.
func ExampleEvents() {
	source, err := capture.NewSource(strings.NewReader("ATR 3B 00\n> 00 A4 00 0C 02 6F 07\n< 6A 82\n"), capture.Auto)
	if err != nil {
		log.Fatal(err)
	}
	for event, err := range decode.Events(source) {
		if err != nil {
			log.Fatal(err)
		}
		switch x := event.Exchange; event.Kind {
		case decode.ResetEvent:
			fmt.Printf("reset: %X\n", event.Reset.ATR)
		case decode.ExchangeEvent:
			fmt.Printf("%s %X: %s\n", x.Command, x.Data, x.Status.Meaning(x.Command))
		case decode.ProblemEvent:
			fmt.Println(event.Problem)
		}
	}
	// Output:
	// reset: 3B00
	// SELECT 6F07: file not found
}
