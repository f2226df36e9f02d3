package rules

import "slices"

// Lookup returns the entries of the catalogue that names select, in the manner
// of Options.Rules. The error for an unknown name suggests the nearest.
func Lookup(names ...string) ([]Requirement, error) {
	wanted, err := resolve(names)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(Catalogue(), func(r Requirement) bool { return !wanted[r.ID] }), nil
}
