package toolkit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/internal/payload/sms"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// description is the outline of a turn while it is put together.
type description struct {
	*Turn
	outline.Outline
	showSecrets bool
	brief       []string
}

// Describe tells all that the turn carries. It is zero if the trace does not show that.
func (t *Turn) Describe(showSecrets bool) outline.Outline {
	d := description{Turn: t, showSecrets: showSecrets}
	switch {
	case t.exchange.Command == decode.Envelope:
		d.envelope()
	case t.Command.Type == 0:
		return outline.Outline{}
	default:
		d.command()
	}
	if t.Receipt != nil {
		d.nest("receipt", "receipt: %s", t.Receipt.Describe())
	}
	if brief := phrase(d.brief...); brief != "" {
		d.Summary += ": " + brief
	}
	return d.Outline
}

func (d *description) command() {
	if d.Summary = d.Command.String(); d.Move == Answers {
		d.Summary = d.Command.Type.String()
	} else if d.Channel != 0 {
		d.brief = append(d.brief, device(noChannel+byte(d.Channel)))
	}
	d.objects(inCommand(d.Command.Type), d.Objects)
	if d.Command.Type == OpenChannel && d.Move == Asks {
		d.brief = []string{d.Objects.Destination()}
	}
}

func (d *description) envelope() {
	x := d.exchange
	d.Summary = d.Envelope()
	d.objects(setting{x.Data[0], byte(d.Event)}, d.Objects)
	if !d.controls() {
		return
	}
	answer := description{Turn: d.Turn, showSecrets: d.showSecrets}
	answer.objects(setting{template: x.Data[0]}, body(x.Response))
	verdict := outline.Named(controlResults, x.Response[0], "result")
	d.Nodes = append(d.Nodes, outline.Node{Name: "the card's answer", Value: verdict, Children: answer.Nodes})
	d.brief = append(append(d.brief, verdict), answer.brief...)
}

func (d *description) objects(where setting, objects Objects) {
	for name, value := range objects.all() {
		kind := where.kindOf(name)
		words := ""
		switch message, isMessage := sms.Read(value); {
		case len(value) == 0:
			d.Add(kind.name, "empty")
			continue
		case !d.showSecrets && where.hides(name, d.Move):
			d.Add(kind.name, "masked")
			continue
		case kind.name == objectKinds[tpduTag].name && isMessage:
			d.shortMessage(message)
			continue
		case kind.name == objectKinds[fileListTag].name:
			words, kind.brief = strings.Join(objects.Files(), ", "), inBrief
		case harmlessBytes[name] == 0 && len(value) > 2 && slices.Max(value) == 0: // redacted
		case kind.read != nil:
			words = kind.read(value)
		}
		if words != "" && kind.brief != inFull {
			d.brief = append(d.brief, fmt.Sprintf(kind.brief, words))
		}
		d.Add(kind.name, cmp.Or(words, plural.Count(len(value), "byte")))
	}
}

// shortMessage shows a command packet with the part that begins it, and again with the one that completes it.
func (d *description) shortMessage(m sms.Message) {
	d.nest("short message", inBrief, m.Describe())
	whole := d.message
	if whole == nil {
		return
	}
	switch joined := m.Part.Total > 1 && whole.Whole(); {
	case whole.Packet != nil && joined:
		d.nest(fmt.Sprintf("secured packet, joined from %d parts", m.Part.Total), "joined: %s", whole.Packet.Describe(d.showSecrets))
	case whole.Packet != nil && m.Part.Number == 1:
		d.nest("secured packet", inBrief, whole.Packet.Describe(d.showSecrets))
	case joined && !whole.isReceipt:
		d.Add("joined text", whole.joinedText())
	}
}

func (d *description) nest(name, brief string, inner outline.Outline) {
	d.Nodes = append(d.Nodes, outline.Node{Name: name, Children: inner.Nodes})
	d.brief = append(d.brief, fmt.Sprintf(brief, inner.Summary))
}
