package download

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// IsURL reports whether name is an HTTP or HTTPS address.
func IsURL(name string) bool {
	name = strings.ToLower(name)
	return strings.HasPrefix(name, "https://") || strings.HasPrefix(name, "http://")
}

var credentials = regexp.MustCompile(`://[^/]*@`)

// Redact drops an address's password, query and fragment, where signed links keep their
// secrets. It leaves a path on disk as it is.
func Redact(address string) string {
	if !strings.Contains(address, "://") && !strings.HasPrefix(address, "/vsi") {
		return address
	}
	if i := strings.IndexAny(address, "?#"); i >= 0 {
		address = address[:i]
	}
	return credentials.ReplaceAllString(address, "://")
}

// signing matches the parameters with which Azure, S3, CloudFront and Google sign a link.
var signing = regexp.MustCompile(`(?i)^(x-amz-.*|x-goog-.*|s(ig|[eprtvi]|s|rt|pr|ip|k[a-z]+)|signature|expires|policy|key-pair-id|awsaccesskeyid|googleaccessid|token)=`)

// identity is the same for a link that was signed anew, but not for one whose query names another file.
func identity(address string) string {
	_, query, _ := strings.Cut(address, "?")
	naming := slices.DeleteFunc(strings.FieldsFunc(query, func(r rune) bool { return r == '&' }), signing.MatchString)
	return fmt.Sprintf("%s %x", Redact(address), sha256.Sum256([]byte(strings.Join(naming, "&"))))
}
