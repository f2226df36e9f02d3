package fcp

import (
	"slices"
	"strings"
)

// ConditionKind says what a condition asks for.
type ConditionKind uint8

// The kinds of condition.
const (
	// Opaque: something that a trace cannot evaluate, such as secure messaging
	// or the implicit key of the compact form.
	Opaque ConditionKind = iota
	Always
	Never
	NeedsKey
	AnyOf
	AllOf
)

// Condition is what must hold for an operation to be allowed.
type Condition struct {
	Kind  ConditionKind
	Key   Key         // of NeedsKey
	Parts []Condition // of AnyOf and AllOf
}

// combine joins conditions, leaving out those that make no difference.
func combine(kind ConditionKind, parts []Condition) Condition {
	neutral, decisive := Never, Always
	if kind == AllOf {
		neutral, decisive = Always, Never
	}
	var kept []Condition
	for _, part := range parts {
		switch part.Kind {
		case decisive:
			return part
		case neutral:
		case kind:
			kept = append(kept, part.Parts...)
		default:
			kept = append(kept, part)
		}
	}
	switch len(kept) {
	case 0:
		return Condition{Kind: neutral}
	case 1:
		return kept[0]
	}
	return Condition{Kind: kind, Parts: kept}
}

// Keys lists the keys that the condition names, each as often as it does.
func (c Condition) Keys() []Key {
	if c.Kind == NeedsKey {
		return []Key{c.Key}
	}
	var keys []Key
	for _, part := range c.Parts {
		keys = append(keys, part.Keys()...)
	}
	return keys
}

// HasOpaque reports whether any part cannot be evaluated.
func (c Condition) HasOpaque() bool {
	return c.Kind == Opaque || slices.ContainsFunc(c.Parts, Condition.HasOpaque)
}

// MetBy reports whether the condition holds for someone who has just the keys
// that has accepts. Opaque parts count as not met.
func (c Condition) MetBy(has func(Key) bool) bool {
	switch c.Kind {
	case NeedsKey:
		return has(c.Key)
	case AnyOf:
		return slices.ContainsFunc(c.Parts, func(part Condition) bool { return part.MetBy(has) })
	case AllOf:
		return !slices.ContainsFunc(c.Parts, func(part Condition) bool { return !part.MetBy(has) })
	}
	return c.Kind == Always
}

func (c Condition) String() string {
	switch c.Kind {
	case Always:
		return "always"
	case Never:
		return "never"
	case NeedsKey:
		return c.Key.String()
	case Opaque:
		return "card-specific"
	}
	words := make([]string, len(c.Parts))
	for i, part := range c.Parts {
		if words[i] = part.String(); len(part.Parts) > 0 {
			words[i] = "(" + words[i] + ")"
		}
	}
	if c.Kind == AllOf {
		return strings.Join(words, " and ")
	}
	return strings.Join(words, " or ")
}
