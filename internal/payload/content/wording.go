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

// maskedValue is the value of a secret field.
const maskedValue = "masked"

func unpadded(data []byte) []byte {
	for len(data) > 0 && data[len(data)-1] == 0xFF {
		data = data[:len(data)-1]
	}
	return data
}

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func quoted(text string) string { return choose(text == "", "", `"`+text+`"`) }

func listOr(items []string, none string) string {
	return choose(len(items) == 0, none, strings.Join(items, ", "))
}

// abridged lists the first few items and counts the rest.
func abridged(items []string) string {
	const shown = 4
	if len(items) <= shown {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:shown-1], ", "), len(items)-shown+1)
}
