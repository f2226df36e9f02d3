package content

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/internal/view/outline"
)

// summariser puts the nodes of a layout on one line.
type summariser func(nodes []outline.Node) string

// says sums a layout up in phrases, in which {name} stands for a value. A phrase
// is left out if one of its values is missing.
func (p part) says(phrases ...string) part {
	p.summary = func(nodes []outline.Node) string {
		var text strings.Builder
		for _, phrase := range phrases {
			text.WriteString(fill(phrase, nodes))
		}
		return strings.TrimLeft(text.String(), ",: ")
	}
	return p
}

func fill(phrase string, nodes []outline.Node) (text string) {
	for {
		before, after, found := strings.Cut(phrase, "{")
		if !found {
			return text + phrase
		}
		var name string
		name, phrase, _ = strings.Cut(after, "}")
		i := slices.IndexFunc(nodes, func(n outline.Node) bool { return n.Name == name })
		if i < 0 {
			return ""
		}
		text += before + nodes[i].Value
	}
}

// or gives the words for a field that is unused, or a layout with nothing to say.
func (p part) or(fallback string) part { p.fallback = fallback; return p }

// listing sums a layout up by its first few values, without what they have in brackets.
func (p part) listing() part {
	p.listed = true
	p.summary = func(nodes []outline.Node) string {
		items := make([]string, len(nodes))
		for i, node := range nodes {
			if items[i] = node.Value; len(nodes) > 1 && !strings.HasPrefix(node.Value, `"`) {
				items[i], _, _ = strings.Cut(node.Value, " (")
			}
		}
		return abridged(items)
	}
	return p
}

// summarise falls back on the names and values of the first few nodes.
func (p part) summarise(nodes []outline.Node, allSeen bool) string {
	if p.summary != nil {
		if text := cmp.Or(p.summary(nodes), choose(allSeen, p.fallback, "")); text != "" {
			return text
		}
	} else if len(nodes) == 1 && (p.decode != nil || len(nodes[0].Children) > 0) {
		return shortened(nodes[0].Value)
	}
	items := make([]string, len(nodes))
	for i, node := range nodes {
		items[i] = node.Name + " " + shortened(node.Value)
	}
	return abridged(items)
}

// shortened cuts long hex, which the node has in full.
func shortened(text string) string {
	const shown = 32
	if len(text) > shown && strings.Trim(text, "0123456789ABCDEF") == "" {
		return text[:shown] + "..."
	}
	return text
}
