package site

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/amoebarig/amoebarig/internal/command/usage"
)

// Reply answers with a value as JSON.
func Reply[T any](w http.ResponseWriter, value T) {
	body, err := json.Marshal(value)
	if err != nil {
		Refuse(w, http.StatusInternalServerError, err.Error())
		return
	}
	Send(w, "application/json", body)
}

// Send answers with a body of the given media type.
func Send(w http.ResponseWriter, mediaType string, body []byte) {
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	_, _ = w.Write(body) // a viewer that has gone needs no answer
}

// Refuse answers with a status and the object {"error": reason}.
func Refuse(w http.ResponseWriter, status int, reason string) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(map[string]string{"error": reason}) // as in Send
}

// Conflict is the error for a request that is sound, but cannot be met just now.
type Conflict string

func (c Conflict) Error() string { return string(c) }

// Succeeded refuses the request if there was an error, with the status that suits it.
func Succeeded(w http.ResponseWriter, err error) bool {
	switch _, conflict := errors.AsType[Conflict](err); {
	case conflict:
		Refuse(w, http.StatusConflict, err.Error())
	case usage.Is(err):
		Refuse(w, http.StatusBadRequest, err.Error())
	case err != nil:
		Refuse(w, http.StatusInternalServerError, err.Error())
	}
	return err == nil
}

// longestOrder is in bytes.
const longestOrder = 1 << 20

// Order handles a request whose body is a T in JSON, or empty for the zero T, and
// answers 204. A field that T lacks is refused, and not passed over.
func Order[T any](obey func(*http.Request, T) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if order, err := Read[T](w, r); Succeeded(w, err) && Succeeded(w, obey(r, order)) {
			w.WriteHeader(http.StatusNoContent)
		}
	}
}

// Read returns a request's body as [Order] reads it.
func Read[T any](w http.ResponseWriter, r *http.Request) (order T, err error) {
	decoder := json.NewDecoder(http.MaxBytesReader(w, r.Body, longestOrder))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&order); err != nil && !errors.Is(err, io.EOF) {
		return order, usage.Errorf("the request is not as this route takes it: %w", err)
	}
	return order, nil
}

// Unhurried is for an answer that is slow to make or has no end. The viewer gets
// [Patience] for each part of it, and not for the whole.
func Unhurried(w http.ResponseWriter) http.ResponseWriter { return unhurried{w} }

type unhurried struct{ http.ResponseWriter }

func (u unhurried) Unwrap() http.ResponseWriter { return u.ResponseWriter }

func (u unhurried) Write(part []byte) (int, error) {
	if err := http.NewResponseController(u.ResponseWriter).SetWriteDeadline(time.Now().Add(Patience)); err != nil {
		return 0, err
	}
	return u.ResponseWriter.Write(part)
}
