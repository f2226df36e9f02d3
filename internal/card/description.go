package card

import (
	"bytes"
	"slices"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
)

// readFCP parses the answer, unless it repeats the FCP known for the likely file.
func (s *Step) readFCP(likely *File) {
	if s.Scope == GSM || !s.Whole() || len(s.Response) == 0 {
		return
	}
	if likely != nil && likely.FCP.known && bytes.Equal(likely.FCP.value.Raw, s.Response) {
		s.FCP = likely.FCP.value
		return
	}
	if !s.cutByLe() {
		s.FCP, s.FCPError = s.Card.index.parseFCP(likely, s.Response)
	}
}

// AskedForPart reports that the terminal took just the bytes it asked for, so the card may have had more.
func (s *Step) AskedForPart() bool {
	if last := &s.TPDUs[len(s.TPDUs)-1]; len(s.TPDUs) > 1 && last.Instruction != s.Instruction {
		return last.P3 != 0 && last.P3 < s.TPDUs[len(s.TPDUs)-2].Status.SW2()
	}
	return len(s.Response) == s.Le && s.Le < 256
}

// cutByLe reports a response of which the terminal asked for only a part.
func (s *Step) cutByLe() bool {
	if !s.AskedForPart() {
		return false
	}
	_, _, err := tlv.Read(s.Response)
	return err != nil
}

// describe takes over the FCP in the answer.
func (c *Card) describe(s *Step) {
	file, description := s.File, s.FCP
	switch s.Status {
	case decode.SWFileInvalidated:
		file.LifeCycle.set(fcp.Deactivated, s.Origin)
	case decode.SWFileTerminated:
		file.LifeCycle.forget()
	}
	if description == nil {
		return
	}
	if !file.FCP.Is(description) {
		c.redescribe(file, description)
	}
	if (!file.FCP.Is(description) || !c.Fresh(file.FCP.Origin)) && !slices.Contains(c.Revised, file) {
		c.revise(file)
	}
	file.FCP.set(description, s.Origin)
	if s.Status != decode.SWFileInvalidated {
		file.LifeCycle.set(description.LifeCycle, s.Origin)
	}
	if len(description.PINs) > 0 {
		c.readPINStatus(file, description, s.Origin)
	}
}

func (c *Card) redescribe(file *File, description *fcp.FCP) {
	if was, known := file.FCP.Get(); known && !sameGeometry(was, description) {
		file.Content.forget()
	}
	if file.IsApplication() && description.ID != fcp.CurrentApplication && description.ID != fcp.MF && file.AID != nil {
		file.ID = description.ID
	}
	file.arr = nil
	c.index.addReferences(file, description.Security.References)
	c.dropSFI(file)
	if sfi := description.SFI(); sfi != fcp.NoSFI && file.Placed && file.Parent != nil {
		if file.Parent.bySFI == nil {
			file.Parent.bySFI = new([32]*File)
		}
		if file.Parent.bySFI[sfi] == nil {
			file.Parent.bySFI[sfi] = file
		} else {
			file.Parent.bySFI[sfi] = &File{Parent: file.Parent, name: "SFI " + sfi.String()} // either of the two
		}
	}
	c.proveFrom(description)
}

func (c *Card) dropSFI(file *File) {
	if file.Parent != nil && file.Parent.bySFI != nil {
		for sfi, holder := range file.Parent.bySFI {
			if holder == file {
				file.Parent.bySFI[sfi] = nil
			}
		}
	}
}

func sameGeometry(a, b *fcp.FCP) bool {
	return a.Structure == b.Structure && a.RecordLength == b.RecordLength && (a.Size == b.Size || a.Structure == fcp.BERTLV)
}
