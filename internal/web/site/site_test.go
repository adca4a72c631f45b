package site

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"io"
	"net"
	"net/http"
	"net/http/cookiejar"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/amoebarig/amoebarig/internal/command/usage"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, token string) *Site {
	t.Helper()
	s, err := Start(Opts{
		Listen: "127.0.0.1:0", Token: token,
		Page: http.FileServerFS(fstest.MapFS{"index.html": {Data: []byte("the page")}}),
		API:  http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { Reply(w, "the data") }),
	})
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

// ask sends a request such as "GET api/x" to the site, with headers in pairs of name and value.
func ask(t *testing.T, client *http.Client, s *Site, line string, headers ...string) int {
	t.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(t.Context(), method, s.URL()+path, nil)
	must(t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := client.Do(request)
	must(t, err)
	body, err := io.ReadAll(response.Body)
	must(t, errors.Join(err, response.Body.Close()))
	if response.StatusCode != http.StatusOK && (bytes.Contains(body, []byte("the data")) || bytes.Contains(body, []byte("the page"))) {
		t.Errorf("%s %q was refused, yet answered", line, headers)
	}
	if !strings.HasPrefix(response.Header.Get("Content-Security-Policy"), "default-src 'none'") {
		t.Errorf("%s %q has no content security policy", line, headers)
	}
	return response.StatusCode
}

func TestOnlyLoopbackGoesWithoutAToken(t *testing.T) {
	for address, open := range map[string]bool{
		"127.0.0.1:8642": true, "localhost:0": true, "[::1]:80": true, "127.0.0.2:1": true,
		":8642": false, "0.0.0.0:8642": false, "[::]:8642": false, "192.0.2.7:8642": false, "localhost.example:8642": false,
	} {
		if err := Check(address, ""); (err == nil) != open || (err != nil && !usage.Is(err)) {
			t.Errorf("%s without a token: %v", address, err)
		}
		must(t, Check(address, "secret"))
	}
	for _, address := range []string{"", "8642", "localhost", "localhost:65536", "http://localhost:8642"} {
		if err := Check(address, "secret"); !usage.Is(err) {
			t.Errorf("%q: %v, want a usage error", address, err)
		}
	}
}

func TestForeignHostsAndOriginsAreRefused(t *testing.T) {
	s := start(t, "")
	own := strings.TrimSuffix(s.URL(), "/")
	for _, c := range []struct {
		status  int
		line    string
		headers []string
	}{
		{200, "GET api/x", nil},
		{200, "POST api/x", []string{"Origin", own, "Sec-Fetch-Site", "same-origin"}},
		{200, "POST api/x", []string{"Host", "localhost:9000", "Origin", "http://localhost:9000"}}, // through a tunnel
		{200, "GET ", []string{"Host", "[::1]:9000"}},
		{200, "GET ", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Mode", "navigate"}}, // a link in a lab book
		{403, "GET ", []string{"Host", "other.example"}},
		{403, "GET api/x", []string{"Host", "localhost.other.example:8642"}},
		{403, "GET api/x", []string{"Host", "192.0.2.7"}},
		{403, "POST api/x", []string{"Host", "other.example", "Origin", "http://other.example"}},
		{403, "POST api/x", []string{"Origin", "http://other.example"}},
		{403, "POST api/x", []string{"Origin", "http://127.0.0.1:1"}},
		{403, "POST api/x", []string{"Origin", "null"}},
		{403, "GET api/x", []string{"Origin", "http://other.example"}},
		{403, "GET api/x", []string{"Sec-Fetch-Site", "same-site"}},
		{403, "GET api/x", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Mode", "navigate"}},
	} {
		if got := ask(t, http.DefaultClient, s, c.line, c.headers...); got != c.status {
			t.Errorf("%s %q: status %d, want %d", c.line, c.headers, got, c.status)
		}
	}
}

func TestTheTokenIsAskedForOnce(t *testing.T) {
	s := start(t, "secret")
	if strings.Contains(s.URL(), "secret") {
		t.Errorf("%s gives the token away", s.URL())
	}
	jar, err := cookiejar.New(nil)
	must(t, err)
	browser := &http.Client{Jar: jar}
	for _, c := range []struct {
		status  int
		line    string
		headers []string
	}{
		{401, "GET ", nil},
		{401, "GET ?token=wrong", nil},
		{401, "POST api/x", nil},
		{401, "GET api/x", []string{"Authorization", "Bearer secre"}},
		{200, "GET api/x", []string{"Authorization", "Bearer secret"}},
		{403, "GET api/x", []string{"Authorization", "Bearer secret", "Host", "other.example"}},
		{401, "GET api/x", nil},
		{200, "GET ?token=secret", nil},
		{200, "POST api/x", nil},
		{403, "POST api/x", []string{"Origin", "http://other.example"}},
	} {
		if got := ask(t, browser, s, c.line, c.headers...); got != c.status {
			t.Errorf("%s %q: status %d, want %d", c.line, c.headers, got, c.status)
		}
	}
}

func TestConnectionsAreLimited(t *testing.T) {
	inner, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	listener := limit(inner, 1)
	t.Cleanup(func() { must(t, listener.Close()) })
	accepted := make(chan net.Conn)
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			accepted <- conn
		}
	}()
	dial := func() net.Conn {
		conn, err := net.Dial("tcp", inner.Addr().String())
		must(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		return conn
	}
	dial()
	first := <-accepted
	if _, err := dial().Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("one too many reads %v, want to be hung up on", err)
	}
	must(t, first.Close())
	dial()
	must(t, (<-accepted).Close())
}

func TestEncoderKeepsEachPixelInItsPlace(t *testing.T) {
	var encoder Encoder
	for _, scale := range []int{1, 20} {
		// The frame is white, and covers the lower right quarter of the part.
		frame := image.NewGray(image.Rect(100*scale, 80*scale, 200*scale, 200*scale))
		draw.Draw(frame, frame.Rect, image.White, image.Point{}, draw.Src)
		data, err := encoder.Encode(frame, image.Rect(50*scale, 40*scale, 150*scale, 120*scale))
		must(t, err)
		picture, err := jpeg.Decode(bytes.NewReader(data))
		must(t, err)
		size := picture.Bounds().Size()
		if want := image.Pt(100, 80).Mul(min(scale, 10)); size != want {
			t.Errorf("size %v, want %v", size, want)
		}
		for offset, white := range map[image.Point]bool{{0, 0}: true, {-1, 0}: false, {0, -1}: false} {
			at := size.Div(2).Add(offset)
			if grey := color.GrayModel.Convert(picture.At(at.X, at.Y)).(color.Gray); (grey.Y > 127) != white {
				t.Errorf("scale %d: pixel %v is %d", scale, at, grey.Y)
			}
		}
	}
}
