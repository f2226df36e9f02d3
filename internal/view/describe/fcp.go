package describe

import (
	"cmp"
	"fmt"

	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// FCP describes file control parameters, in the card's order.
func FCP(f *fcp.FCP) outline.Outline {
	o := outline.Outline{Summary: fcpSummary(f)}
	for _, object := range f.Objects {
		node := rawObject(object, fcp.TagName(object.Tag))
		if first, _ := f.Find(object.Tag); string(first) == string(object.Value) {
			explainObject(&node, f, object)
		}
		o.Nodes = append(o.Nodes, node)
	}
	return o
}

func fcpSummary(f *fcp.FCP) string {
	if f.LifeCycle != 0 && !f.LifeCycle.IsActivated() {
		return Shape(f) + ", " + f.LifeCycle.String()
	}
	return Shape(f)
}

// Shape gives a file's structure and size.
func Shape(f *fcp.FCP) string {
	switch {
	case f.Structure.HasRecords() && f.RecordLength > 0:
		return fmt.Sprintf("%s, %d x %s", f.Structure, f.RecordCount, plural.Count(f.RecordLength, "byte"))
	case f.Structure.IsEF() && f.Size != fcp.NoSize:
		return fmt.Sprintf("%s, %s", f.Structure, plural.Count(f.Size, "byte"))
	}
	return f.Structure.String()
}

func rawObject(object tlv.Object, name string) outline.Node {
	return outline.Node{
		Name:  object.Tag.String() + " " + cmp.Or(name, "private"),
		Value: cmp.Or(hex(object.Value), "empty"),
	}
}

func explainObject(node *outline.Node, f *fcp.FCP, object tlv.Object) {
	switch object.Tag {
	case fcp.TagDescriptor:
		node.Value += " (" + Shape(f) + when(f.Shareable, ", shareable") + ")"
	case fcp.TagSize, fcp.TagTotalSize:
		node.Value = plural.Count(tlv.Uint(object.Value), "byte")
	case fcp.TagLifeCycle:
		node.Value += " (" + f.LifeCycle.String() + ")"
	case fcp.TagSFI:
		if node.Value = "none"; f.SFI() != fcp.NoSFI {
			node.Value = f.SFI().String()
		}
	case fcp.TagProprietary:
		node.Value = ""
		for _, inner := range f.Proprietary {
			node.Children = append(node.Children, rawObject(inner, fcp.ProprietaryTagName(inner.Tag)))
		}
	case fcp.TagPINStatus:
		node.Children = pinStatus(f)
	case f.Security.Form:
		node.Children = security(f)
	}
}

func pinStatus(f *fcp.FCP) []outline.Node {
	var o outline.Outline
	if f.PINError != nil {
		o.Add("unreadable", f.PINError.Error())
	}
	for _, pin := range f.PINs {
		state := "disabled"
		if pin.Enabled {
			state = "enabled"
		}
		if pin.HasQualifier && pin.Qualifier == fcp.DoNotUse {
			state += ", not to be used"
		}
		o.Add(pin.Key.String(), state)
	}
	return o.Nodes
}

func security(f *fcp.FCP) []outline.Node {
	var o outline.Outline
	switch s := &f.Security; {
	case s.Err != nil:
		o.Add("unreadable", s.Err.Error())
	case s.Rules != nil:
		return content.AccessRules(s.Rules, f.Structure).Nodes
	}
	for _, reference := range f.Security.References {
		name := "rule"
		if reference.Environment != fcp.AnyEnvironment {
			name = fmt.Sprintf("rule in SE%02X", int(reference.Environment))
		}
		o.Add(name, ruleReference(f.Security.ARR, reference.Record))
	}
	return o.Nodes
}

func ruleReference(arr fcp.FID, record int) string {
	if arr == 0 {
		return fmt.Sprintf("EF.ARR record %d", record)
	}
	return fmt.Sprintf("EF.ARR (%s) record %d", arr, record)
}
