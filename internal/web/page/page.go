// Package page holds the program's one page. It shows one view at a time, which
// the parameter view picks.
//
// The view NAME is FOLDER/NAME.html, which fills the blocks of index.html, with
// the script FOLDER/NAME.js and the styles in that folder.
package page

import (
	"cmp"
	"embed"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"slices"
	"strings"
)

//go:embed index.html *.js */*
var files embed.FS

// With serves the page with the given views, of which the first is the default.
func With(views ...string) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/", http.FileServerFS(files))
	mux.HandleFunc("/{$}", func(w http.ResponseWriter, r *http.Request) {
		view := cmp.Or(r.URL.Query().Get("view"), views[0])
		// A tab may be left from another command that had this address.
		if !slices.Contains(views, view) {
			http.Redirect(w, r, "/", http.StatusSeeOther)
		} else if err := show(w, view, views); err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
		}
	})
	return mux
}

func show(w http.ResponseWriter, view string, views []string) error {
	own := "*/" + view + ".html"
	layout, err := template.ParseFS(files, "index.html", "*/parts.html", own)
	if err != nil {
		return err
	}
	// ParseFS has checked the pattern, and found a file.
	found, _ := fs.Glob(files, own)
	folder := path.Dir(found[0])
	styles, _ := fs.Glob(files, folder+"/*.css")
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	return layout.Execute(w, struct {
		View, Views, Script string
		Styles              []string
	}{view, strings.Join(views, " "), folder + "/" + view + ".js", styles})
}
