package story

import "github.com/tracecheck/tracecheck/capture"

// The silences of the terminal, which only a card emulator's log shows.

func tellStall(b *book, c *clue) {
	b.tell(happening{kind: Mute, outcome: Failed, party: Terminal, cause: "no command data", span: c.span}, func() words {
		return words{
			message: c.cause().Text + howOften,
			next:    "the terminal may not have read the procedure byte: check the rate agreed by the PPS, and the I/O contact",
		}
	})
}

func tellNoSupply(b *book, supply capture.Supply) {
	if supply == capture.PowerRemoved {
		return
	}
	b.tell(happening{kind: Mute, outcome: Failed, party: Terminal, cause: "no power or clock", span: span{b.now, b.now}}, func() words {
		return words{message: supply.String(), next: "check the adapter's contacts, and that the terminal detects a card in its tray"}
	})
}
