package redact

import (
	"bytes"
	"hash/crc32"
	"math"
	"slices"
	"strings"

	"github.com/tracecheck/tracecheck/capture"
	"github.com/tracecheck/tracecheck/decode"
	"github.com/tracecheck/tracecheck/decode/apdu"
	"github.com/tracecheck/tracecheck/decode/fcp"
	"github.com/tracecheck/tracecheck/internal/card"
	"github.com/tracecheck/tracecheck/internal/view/secret"
	"github.com/tracecheck/tracecheck/rules"
)

// Limits on a survey. Past them all is still replaced, but a finding may change.
const (
	maxSurveyedFiles = 4096
	maxLengths       = 32   // different lengths read from one file's records
	maxPatterns      = 1024 // searched for in one file
	maxAllPatterns   = 1 << 14
	maxCounterSize   = 8
)

// fileKey stands for a file in both passes over a trace: its identifier or, for
// one that is only known by its SFI, a checksum of that.
type fileKey uint32

func keyOf(file *card.File) fileKey {
	if file.ID != 0 {
		return fileKey(file.ID)
	}
	return fileKey(crc32.ChecksumIEEE([]byte(file.Name()))) | (math.MaxUint16 + 1)
}

// fileUse is how a trace uses a file.
type fileUse struct {
	// lengths are those of the records, and of the starts of records, that were
	// read or written, in ascending order.
	lengths  []int
	patterns [][]byte
	// increased: the card treats it as a counter. holdsRules: an FCP names it as its EF_ARR.
	increased, holdsRules bool
	// doubted: some content is not valid for it, as when a sniffer has missed the
	// SELECT of another file.
	doubted bool
	// unnamed: somewhere it is not even assumed to be a standard file, and so is replaced.
	unnamed bool
	// kept are the bytes of a location file that stay.
	kept map[placedByte]bool
}

// Survey is what must be known of a whole trace before any of it is replaced.
// It must see every slot, and may cover several traces.
type Survey struct {
	files      map[fileKey]*fileUse
	patterns   int
	pins       map[string]bool
	identities identities
	// miscoded are the paths of the files that have a finding of the content rules.
	miscoded map[string]bool
	// sizes has, by path, the one size of all that is read or written of a file, or else inParts.
	sizes map[string]int
}

// NewSurvey starts a survey.
func NewSurvey() *Survey {
	return &Survey{files: map[fileKey]*fileUse{}, pins: map[string]bool{}, miscoded: map[string]bool{}, sizes: map[string]int{}}
}

// Take surveys a trace, and returns what the checker finds in it.
func (v *Survey) Take(checker *rules.Checker, source capture.Source) ([]rules.Result, error) {
	return checker.Watch(source, func(capture.Slot) rules.Observer { return v.Slot(source.Sight().MayDrop) })
}

// Slot returns the observer of one slot. mayDrop says that the source can lose frames unnoticed.
func (v *Survey) Slot(mayDrop bool) rules.Observer { return &surveyor{Survey: v, mayDrop: mayDrop} }

type surveyor struct {
	*Survey
	mayDrop bool
	namer   namer
}

func (v *surveyor) Observe(s *card.Step, raised []*rules.Finding) {
	step := v.namer.name(s)
	for _, finding := range raised {
		if strings.HasPrefix(string(finding.Rule), "content/") {
			v.miscoded[finding.File] = true
		}
	}
	if s.Event.Kind != decode.ExchangeEvent {
		return
	}
	s = step.Step
	v.identities.add(s)
	if presentsPIN(s.Exchange) {
		v.addPINs(s.Data)
	}
	if s.FCP != nil && s.FCP.Security.ARR != 0 {
		v.note(fileKey(s.FCP.Security.ARR)).holdsRules = true
	}
	if file := fileOf(s); file != nil {
		use, isSecret := v.note(keyOf(file)), step.secrets.Any()
		use.unnamed = use.unnamed || file.Spec == nil && len(s.FileContent()) > 0
		use.doubted = use.doubted || v.doubts(step)
		use.addRegistration(s, isSecret)
		v.addUse(s, use)
		v.addSize(s, file)
	}
}

// doubts reports content that is not valid for its file. Only a source that loses
// nothing proves a fault to be the file's own, or the card's.
func (v *surveyor) doubts(s named) bool {
	switch proved := !v.mayDrop && !s.assumed; {
	case s.Result == card.Refused, proved && len(s.Data) == 0 && s.Obstacles != 0:
		return false
	case s.secrets.Any():
		return true
	default:
		return !proved && secret.FitOf(s.Step) != secret.Fits
	}
}

// fileOf returns the EF that a command works on, or nil.
func fileOf(s *card.Step) *card.File {
	if _, onEF := apdu.Operation(s.Command); !onEF || s.Scope != card.UICC && s.Scope != card.GSM {
		return nil
	}
	return s.File
}

func (v *Survey) note(key fileKey) *fileUse {
	use := v.files[key]
	if use == nil {
		if use = (&fileUse{}); len(v.files) < maxSurveyedFiles {
			v.files[key] = use
		}
	}
	return use
}

func (v *Survey) addUse(s *card.Step, use *fileUse) {
	switch s.Command {
	case decode.ReadRecord:
		use.addLength(len(s.Response))
	case decode.UpdateRecord:
		use.addLength(len(s.Data))
	case decode.Increase:
		use.addLength(len(s.Response) - len(s.Data))
		use.increased = use.increased || s.Result == card.Done || s.Claimed() == card.Overflow
	case decode.SearchRecord:
		if v.patterns < maxAllPatterns {
			search, before := apdu.ReadSearch(s.Exchange), len(use.patterns)
			if use.addPattern(search.Pattern); search.AfterValue {
				use.addPattern([]byte{search.Position})
			}
			v.patterns += len(use.patterns) - before
		}
	}
}

func (u *fileUse) addLength(length int) {
	if at, found := slices.BinarySearch(u.lengths, length); !found && length > 0 && len(u.lengths) < maxLengths {
		u.lengths = slices.Insert(u.lengths, at, length)
	}
}

func (u *fileUse) addPattern(pattern []byte) {
	known := slices.ContainsFunc(u.patterns, func(p []byte) bool { return bytes.Equal(p, pattern) })
	if !known && len(pattern) <= math.MaxUint8 && len(u.patterns) < maxPatterns && !isBlank(pattern) {
		u.patterns = append(u.patterns, bytes.Clone(pattern))
	}
}

// use returns how a file is used; nothing is known of one past the limit.
func (v *Survey) use(key fileKey) *fileUse {
	if use := v.files[key]; use != nil {
		return use
	}
	return &fileUse{doubted: true}
}

// category says what a step's file holds. One that the file table does not list is
// harmless only if it proves to be an EF_ARR or a counter.
func (v *Survey) category(s named) Category {
	file := fileOf(s.Step)
	if file == nil {
		return OtherFiles
	}
	use, category := v.use(keyOf(file)), harmless
	var listed bool
	if file.Spec != nil {
		category, listed = categoryByName()[file.Spec.Name]
	} else if card.Fits(s.Command, fcp.Cyclic) { // only records can be rules or counts
		listed = use.holdsRules || use.increased && (len(use.lengths) == 0 || slices.Max(use.lengths) <= maxCounterSize)
	}
	if !listed || s.assumed && use.unnamed || category == harmless && use.doubted {
		return OtherFiles
	}
	return category
}
