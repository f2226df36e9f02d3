// Package describe puts ATRs, FCPs and exchanges into words.
package describe

import (
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/atr"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

func hex(data []byte) string { return fmt.Sprintf("%X", data) }

// ATR describes an answer to reset.
func ATR(data []byte) (o outline.Outline) {
	if len(data) == 0 {
		return outline.Outline{Summary: "no ATR shown"}
	}
	a, err := atr.Parse(data)
	if len(a.Bytes()) == 0 {
		return outline.Outline{Summary: fmt.Sprintf("unreadable ATR: %v", err)}
	}
	o.Summary = protocols(&a) + ", " + speed(a.Speed())
	if classes, stated := a.Classes(); stated {
		o.Summary += fmt.Sprintf(", class %s", classes)
	}
	convention := "direct"
	if a.Inverse() {
		convention = "inverse"
	}
	o.Add("convention", convention)
	o.Add("protocols", protocols(&a))
	o.Nodes = append(o.Nodes, interfaceBytes(&a), historicalBytes(&a))
	if tck, present := a.TCK(); present {
		o.Add("TCK", fmt.Sprintf("%02X, %s", tck, rightOrWrong(a.ChecksumOK())))
	}
	if err != nil {
		o.Add("fault", err.Error())
	}
	return o
}

func rightOrWrong(right bool) string {
	if right {
		return "right"
	}
	return "wrong"
}

func protocols(a *atr.ATR) string {
	var offered []string
	for protocol := range atr.Global {
		if a.Offers(protocol) {
			offered = append(offered, fmt.Sprintf("T=%d", protocol))
		}
	}
	return strings.Join(offered, " and ")
}

func speed(s atr.Speed) string {
	if !s.Valid() {
		return fmt.Sprintf("reserved speed %02X", byte(s))
	}
	return fmt.Sprintf("F=%d D=%d", s.F(), s.D())
}

func interfaceBytes(a *atr.ATR) outline.Node {
	var raw []string
	for level, more := 1, true; more; level++ {
		for letter := atr.TA; letter <= atr.TD; letter++ {
			var value byte
			if value, more = a.Interface(letter, level); more {
				raw = append(raw, fmt.Sprintf("T%c%d=%02X", 'A'+letter, level, value))
			}
		}
	}
	var o outline.Outline
	o.Add("speed", speed(a.Speed()))
	if guard := a.ExtraGuardTime(); guard != 0 {
		o.Add("extra guard time", fmt.Sprint(guard))
	}
	if mode, specific := a.SpecificMode(); specific {
		o.Add("specific mode", fmt.Sprintf("T=%d", mode.Protocol()))
	}
	if a.Offers(atr.T0) {
		o.Add("waiting integer", fmt.Sprint(a.WaitingInteger()))
	}
	if block := a.BlockParameters(); a.Offers(atr.T1) {
		o.Add("T=1", fmt.Sprintf("IFSC %d, BWI %d, CWI %d", block.IFSC, block.BWI, block.CWI))
	}
	if classes, stated := a.Classes(); stated {
		stop, _ := a.ClockStop()
		o.Add("voltage classes", classes.String())
		o.Add("clock stop", stop.String())
	}
	return outline.Node{Name: "interface bytes", Value: strings.Join(raw, " "), Children: o.Nodes}
}

var historicalNames = map[atr.Tag]string{
	1: "country", 2: "issuer", atr.TagCardService: "card service data", 4: "initial access data",
	5: "issuer's data", 6: "pre-issuing data", atr.TagCapabilities: "card capabilities", 8: "status", 15: "AID",
}

func historicalBytes(a *atr.ATR) outline.Node {
	var o outline.Outline
	for tag, value := range a.Objects() {
		node := outline.Node{Name: outline.Named(historicalNames, tag, "tag"), Value: hex(value)}
		if tag == atr.TagCapabilities {
			node.Children = capabilities(value)
		}
		o.Nodes = append(o.Nodes, node)
	}
	return outline.Node{Name: "historical bytes", Value: hex(a.Historical()), Children: o.Nodes}
}

func capabilities(c atr.Capabilities) []outline.Node {
	var methods []string
	for _, method := range []struct {
		offered bool
		name    string
	}{
		{c.SelectsByFullAID(), "AID"}, {c.SelectsByPartialAID(), "partial AID"},
		{c.SelectsByPath(), "path"}, {c.SelectsByFID(), "FID"}, {c.ShortFileIDs(), "SFI"},
	} {
		if method.offered {
			methods = append(methods, method.name)
		}
	}
	var o outline.Outline
	o.Add("selection by", strings.Join(methods, ", "))
	if count, stated := c.Channels(); count == atr.ManyChannels {
		o.Add("logical channels", fmt.Sprintf("%d or more", count))
	} else if stated {
		o.Add("logical channels", fmt.Sprint(count))
	}
	if c.ExtendedLengths() {
		o.Add("extended lengths", "yes")
	}
	return o.Nodes
}

// PPS describes a protocol and parameter selection.
func PPS(pps decode.PPS) outline.Outline {
	summary := "asks for " + selection(pps.Request)
	switch {
	case len(pps.Response) == 0:
		summary += "; no response shown"
	case selection(pps.Response) == selection(pps.Request):
		summary = selection(pps.Request) + " agreed"
	default:
		summary += "; the card answers " + selection(pps.Response)
	}
	return outline.Outline{Summary: summary}
}

func selection(data []byte) string {
	pps, err := atr.ParsePPS(data)
	if err != nil {
		return "something unreadable"
	}
	return fmt.Sprintf("T=%d, %s", pps.Protocol(), speed(pps.Speed()))
}
