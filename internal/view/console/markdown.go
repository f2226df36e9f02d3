package console

import "strings"

// markdownEscaper disarms markup, HTML, formulas, mentions and bare links.
var markdownEscaper = strings.NewReplacer(
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "#", `\#`, "$", `\$`,
	"<", "&lt;", ">", "&gt;", "&", "&amp;", "@", `\@`, "://", `\://`, "www.", `www\.`,
)

// Markdown is Escape for text that goes into Markdown.
func Markdown(text string) string { return markdownEscaper.Replace(Escape(text)) }
