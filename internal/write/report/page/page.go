// Package page is the shell and the style of Gravel's HTML reports. A page is one
// file that fetches nothing, and runs no script but its own.
//
// The style sheet offers: header with h1 and .lede; .notice for a warning;
// dl.facts; section.panel, and .panels to set some side by side; tables, with
// .number cells, in a .scroll box; and ul.cards of li.card, each with a .figure
// for a drawing and a .caption.
package page

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"strings"

	"github.com/gravel/gravel/internal/write/report/draw"
)

//go:embed style.css
var style string

// Page frames a report's content. Pass all users' text in that through
// html/template or [draw.Escape].
type Page struct {
	// Title is plain text.
	Title string
	// Style and Script are the report's own CSS and JavaScript, if any.
	Style, Script string
}

// Head returns all that comes before the content.
func (p Page) Head() string {
	// A browser hashes the script with Unix line ends, whatever the checkout had.
	digest := sha256.Sum256([]byte(strings.ReplaceAll(p.Script, "\r\n", "\n")))
	return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-` +
		base64.StdEncoding.EncodeToString(digest[:]) + `'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>` + draw.Escape(p.Title) + "</title>\n<style>\n" + style + draw.Style + p.Style + "</style>\n</head>\n<body>\n<main>\n"
}

// Tail returns all that comes after the content.
func (p Page) Tail() string {
	if p.Script == "" {
		return "</main>\n</body>\n</html>\n"
	}
	return "</main>\n<script>" + p.Script + "</script>\n</body>\n</html>\n"
}
