package secret

import "github.com/tracecheck/tracecheck/internal/card"

// FileOf returns the identity of a file of the card, which may be nil.
func FileOf(file *card.File) File {
	switch {
	case file == nil || file.IsApplication():
		return File{}
	case file.Spec != nil:
		return File{Name: file.Spec.Name, ID: file.ID, Located: true}
	}
	// The file table does not cover every directory that has key files, such as DF 7F21.
	return File{ID: file.ID, Located: file.Parent != nil && file.Parent.Spec != nil}
}

// InStep returns the secrets of a step's exchange.
func InStep(s *card.Step) Found {
	found := Find(s.Exchange, FileOf(s.File))
	// A command that cannot have worked on the file, and yet did, may follow a lost SELECT.
	const misfit = card.WrongStructure | card.BadOffset | card.WrongLength
	if !found.Any() && s.Result == card.Done && s.Obstacles&misfit != 0 {
		return Find(s.Exchange, File{})
	}
	return found
}

// Any reports whether there is a secret.
func (f Found) Any() bool { return len(f.Data)+len(f.Response) > 0 }
