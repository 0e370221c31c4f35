// Package download fetches files over HTTP, and retries what is worth retrying.
package download

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"os"
	"time"

	"github.com/lcnb-go/landcover/internal/atomicfile"
)

const attempts = 4

// Tests shorten these.
var (
	// FirstPause is the wait before the second attempt. Each later one is twice as long.
	FirstPause = time.Second
	// Patience is how long a server may stay silent.
	Patience = 30 * time.Second
)

// Remote is what a server says about a file.
type Remote struct {
	// Version changes when the file does. It is "" if the server gives no way to tell.
	Version string
	// Ranges is set if the server can send a part of the file.
	Ranges bool
}

// Probe asks for a file's first byte. Signed links often refuse a HEAD request.
func Probe(ctx context.Context, address string) (remote Remote, err error) {
	err = retry(ctx, address, func() error {
		return new(session).get(ctx, address, "bytes=0-0", func(response *http.Response, _ io.Reader) error {
			h := response.Header
			remote.Ranges = response.StatusCode == http.StatusPartialContent
			if tag := h.Get("ETag") + h.Get("Last-Modified"); tag != "" {
				remote.Version = identity(address) + " " + tag + " " + cmp.Or(h.Get("Content-Range"), h.Get("Content-Length"))
			}
			return nil
		})
	})
	return remote, err
}

// To saves a file at path, whole or not at all. Progress, if not nil, is told the
// fraction that has come. Check, if not nil, may refuse the file before it takes its name.
func To(ctx context.Context, address, path string, progress func(fraction float64), check func(path string) error) error {
	return Options{}.To(ctx, address, path, progress, check)
}

// Options suit a download to its server.
type Options struct {
	// Token is sent as a bearer token to the address's own scheme, host and port, and nowhere else.
	Token string
	// Patience replaces the package's.
	Patience time.Duration
	// Connect, if set, is how long connecting may take. A server that has never answered then gets
	// no second attempt, so that a machine with no network fails quickly.
	Connect time.Duration
}

// A StatusError is a server's refusal.
type StatusError struct {
	Code int
	text string
}

func (e StatusError) Error() string { return "the server answered " + e.text }

// A session is the attempts at one file.
type session struct {
	Options
	answered bool
}

// To is the package's [To], with options.
func (o Options) To(ctx context.Context, address, path string, progress func(fraction float64), check func(path string) error) error {
	s := &session{Options: o}
	return atomicfile.Replace(path, func(temp string) error {
		err := retry(ctx, address, func() error {
			return s.get(ctx, address, "", func(response *http.Response, body io.Reader) error {
				file, err := os.Create(temp)
				if err != nil {
					return final{err}
				}
				_, err = io.Copy(&counter{file: file, total: response.ContentLength, progress: progress}, body)
				return errors.Join(err, file.Close())
			})
		})
		if err == nil && check != nil {
			if err = check(temp); err != nil {
				return fmt.Errorf("%s: %w", Redact(address), err)
			}
		}
		return err
	})
}

type counter struct {
	file         *os.File
	bytes, total int64
	progress     func(float64)
}

func (c *counter) Write(p []byte) (int, error) {
	n, err := c.file.Write(p)
	if err != nil {
		return n, final{err}
	}
	if c.bytes += int64(n); c.progress != nil && c.total > 0 {
		c.progress(float64(c.bytes) / float64(c.total))
	}
	return n, nil
}

// final marks a failure that another attempt would only repeat.
type final struct{ error }

func (f final) Unwrap() error { return f.error }

func retry(ctx context.Context, address string, attempt func() error) error {
	for i := 1; ; i++ {
		err := attempt()
		switch {
		case err == nil:
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.As(err, new(final)):
			return fmt.Errorf("%s: %w", Redact(address), err)
		case i == attempts:
			return fmt.Errorf("%s: gave up after %d attempts: %w", Redact(address), attempts, err)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(FirstPause << (i - 1)):
		}
	}
}

func (s *session) get(ctx context.Context, address, byteRange string, use func(*http.Response, io.Reader) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	patience := cmp.Or(s.Patience, Patience)
	watchdog := time.AfterFunc(patience, func() { cancel(fmt.Errorf("the server was silent for %v", patience)) })
	defer watchdog.Stop()
	if s.Connect > 0 {
		connecting := time.AfterFunc(s.Connect, func() { cancel(fmt.Errorf("there was no connection within %v", s.Connect)) })
		defer connecting.Stop()
		ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{GotConn: func(httptrace.GotConnInfo) { connecting.Stop() }})
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return final{errors.New("is not a valid address")}
	}
	if byteRange != "" {
		request.Header.Set("Range", byteRange)
	}
	client := *http.DefaultClient
	if s.Token != "" {
		request.Header.Set("Authorization", "Bearer "+s.Token)
		client.CheckRedirect = keepTokenHome
	}
	response, err := client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		if errors.As(err, new(*tls.CertificateVerificationError)) {
			return final{failure.Err}
		}
		err = cmp.Or(context.Cause(ctx), failure.Err) // Its own text repeats the whole address.
		if s.Connect > 0 && !s.answered {
			return final{err}
		}
	}
	if err != nil {
		return err
	}
	defer response.Body.Close()
	s.answered = true
	if response.StatusCode == http.StatusRequestedRangeNotSatisfiable {
		return final{errors.New("the file is empty")}
	}
	if status := response.StatusCode; status != http.StatusOK && (status != http.StatusPartialContent || byteRange == "") {
		err := StatusError{status, response.Status}
		if status < 500 && status != http.StatusTooManyRequests && status != http.StatusRequestTimeout {
			return final{err}
		}
		return err
	}
	if err := use(response, watched{response.Body, watchdog, patience}); err != nil {
		return cmp.Or(context.Cause(ctx), err)
	}
	return nil
}

// keepTokenHome is stricter than net/http, which passes a token on to subdomains and to other ports.
func keepTokenHome(next *http.Request, earlier []*http.Request) error {
	if first := earlier[0].URL; next.URL.Scheme != first.Scheme || next.URL.Host != first.Host {
		next.Header.Del("Authorization")
	}
	if len(earlier) >= 10 {
		return errors.New("stopped after 10 redirects")
	}
	return nil
}

// watched holds off the watchdog for as long as bytes keep coming.
type watched struct {
	body     io.Reader
	watchdog *time.Timer
	patience time.Duration
}

func (w watched) Read(p []byte) (int, error) {
	w.watchdog.Reset(w.patience)
	return w.body.Read(p)
}
