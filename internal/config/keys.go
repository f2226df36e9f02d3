package config

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"github.com/tracecheck/tracecheck/internal/aka"
	"github.com/tracecheck/tracecheck/internal/strictyaml"
)

// LoadKeys reads a --keys file. No error shows any part of a key.
func LoadKeys(path string) (*aka.Keys, error) { return load("keys", path, parseKeys) }

// subscriberFields are those that need an algorithm, and algorithmFields those that each algorithm takes.
var (
	subscriberFields = []string{"k", "op", "opc", "top", "topc", "iterations"}
	algorithmFields  = map[aka.Algorithm][]string{
		aka.Milenage: {"k", "op", "opc"},
		aka.TUAK:     {"k", "top", "topc", "iterations"},
		aka.XOR:      {"k"},
		aka.XOR2G:    {"k"},
	}
)

func parseKeys(text []byte) (*aka.Keys, error) {
	top, err := parseDocument(text, slices.Concat(subscriberFields, []string{"algorithm", "suci"})...)
	if err != nil {
		return nil, err
	}
	var keys aka.Keys
	if keys.Subscriber, err = readSubscriber(top); err != nil {
		return nil, err
	}
	if list := top["suci"]; list != nil {
		if keys.HomeNetwork, err = readHomeNetworkKeys(list); err != nil {
			return nil, err
		}
	}
	if keys.Subscriber == nil && len(keys.HomeNetwork) == 0 {
		return nil, errors.New("it holds no key; give algorithm and k, or suci")
	}
	return &keys, nil
}

// readAlgorithm also refuses the fields that the algorithm has no use for. It returns "" if none is named.
func readAlgorithm(top strictyaml.Fields) (algorithm aka.Algorithm, err error) {
	if node := top["algorithm"]; node != nil {
		name, err := dialect("algorithm").Choose(node, string(aka.Milenage), string(aka.TUAK), string(aka.XOR), string(aka.XOR2G))
		if err != nil {
			return "", err
		}
		algorithm = aka.Algorithm(name)
	}
	for _, name := range subscriberFields {
		switch node := top[name]; {
		case node == nil:
		case algorithm == "":
			return "", strictyaml.ErrorAt(node, "%s needs an algorithm: milenage, tuak, xor or xor-2g", name)
		case !slices.Contains(algorithmFields[algorithm], name):
			return "", strictyaml.ErrorAt(node, "%s takes no %s", algorithm, name)
		}
	}
	return algorithm, nil
}

func readSubscriber(top strictyaml.Fields) (*aka.Subscriber, error) {
	algorithm, err := readAlgorithm(top)
	switch {
	case err != nil || algorithm == "":
		return nil, err
	case top["k"] == nil:
		return nil, strictyaml.ErrorAt(top["algorithm"], "%s needs k", algorithm)
	case algorithm == aka.TUAK:
		return readTUAK(top)
	}
	k, err := readKey(top, "k", shortKey)
	switch {
	case err != nil:
		return nil, err
	case algorithm == aka.XOR:
		return aka.NewXOR(k)
	case algorithm == aka.XOR2G:
		return aka.NewXOR2G(k)
	}
	opc, err := readOperatorKey(top, "op", shortKey, func(op []byte) ([]byte, error) { return aka.DeriveOPc(k, op) })
	if err != nil {
		return nil, err
	}
	return aka.NewMilenage(k, opc)
}

func readTUAK(top strictyaml.Fields) (*aka.Subscriber, error) {
	k, err := readKey(top, "k", shortKey, longKey)
	if err != nil {
		return nil, err
	}
	iterations := 1
	if node := top["iterations"]; node != nil {
		if iterations, err = readNumber(node, "iterations", 1, aka.MaxIterations); err != nil {
			return nil, err
		}
	}
	topc, err := readOperatorKey(top, "top", longKey, func(key []byte) ([]byte, error) {
		return aka.DeriveTOPc(k, key, iterations)
	})
	if err != nil {
		return nil, err
	}
	return aka.NewTUAK(k, topc, iterations)
}

// readOperatorKey gives OPc or TOPc: as stated, or derived from OP or TOP. If both are stated they must agree.
func readOperatorKey(top strictyaml.Fields, name string, size int, derive func([]byte) ([]byte, error)) ([]byte, error) {
	derivedName := name + "c"
	stated, err := readKey(top, derivedName, size)
	if err != nil {
		return nil, err
	}
	operator, err := readKey(top, name, size)
	switch {
	case err != nil:
		return nil, err
	case operator == nil && stated == nil:
		return nil, strictyaml.ErrorAt(top["algorithm"], "this algorithm needs %s or %s", name, derivedName)
	case operator == nil:
		return stated, nil
	}
	derived, err := derive(operator)
	if err == nil && stated != nil && !bytes.Equal(derived, stated) {
		return nil, strictyaml.ErrorAt(top[derivedName], "%s does not follow from k and %s; give only one of the two", derivedName, name)
	}
	return derived, err
}

func readHomeNetworkKeys(list *yaml.Node) (map[byte]aka.HomeNetworkKey, error) {
	entries := list.Content
	if list.Kind != yaml.SequenceNode {
		entries = []*yaml.Node{list} // a single key needs no dash
	}
	keys := map[byte]aka.HomeNetworkKey{}
	for _, node := range entries {
		entry, err := readFields(resolve(node), "field", []string{"id", "private_key"})
		if err != nil {
			return nil, err
		}
		if entry["id"] == nil || entry["private_key"] == nil {
			return nil, strictyaml.ErrorAt(node, "an entry of suci needs both id and private_key")
		}
		id, err := readNumber(entry["id"], "id", 0, math.MaxUint8)
		if err != nil {
			return nil, err
		}
		if _, twice := keys[byte(id)]; twice {
			return nil, strictyaml.ErrorAt(entry["id"], "id %d is used twice", id)
		}
		private, err := readKey(entry, "private_key", len(aka.HomeNetworkKey{}))
		if err != nil {
			return nil, err
		}
		keys[byte(id)] = aka.HomeNetworkKey(private)
	}
	return keys, nil
}

// The sizes of keys in bytes.
const (
	shortKey = 16
	longKey  = 32
)

// readKey reads a key in hex, with or without 0x and separators. It returns nil if the field is absent.
func readKey(from strictyaml.Fields, name string, sizes ...int) ([]byte, error) {
	node := from[name]
	if node == nil {
		return nil, nil
	}
	if node.Kind != yaml.ScalarNode {
		return nil, strictyaml.ErrorAt(node, "%s must be a row of hex digits", name)
	}
	var digits strings.Builder
	isSeparator := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(":,-", r) }
	for group := range strings.FieldsFuncSeq(strings.ToLower(node.Value), isSeparator) {
		digits.WriteString(strings.TrimPrefix(group, "0x"))
	}
	key, err := hex.DecodeString(digits.String())
	switch {
	case err != nil && !errors.Is(err, hex.ErrLength):
		return nil, strictyaml.ErrorAt(node, "%s has a character that is no hex digit", name)
	case err == nil && slices.Contains(sizes, len(key)):
		return key, nil
	case len(sizes) > 1:
		return nil, strictyaml.ErrorAt(node, "%s has %d hex digits, but must have %d or %d", name, digits.Len(), 2*sizes[0], 2*sizes[1])
	}
	return nil, strictyaml.ErrorAt(node, "%s has %d hex digits, but must have %d", name, digits.Len(), 2*sizes[0])
}
