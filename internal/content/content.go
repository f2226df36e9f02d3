// Package content puts the contents of elementary files into words.
package content
