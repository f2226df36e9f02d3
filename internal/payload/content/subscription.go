package content

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/decode/tlv"
	"github.com/tracecheck/tracecheck/internal/payload/bcd"
	"github.com/tracecheck/tracecheck/internal/view/outline"
)

func cardNumber(data []byte) outline.Outline { return outline.Outline{Summary: ICCID(data)} }

func subscriber(data []byte) outline.Outline {
	imsi, _ := IMSI(data)
	return outline.Outline{Summary: imsi}
}

var operationModes = map[byte]string{
	0x00: "normal operation", 0x01: "normal operation with specific facilities", 0x02: "maintenance",
	0x04: "cell test", 0x80: "type approval", 0x81: "type approval with specific facilities",
}

// administrativeData decodes EF.AD (TS 31.102 clause 4.2.18).
func administrativeData(data []byte) (o outline.Outline) {
	o.Summary = outline.Named(operationModes, data[0], "mode")
	o.Add("mode", o.Summary)
	if len(data) >= 3 && data[0]&0x01 != 0 {
		o.Add("facilities", listOr(flags(data[2], [8]string{
			"ciphering indicator", "operator CSG entries only", "ProSe for public safety", "extended DRX", "5G ProSe",
		}), "none"))
	}
	if len(data) >= 4 && data[3] != 0xFF {
		o.Add("MNC digits", fmt.Sprint(data[3]&0x0F))
		o.Summary += fmt.Sprintf(", %d-digit MNC", data[3]&0x0F)
	}
	return o
}

// keySet decodes the first byte of EF.Keys and EF.KeysPS (TS 31.102 clause 4.2.3).
func keySet(data []byte) outline.Outline {
	const noKey = 7
	return outline.Outline{Summary: choose(data[0]&noKey == noKey, "no keys", fmt.Sprintf("key set %d", data[0]&noKey))}
}

// languages decodes EF.PL and EF.LI (TS 102 221 clause 13.3).
func languages(data []byte) outline.Outline {
	var codes []string
	for code := range slices.Chunk(data, 2) {
		if len(code) == 2 && !blank(code) {
			codes = append(codes, utf8Text(code))
		}
	}
	return outline.Outline{Summary: abridged(codes)}
}

var protectionSchemes = map[byte]string{0: "null scheme", 1: "profile A", 2: "profile B"}

// suciParameters decodes EF.SUCI_Calc_Info (TS 31.102 clause 4.4.11.8). The
// keys in it are the home network's public ones.
func suciParameters(data []byte) (o outline.Outline) {
	schemes, found := tlv.Find(data, 0xA0)
	if !found {
		return o
	}
	var names []string
	for i := 0; i+1 < len(schemes); i += 2 {
		name := outline.Named(protectionSchemes, schemes[i]&0x0F, "scheme")
		names = append(names, name)
		if index := schemes[i+1]; index != 0 {
			name += fmt.Sprintf(" with key %d", index)
		}
		o.Add(fmt.Sprintf("priority %d", i/2+1), name)
	}
	keys, _ := tlv.Find(data, 0xA1)
	count, id := 0, 0
	for object := range tlv.All(keys) {
		switch object.Tag {
		case 0x80:
			id = tlv.Uint(object.Value)
		case 0x81:
			count++
			o.Add(fmt.Sprintf("public key %d", count), fmt.Sprintf("id %d, %X", id, object.Value))
		}
	}
	o.Summary = listOr(names, "no protection scheme")
	return o
}

// routingIndicator decodes EF.Routing_Indicator (TS 31.102 clause 4.4.11.11).
func routingIndicator(data []byte) (o outline.Outline) {
	if len(data) >= 2 {
		o.Summary = "routing indicator " + joinedOr("none", bcd.Hex.Digits(data[:2]))
	}
	return o
}

// textIdentity decodes the ISIM's identities and EF.SUPI_NAI: UTF-8 in a data object.
func textIdentity(data []byte) outline.Outline {
	object, _, err := tlv.Read(data)
	if err != nil || object.Tag < 0x80 || object.Tag > 0x82 {
		return outline.Outline{}
	}
	return outline.Outline{Summary: joinedOr(Empty, utf8Text(object.Value))}
}

// serverAddress decodes EF.P-CSCF and EF.ePDGId: a type, then a name or an IP address.
func serverAddress(data []byte) outline.Outline {
	var addresses []string
	for object := range tlv.All(data) {
		if object.Tag != 0x80 || len(object.Value) < 2 {
			continue
		}
		if object.Value[0] == 0 {
			addresses = append(addresses, utf8Text(object.Value[1:]))
		} else if ip, ok := netip.AddrFromSlice(object.Value[1:]); ok {
			addresses = append(addresses, ip.String())
		}
	}
	return outline.Outline{Summary: abridged(addresses)}
}

func utf8Text(data []byte) string {
	for len(data) > 0 && data[len(data)-1] == 0xFF {
		data = data[:len(data)-1]
	}
	return strings.ToValidUTF8(string(data), "\uFFFD")
}
