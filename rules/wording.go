package rules

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/internal/card"
)

// answer puts the exchange's status word in words: "6982 (security status not satisfied)".
func (c *check) answer() string { return c.inWords(c.Status) }

func (c *check) inWords(status decode.Status) string {
	return fmt.Sprintf("%s (%s)", status, status.Meaning(c.Command))
}

// fileName is the short name of the exchange's file.
func (c *check) fileName() string { return nameOf(c.File) }

func nameOf(file *card.File) string {
	if file == nil {
		return "the current file"
	}
	return file.Name()
}

// seen is evidence that points at the origin of a fact.
func seen(origin card.Origin, format string, values ...any) Evidence {
	if origin == (card.Origin{}) {
		return Evidence{}
	}
	return Evidence{origin.Frame, fmt.Sprintf(format, values...)}
}

// eventAt names what happened at an origin: "a failed READ RECORD (NEXT)".
func eventAt(origin card.Origin) string {
	if origin.IsReset() {
		return "the reset"
	}
	text := origin.Command.String()
	if origin.Mode != apdu.NoMode {
		text += " (" + origin.Mode.String() + ")"
	}
	if origin.Has(card.BySFI) {
		text += " by SFI"
	}
	if origin.Has(card.Failed) {
		text = "a failed " + text
	}
	return text
}

// selected is evidence for the exchange's file being the current one.
func (c *check) selected() Evidence {
	if c.File == nil || !c.State.EF.Is(c.File) {
		return c.inDirectory()
	}
	return seen(c.State.EF.Origin, "%s selected", c.File.Name())
}

// inDirectory is evidence for the current directory.
func (c *check) inDirectory() Evidence {
	directory := &c.State.Directory
	if !directory.Known() {
		return Evidence{}
	}
	return seen(directory.Origin, "%s selected", directory.Value().Name())
}

// expectRefusal judges a command that must not be carried out. The fault is
// built only if it was.
func (c *check) expectRefusal(describe func() fault) {
	if c.Result == card.Uncertain || c.holds(c.Result == card.Refused) {
		return
	}
	f := describe()
	f.Expected, f.Observed = cmp.Or(f.Expected, "an error"), c.answer()
	c.fail(f)
}
