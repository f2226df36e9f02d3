// Package outline is the shape that decoded data takes on its way to a screen:
// a line of summary and a tree of named values.
package outline

import "fmt"

// Node is a named value with the parts it is made of. Its text may come from a
// trace, so whoever shows it must keep it inert.
type Node struct {
	Name     string `json:"name"`
	Value    string `json:"value,omitempty"`
	Children []Node `json:"children,omitempty"`
}

// Outline is a piece of data in words. It is zero if the data was not understood.
type Outline struct {
	Summary string `json:"summary"`
	Nodes   []Node `json:"fields,omitempty"`
	// List marks nodes that are the items of a list which Summary only counts or abridges.
	List bool `json:"-"`
}

// Add appends a value, unless it is empty.
func (o *Outline) Add(name, value string) {
	if value != "" {
		o.Nodes = append(o.Nodes, Node{Name: name, Value: value})
	}
}

// Named looks a code up in a table of names, and falls back on its kind and hex value.
func Named[Code ~uint8](names map[Code]string, code Code, kind string) string {
	if name, ok := names[code]; ok {
		return name
	}
	return fmt.Sprintf("%s %02X", kind, uint8(code))
}
