package rule

// Memory gives rules a value of their own for the length of a trace, such as the
// challenges that the card has accepted. What is true of the card belongs in internal/card.
type Memory[T any] int

var memoryCount int

// NewMemory is for package-level variables.
func NewMemory[T any]() Memory[T] {
	memoryCount++
	return Memory[T](memoryCount - 1)
}

// Of returns the trace's value, which starts as zero.
func (m Memory[T]) Of(c *Check) *T {
	if c.memories == nil {
		c.memories = make([]any, memoryCount)
	}
	value, made := c.memories[m].(*T)
	if !made {
		value = new(T)
		c.memories[m] = value
	}
	return value
}
