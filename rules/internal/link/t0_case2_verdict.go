package link

import (
	"fmt"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

// caseTwoVerdict is shared by caseTwoRules, so that an exchange's TPDUs are
// gone through once. Only the first fault counts.
type caseTwoVerdict struct {
	met, broken uint8 // a bit for each caseTwoPoint
	fault       rule.Fault
	exchange    int // its number in the trace
}

var caseTwo = rule.NewMemory[caseTwoVerdict]()

// supply is how many bytes the card has for a command, Luicc.
type supply struct {
	count  int // 0 if unknown
	source supplySource
}

type supplySource uint8

const (
	announced supplySource = iota + 1 // by 61xx, which may overstate or be only a part
	corrected                         // by 6Cxx
	described                         // by the file's FCP
)

// mostBytes is what a P3 of 00 asks for.
const mostBytes = 256

// endsNormally reports 9000 and the 91xx that can stand for it.
func endsNormally(status decode.Status) bool {
	return status == decode.SWSuccess || status.SW1() == 0x91
}

func lengthOf(b byte) int { return int(b-1) + 1 }

func caseTwoVerdictOn(c *rule.Check) *caseTwoVerdict {
	v := caseTwo.Of(c)
	if v.exchange != c.Exchanges {
		v.reach(c)
	}
	return v
}

func (v *caseTwoVerdict) reach(c *rule.Check) {
	v.met, v.broken, v.exchange = 0, 0, c.Exchanges
	var has supply
	judged := c.Scope == card.UICC && onlyReceives(c.Exchange)
	if judged {
		has = describedSupply(c)
	}
	for i := range c.TPDUs {
		t := &c.TPDUs[i]
		if judged && t.Status != 0 && v.broken == 0 {
			v.judge(c, t, has)
		}
		switch t.Status.SW1() {
		case rule.MoreData:
			judged, has = true, supply{int(t.Status.SW2()), announced}
		case rule.WrongLength:
			has = supply{lengthOf(t.Status.SW2()), corrected}
		default: // after a warning the terminal can only try whether there is data
			judged = false
		}
	}
}

func onlyReceives(x *decode.Exchange) bool {
	switch x.Command {
	case decode.ReadBinary, decode.ReadRecord, decode.GetResponse, decode.Fetch, decode.GetIdentity:
		return x.Lc == 0 && x.Le != decode.NoLe
	case decode.GetStatus, decode.ManageChannel:
		return x.Lc == 0 && x.Le != decode.NoLe && !rule.ExpectsStatusOnly(x)
	case decode.GetChallenge:
		return x.Lc == 0 && x.TPDUs[0].P3 != 0
	}
	return false
}

// describedSupply goes by the FCP. A read from a bad offset is measured against
// the whole file, as in the test procedure.
func describedSupply(c *rule.Check) supply {
	switch d := c.Description; {
	case d == nil:
	case c.Command == decode.ReadRecord && d.Structure.HasRecords():
		return supply{d.RecordLength, described}
	case c.Command == decode.ReadBinary && d.Structure == fcp.Transparent && d.Size > 0:
		if left := d.Size - apdu.Offset(c.Header); left > 0 {
			return supply{left, described}
		} else if len(c.Response) == 0 && !rule.Steers(c.Status) {
			return supply{d.Size, described}
		}
	}
	return supply{}
}

func (s supply) pointFor(asked int) caseTwoPoint {
	switch {
	case s.count == 0 && asked < mostBytes:
		return anyLength
	case s.count == 0 || asked > s.count:
		return tooManyAsked
	case asked == s.count:
		return allAsked
	}
	return partAsked
}

func (p caseTwoPoint) abnormal() caseTwoPoint { return min(p+1, anyLength) }

func (v *caseTwoVerdict) meet(point caseTwoPoint) { v.met |= 1<<point | 1<<anyLength }

func (v *caseTwoVerdict) judge(c *rule.Check, t *decode.TPDU, has supply) {
	asked, got := lengthOf(t.P3), len(t.Received)
	point := has.pointFor(asked)
	switch {
	case got > 0 && (t.Status.Refusal() || t.Status.SW1() == rule.WrongLength):
		v.breach(c, t, anyLength, supply{}, "returns data although it fails", "a status word alone")
	case t.Status.SW1() == rule.WrongLength:
		v.judgeCorrection(c, t, has)
	case got == 0 && endsNormally(t.Status):
		v.breach(c, t, point.abnormal(), supply{}, "succeeds without returning data", "data, 61xx, 6Cxx, a warning or an error")
		if c.Command == decode.GetStatus && t.P3 == 0 {
			v.fault.Caveat = "with a P3 of 00 the card may have taken the command for one that asks for nothing"
		}
	case got == 0 && t.Status.SW1() != rule.MoreData:
		v.meet(point.abnormal())
	case got == 0 || t.Status.Warning():
		v.meet(anyLength)
	default:
		v.judgeData(c, t, has)
	}
}

func (v *caseTwoVerdict) judgeCorrection(c *rule.Check, t *decode.TPDU, has supply) {
	asked, named := lengthOf(t.P3), lengthOf(t.Status.SW2())
	switch {
	case named == asked:
		v.breach(c, t, allAsked, supply{}, "is told to ask again for the length that it asked for", "the data")
	case has.source == corrected && has.count == asked:
		v.breach(c, t, allAsked, supply{}, "is refused the length that the card itself named", "the data")
		v.fault.Caveat = "the response may have changed between the two commands"
	case named > asked && (t.Instruction != c.Instruction || c.Command == decode.GetStatus):
		v.breach(c, t, partAsked, supply{}, "is refused the part of the response that it asks for", fmt.Sprintf("%d bytes and 61xx", asked))
		v.fault.Caveat = "ISO/IEC 7816-3 lets a card answer any wrong length with 6Cxx"
	case named > asked:
	case has.source == described && asked > has.count && has.count < mostBytes && named != has.count:
		v.breach(c, t, tooManyAsked, has, "is steered to the wrong length", fmt.Sprintf("6C%02X", has.count))
	default:
		v.meet(tooManyAsked)
	}
}

func (v *caseTwoVerdict) judgeData(c *rule.Check, t *decode.TPDU, has supply) {
	asked, got := lengthOf(t.P3), len(t.Received)
	point, more := has.pointFor(asked), t.Status.SW1() == rule.MoreData
	switch {
	case got < asked && !more && point != allAsked && point != partAsked:
		v.breach(c, t, tooManyAsked, supply{}, "returns fewer bytes than were asked for", fmt.Sprintf("6C%02X", got))
	case got < asked && !more:
		v.breach(c, t, point, supply{}, "returns fewer bytes than were asked for", fmt.Sprintf("%d bytes", asked))
	case got > asked:
		v.breach(c, t, anyLength, supply{}, "returns more bytes than were asked for", fmt.Sprintf("%d bytes", asked))
	case point == tooManyAsked && has.source == described && got > has.count:
		v.breach(c, t, tooManyAsked, has, "returns more bytes than there are", fmt.Sprintf("6C%02X", has.count))
	case more && point != allAsked && got == asked:
		v.meet(partAsked)
	case !more && t == &c.TPDUs[len(c.TPDUs)-1] && dropsTheRest(c, point, has):
		v.breach(c, t, partAsked, supply{}, "does not announce the rest of the response", "61xx")
	case point == allAsked:
		v.meet(allAsked)
	default:
		v.meet(anyLength)
	}
}

// dropsTheRest reports a response that ends normally although it is not whole.
// A sniffer may have joined a 61xx to the GET RESPONSE of a later command, so
// there only an FCP that is cut short proves it.
func dropsTheRest(c *rule.Check, point caseTwoPoint, has supply) bool {
	const longForm = 0x81
	if r := c.Response; apdu.WantsFCP(c.Exchange) && len(r) > 2 && r[0] == byte(fcp.TagTemplate) && point != allAsked {
		return r[1] < longForm && len(r) < 2+int(r[1]) || r[1] == longForm && len(r) < 3+int(r[2])
	}
	return point == partAsked && has.source == announced && !c.Sight.MayDrop
}

// breach records a fault. It rests on earlier frames only if the supply was described.
func (v *caseTwoVerdict) breach(c *rule.Check, t *decode.TPDU, point caseTwoPoint, has supply, what, expected string) {
	name := c.CommandName()
	if t.Instruction != c.Instruction {
		name = "the GET RESPONSE for " + name
	}
	v.broken, v.fault = 1<<point, rule.Fault{
		Message: fmt.Sprintf("%s with Le %02X %s", name, t.P3, what), Expected: expected, Observed: describeAnswer(c, t),
		SelfEvident: has.source != described,
	}
	if has.source == described {
		v.fault.Evidence = []rule.Evidence{c.Selected(), rule.Seen(c.File.FCP.Origin, "its FCP leaves %d bytes to read", has.count)}
		v.fault.UnlessMissed = rule.OtherSelection
	}
}

// describeAnswer gives the size and status of a TPDU's answer, and none of its data.
func describeAnswer(c *rule.Check, t *decode.TPDU) string {
	if len(t.Received) == 0 {
		return c.InWords(t.Status)
	}
	return plural.Count(len(t.Received), "byte") + " and " + c.InWords(t.Status)
}
