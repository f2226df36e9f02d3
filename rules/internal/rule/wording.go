package rule

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
)

// Answer puts the exchange's status word in words: "6982 (security status not satisfied)".
func (c *Check) Answer() string { return c.InWords(c.Status) }

// InWords puts a status word for the exchange's command in words.
func (c *Check) InWords(status decode.Status) string {
	return status.String() + " (" + status.Meaning(c.Command) + ")"
}

// FileName is the short name of the exchange's file.
func (c *Check) FileName() string { return NameOf(c.File) }

// NameOf is the short name of a file that may be unknown.
func NameOf(file *card.File) string {
	if file == nil {
		return "the current file"
	}
	return file.Name()
}

// Seen is evidence that points at the origin of a fact.
func Seen(origin card.Origin, format string, values ...any) Evidence {
	if origin == (card.Origin{}) {
		return Evidence{}
	}
	if len(values) == 0 {
		return Evidence{origin.Frame, format, origin.Since}
	}
	return Evidence{origin.Frame, fmt.Sprintf(format, values...), origin.Since}
}

// EventAt names what happened at an origin: "a failed READ RECORD (NEXT)".
func EventAt(origin card.Origin) string {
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

// Selected is evidence for the exchange's file being the current one.
func (c *Check) Selected() Evidence {
	if c.File == nil || !c.State.EF.Is(c.File) {
		return c.InDirectory()
	}
	return Seen(c.State.EF.Origin, "%s selected", c.File.Name())
}

// InDirectory is evidence for the current directory.
func (c *Check) InDirectory() Evidence {
	directory := &c.State.Directory
	if !directory.Known() {
		return Evidence{}
	}
	return Seen(directory.Origin, "%s selected", directory.Value().Name())
}

// ObservedSFI says what an FCP shows of the SFI.
func ObservedSFI(description *fcp.FCP) string {
	switch value, found := description.Find(fcp.TagSFI); {
	case !found:
		return fmt.Sprintf("no tag 88, which makes it %02X", uint16(description.ID&0x1F))
	case len(value) == 0:
		return "tag 88 is empty"
	}
	return "SFI " + description.SFI().String()
}
