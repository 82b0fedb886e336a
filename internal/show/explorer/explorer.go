// Package explorer serves the page of `mmrelay explore`.
//
// The page's script sends the state of its controls, and the server answers with
// a stream of finished pieces of the page, each sharper than the last.
package explorer

import (
	"cmp"
	"crypto/rand"
	"embed"
	"fmt"
	"html/template"
	"maps"
	"net/http"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/semaphore"

	"mmrelay/internal/show/output"
	"mmrelay/node"
	"mmrelay/scenarios"
)

//go:embed page
var files embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{"join": strings.Join, "count": output.Count[int64]}).
	ParseFS(files, "page/*.html"))

// Options say which program the explorer is a view of.
type Options struct {
	Rules   node.Rules // its own
	Program string     // its name in the commands that the page shows
}

// An Explorer is the [http.Handler] of the page for one scenario.
type Explorer struct {
	Options
	sweep    *scenarios.Sweep
	cases    []string // their names; at least one
	subjects []subject
	controls map[string]control
	swept    map[string][]any // the scenario's own values for a curve, ascending
	firstX   string           // the curves' key, until the user picks one

	token   string
	routes  *http.ServeMux
	working chan struct{} // holds a place for each request at work
	workers int
	cores   *semaphore.Weighted // one for each worker

	simulated, analysed memo
}

// New returns the explorer of a scenario, or an error if that is beyond its limits.
func New(sweep *scenarios.Sweep, opts Options) (*Explorer, error) {
	first := sweep.At(0)
	if len(first.Groups) > mostGroups {
		return nil, fmt.Errorf("the scenario has %d groups, and the explorer's limit is %d", len(first.Groups), mostGroups)
	}
	e := &Explorer{
		Options: opts, sweep: sweep, subjects: subjectsOf(first), controls: map[string]control{}, swept: map[string][]any{},
		firstX: "n_ues", token: rand.Text(), routes: http.NewServeMux(), working: make(chan struct{}, mostRequests),
	}
	e.workers = min(runtime.GOMAXPROCS(0), mostCores)
	e.cores = semaphore.NewWeighted(int64(e.workers))
	for _, subject := range e.subjects {
		for _, c := range subject.Controls {
			e.controls[c.Name] = c
		}
	}
	if len(first.Groups) > 0 {
		e.firstX = "group.1.n_ues"
	}
	e.routes.HandleFunc("GET /{$}", e.servePage)
	e.routes.HandleFunc("GET /{file}", serveFile)
	e.routes.Handle("POST /view", e.limited(e.serveView))
	e.routes.Handle("POST /download/{file}", e.limited(e.serveDownload))

	_, err := e.at(0, nil)
	return e, cmp.Or(err, e.nameCases(e.adoptAxes()))
}

// adoptAxes takes the scenario's own values for the curves, and its longest
// axis as their first key. It returns the number of points in a case.
func (e *Explorer) adoptAxes() (points int) {
	points, longest := 1, 1
	for _, axis := range e.sweep.Axes() {
		points *= len(axis.Values)
		c, values := e.controls[axis.Key], axis.Values
		if c.HasCurve() && len(values) > longest {
			e.firstX, longest = axis.Key, len(values)
		}
		slices.SortFunc(values, func(a, b any) int { return cmp.Compare(c.span.place(a), c.span.place(b)) })
		values = slices.Compact(values)
		for i, n := 0, min(len(values), mostPoints); i < n; i++ {
			e.swept[axis.Key] = append(e.swept[axis.Key], values[i*(len(values)-1)/max(n-1, 1)])
		}
	}
	return points
}

func (e *Explorer) nameCases(pointsInCase int) error {
	if n := e.sweep.Len() / pointsInCase; n > mostCases {
		return fmt.Errorf("the scenario has %d cases, and the explorer's limit is %d; --set label=… picks some", n, mostCases)
	}
	keys, _ := output.SplitVarying(e.sweep)
	for i := 0; i < e.sweep.Len(); i += pointsInCase {
		s := e.sweep.At(i)
		e.cases = append(e.cases, cmp.Or(s.Label, output.Notation(e.sweep.InDecibels()).Settings(&s, keys)))
	}
	return nil
}

// Path is where the page is, under a secret that only the printed URL gives.
func (e *Explorer) Path() string { return "/" + e.token + "/" }

func (e *Explorer) servePage(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = templates.ExecuteTemplate(w, "index.html", map[string]any{ // only a browser that has left can make it fail
		"Title": e.sweep.At(0).Name, "Subjects": e.subjects, "Cases": e.cases, "X": e.firstX,
		"HasGroups": len(e.sweep.At(0).Groups) > 0, "Swept": slices.Sorted(maps.Keys(e.swept)),
	})
}

// mediaTypes spares package mime its search of the machine's files.
var mediaTypes = map[string]string{"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}

func serveFile(w http.ResponseWriter, r *http.Request) {
	_, extension, _ := strings.Cut(r.PathValue("file"), ".")
	content, err := files.ReadFile("page/" + r.PathValue("file"))
	if err != nil || mediaTypes[extension] == "" {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", mediaTypes[extension])
	_, _ = w.Write(content)
}
