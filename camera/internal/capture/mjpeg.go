package capture

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
)

// mjpegStream reads JPEG pictures over HTTP, for OpenCV to decode on demand. FFmpeg would queue
// seconds of them while it probes the stream.
type mjpegStream struct {
	body    io.Closer
	scanner jpegScanner
	pace    pace
}

func openStream(ctx context.Context, job Job) (source, error) {
	if !strings.HasPrefix(strings.ToLower(job.Source), "http") {
		return openFFmpegStream(job.Source)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, job.Source, nil)
	if err != nil {
		return nil, errors.New("its address is not a valid URL")
	}
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true, DisableCompression: true, ResponseHeaderTimeout: job.Timeout}}
	response, err := client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return nil, fmt.Errorf("%w: check the address, and that the camera is on", failure.Err)
	} else if err != nil {
		return nil, err
	}
	in := bufio.NewReaderSize(response.Body, 64<<10)
	if isMJPEG(response, in) {
		return &mjpegStream{response.Body, jpegScanner{in: in}, newPace(Now())}, nil
	}
	if err := errors.Join(response.Body.Close(), refusal(response)); err != nil {
		return nil, err
	}
	return openFFmpegStream(job.Source)
}

func isMJPEG(response *http.Response, body *bufio.Reader) bool {
	if response.StatusCode != http.StatusOK || response.ContentLength >= 0 {
		return false
	}
	const partHeader = 512 // bytes that reach past it
	head, _ := body.Peek(partHeader)
	multipart := strings.HasPrefix(strings.ToLower(response.Header.Get("Content-Type")), "multipart/")
	at := bytes.Index(head, []byte{markerPrefix, startOfImage, markerPrefix})
	return at == 0 || at > 0 && (multipart || bytes.HasPrefix(bytes.TrimSpace(head), []byte("--")))
}

// refusal explains a response that FFmpeg could do nothing with either.
func refusal(response *http.Response) error {
	digest := strings.Contains(strings.ToLower(strings.Join(response.Header.Values("WWW-Authenticate"), " ")), "digest")
	content := strings.ToLower(response.Header.Get("Content-Type"))
	switch status := response.StatusCode; {
	case status == http.StatusUnauthorized && digest && response.Request.URL.User != nil:
		return nil
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		return fmt.Errorf("the server answers %s: put the right user name and password into the address", response.Status)
	case status != http.StatusOK:
		return fmt.Errorf("the server answers %s: check the address of the stream", response.Status)
	case strings.HasPrefix(content, "text/html"), strings.HasPrefix(content, "image/") && response.ContentLength >= 0:
		return fmt.Errorf("the address gives one page or picture (%s): use that of the camera's video stream", content)
	}
	return nil
}

func (s *mjpegStream) close() { _ = s.body.Close() }

// next keeps every picture, since that costs next to nothing.
func (s *mjpegStream) next(bool) (shot, error) {
	data, err := s.scanner.next()
	if errors.Is(err, errNoJPEG) {
		return shot{}, err
	} else if err != nil {
		return shot{}, errors.New("the stream has broken off: check the camera's power and network")
	}
	return shot{&picture{data: bytes.Clone(data)}, s.scanner.began, s.pace.fresh(s.scanner.began)}, nil
}
