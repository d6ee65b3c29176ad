package report_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
)

// startBrowser starts headless Chromium, which is found on the PATH.
func startBrowser(t *testing.T) context.Context {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	path, err := exec.LookPath("chromium")
	if err != nil {
		testkit.MissingTool(t, "Chromium")
	}
	options := []chromedp.ExecAllocatorOption{chromedp.ExecPath(path), chromedp.WSURLReadTimeout(2 * time.Minute)}
	for _, flag := range strings.Fields("headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync") {
		options = append(options, chromedp.Flag(flag, true))
	}
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stopAllocator)
	ctx, stop := chromedp.NewContext(ctx)
	t.Cleanup(stop)
	if err := chromedp.Do(ctx); err != nil {
		t.Fatal(err)
	}
	return ctx
}

func render(t *testing.T, set []graph.Graph, selection gravel.Selection) string {
	t.Helper()
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	result, err := gravel.Mine(t.Context(), gravel.Input{Graphs: testkit.Each(set)}, gravel.Options{Selection: selection})
	if err != nil {
		t.Fatal(err)
	}
	var page strings.Builder
	_, err = result.Write(t.Context(), &page, gravel.WriteOptions{Format: "html", DFSCode: true})
	if err = errors.Join(err, result.Close()); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

// tab is an open report.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// open shows a page. At the end of the test it must have fetched nothing, and
// logged no error.
func open(browser context.Context, t *testing.T, page string, width int64) tab {
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/" {
			requests.Add(1)
		}
		_, _ = w.Write([]byte(page))
	}))
	ctx, closeTab := chromedp.NewContext(browser)
	b := tab{t, ctx}
	b.do()
	console, logged := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(logged)
		for message, err := range console {
			if err == nil {
				t.Errorf("the page logs %+v", message)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		<-logged
		if server.Close(); requests.Load() != 0 {
			t.Errorf("the page made %d requests", requests.Load())
		}
	})
	b.do(chromedp.EmulateViewport(width, 800), chromedp.Navigate(server.URL))
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func (b tab) press(keys ...string) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(strings.Join(keys, "")))
}

// expect waits until an expression has a value, given as text. In it, texts(s) joins
// the texts of the elements that a selector finds, and count(s) counts them.
func (b tab) expect(expression, want string) {
	b.t.Helper()
	const helpers = `{
		const count = (s) => document.querySelectorAll(s).length;
		const texts = (s) => [...document.querySelectorAll(s)].map((e) => e.textContent).join("|");`
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(20 * time.Millisecond) {
		got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](helpers+"String("+expression+")}"))
		if err == nil && got == want {
			return
		}
		if err != nil || time.Now().After(deadline) {
			b.t.Fatalf("%s is %q, want %q (error: %v)", expression, got, want, err)
		}
	}
}
