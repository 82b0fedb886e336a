package report

import (
	"mmrelay/internal/core/version"
	"mmrelay/internal/show/figure"
)

// A Gallery is the index page of the paper's figures.
type Gallery struct {
	Overrides []string
	Sections  []*section
}

type section struct {
	Title  string
	Panels []panel
}

type panel struct {
	picture
	Name, Setting string
}

// Add adds a figure whose files are called name, under a title.
func (g *Gallery) Add(title, name, setting, command string, f *figure.Figure) error {
	if n := len(g.Sections); n == 0 || g.Sections[n-1].Title != title {
		g.Sections = append(g.Sections, &section{Title: title})
	}
	p, err := newPicture(f, command)
	last := g.Sections[len(g.Sections)-1]
	last.Panels = append(last.Panels, panel{p, name, setting})
	return err
}

// Program returns the program's version.
func (*Gallery) Program() string { return version.String() }

// Render returns the page.
func (g *Gallery) Render() ([]byte, error) { return render("gallery.html", g) }
