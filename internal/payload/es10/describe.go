package es10

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/plural"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

type fields = outline.Outline

// Outline describes the call at its latest block. Its fields come with the block that ends it.
func (c *Call) Outline() outline.Outline {
	var o outline.Outline
	parts := []string{"ES10 " + cmp.Or(c.Function.String(), "call")}
	switch explain := functions[c.Function].explain; {
	case c.Function == LoadPackage:
		parts = append(parts, c.Download.Place())
		if n, found := readInstallation(c.Answer); found {
			o.Nodes = n.fields()
		}
	case c.Masked:
		parts = append(parts, "masked by the logger")
	case c.Function == Unnamed:
		parts = append(parts, "its start not logged")
	case explain != nil && c.Result.Outcome != Pending && !c.answerMasked:
		request, answer := c.inside()
		if about := explain(&o, request, answer); about != "" {
			parts = append(parts, about)
		}
	}
	if !c.Last {
		parts = append(parts, fmt.Sprintf("block %d", c.Block))
	} else if c.Block > 1 {
		parts = append(parts, "last block")
	}
	o.Summary = strings.Join(parts, ", ") + c.verdict()
	if c.Result.Code != 0 {
		o.Add("result code", fmt.Sprint(c.Result.Code))
	}
	return o
}

// verdict leaves out what the status word says already, and the "ok" of a mere query.
func (c *Call) verdict() string {
	switch r := c.Result; {
	case r.Outcome == Pending, c.Function == Unnamed, r.Outcome == Failed && len(c.Answer) == 0:
		return ""
	case r.Outcome == Failed:
		return ": failed, " + r.String()
	case r == Result{Outcome: OK} && (functions[c.Function].result == nil || c.Function.lists()):
		return ""
	}
	return ": " + c.Result.String()
}

func (f Function) lists() bool {
	return f == GetProfilesInfo || f == ListNotification || f == RetrieveNotifications
}

func (n Notification) fields() []outline.Node {
	var f fields
	f.Add("notification", fmt.Sprint(n.Number))
	f.Add("operation", string(n.Operation))
	f.Add("server", n.Server)
	f.Add("ICCID", n.ICCID)
	f.Add("transaction", hex(n.Transaction))
	f.Add("result", n.Result.String())
	return f.Nodes
}

// listed gives the size of a list and its first items.
func listed(items []string, noun string) string {
	const few = 3
	switch {
	case len(items) == 0:
		return "no " + noun + "s"
	case len(items) > few:
		return fmt.Sprintf("%s (%s; ...)", plural.Count(len(items), noun), strings.Join(items[:few], "; "))
	}
	return fmt.Sprintf("%s (%s)", plural.Count(len(items), noun), strings.Join(items, "; "))
}

func explainNotifications(f *fields, _, answer []byte) string {
	if _, isList := find(answer, 0xA0); !isList {
		return ""
	}
	var items []string
	for n := range notifications(answer) {
		item := fmt.Sprintf("%d %s", n.Number, n.Operation)
		if n.Result.Outcome == Failed {
			item += " failed: " + n.Result.Reason
		}
		items = append(items, item)
		nodes := n.fields()
		nodes[0].Children = nodes[1:]
		f.Nodes = append(f.Nodes, nodes[0])
	}
	return listed(items, "notification")
}

func explainRemoval(_ *fields, request, _ []byte) string {
	if number := at(request, 0x80); len(number) > 0 {
		return fmt.Sprintf("number %d", tlv.Uint(number))
	}
	return ""
}

var (
	profileStates  = codes{0: "disabled", 1: "enabled"}
	profileClasses = codes{0: "test", 1: "provisioning", 2: "operational"}
	categories     = codes{0: "other", 1: "basic", 2: "medium", 3: "contactless"}
)

// word names a number that may be absent.
func (c codes) word(value []byte) string {
	if len(value) == 0 {
		return ""
	}
	return c.name(tlv.Uint(value))
}

func (p Profile) addTo(f *fields) {
	f.Add("ICCID", p.ICCID)
	f.Add("ISD-P", p.AID)
	f.Add("provider", p.Provider)
	f.Add("name", p.Name)
	f.Add("nickname", p.Nickname)
}

func explainProfiles(f *fields, _, answer []byte) string {
	list, isList := find(answer, 0xA0)
	if !isList {
		return ""
	}
	var items []string
	for item, rest, ok := cut(list); ok && item.Tag == 0xE3; item, rest, ok = cut(rest) {
		var inner fields
		profile, state := readProfile(item.Value), profileStates.word(at(item.Value, 0x9F70))
		profile.addTo(&inner)
		inner.Add("class", profileClasses.word(at(item.Value, 0x95)))
		if owner := at(item.Value, 0xB7, 0x80); len(owner) == 3 {
			inner.Add("owner", content.PLMN(owner))
		}
		inner.Add("policy", setBits(at(item.Value, 0x99), "", "may not be disabled", "may not be deleted"))
		items = append(items, strings.TrimSpace(profile.Title()+" "+state))
		f.Nodes = append(f.Nodes, outline.Node{Name: fmt.Sprintf("profile %d", len(items)), Value: state, Children: inner.Nodes})
	}
	return listed(items, "profile")
}

func explainTarget(f *fields, request, _ []byte) string {
	profile := target(request)
	profile.addTo(f)
	if refresh := at(request, 0x81); len(refresh) == 1 && refresh[0] == 0 {
		f.Add("restart", "left to the terminal")
	} else if len(refresh) == 1 {
		f.Add("restart", "by REFRESH")
	}
	return profile.Title()
}

func explainReset(_ *fields, request, _ []byte) string {
	return setBits(at(request, 0x82), "operational profiles", "test profiles", "default SM-DP+ address")
}

func explainEID(f *fields, _, answer []byte) string {
	eid := hex(at(answer, 0x5A))
	f.Add("EID", eid)
	return eid
}

func explainAddresses(f *fields, _, answer []byte) string {
	f.Add("default SM-DP+", text(at(answer, 0x80)))
	f.Add("root SM-DS", text(at(answer, 0x81)))
	var named []string
	for _, node := range f.Nodes {
		named = append(named, node.Name+" "+node.Value)
	}
	return strings.Join(named, ", ")
}

func explainNewAddress(_ *fields, request, _ []byte) string { return text(at(request, 0x80)) }

func explainServer(f *fields, request, answer []byte) string {
	server := cmp.Or(serverOf(request), text(at(answer, 0xA0, tagSequence, 0x83)))
	f.Add("server", server)
	f.Add("transaction", hex(at(request, tagSequence, 0x80)))
	f.Add("CI key", hex(at(request, 0x04)))
	explainInfo(f, nil, at(answer, 0xA0, tagSequence, 0xBF22))
	return server
}

func explainPreparation(f *fields, request, _ []byte) string {
	f.Add("transaction", hex(at(request, tagSequence, 0x80)))
	if required := at(request, tagSequence, 0x01); len(required) == 1 && required[0] != 0 {
		return "confirmation code required"
	}
	return ""
}

func explainCancellation(f *fields, request, _ []byte) string {
	f.Add("transaction", hex(at(request, 0x80)))
	return cancellation(request).String()
}

func explainEIMPackage(f *fields, request, _ []byte) string {
	eim := text(at(request, tagSequence, 0x80))
	f.Add("eIM", eim)
	return eim
}

func version(value []byte) string {
	if len(value) != 3 {
		return ""
	}
	return fmt.Sprintf("%d.%d.%d", value[0], value[1], value[2])
}

// explainInfo reads EUICCInfo2, or EUICCInfo1, which is a part of it.
func explainInfo(f *fields, _, info []byte) string {
	var about []string
	if svn := version(at(info, 0x82)); svn != "" {
		about = append(about, "SGP.22 "+svn)
		f.Add("SGP.22 version", svn)
	}
	f.Add("profile format", version(at(info, 0x81)))
	f.Add("firmware", version(at(info, 0x83)))
	// Extended card resources, as in TS 102 226 clause 8.2.1.7.2.
	if free := at(info, 0x84, 0x82); len(free) > 0 {
		size := plural.Count(tlv.Uint(free), "byte")
		about = append(about, size+" free")
		f.Add("free memory", size)
	}
	f.Add("supports", setBits(at(info, 0x85), "contactless", "USIM", "ISIM", "CSIM", "MILENAGE", "CAVE", "TUAK 128", "TUAK 256",
		"", "", "GBA in the USIM", "GBA in the ISIM", "MBMS", "EAP", "Java Card", "MULTOS"))
	f.Add("GlobalPlatform", version(at(info, 0x87)))
	f.Add("RSP features", setBits(at(info, 0x88), "a further profile", "CRL", "remote profile management", "test profiles"))
	for key := range tlv.All(at(info, 0xA9)) {
		f.Add("trusted CI key", hex(key.Value))
	}
	f.Add("category", categories.word(at(info, 0x8B)))
	f.Add("SAS accreditation", text(at(info, 0x0C)))
	return strings.Join(about, ", ")
}
