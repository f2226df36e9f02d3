package usim

import (
	"encoding/binary"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/rules/internal/rule"
)

func TestRecentValuesKeepTheLatestInBoundedMemory(t *testing.T) {
	const total = 3*maxRecent + 1
	c := &rule.Check{Step: &card.Step{Card: card.New()}}
	value := func(n uint32) (v recentValue) {
		binary.BigEndian.PutUint32(v.start[:], n)
		return v
	}
	var values recentValues
	for n := range uint32(total) {
		values.add(c, value(n))
	}
	assert.LessOrEqual(t, len(values.newer)+len(values.older), 2*maxRecent)
	for n, want := range map[uint32]bool{0: false, total - maxRecent: true, total - 1: true, total: false} {
		_, found := values.find(c, value(n))
		assert.Equal(t, want, found, n)
	}
}
