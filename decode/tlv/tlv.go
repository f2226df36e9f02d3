// Package tlv reads BER-TLV data objects (TS 101 220 clause 7.1) without
// allocating. It does not recurse; a caller descends by reading a value again.
package tlv

import (
	"errors"
	"fmt"
	"iter"
)

// The ways in which an object can be unreadable.
var (
	ErrTruncated = errors.New("a data object runs past the end of its container")
	ErrMalformed = errors.New("a data object has an invalid tag or length")
)

// Tag is a tag of one to three bytes, as written.
type Tag uint32

func (t Tag) String() string { return fmt.Sprintf("%02X", uint32(t)) }

// First returns the tag's leading byte, which holds its class.
func (t Tag) First() byte {
	for t > 0xFF {
		t >>= 8
	}
	return byte(t)
}

// Constructed reports whether the tag announces nested objects.
func (t Tag) Constructed() bool { return t.First()&0x20 != 0 }

// Object is one data object. Value points into the bytes that were read.
type Object struct {
	Tag   Tag
	Value []byte
}

// ReadTag reads the tag at the start of data.
func ReadTag(data []byte) (tag Tag, rest []byte, err error) {
	if len(data) == 0 {
		return 0, nil, ErrTruncated
	}
	tag, rest = Tag(data[0]), data[1:]
	for more := tag&0x1F == 0x1F; more; rest = rest[1:] {
		if len(rest) == 0 {
			return 0, nil, ErrTruncated
		}
		if tag > 0xFFFF {
			return 0, nil, ErrMalformed
		}
		tag, more = tag<<8|Tag(rest[0]), rest[0]&0x80 != 0
	}
	return tag, rest, nil
}

// ReadLength reads the length field, of one to four bytes, at the start of data.
// The indefinite form, 80, is ErrMalformed.
func ReadLength(data []byte) (length int, rest []byte, err error) {
	if len(data) == 0 {
		return 0, nil, ErrTruncated
	}
	if data[0] < 0x80 {
		return int(data[0]), data[1:], nil
	}
	size := int(data[0] & 0x7F)
	if size == 0 || size > 3 {
		return 0, nil, ErrMalformed
	}
	if len(data) <= size {
		return 0, nil, ErrTruncated
	}
	return Uint(data[1 : 1+size]), data[1+size:], nil
}

// Read reads the object at the start of data. Unlike All, it takes no byte for padding.
func Read(data []byte) (object Object, rest []byte, err error) {
	tag, rest, err := ReadTag(data)
	if err != nil {
		return Object{}, nil, err
	}
	length, rest, err := ReadLength(rest)
	if err != nil {
		return Object{}, nil, err
	}
	if length > len(rest) {
		return Object{}, nil, ErrTruncated
	}
	return Object{tag, rest[:length:length]}, rest[length:], nil
}

// padding reports whether the objects end here: cards fill up with FF or 00.
func padding(data []byte) bool { return len(data) == 0 || data[0] == 0xFF || data[0] == 0x00 }

// All yields the objects in data up to the first unreadable one, which
// Validate reports, or up to padding: 00 or FF where a tag would start.
func All(data []byte) iter.Seq[Object] {
	return func(yield func(Object) bool) {
		for rest := data; !padding(rest); {
			object, next, err := Read(rest)
			if err != nil || !yield(object) {
				return
			}
			rest = next
		}
	}
}

// Validate returns the error at which All would stop, if any.
func Validate(data []byte) (err error) {
	for !padding(data) && err == nil {
		_, data, err = Read(data)
	}
	return err
}

// Find returns the value of the first object with the tag among those that All
// yields. It does not look inside them.
func Find(data []byte, tag Tag) (value []byte, found bool) {
	for object := range All(data) {
		if object.Tag == tag {
			return object.Value, true
		}
	}
	return nil, false
}

// Uint reads a big-endian number, saturating at the largest 31-bit value.
func Uint(value []byte) int {
	const largest = 1<<31 - 1
	n := 0
	for _, b := range value {
		if n > largest>>8 {
			return largest
		}
		n = n<<8 | int(b)
	}
	return n
}
