package cli

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"codeberg.org/go-fonts/liberation/liberationmonobolditalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"github.com/chromedp/chromedp"

	"mmrelay/internal/dev/testkit"
)

// A shownPage is what a browser makes of a file.
type shownPage struct {
	Text, Title           string
	Figures, Drawn        int
	Foreign, Width, Space int
	Links                 []string
}

const inspect = `({
	Text: document.body.textContent, Title: document.title,
	Figures: document.querySelectorAll("figure").length,
	Drawn: [...document.querySelectorAll("figure svg")].filter(s => s.getBoundingClientRect().height > 100).length,
	Foreign: document.querySelectorAll("script, img, link, iframe, object").length + performance.getEntriesByType("resource").length,
	Width: document.documentElement.scrollWidth, Space: window.innerWidth,
	Links: [...document.querySelectorAll("figure a")].map(a => a.getAttribute("href")),
})`

// openBrowser starts one on a machine that has only these fonts.
func openBrowser(t *testing.T, fonts ...[]byte) context.Context {
	browser, err := exec.LookPath("chromium")
	if err != nil {
		testkit.Lacks(t, "chromium")
	}
	machine := newUser(t)
	machine.write("fonts.conf", "<fontconfig><dir>"+machine.dir+"</dir><cachedir>"+t.TempDir()+"</cachedir></fontconfig>")
	for i, font := range fonts {
		machine.write(fmt.Sprint(i, ".ttf"), string(font))
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(browser), chromedp.WindowSize(1000, 800),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Env("FONTCONFIG_FILE="+filepath.Join(machine.dir, "fonts.conf")),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.WSURLReadTimeout(2*time.Minute))
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	return ctx
}

func browse(ctx context.Context, t *testing.T, path string) (page shownPage) {
	if err := chromedp.Do(ctx, chromedp.Navigate("file://"+path)); err != nil {
		t.Fatal(err)
	}
	page = testkit.Must(chromedp.Run(ctx, chromedp.Evaluate[shownPage](inspect)))(t)
	if page.Foreign > 0 || page.Drawn != page.Figures || page.Width > page.Space {
		t.Errorf("%d foreign elements; %d of %d figures drawn; %d wide in %d", page.Foreign, page.Drawn, page.Figures, page.Width, page.Space)
	}
	return page
}

func TestReportInABrowser(t *testing.T) {
	t.Parallel()
	const markup = "</title></pre></text><script>document.title='x'</script><img src=x>"
	u := newUser(t)
	u.write("s.toml", `name = "`+markup+`"`+"\nq_u = 0.5\nsweep.n_ues = [2, 4, 7]\n[[case]]\nlabel = '<img src=x>'\n[[case]]\nbuffer = 2\nalpha = 0.01")
	u.run("mmrelay", "run", "s.toml", "--out", "out")
	u.run("mmrelay", "report", "out", "-o", "report.html")
	usual := openBrowser(t, liberationsansregular.TTF)
	page := browse(usual, t, filepath.Join(u.dir, "report.html"))
	if page.Title != markup || page.Figures != 7 {
		t.Errorf("title %q, %d figures", page.Title, page.Figures)
	}
	for _, want := range []string{"<img src=x>", "sweep.n_ues", "0.95765", "agrees", "one packet a slot", "run is too short", "stable, run too short", "mmrelay run scenario.toml"} {
		if !strings.Contains(page.Text, want) {
			t.Errorf("the report lacks %q", want)
		}
	}

	// A figure looks the same without any fonts. So does the report with one that matches
	// nothing: Chromium needs one installed before it draws any of a page's own text.
	u.run("mmrelay", "plot", "out", "-o", "figure.svg", "--title", "β_{SI} ≥ 10^{−8}")
	u.write("plain.html", "<p>The browser's own font")
	for name, fonts := range map[string][][]byte{"figure.svg": nil, "report.html": {liberationmonobolditalic.TTF}} {
		bare := openBrowser(t, fonts...)
		alike := func(name string) bool {
			return bytes.Equal(screenshot(usual, t, filepath.Join(u.dir, name)), screenshot(bare, t, filepath.Join(u.dir, name)))
		}
		if alike("plain.html") {
			t.Error("the browser still has its fonts")
		} else if !alike(name) {
			t.Errorf("%s depends on the fonts that are installed", name)
		}
	}
}

func screenshot(ctx context.Context, t *testing.T, path string) []byte {
	if err := chromedp.Do(ctx, chromedp.Navigate("file://"+path)); err != nil {
		t.Fatal(err)
	}
	testkit.Must(chromedp.Run(ctx, chromedp.Evaluate[bool]("document.fonts.ready.then(() => true)", chromedp.EvalAwaitPromise)))(t)
	return testkit.Must(chromedp.Run(ctx, chromedp.CaptureScreenshot()))(t)
}
