package timeline

const (
	// directEntries are written as they come: a short trace would not repay a goroutine.
	directEntries = 2048
	batchEntries  = 512
	batchCount    = 4
)

// background hands entries in batches to a goroutine that writes them.
type background struct {
	to          Writer
	direct      int
	filling     []Entry
	full, empty chan []Entry
	// crash is what the writer panicked with. It is set once empty is closed.
	crash   any
	crashed bool // and the caller has had the panic
}

// InBackground wraps a writer so that it works beside its caller. The output
// comes in bursts, and is the writer's alone until Close returns.
func InBackground(w Writer) Writer { return &background{to: w} }

func (b *background) Write(e *Entry) {
	if b.full == nil {
		if b.direct++; b.direct <= directEntries {
			b.to.Write(e)
			return
		}
		b.start()
	}
	if b.filling = append(b.filling, *e); len(b.filling) == batchEntries {
		b.full <- b.filling
		var running bool
		if b.filling, running = <-b.empty; !running {
			b.crashed = true
			panic(b.crash) // where it would have happened without the goroutine
		}
	}
}

func (b *background) start() {
	b.full, b.empty = make(chan []Entry, batchCount+1), make(chan []Entry, batchCount)
	for range batchCount {
		b.empty <- make([]Entry, 0, batchEntries)
	}
	b.filling = <-b.empty
	go func() {
		defer func() {
			b.crash = recover()
			close(b.empty)
		}()
		for entries := range b.full {
			for i := range entries {
				b.to.Write(&entries[i])
			}
			b.empty <- entries[:0]
		}
	}()
}

func (b *background) Close() {
	if b.full != nil {
		b.full <- b.filling
		close(b.full)
		for running := true; running; {
			_, running = <-b.empty
		}
		if b.crash != nil && !b.crashed {
			panic(b.crash)
		}
	}
	b.to.Close()
}
