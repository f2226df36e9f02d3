package decode

// crossings tells two cards in one stream from a recorder that drops frames. Both
// show a GET RESPONSE without its command. With two cards that command came a
// moment before, and the other card's traffic cut it off.
type crossings struct {
	// left holds the latest responses that were announced and not fetched.
	left          [2]announcement
	exchanges     int
	gaps, crossed int
}

type announcement struct{ size, exchange int }

func (c *crossings) leave(size int) {
	c.left[1], c.left[0] = c.left[0], announcement{size, c.exchanges}
}

// showTwoCards takes a response that nothing announced.
func (c *crossings) showTwoCards(u *unit) bool {
	const recently, fewest = 8, 3
	size, rest := len(u.Received), 0
	if u.Status.SW1() == moreData { // the terminal takes a part at a time
		rest = shortLength(u.Status.SW2())
	}
	c.gaps++
	for i, left := range c.left {
		fits := left.size == size || left.size == size+rest || left.size == rest && rest > 0
		if fits && c.exchanges-left.exchange <= recently {
			c.left[i] = announcement{}
			c.crossed++
			return c.crossed >= fewest && 2*c.crossed > c.gaps
		}
	}
	return false
}
