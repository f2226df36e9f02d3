package story

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/assume"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/payload/content"
	"github.com/tracecheck/tracecheck/internal/plural"
)

// maxWatchedBytes bounds the contents that are kept for comparing. Further files are not watched.
const maxWatchedBytes = 512 << 10

// contentTeller tells of a file that reads differently though the terminal did not write it.
type contentTeller struct {
	// files go by the number of their row, and are nil until read or written.
	files []*watchedFile
	named map[string][]*watchedFile
	size  int
	// cardChanges is the book's count when the files were read.
	cardChanges int
	// latest are the last changes told. A start-up may read a few files before the ICCID shows another card.
	latest [windDown]struct {
		page *page
		at   int
	}
}

// watchedFile holds a file's records by number; a transparent file is record 0.
type watchedFile struct {
	ignored bool
	records []image
}

// unwatched matches the names of files that are the identity teller's, or that
// hold the state of a registration, which the card clears with a new IMSI.
var unwatched = []string{"EF.ICCID", "EF.IMSI", "LOCI", "Keys", "KEYS", "EF.Kc", "NSC", "EF.START", "EF.NETPAR", "EF.BCCH", "EF.GBA"}

// quotable are the files whose meaning may be shown: it is neither personal nor secret.
var quotable = map[string]bool{
	"EF.SPN": true, "EF.PNN": true, "EF.OPL": true, "EF.SPDI": true, "EF.AD": true, "EF.ACC": true, "EF.UST": true, "EF.EST": true,
	"EF.IST": true, "EF.Routing_Indicator": true, "EF.PLMNwAcT": true, "EF.OPLMNwAcT": true, "EF.HPLMNwAcT": true,
	"EF.PLMNsel": true, "EF.FPLMN": true, "EF.EHPLMN": true,
}

func (t *contentTeller) exchange(b *book, s *card.Step) {
	if t.cardChanges != b.cardChanges {
		for _, change := range t.latest {
			if change.page != nil && b.exchanges-change.at <= min(windDown, b.session.exchanges) {
				b.retract(change.page)
			}
		}
		*t = contentTeller{cardChanges: b.cardChanges}
	}
	switch s.Command {
	case decode.ReadBinary:
		t.read(b, s, 0, apdu.Offset(s.Header))
	case decode.ReadRecord:
		if apdu.RecordMode(s.Header) == apdu.Absolute {
			t.read(b, s, int(s.P1), 0)
		}
	case decode.UpdateBinary, decode.UpdateRecord, decode.Increase:
		if s.Result != card.Refused {
			t.written(b.file)
		}
	}
}

// written forgets a file, and its namesakes in other directories, which may be linked to it.
func (t *contentTeller) written(file *card.File) {
	if file != nil && file.Spec != nil && t.watch(file).ignored {
		return
	}
	affected := t.files
	if file != nil && file.Spec != nil {
		affected = t.named[file.Spec.Name]
	}
	for _, watched := range affected {
		for i := 0; watched != nil && i < len(watched.records); i++ {
			watched.records[i].forget()
		}
	}
}

func (t *contentTeller) watch(file *card.File) *watchedFile {
	if missing := file.Spec.Number + 1 - len(t.files); missing > 0 {
		t.files = append(t.files, make([]*watchedFile, missing)...)
	}
	watched := t.files[file.Spec.Number]
	if watched == nil {
		// The issuer chooses the identifiers of a phonebook's files, and several share a row.
		watched = &watchedFile{ignored: file.Spec.Structure == fcp.Cyclic || file.Spec.ID == 0}
		for _, part := range unwatched {
			watched.ignored = watched.ignored || strings.Contains(file.Spec.Name, part)
		}
		if t.named == nil {
			t.named = map[string][]*watchedFile{}
		}
		t.files[file.Spec.Number] = watched
		t.named[file.Spec.Name] = append(t.named[file.Spec.Name], watched)
	}
	return watched
}

func (t *contentTeller) read(b *book, s *card.Step, record, offset int) {
	data := readData(s)
	if data == nil || s.File == nil || b.file.Spec == nil || b.file.Spec.Structure == fcp.Transparent != (record == 0) {
		return
	}
	watched := t.watch(b.file)
	if watched.ignored {
		return
	}
	if missing := record + 1 - len(watched.records); missing > 0 {
		watched.records = append(watched.records, make([]image, missing)...)
	}
	known := &watched.records[record]
	before := known.at(offset, len(data))
	if bytes.Equal(before, data) || quotable[b.file.Name()] && assume.Secrets(s, b.file).Any() { // another file's, after a lost SELECT
		return
	}
	if differences := known.differences(offset, data); differences > 0 {
		if erased(data) && b.file.Name() != forbiddenListName { // perhaps a mask; applets do clear that list
			return
		}
		t.tell(b, record, differences, offset == 0, before, data)
	}
	if growth := max(0, offset+len(data)-len(known.data)); t.size+growth <= maxWatchedBytes {
		t.size += growth
		known.put(offset, data)
	} else {
		known.forget()
	}
}

func (t *contentTeller) tell(b *book, record, differences int, fromStart bool, before, after []byte) {
	name := b.file.Name()
	p := b.tell(happening{kind: Content, outcome: OK, party: Card, cause: string(b.file.Spec.Path), span: b.glimpse().span}, func() words {
		return words{message: b.fileName() + " read differently" + howOften + ", though the trace shows no write to it"}
	})
	slot := &t.latest[b.exchanges%len(t.latest)]
	slot.page, slot.at = p, b.exchanges
	if len(p.details) == maxDetails {
		return
	}
	change := plural.Count(differences, "byte") + " changed"
	if was, is := content.Decode(name, before).Summary, content.Decode(name, after).Summary; quotable[name] && fromStart && was != "" && is != "" && was != is {
		change = was + " became " + is
	}
	if record > 0 {
		change = fmt.Sprintf("record %d: %s", record, change)
	}
	p.note(change)
}
