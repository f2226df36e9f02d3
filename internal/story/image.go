package story

import "bytes"

// image is the bytes of a file or record, as far as the trace has shown them.
type image struct {
	data  []byte
	shown []byte // 1 for each byte of data that is known
}

// at returns a stretch that is known in full, or nil.
func (m *image) at(offset, length int) []byte {
	end := offset + length
	if end > len(m.data) || bytes.IndexByte(m.shown[offset:end], 0) >= 0 {
		return nil
	}
	return m.data[offset:end]
}

// differences counts the known bytes that data would change.
func (m *image) differences(offset int, data []byte) (count int) {
	for i := offset; i < min(offset+len(data), len(m.data)); i++ {
		if m.shown[i] != 0 && m.data[i] != data[i-offset] {
			count++
		}
	}
	return count
}

func (m *image) put(offset int, data []byte) {
	if missing := offset + len(data) - len(m.data); missing > 0 {
		m.data, m.shown = append(m.data, make([]byte, missing)...), append(m.shown, make([]byte, missing)...)
	}
	copy(m.data[offset:], data)
	for i := range data {
		m.shown[offset+i] = 1
	}
}

func (m *image) forget() { clear(m.shown) }

// erased reports bytes that are all FF: never used, wiped, or masked by a logger.
func erased(data []byte) bool {
	for _, b := range data {
		if b != 0xFF {
			return false
		}
	}
	return true
}
