package content

import (
	"fmt"
	"slices"
	"strings"
)

// Empty is the summary of a file or record that holds nothing.
const Empty = "empty"

func blank(data []byte) bool {
	return !slices.ContainsFunc(data, func(b byte) bool { return b != 0xFF })
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func quoted(text string) string { return choose(text == "", "", `"`+text+`"`) }

// flags names the bits that are set; names[0] is for b1.
func flags(bits byte, names [8]string) (set []string) {
	for bit, name := range names {
		if bits>>bit&1 != 0 && name != "" {
			set = append(set, name)
		}
	}
	return set
}

func listOr(items []string, none string) string {
	return choose(len(items) == 0, none, strings.Join(items, ", "))
}

// joinedOr joins the parts that are not empty.
func joinedOr(none string, parts ...string) string {
	text := strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " ")
	return choose(text == "", none, text)
}

// abridged lists the first few items and counts the rest.
func abridged(items []string) string {
	const shown = 4
	if len(items) <= shown {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:shown-1], ", "), len(items)-shown+1)
}
