package site

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
)

// contentPolicy lets a page use its own files and nothing else: no inline
// script or style, no other server, and no frame around it.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// gate decides which requests are answered.
type gate struct {
	names  []string // under which the server may be asked for, beside its addresses
	key    string   // the token's digest; "" if none is needed
	cookie string
}

func newGate(host, port, token string) gate {
	// Browsers share cookies among the ports of a host, and each rig may have its own token.
	g := gate{names: []string{host}, cookie: "amoebarig-" + port}
	if token != "" {
		g.key = digest(token)
	}
	if name, err := os.Hostname(); err == nil && !isLoopback(host) {
		g.names = append(g.names, name, name+".local")
	}
	return g
}

func digest(token string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(token))) }

// fromOwnPage keeps other web sites from using the operator's browser to reach
// the rig, whether by asking across origins or by pointing their own name at it.
func (g gate) fromOwnPage(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentPolicy)
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cache-Control", "no-store") // the next run has the same addresses
		switch {
		case !g.ownHost(r):
			Refuse(w, http.StatusForbidden, "this server does not go by that name: use its address, or put the name in web.listen")
		case foreignOrigin(r):
			Refuse(w, http.StatusForbidden, "requests from other origins are refused")
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// ownHost ignores the port, which a tunnel may have changed.
func (g gate) ownHost(r *http.Request) bool {
	host := (&url.URL{Host: r.Host}).Hostname()
	if host == "" {
		return false
	}
	if isLoopback(host) || slices.ContainsFunc(g.names, func(name string) bool { return strings.EqualFold(name, host) }) {
		return true
	}
	ip, err := netip.ParseAddr(host)
	local, ok := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return err == nil && ok && local.IP.Equal(ip.AsSlice())
}

func foreignOrigin(r *http.Request) bool {
	if origin := r.Header.Get("Origin"); origin != "" {
		return origin != "http://"+r.Host && origin != "https://"+r.Host
	}
	followsLink := r.Method == http.MethodGet && r.URL.Path == "/" && r.Header.Get("Sec-Fetch-Mode") == "navigate"
	return !followsLink && !slices.Contains([]string{"", "none", "same-origin"}, r.Header.Get("Sec-Fetch-Site"))
}

// withToken asks for the token, if there is one. A browser gives it once, and gets a cookie for it.
func (g gate) withToken(next http.Handler) http.Handler {
	if g.key == "" {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		bearer, _ := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
		cookie, noCookie := r.Cookie(g.cookie)
		switch {
		case r.URL.Path == "/" && g.fits(digest(r.FormValue("token"))):
			http.SetCookie(w, &http.Cookie{Name: g.cookie, Value: g.key, Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode})
			http.Redirect(w, r, "/", http.StatusSeeOther)
		case g.fits(digest(bearer)) || (noCookie == nil && g.fits(cookie.Value)):
			next.ServeHTTP(w, r)
		default:
			askForToken(w, r)
		}
	})
}

func (g gate) fits(key string) bool {
	return subtle.ConstantTimeCompare([]byte(key), []byte(g.key)) == 1
}

func askForToken(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("WWW-Authenticate", "Bearer")
	form, err := assets.ReadFile("assets/token.html")
	if r.URL.Path != "/" || err != nil {
		Refuse(w, http.StatusUnauthorized, "send web.token in the header Authorization: Bearer TOKEN")
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(http.StatusUnauthorized)
	_, _ = w.Write(form) // as in Send
}
