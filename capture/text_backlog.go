package capture

// maxBacklog is well above the requests that a phone has outstanding at start-up.
const maxBacklog = 128

// backlog serves a log whose answers may come many lines late, and name their
// command by a key. It hands the frames on in the order of their commands.
type backlog struct {
	entries      []*backlogEntry // reused; those from first up to count are held
	first, count int
}

type backlogEntry struct {
	Frame
	key     int
	waiting bool
}

// add holds a frame with a copy of data. A Pair waits for its answer.
func (b *backlog) add(key int, kind Kind, data []byte, out *transcript) *Frame {
	if b.count-b.first >= maxBacklog {
		b.emit(out)
	}
	if b.first == b.count || b.first >= maxBacklog {
		for i := b.first; i < b.count; i++ {
			b.entries[i-b.first], b.entries[i] = b.entries[i], b.entries[i-b.first]
		}
		b.first, b.count = 0, b.count-b.first
	}
	if b.count == len(b.entries) {
		b.entries = append(b.entries, &backlogEntry{})
	}
	e := b.entries[b.count]
	b.count++
	e.key, e.waiting, e.Frame = key, kind == Pair, Frame{
		Position: out.position, Time: out.time, Slot: out.slot, Kind: kind,
		Data: append(e.Data[:0], data...), Response: e.Response[:0],
	}
	return &e.Frame
}

func (b *backlog) lose(problem string, out *transcript) { b.add(0, Damage, nil, out).Problem = problem }

// answered ends the wait of the latest command with that key, and returns its frame or nil.
func (b *backlog) answered(key int, out *transcript) *Frame {
	for i := b.count - 1; i >= b.first; i-- {
		if e := b.entries[i]; e.waiting && e.key == key {
			if e.waiting = false; !e.Time.IsZero() && out.time.After(e.Time) {
				e.AnswerTime = out.time
			}
			return &e.Frame
		}
	}
	return nil
}

// release hands on the frames before the first that still waits.
func (b *backlog) release(out *transcript) {
	for b.first < b.count && !b.entries[b.first].waiting {
		b.emit(out)
	}
}

func (b *backlog) flush(out *transcript) {
	for b.first < b.count {
		b.emit(out)
	}
}

func (b *backlog) emit(out *transcript) {
	e := b.entries[b.first]
	b.first++
	slot := out.slot
	out.slot = e.Slot
	frame := out.add(e.Kind, e.Data)
	frame.Response = append(frame.Response, e.Response...)
	data, response := frame.Data, frame.Response
	*frame = e.Frame
	frame.Data, frame.Response, frame.Withheld = data, response, e.Withheld || e.waiting
	out.awaiting, out.value = false, nil
	switch {
	case e.waiting:
		out.lose("the log shows no answer to this command")
		out.newest().Position, out.newest().Time = e.Position, e.Time
	case e.Kind == Pair:
		out.tally.answers++
	case e.Kind == Damage:
		out.tally.damaged++
	}
	out.slot = slot
}
