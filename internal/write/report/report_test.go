package report_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
)

func chain(id, class, edgeLabel string, labels ...string) graph.Graph {
	g := graph.Graph{ID: id, Class: class}
	for v, label := range labels {
		if g.Vertices = append(g.Vertices, graph.Vertex{Label: label}); v > 0 {
			g.Edges = append(g.Edges, graph.Edge{From: v - 1, To: v, Label: edgeLabel})
		}
	}
	return g
}

// alphabet returns a chain of n different labels, which has n(n-1)/2 patterns.
func alphabet(n int) graph.Graph {
	var labels []string
	for i := range n {
		labels = append(labels, fmt.Sprint("v", i))
	}
	return chain("long", "one", "x", labels...)
}

func TestInBrowser(t *testing.T) {
	browser := startBrowser(t)
	for name, test := range map[string]func(context.Context, *testing.T){
		"keyboard": testKeyboard, "hostile text": testHostileText, "selection": testSelection, "empty": testEmpty,
	} {
		t.Run(name, func(t *testing.T) { test(browser, t) })
	}
}

func testKeyboard(browser context.Context, t *testing.T) {
	set := []graph.Graph{alphabet(12), chain("short", "two", "x", "v10", "v11")}
	b := open(browser, t, render(t, set, gravel.Selection{Support: "1"}), 1200)
	b.expect(`texts(".facts dd")`, "66|1 (50%)|2|14|12")
	b.expect(`texts("#chart .bar")`, "11|10|9|8|7|6|5|4|3|2|1")
	b.expect(`[texts("#status"), count("#cards svg"), count("#selection")]`, "1–24 of 66,24,0")
	b.expect(`texts("#cards li:first-child :is(.number, .examples)")`, "2|100.0%|1|100.0%|1|100.0%|in long, short")

	// A bar filters by its size, and again undoes that.
	b.press(kb.Tab, kb.ArrowRight, kb.Enter)
	b.expect(`texts("#status")`, "1–10 of 10")
	b.press(kb.Enter, kb.Tab, kb.Tab, "v1")
	b.expect(`texts("#status")`, "1–21 of 21") // not v10 or v11
	b.press(", V3", kb.Tab, "10")
	b.expect(`texts("#cards h3")`, "Pattern 63|Pattern 64|Pattern 65")
	b.press(kb.Tab, kb.Tab, "Most")
	b.expect(`texts("#cards h3")`, "Pattern 65|Pattern 63|Pattern 64")

	b.press(kb.Tab, kb.Enter, kb.ArrowRight)
	b.expect(`[texts("dialog[open] h2"), document.querySelector(".mark").getAttribute("d").split("M").length - 1]`, "Pattern 63,10")
	b.press(kb.Escape)
	b.expect(`document.activeElement.textContent`, "Pattern 63")

	b.do(chromedp.Reload(), chromedp.Focus("#next"))
	b.press(kb.Enter)
	b.expect(`[texts("#status"), document.activeElement.id]`, "25–48 of 66,gallery-title")
	b.do(chromedp.Focus("#page"))
	b.press("9", kb.Enter)
	b.expect(`[texts("#status"), count("#cards li")]`, "49–66 of 66,18")
}

func testHostileText(browser context.Context, t *testing.T) {
	var set []graph.Graph
	for _, text := range []string{
		`</script><script>window.hacked=1</script>`, `<img src=x onerror="window.hacked=1">`, `'/><image href='x' onerror='window.hacked=1`,
		`"><b onclick="window.hacked=1">`, "<!--<script>", "{{.}}&lt;", "\u202e\x00\xff\u2028", "__proto__", strings.Repeat("W", 500),
	} {
		set = append(set, chain(text, text, text, text, "<b>"))
	}
	page := render(t, set, gravel.Selection{Support: "1", Rank: "chi2"})
	// The escaping must hold without the page's policy too.
	for _, page := range []string{page, strings.Replace(page, "Content-Security-Policy", "None", 1)} {
		b := open(browser, t, page, 340)
		const harm = `[window.hacked, count("img, image, b, [onerror], [onclick]"), count("script"),
			document.documentElement.scrollWidth > innerWidth, details.scrollWidth > details.clientWidth]`
		b.expect(`[count("#cards li"), texts("#cards .name").split("|").filter((text) => text === "<b>").length]`, "9,9")
		b.expect(`texts("td bdi").includes('<img src=x onerror="window.hacked=1">')`, "true")
		b.do(chromedp.Click("#cards li:first-child button"))
		for i := range set {
			b.expect(`[texts("dialog[open] h2"), count("dialog .mark")]`, fmt.Sprintf("Pattern %d,1", i))
			b.expect(harm, ",0,2,false,false")
			b.press(kb.ArrowRight)
		}
		b.press(kb.Escape)
		b.expect(`document.activeElement.textContent`, "Pattern 8")
		b.do(chromedp.Focus("#label"))
		b.press("<!--")
		b.expect(`texts("#cards .examples")`, "in <!--<script>")
	}
}

func testSelection(browser context.Context, t *testing.T) {
	set := []graph.Graph{alphabet(900), chain("short", "two", "x", "v0", "v1")}
	const statement = `texts("#selection").replace(/\s+/g, " ").split(". ")[0]`
	b := open(browser, t, render(t, set, gravel.Selection{Support: "1", MaxEdges: 3}), 390)
	b.expect(statement, "This page holds 1,998 of the 2,694 patterns: the 666 best-supported of each size")
	b.expect(`[texts("#status"), texts("#chart .bar")]`, "1–24 of 1,998,899|898|897")

	b = open(browser, t, render(t, set, gravel.Selection{Support: "1", MaxEdges: 3, Rank: "info-gain", Best: 5}), 390)
	b.expect(statement, "This page holds 5 of the 2,694 patterns: those with the highest information gain")
}

func testEmpty(browser context.Context, t *testing.T) {
	b := open(browser, t, render(t, nil, gravel.Selection{Support: "5"}), 390)
	b.expect(`[document.body.innerText.includes("No pattern meets"), controls.hidden]`, "true,true")
}
